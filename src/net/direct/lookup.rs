//! The first step of `mazewar join HOST`: asking a machine which match is played there.
//!
//! We resolve the host's name, check that we may talk to its address, and send Lookups to its side
//! port until a player there answers. The Answer gives the match's group and a member to dial.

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

/// How long we wait for the host's name to be resolved.
const RESOLVING: Duration = Duration::from_millis(2000);
/// How long we ask for, on all side ports together. With [`RESOLVING`], this stays under 5 s.
const ASKING: Duration = Duration::from_millis(2500);
/// The time between two Lookups.
const RETRY: Duration = Duration::from_millis(250);

/// Which machine to ask, and for which match.
#[derive(Clone, Debug)]
pub struct Query {
    /// The machine's name or address.
    pub host: String,
    /// The ports that may be the host's side port, the likeliest first. There must be at least one.
    pub side_ports: Vec<u16>,
    /// The port that the user named, if any. It may be the game's port or the side port.
    pub port: Option<u16>,
    /// The number of the protocol that the user prefers, if any.
    pub protocol: Option<u8>,
}

/// A match that a host has told us about.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// A member of the match on that machine.
    pub host: Member,
    pub group: SocketAddrV4,
    /// The side port on which the machine answered.
    pub side_port: u16,
    /// That member's player.
    pub profile: PlayerInfo,
}

/// Asks the host on each of the query's side ports in turn, until one gives a fitting match. If
/// none does, the error is that of the first port, which is the likeliest.
pub async fn look_up(query: &Query, config: &NetConfig) -> Result<Found, JoinError> {
    let ip = resolve(&query.host).await.map_err(|error| {
        let what = format!("no machine with an IPv4 address is known by that name ({error})");
        JoinError::Unreachable(Problem::new(what))
    })?;
    check_scope(ip, config)?;

    let mut first_problem = None;
    for &side_port in &query.side_ports {
        match look_up_at(query, SocketAddrV4::new(ip, side_port)).await {
            Ok(found) => return Ok(found),
            Err(problem) => {
                first_problem.get_or_insert(problem);
            }
        }
    }
    let problem = first_problem.expect("a query has a side port");
    Err(JoinError::Unreachable(problem))
}

/// Asks at one possible side port, for an equal share of the time.
async fn look_up_at(query: &Query, address: SocketAddrV4) -> Result<Found, Problem> {
    let side_port = address.port();
    let preference =
        Preference { port: query.port.unwrap_or(0), protocol: query.protocol.unwrap_or(0) };
    let deadline = Instant::now() + ASKING / query.side_ports.len() as u32;
    let found =
        ask(address, preference, deadline).await.map_err(|error| explain(error, side_port))?;

    // The host answers with its best match, even if that is not on the port that the user named.
    let port = found.group.port();
    if let Some(wanted) = query.port
        && wanted != port
        && wanted != side_port
    {
        let what = format!("no match is played on port {wanted} there, but one is on port {port}");
        return Err(Problem::new(what));
    }
    Ok(found)
}

/// Puts the reason why a host did not answer into words for the user.
fn explain(error: io::Error, side_port: u16) -> Problem {
    match error.kind() {
        // Both mean that nothing listens on that port. Unix gives the first, and Windows the
        // second.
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

/// The first IPv4 address of `host`.
async fn resolve(host: &str) -> io::Result<Ipv4Addr> {
    for address in timeout(RESOLVING, lookup_host((host, 0))).await?? {
        if let SocketAddr::V4(address) = address {
            return Ok(*address.ip());
        }
    }
    Err(io::Error::other("it has only IPv6"))
}

/// Fails if the machine at `ip` may not be a direct peer of ours.
fn check_scope(ip: Ipv4Addr, config: &NetConfig) -> Result<(), JoinError> {
    let interfaces = interface::survey(config.interface.as_deref())
        .map_err(|error| JoinError::Unreachable(error.problem()))?;
    let usable = interfaces.iter().filter(|interface| interface.carries_unicast());
    let subnets = usable.map(|interface| interface.subnet()).collect();
    let scope = Scope { subnets, ..Scope::default() };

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

/// Repeats a Lookup until it is answered or `deadline` has passed. An error does not end the
/// attempts, because the friend may be starting the game at this moment.
async fn ask(
    address: SocketAddrV4,
    preference: Preference,
    deadline: Instant,
) -> io::Result<Found> {
    // The system tells only a connected socket that nothing listens on the other end's port.
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).await?;
    socket.connect(address).await?;

    let number = rand::random();
    let mut last_error = io::Error::from(ErrorKind::TimedOut);
    while Instant::now() < deadline {
        let next_attempt = deadline.min(Instant::now() + RETRY);
        match timeout_at(next_attempt, ask_once(&socket, number, preference)).await {
            Ok(Ok((port, Announcement { sender, profile }))) => {
                let host =
                    Member { node: sender.node, address: SocketAddrV4::new(*address.ip(), port) };
                return Ok(Found { host, group: sender.group, side_port: address.port(), profile });
            }
            Ok(Err(error)) => last_error = error,
            Err(_timed_out) => {}
        }
        sleep_until(next_attempt).await;
    }
    Err(last_error)
}

/// Sends one Lookup, and waits for the Answer with the same `number`. Returns the port that the
/// named player sends from, and its Announcement.
async fn ask_once(
    socket: &UdpSocket,
    number: u32,
    preference: Preference,
) -> io::Result<(u16, Announcement)> {
    socket.send(&Message::Lookup(number, preference).encode()).await?;

    let mut buffer = [0; BUFFER_SIZE];
    loop {
        let length = socket.recv(&mut buffer).await?;
        let message = Message::decode(&buffer[..length].to_vec().into());
        if let Some(Message::Answer(answered, port, announcement)) = message
            && answered == number
        {
            return Ok((port, announcement));
        }
    }
}
