//! `mazewar join HOST`: asking a machine which match it plays in.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::time::Duration;

use tokio::net::{UdpSocket, lookup_host};
use tokio::time::{Instant, timeout, timeout_at};

use super::message::{Member, Message, Preference};
use super::scope::Scope;
use crate::net::ports::BUFFER_SIZE;
use crate::net::{NetConfig, NetError, Profile, interface};

/// Together these stay under 5 s.
const RESOLVING: Duration = Duration::from_millis(2000);
const ASKING: Duration = Duration::from_millis(2500);
const RETRY: Duration = Duration::from_millis(250);

/// Whom to ask, and for what.
#[derive(Clone, Debug)]
pub struct Wish {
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
    pub profile: Profile,
}

#[derive(Debug, thiserror::Error)]
pub enum LookupError {
    #[error("no machine with an IPv4 address is known by that name ({0})")]
    Unknown(io::Error),
    #[error(
        "{0} is not one machine on a private network; across the internet, your friend starts with `mazewar --invite`"
    )]
    Public(Ipv4Addr),
    #[error("--ttl 0 keeps every datagram on this machine")]
    Confined,
    #[error(
        "no match is played there; your friend must start `mazewar` first (0.2 or later, without --strict)"
    )]
    NoMatch,
    #[error("no match is played on port {wanted} there, but one is on port {found}")]
    OtherPort { wanted: u16, found: u16 },
    #[error(
        "it does not answer; is `mazewar` running there, and does its firewall let UDP port {0} in?"
    )]
    Silent(u16),
    #[error("it cannot be reached from here ({0})")]
    Unreachable(io::Error),
    #[error(transparent)]
    Local(#[from] NetError),
}

pub async fn look_up(wish: &Wish, config: &NetConfig) -> Result<Found, LookupError> {
    let ip = resolve(&wish.host).await.map_err(LookupError::Unknown)?;
    check_scope(ip, config)?;
    let preference =
        Preference { port: wish.port.unwrap_or(0), protocol: wish.protocol.unwrap_or(0) };
    let mut first_error = None;
    for &side_port in &wish.side_ports {
        let patience = ASKING / wish.side_ports.len() as u32;
        let error = match timeout(patience, ask(SocketAddrV4::new(ip, side_port), preference)).await
        {
            Ok(Ok(found)) => {
                match wish.port.filter(|&it| it != found.group.port() && it != side_port) {
                    Some(wanted) => LookupError::OtherPort { wanted, found: found.group.port() },
                    None => return Ok(found),
                }
            }
            // Unix and Windows have their own words for "nothing listens on that port".
            Ok(Err(error))
                if matches!(
                    error.kind(),
                    ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset
                ) =>
            {
                LookupError::NoMatch
            }
            Ok(Err(error)) => LookupError::Unreachable(error),
            Err(_) => LookupError::Silent(side_port),
        };
        first_error.get_or_insert(error);
    }
    Err(first_error.unwrap_or(LookupError::NoMatch))
}

async fn resolve(host: &str) -> io::Result<Ipv4Addr> {
    let as_v4 = |address: SocketAddr| match address {
        SocketAddr::V4(address) => Some(*address.ip()),
        SocketAddr::V6(_) => None,
    };
    let mut addresses = timeout(RESOLVING, lookup_host((host, 0))).await??;
    addresses.find_map(as_v4).ok_or_else(|| io::Error::other("it has only IPv6"))
}

fn check_scope(ip: Ipv4Addr, config: &NetConfig) -> Result<(), LookupError> {
    let interfaces = interface::survey(config.interface.as_deref())?;
    let subnets = interfaces.iter().filter(|it| it.carries_unicast()).map(|it| it.subnet());
    let scope = Scope { subnets: subnets.collect(), ..Scope::default() };
    if !scope.admits(SocketAddrV4::new(ip, config.group.port())) {
        Err(LookupError::Public(ip))
    } else if config.ttl == 0 && !scope.is_this_machine(ip) {
        Err(LookupError::Confined)
    } else {
        Ok(())
    }
}

/// Asks until it is answered. A connected socket also learns when nothing listens there.
async fn ask(address: SocketAddrV4, preference: Preference) -> io::Result<Found> {
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).await?;
    socket.connect(address).await?;
    let (asked, mut buffer) = (rand::random(), [0; BUFFER_SIZE]);
    loop {
        socket.send(&Message::Lookup(asked, preference).encode()).await?;
        let retry = Instant::now() + RETRY;
        while let Ok(length) = timeout_at(retry, socket.recv(&mut buffer)).await {
            if let Some(Message::Answer(number, port, it)) =
                Message::decode(&buffer[..length?].to_vec().into())
                && number == asked
            {
                let host = Member {
                    node: it.sender.node,
                    address: SocketAddrV4::new(*address.ip(), port),
                };
                return Ok(Found {
                    host,
                    group: it.sender.group,
                    side_port: address.port(),
                    profile: it.profile,
                });
            }
        }
    }
}
