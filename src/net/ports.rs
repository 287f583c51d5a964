//! A node's sockets on every interface at once.
//!
//! We cannot know which interface leads to the other players, so we multicast and listen on all of
//! them. Each interface has a [`Port`], which holds its sockets.

use std::future::poll_fn;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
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

/// The size of the receive buffer. It is larger than any datagram that crosses Ethernet in one
/// piece. The end of a longer datagram is cut off.
pub const BUFFER_SIZE: usize = 2048;
/// How often we list the interfaces, to notice a new cable or address. Polling is the only method
/// that works on every system.
const INTERFACE_CHECK: Duration = Duration::from_secs(2);

/// Sends and receives on all usable interfaces, and follows them as they come and go.
///
/// After [`open`](Self::open), call [`next`](Self::next) in a loop: it both receives datagrams and
/// checks the interfaces. [`send`](Self::send) may be called at any time.
#[derive(Debug)]
pub struct Ports {
    config: NetConfig,
    node_kind: NodeKind,
    open: Vec<Port>,
    /// The UDP port that we send from. We use the same port on every interface, so that other nodes
    /// can recognise us by it. It is 0 until the first socket is open.
    number: u16,
    routes: Routes,
    /// The index of the socket that was polled last. The sockets take turns (round robin), so that
    /// a flood on one socket cannot starve the others.
    turn: usize,
    /// Received datagrams are split off this buffer. Its memory is used again once all of them have
    /// been dropped.
    arena: BytesMut,
    interface_check: Interval,
    /// The listing of the interfaces that is under way, if any. It runs on another thread, because
    /// it can block for seconds on Windows.
    listing: Option<JoinHandle<Result<Vec<Interface>, NetError>>>,
}

/// A received datagram, and where it came in.
#[derive(Clone, Debug)]
pub struct Arrival {
    pub packet: Packet,
    /// The address of our interface on which the datagram arrived.
    pub local: Ipv4Addr,
    pub socket: Socket,
}

/// Where a datagram goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// By multicast, to the group of this channel.
    Group(Channel),
    /// By broadcast, to the side port of every machine on our subnets.
    Broadcast,
    /// By unicast, from our node's own port.
    Node(SocketAddrV4),
    /// By unicast, to somebody who has sent a question to our side port. The answer is sent from
    /// the side port, because the asker's firewall expects it from there.
    Asker(SocketAddrV4),
}

