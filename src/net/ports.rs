//! A node's sockets on every interface at once.

use std::future::poll_fn;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::BytesMut;
use tokio::io::ReadBuf;
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::{Instant, Interval, MissedTickBehavior, interval_at};
use tracing::{debug, info};

use super::interface::{self, Interface};
use super::port::{Port, Socket, is_refusal};
use super::routes::{self, Routes};
use super::{Channel, NetConfig, NetError, NodeKind, Packet, Reach};

/// Larger than any datagram that crosses Ethernet in one piece. The rest of a longer one is cut.
pub const BUFFER_SIZE: usize = 2048;
/// How soon a new cable or address is noticed. Polling is the one way that every system has.
const INTERFACE_CHECK: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub struct Ports {
    config: NetConfig,
    node_kind: NodeKind,
    open: Vec<Port>,
    /// We send from the same port on every interface, so that one number names the node.
    number: u16,
    routes: Routes,
    /// The socket to look at first, so that a flood on one cannot starve the others.
    turn: usize,
    /// Each datagram is cut from this, and its memory comes back once all are dropped.
    arena: BytesMut,
    interface_check: Interval,
    /// Listing the interfaces can block for seconds on Windows, so another thread does it.
    listing: Option<JoinHandle<Result<Vec<Interface>, NetError>>>,
}

#[derive(Clone, Debug)]
pub struct Arrival {
    pub packet: Packet,
    /// The address of our interface.
    pub local: Ipv4Addr,
    pub socket: Socket,
}

/// Where a datagram goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// By multicast.
    Group(Channel),
    /// The side port of every machine on our subnets.
    Broadcast,
    /// By unicast.
    Node(SocketAddrV4),
    /// One who wrote to the side port. Its firewall expects the answer from there.
    Asker(SocketAddrV4),
}

impl Ports {
    /// Having no interface is not an error, since one may come. Failing on all of them is, and
    /// so is being out of descriptors, which would leave the node half deaf.
    pub fn open(config: NetConfig, node_kind: NodeKind) -> Result<Self, NetError> {
        let mut interface_check = interval_at(Instant::now() + INTERFACE_CHECK, INTERFACE_CHECK);
        interface_check.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut ports = Self {
            config,
            node_kind,
            open: Vec::new(),
            number: 0,
            routes: Routes::default(),
            turn: 0,
            arena: BytesMut::with_capacity(4 * BUFFER_SIZE),
            interface_check,
            listing: None,
        };
        let interfaces = interface::survey(ports.config.interface.as_deref())?;
        match ports.follow_interfaces(interfaces) {
            Err(error)
                if ports.multicasting().next().is_none() || error.is_out_of_descriptors() =>
            {
                Err(error)
            }
            _ => Ok(ports),
        }
    }

    pub fn config(&self) -> &NetConfig {
        &self.config
    }

    pub fn number(&self) -> u16 {
        self.number
    }

    pub fn interfaces(&self) -> impl Iterator<Item = &Interface> {
        self.open.iter().map(|port| &port.interface)
    }

    pub fn is_ours(&self, address: SocketAddrV4) -> bool {
        self.open.iter().any(|port| port.address == address)
    }

    pub fn reach(&self) -> Reach {
        let of_port = |port: &Port| match port.last_send_error {
            None if self.reaches_lan(port) => Reach::Lan,
            None => Reach::ThisMachine,
            Some(error) if is_refusal(error) && self.reaches_lan(port) => Reach::LanRefused,
            Some(_) => Reach::Nowhere,
        };
        let reaches = || self.multicasting().map(of_port);
        match reaches().max() {
            Some(Reach::LanRefused) if reaches().all(|reach| reach != Reach::ThisMachine) => {
                Reach::Nowhere
            }
            furthest => furthest.unwrap_or(Reach::Nowhere),
        }
    }

    /// Gives the address that a capture of our furthest-reaching interface would show as its
    /// source. A datagram that cannot be sent is lost like any other, and the protocol copes.
    pub fn send(&mut self, to: Destination, bytes: &[u8]) -> Option<SocketAddrV4> {
        match to {
            Destination::Group(Channel::Game) => {
                let ports = self.open.iter_mut().filter(|it| it.interface.carries_multicast());
                ports.for_each(|port| port.send_game(bytes, self.config.group));
            }
            Destination::Group(Channel::Side) => {
                let group = self.config.side_group()?;
                self.multicasting().for_each(|port| port.send_side(Socket::Own, bytes, group));
            }
            Destination::Broadcast => self.broadcast(bytes, self.config.side_port?),
            Destination::Node(peer) => return self.unicast(Socket::Own, bytes, peer),
            Destination::Asker(peer) => return self.unicast(Socket::Shared, bytes, peer),
        }
        Some(self.multicasting().min_by_key(|it| it.interface.address.is_loopback())?.address)
    }

