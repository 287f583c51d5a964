//! `mazewar join HOST`: asking a machine which match it plays in.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::time::Duration;

use tokio::net::{UdpSocket, lookup_host};
use tokio::time::{Instant, sleep_until, timeout, timeout_at};

use super::message::{Announcement, Member, Message, Preference};
use super::scope::Scope;
use crate::net::ports::BUFFER_SIZE;
use crate::net::{JoinError, NetConfig, PlayerInfo, interface};
use crate::util::problem::Problem;

/// Together these stay under 5 s.
const RESOLVING: Duration = Duration::from_millis(2000);
const ASKING: Duration = Duration::from_millis(2500);
const RETRY: Duration = Duration::from_millis(250);

/// Whom to ask, and for what.
#[derive(Clone, Debug)]
pub struct Query {
    pub host: String,
    /// The ports that may be its side port, the likeliest first.
    pub side_ports: Vec<u16>,
    pub port: Option<u16>,
    pub protocol: Option<u8>,
}

#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub host: Member,
    pub group: SocketAddrV4,
    pub side_port: u16,
    pub profile: PlayerInfo,
}

pub async fn look_up(query: &Query, config: &NetConfig) -> Result<Found, JoinError> {
    let ip = resolve(&query.host).await.map_err(|error| {
        let what = format!("no machine with an IPv4 address is known by that name ({error})");
        JoinError::Unreachable(Problem::new(what))
    })?;
    check_scope(ip, config)?;
    let preference =
        Preference { port: query.port.unwrap_or(0), protocol: query.protocol.unwrap_or(0) };
    let mut first_problem = None;
    for &side_port in &query.side_ports {
        let end = Instant::now() + ASKING / query.side_ports.len() as u32;
        let problem = match ask(SocketAddrV4::new(ip, side_port), preference, end).await {
            Ok(found) => {
                let port = found.group.port();
                let other = query.port.filter(|&it| it != port && it != side_port);
                let Some(wanted) = other else { return Ok(found) };
                Problem::new(format!(
                    "no match is played on port {wanted} there, but one is on port {port}"
                ))
            }
            Err(error) => explain(error, side_port),
        };
        first_problem.get_or_insert(problem);
    }
    let problem = first_problem.expect("a query has a side port");
    Err(JoinError::Unreachable(problem))
}

fn explain(error: io::Error, side_port: u16) -> Problem {
    match error.kind() {
        // Unix and Windows have their own words for "nothing listens on that port".
        ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset => {
            Problem::new("no match is played there")
                .hint("your friend must start `mazewar` first (0.2 or later, without --strict)")
        }
        ErrorKind::TimedOut => Problem::new("it does not answer").hint(format!(
            "is `mazewar` running there, and does its firewall let UDP port {side_port} in?"
        )),
        _ => Problem::new(format!("it cannot be reached from here ({error})")),
    }
}

async fn resolve(host: &str) -> io::Result<Ipv4Addr> {
    let as_v4 = |address: SocketAddr| match address {
        SocketAddr::V4(address) => Some(*address.ip()),
        SocketAddr::V6(_) => None,
    };
    let mut addresses = timeout(RESOLVING, lookup_host((host, 0))).await??;
    addresses.find_map(as_v4).ok_or_else(|| io::Error::other("it has only IPv6"))
}

fn check_scope(ip: Ipv4Addr, config: &NetConfig) -> Result<(), JoinError> {
    let interfaces = interface::survey(config.interface.as_deref());
    let interfaces = interfaces.map_err(|error| JoinError::Unreachable(error.problem()))?;
    let subnets = interfaces.iter().filter(|it| it.carries_unicast()).map(|it| it.subnet());
    let scope = Scope { subnets: subnets.collect(), ..Scope::default() };
    if !scope.admits(SocketAddrV4::new(ip, config.group.port())) {
        let problem = Problem::new(format!("{ip} is not one machine on a private network"));
        let hint = "across the internet, your friend starts with `mazewar --invite`";
        Err(JoinError::Invalid(problem.hint(hint)))
    } else if config.ttl == 0 && !scope.is_this_machine(ip) {
        Err(JoinError::Invalid(Problem::new("--ttl 0 keeps every datagram on this machine")))
    } else {
        Ok(())
    }
}

/// Asks until `end`, whatever the errors, since the friend may be starting the game just now.
async fn ask(address: SocketAddrV4, preference: Preference, end: Instant) -> io::Result<Found> {
    // Only a connected socket learns that nothing listens there.
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).await?;
    socket.connect(address).await?;
    let (number, mut last_error) = (rand::random(), ErrorKind::TimedOut.into());
    while Instant::now() < end {
        let retry = end.min(Instant::now() + RETRY);
        match timeout_at(retry, ask_once(&socket, number, preference)).await {
            Ok(Ok((port, Announcement { sender, profile }))) => {
                let host =
                    Member { node: sender.node, address: SocketAddrV4::new(*address.ip(), port) };
                return Ok(Found { host, group: sender.group, side_port: address.port(), profile });
            }
            Ok(Err(error)) => last_error = error,
            Err(_) => {}
        }
        sleep_until(retry).await;
    }
    Err(last_error)
}

async fn ask_once(
    socket: &UdpSocket,
    asked: u32,
    preference: Preference,
) -> io::Result<(u16, Announcement)> {
    socket.send(&Message::Lookup(asked, preference).encode()).await?;
    let mut buffer = [0; BUFFER_SIZE];
    loop {
        let length = socket.recv(&mut buffer).await?;
        match Message::decode(&buffer[..length].to_vec().into()) {
            Some(Message::Answer(number, port, it)) if number == asked => return Ok((port, it)),
            _ => {}
        }
    }
}