impl Ports {
    /// Opens sockets on every usable interface.
    ///
    /// Having no interface is not an error, since one may appear later. An interface that fails is
    /// an error only if we are left with nothing to multicast on. Running out of file descriptors
    /// is also an error, because the node would miss part of what is sent to it.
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
        if let Err(error) = ports.follow_interfaces(interfaces) {
            let cannot_multicast = ports.multicasting().next().is_none();
            if cannot_multicast || error.is_out_of_descriptors() {
                return Err(error);
            }
        }
        Ok(ports)
    }

    pub fn config(&self) -> &NetConfig {
        &self.config
    }

    /// The UDP port that we send from.
    pub fn number(&self) -> u16 {
        self.number
    }

    /// The interfaces on which we have sockets.
    pub fn interfaces(&self) -> impl Iterator<Item = &Interface> {
        self.open.iter().map(|port| &port.interface)
    }

    /// Whether this node sends from `address`.
    pub fn is_ours(&self, address: SocketAddrV4) -> bool {
        self.open.iter().any(|port| port.address == address)
    }

    /// How far our multicasts get on the best of our interfaces.
    pub fn reach(&self) -> Reach {
        let reaches = || self.multicasting().map(|port| self.reach_of(port));
        let furthest = reaches().max().unwrap_or(Reach::Nowhere);

        // `LanRefused` promises that this machine is still reached, which takes a working
        // interface.
        if furthest == Reach::LanRefused && reaches().all(|reach| reach != Reach::ThisMachine) {
            return Reach::Nowhere;
        }
        furthest
    }

    /// Sends a datagram. If that fails, the datagram is lost like any other, and the protocol
    /// copes.
    ///
    /// Returns the source address for a recording to show. A multicast has a different source on
    /// each interface, so we give the source on the interface that reaches furthest.
    pub fn send(&mut self, to: Destination, bytes: &[u8]) -> Option<SocketAddrV4> {
        match to {
            Destination::Group(Channel::Game) => {
                for port in &mut self.open {
                    if port.interface.carries_multicast() {
                        port.send_game(bytes, self.config.group);
                    }
                }
            }
            Destination::Group(Channel::Side) => {
                let group = self.config.side_group()?;
                for port in self.multicasting() {
                    port.send_side(Socket::Own, bytes, group);
                }
            }
            Destination::Broadcast => self.broadcast(bytes, self.config.side_port?),
            Destination::Node(peer) => return self.unicast(Socket::Own, bytes, peer),
            Destination::Asker(peer) => return self.unicast(Socket::Shared, bytes, peer),
        }

        let furthest =
            self.multicasting().min_by_key(|port| port.interface.address.is_loopback())?;
        Some(furthest.address)
    }

    /// Waits for the next datagram on any socket. Returns `None` after each check of the
    /// interfaces, so that the caller can react if they have changed.
    pub async fn next(&mut self) -> Option<Arrival> {
        poll_fn(|cx| {
            if self.poll_interfaces(cx).is_ready() {
                return Poll::Ready(None);
            }
            self.poll_sockets(cx).map(Some)
        })
        .await
    }

    /// Starts a listing of the interfaces when one is due. Is ready when a listing has finished,
    /// and our sockets have been brought into line with it.
    fn poll_interfaces(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.listing.is_none() && self.interface_check.poll_tick(cx).is_ready() {
            let wanted = self.config.interface.clone();
            self.listing = Some(spawn_blocking(move || interface::survey(wanted.as_deref())));
        }

        let Some(listing) = &mut self.listing else { return Poll::Pending };
        let finished = ready!(Pin::new(listing).poll(cx));
        self.listing = None;

        if let Ok(survey) = finished
            && let Err(error) = survey.and_then(|interfaces| self.follow_interfaces(interfaces))
        {
            debug!("{error}");
        }
        Poll::Ready(())
    }

    /// Closes the sockets of the interfaces that have gone, and opens sockets on the new ones. If
    /// one interface fails, the others are still opened before the error is returned.
    fn follow_interfaces(&mut self, mut interfaces: Vec<Interface>) -> Result<(), NetError> {
        // An interface without multicast is of use only to direct peers, which need the side port.
        let side_group = self.config.side_group();
        interfaces.retain(|interface| {
            interface.carries_multicast() || (interface.carries_unicast() && side_group.is_some())
        });

        for gone in self.open.extract_if(.., |port| !interfaces.contains(&port.interface)) {
            info!("no longer using {}", gone.interface);
            self.routes.forget(gone.interface.address);
        }

        // From here on, the list holds only the interfaces that are new.
        interfaces.retain(|interface| self.open.iter().all(|port| port.interface != *interface));
        let mut result = Ok(());
        for interface in interfaces {
            match Port::open(&self.config, interface, self.number) {
                Ok(port) => self.open.push(port),
                Err(error) => result = Err(error),
            }
            if let Some(first) = self.open.first() {
                self.number = first.address.port();
            }
        }

        // This includes the old interfaces, on which a socket that failed before may open now.
        if let Some(group) = side_group {
            for port in &mut self.open {
                port.open_side(group, self.node_kind)?;
            }
        }
        result
    }

    /// The ports whose interfaces carry our multicasts.
    fn multicasting(&self) -> impl Iterator<Item = &Port> {
        self.open.iter().filter(|port| port.interface.carries_multicast())
    }

    /// Whether a multicast on `port` is meant to leave this machine.
    fn reaches_lan(&self, port: &Port) -> bool {
        !port.interface.address.is_loopback() && self.config.ttl > 0
    }

    /// How far the last datagram of the game got on `port`.
    fn reach_of(&self, port: &Port) -> Reach {
        match port.last_send_error {
            None if self.reaches_lan(port) => Reach::Lan,
            None => Reach::ThisMachine,
            Some(error) if is_refusal(error) && self.reaches_lan(port) => Reach::LanRefused,
            Some(_) => Reach::Nowhere,
        }
    }

    /// Broadcasts on every LAN. Such a broadcast reaches this machine too, so we broadcast on
    /// loopback only if we reach no LAN.
    fn broadcast(&self, bytes: &[u8], side_port: u16) {
        let has_lan = self
            .open
            .iter()
            .any(|port| port.interface.broadcast().is_some() && self.reaches_lan(port));

        for port in &self.open {
            let Some(broadcast) = port.interface.broadcast() else { continue };
            let is_wanted = if has_lan { self.reaches_lan(port) } else { broadcast.is_loopback() };
            if is_wanted {
                port.send_side(Socket::Own, bytes, SocketAddrV4::new(broadcast, side_port));
            }
        }
    }

    /// Sends to one address. Returns our address on the interface that was used.
    fn unicast(&mut self, from: Socket, bytes: &[u8], to: SocketAddrV4) -> Option<SocketAddrV4> {
        let host = *to.ip();
        let port_at = |ip: Ipv4Addr| self.open.iter().find(|port| port.interface.address == ip);

        // A TTL of 0 must keep every datagram on this machine. The system applies that TTL only to
        // multicast, so for unicast we check the destination ourselves.
        if self.config.ttl == 0 && !host.is_loopback() && port_at(host).is_none() {
            return None;
        }

        // Choose the interface that we have learned for this host, or else the one that the routing
        // table names, or else one whose subnet holds the host.
        let learned = self.routes.get(host).and_then(port_at);
        let port = learned
            .or_else(|| port_at(routes::ask_system(host)?))
            .or_else(|| self.open.iter().find(|port| port.interface.subnet().contains(host)))?;

        self.routes.learn(host, port.interface.address);
        port.send_side(from, bytes, to);
        Some(port.address)
    }

    /// Polls each socket of each interface once, and stops at the first that has a datagram.
    fn poll_sockets(&mut self, cx: &mut Context<'_>) -> Poll<Arrival> {
        let mut storage = [0; BUFFER_SIZE];
        let socket_count = Socket::ALL.len() * self.open.len();

        for _ in 0..socket_count {
            self.turn = (self.turn + 1) % socket_count;
            let port = &self.open[self.turn / Socket::ALL.len()];
            let kind = Socket::ALL[self.turn % Socket::ALL.len()];
            let Some(socket) = port.socket(kind) else { continue };

            let mut buffer = ReadBuf::new(&mut storage);
            let from = match socket.poll_recv_from(cx, &mut buffer) {
                Poll::Ready(Ok(SocketAddr::V4(from))) => from,
                // Windows reports an oversized datagram, or a peer that has gone, as an error. The
                // socket has not promised to wake us, so we ask to be polled again.
                Poll::Ready(other) => {
                    debug!("cannot receive on {}: {other:?}", port.interface);
                    cx.waker().wake_by_ref();
                    continue;
                }
                Poll::Pending => continue,
            };

            let local = port.interface.address;
            if shows_route_to_sender(kind, &port.interface, *from.ip()) {
                self.routes.learn(*from.ip(), local);
            }

            let to = match kind {
                Socket::Game => self.config.group,
                Socket::SideGroup => self.config.group_of(Channel::Side),
                Socket::Broadcast | Socket::Shared | Socket::Own => port.address,
            };
            self.arena.extend_from_slice(buffer.filled());
            let packet = Packet::now(from, to, self.arena.split().freeze());
            return Poll::Ready(Arrival { packet, local, socket: kind });
        }
        Poll::Pending
    }
}

/// Whether a datagram that came in on this socket tells us to answer `sender` through `interface`.
fn shows_route_to_sender(socket: Socket, interface: &Interface, sender: Ipv4Addr) -> bool {
    match socket {
        // The game's protocols never answer by unicast.
        Socket::Game => false,
        // Windows hands a broadcast to the side group's socket of every interface, so there the
        // socket alone does not tell us where the datagram came in.
        Socket::SideGroup if cfg!(windows) => interface.subnet().contains(sender),
        _ => true,
    }
}