    /// The next datagram from any socket, or `None` after each look at the interfaces.
    pub async fn next(&mut self) -> Option<Arrival> {
        poll_fn(|cx| {
            if self.listing.is_none() && self.interface_check.poll_tick(cx).is_ready() {
                let wanted = self.config.interface.clone();
                self.listing = Some(spawn_blocking(move || interface::survey(wanted.as_deref())));
            }
            let listed = self.listing.as_mut().map(|listing| Pin::new(listing).poll(cx));
            let Some(Poll::Ready(listed)) = listed else { return self.poll_sockets(cx).map(Some) };
            self.listing = None;
            if let Ok(interfaces) = listed
                && let Err(error) =
                    interfaces.and_then(|interfaces| self.follow_interfaces(interfaces))
            {
                debug!("{error}");
            }
            Poll::Ready(None)
        })
        .await
    }

    /// Opens sockets on interfaces that have come, and closes those on the ones that have gone.
    /// One that fails does not hold up the others.
    fn follow_interfaces(&mut self, mut usable: Vec<Interface>) -> Result<(), NetError> {
        let side = self.config.side_group();
        usable.retain(|it| it.carries_multicast() || (it.carries_unicast() && side.is_some()));
        for gone in self.open.extract_if(.., |port| !usable.contains(&port.interface)) {
            info!("no longer using {}", gone.interface);
            self.routes.forget(gone.interface.address);
        }
        usable.retain(|interface| self.open.iter().all(|port| port.interface != *interface));
        let mut result = Ok(());
        for interface in usable {
            match Port::open(&self.config, interface, self.number) {
                Ok(port) => self.open.push(port),
                Err(error) => result = Err(error),
            }
            self.number = self.open.first().map_or(self.number, |port| port.address.port());
        }
        if let Some(group) = side {
            for port in &mut self.open {
                port.open_side(group, self.node_kind)?;
            }
        }
        result
    }

    fn multicasting(&self) -> impl Iterator<Item = &Port> {
        self.open.iter().filter(|port| port.interface.carries_multicast())
    }

    fn reaches_lan(&self, port: &Port) -> bool {
        !port.interface.address.is_loopback() && self.config.ttl > 0
    }

    /// A broadcast on the LAN reaches this machine too, so loopback serves only where there is none.
    fn broadcast(&self, bytes: &[u8], side_port: u16) {
        let targets = || self.open.iter().filter_map(|it| Some((it, it.interface.broadcast()?)));
        let has_lan = targets().any(|(port, _)| self.reaches_lan(port));
        for (port, ip) in targets() {
            if if has_lan { self.reaches_lan(port) } else { ip.is_loopback() } {
                port.send_side(Socket::Own, bytes, SocketAddrV4::new(ip, side_port));
            }
        }
    }

    fn unicast(&mut self, from: Socket, bytes: &[u8], to: SocketAddrV4) -> Option<SocketAddrV4> {
        let host = *to.ip();
        let port_at = |ip: Ipv4Addr| self.open.iter().find(|it| it.interface.address == ip);
        // A TTL of 0 keeps only multicast on this machine, so for unicast we see to that ourselves.
        if self.config.ttl == 0 && !host.is_loopback() && port_at(host).is_none() {
            return None;
        }
        let on_link = || self.open.iter().find(|it| it.interface.subnet().contains(host));
        let port = (self.routes.get(host).and_then(port_at))
            .or_else(|| port_at(routes::ask_system(host)?))
            .or_else(on_link)?;
        self.routes.learn(host, port.interface.address);
        port.send_side(from, bytes, to);
        Some(port.address)
    }

    fn poll_sockets(&mut self, cx: &mut Context<'_>) -> Poll<Arrival> {
        let (mut buffer, count) = ([0; BUFFER_SIZE], Socket::ALL.len() * self.open.len());
        for _ in 0..count {
            self.turn = (self.turn + 1) % count;
            let port = &self.open[self.turn / Socket::ALL.len()];
            let (socket, local) =
                (Socket::ALL[self.turn % Socket::ALL.len()], port.interface.address);
            let mut buffer = ReadBuf::new(&mut buffer);
            match port.socket(socket).map(|it| it.poll_recv_from(cx, &mut buffer)) {
                Some(Poll::Ready(Ok(SocketAddr::V4(from)))) => {
                    let to = match socket {
                        Socket::Game => self.config.group,
                        Socket::SideGroup => self.config.group_of(Channel::Side),
                        Socket::Broadcast | Socket::Shared | Socket::Own => port.address,
                    };
                    // Windows gives a broadcast to the side group's socket of every interface.
                    let is_way_back = match socket {
                        Socket::Game => false,
                        Socket::SideGroup if cfg!(windows) => {
                            port.interface.subnet().contains(*from.ip())
                        }
                        _ => true,
                    };
                    if is_way_back {
                        self.routes.learn(*from.ip(), local);
                    }
                    self.arena.extend_from_slice(buffer.filled());
                    let packet = Packet::now(from, to, self.arena.split().freeze());
                    return Poll::Ready(Arrival { packet, local, socket });
                }
                // Windows reports an oversized datagram, or a peer that has gone, as an error.
                Some(Poll::Ready(other)) => {
                    debug!("cannot receive on {}: {other:?}", port.interface);
                    cx.waker().wake_by_ref();
                }
                Some(Poll::Pending) | None => {}
            }
        }
        Poll::Pending
    }
}
