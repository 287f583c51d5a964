//! Finding the members of a match, and deciding which of them get unicast.
//!
//! Only a receiver can know that multicast does not arrive. So each node broadcasts that it is
//! there, and whoever hears that without its multicast sends a Hello that asks for copies.

mod sessions;

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use bytes::Bytes;

use super::dials::{ATTEMPTS, Dials};
use super::directory::Directory;
use super::message::{Announcement, BARE_HELLO, Hello, Member, Message, NodeId, Sender};
use super::peers::{Connection, MeshPeer, Peers};
use super::scope::Scope;
use crate::net::ports::Destination;
use crate::net::{Channel, Profile, Role};
use crate::queue::Bounded;
use crate::throttle::Throttle;

/// Between announcements, and between the Hellos of a connection.
const TICK: Duration = Duration::from_millis(1500);
/// The first announcement lets the first multicast go ahead, or it would look as if that were lost.
const FIRST_TICK: Duration = Duration::from_millis(100);
/// Until we have listened for longer than a beacon's interval, silence says nothing.
const WARM_UP: Duration = Duration::from_millis(1200);
/// Digests differ for a while after each arrival and departure. After this long, a member is missing.
const DISAGREEMENT: Duration = Duration::from_secs(5);
/// The answers that addresses get before they have proved themselves.
const ANSWERS: Throttle = Throttle::new(Duration::from_millis(10), 128);

/// Sans-IO. Tell it of every multicast, sent or received, and give it each [`Message`]. After any
/// input, send what [`poll_transmit`](Self::poll_transmit) gives.
#[derive(Debug)]
pub struct Mesh {
    /// Keep it up to date as interfaces come and go.
    pub scope: Scope,
    /// Nothing is announced until there is one.
    pub profile: Option<Profile>,
    me: Sender,
    role: Role,
    side_port: u16,
    secret: u128,
    peers: Peers,
    dials: Dials,
    directory: Directory,
    backlog: Bounded<(Instant, Channel, Bytes), 16>,
    answers: Throttle,
    started: Instant,
    digest_changed: Instant,
    next_tick: Instant,
    ticks: usize,
    transmits: Bounded<(Destination, Message), 1024>,
}

impl Mesh {
    /// `random` gives the node's id and the key of its cookies.
    pub fn new(
        now: Instant,
        group: SocketAddrV4,
        side_port: u16,
        role: Role,
        random: (u32, u128),
    ) -> Self {
        let mut mesh = Self {
            scope: Scope::default(),
            profile: None,
            me: Sender { node: NodeId(random.0), group, digest: 0 },
            role,
            side_port,
            secret: random.1,
            peers: Peers::default(),
            dials: Dials::default(),
            directory: Directory::default(),
            backlog: Bounded::default(),
            answers: ANSWERS,
            started: now,
            digest_changed: now,
            next_tick: now + FIRST_TICK,
            ticks: 0,
            transmits: Bounded::default(),
        };
        mesh.update(now);
        mesh
    }

    /// Starts from a member who has answered a Lookup.
    pub fn join(&mut self, now: Instant, host: Member) {
        if let Some(peer) = self.peers.heard(now, host) {
            peer.connection = Some(Connection::default());
        }
        self.dials.add(now, host.address);
        // A firewall there may let in only the side port, until the host has sent to us.
        self.dials.add(now, SocketAddrV4::new(*host.address.ip(), self.side_port));
        self.update(now);
    }

    /// Copies a multicast of ours to those who have asked for that.
    pub fn forward(&mut self, now: Instant, channel: Channel, datagram: &Bytes) {
        self.backlog.push((now, channel, datagram.clone()));
        for peer in self.peers.iter() {
            if let Some(connection) = peer.live_connection(now).filter(|it| it.wants_unicast) {
                let copy = Message::Data(connection.cookie, channel, datagram.clone());
                self.transmits.push((Destination::Node(peer.address), copy));
            }
        }
    }

    /// Notes that a multicast of `length` bytes has arrived.
    pub fn handle_multicast(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        channel: Channel,
        length: usize,
    ) {
        self.peers.hear_multicast(now, from);
        // Where broadcast is dropped, this is our only news of one whom our direct peers should meet.
        let is_known = |it: &MeshPeer| it.address.port() == from.port();
        if channel == Channel::Side
            && length >= usize::from(ATTEMPTS) * BARE_HELLO
            && from.port() != self.scope.port
            && !self.peers.iter().any(is_known)
            && self.peers.direct(now).next().is_some()
            && self.scope.admits(from)
        {
            self.dials.add(now, from);
        }
    }

    /// Gives the datagram that `message` carries, if it does and comes from a proved address.
    pub fn handle_message(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        message: Message,
    ) -> Option<(Channel, Bytes)> {
        match message {
            _ if !self.scope.admits(from) => return None,
            Message::Data(cookie, channel, datagram) => {
                return (cookie == self.cookie_for(from)).then_some((channel, datagram));
            }
            Message::Announcement(announcement) => {
                self.handle_announcement(now, from, announcement)
            }
            Message::Hello(hello) => self.handle_hello(now, from, &hello),
            Message::Lookup(number, preference) => {
                let own =
                    (self.scope.port, self.announcement().filter(|_| self.answers.allow(now))?);
                let (port, chosen) = self.directory.choose(now, own, preference);
                self.transmits
                    .push((Destination::Asker(from), Message::Answer(number, port, chosen)));
            }
            Message::Probe(number) => {
                let own = self
                    .announcement()
                    .filter(|_| self.role == Role::Person && self.answers.allow(now))?;
                for way in [
                    Destination::Node(from),
                    Destination::Broadcast,
                    Destination::Group(Channel::Side),
                ] {
                    self.transmits.push((way, Message::Answer(number, self.scope.port, own)));
                }
            }
            Message::Answer(..) => {}
        }
        self.update(now);
        None
    }

    /// Does what is due by `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.update(now);
        if now >= self.next_tick {
            (self.next_tick, self.ticks) = (now + TICK, self.ticks.wrapping_add(1));
            if let Some(announcement) = self.announcement() {
                self.transmits.push((Destination::Broadcast, Message::Announcement(announcement)));
            }
            self.send_keepalives(now);
        }
    }

    /// Tells our peers not to look for us.
    pub fn leave(&mut self, now: Instant) {
        for peer in self.peers.iter().filter(|it| it.connection.is_some()) {
            let hello = Hello { is_leaving: true, ..self.hello_for(now, peer) };
            self.transmits.push((Destination::Node(peer.address), Message::Hello(hello)));
        }
    }

    /// The next message to send.
    pub fn poll_transmit(&mut self) -> Option<(Destination, Message)> {
        self.transmits.pop()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Instant {
        self.dials.deadline().map_or(self.next_tick, |due| due.min(self.next_tick))
    }

    pub(super) fn reaches_other_machine(&self, now: Instant) -> bool {
        self.peers.direct(now).any(|it| !self.scope.is_this_machine(*it.address.ip()))
    }

    fn handle_announcement(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        announcement: Announcement,
    ) {
        let Sender { node, digest, .. } = announcement.sender;
        if self.scope.is_this_machine(*from.ip()) {
            self.directory.add(now, from.port(), announcement);
        }
        let is_multicasting = self.peers.is_multicasting(now, from);
        if self.is_member(announcement.sender)
            && let Some(peer) = self.peers.heard(now, Member { node, address: from })
        {
            if peer.address != from && peer.live_connection(now).is_none() {
                (peer.address, peer.connection) = (from, None);
            }
            if is_multicasting {
                peer.multicast_source = from;
            }
            (peer.is_settled, peer.digest) = (peer.digest == digest, digest);
            peer.announced = Some(now);
        }
    }

    /// Brings the digest up to date, and greets whom we have a reason to.
    fn update(&mut self, now: Instant) {
        self.peers.update(now);
        let own = if self.role == Role::Onlooker { 0 } else { self.me.node.0 };
        let digest = self.peers.players(now).fold(own, |digest, it| digest ^ it.node.0);
        if std::mem::replace(&mut self.me.digest, digest) != digest {
            self.digest_changed = now;
        }

        // Only a proved address is introduced, so a node with direct peers has everybody prove theirs.
        let has_direct_peers = self.peers.direct(now).next().is_some();
        let is_due = |peer: &&MeshPeer| {
            let is_unheard = now - self.started >= WARM_UP && self.peers.lacks_multicast(now, peer);
            let disagrees = peer.is_settled
                && peer.digest != digest
                && now - self.digest_changed >= DISAGREEMENT;
            peer.announced.is_some_and(|at| now - at < TICK)
                && peer.connection.is_none()
                && (has_direct_peers || is_unheard || disagrees)
        };
        for peer in self.peers.iter().filter(is_due).copied().collect::<Vec<_>>() {
            self.peers.get_mut(peer.node).into_iter().for_each(|it| it.announced = None);
            self.greet(now, peer.address, 0);
        }
        while let Some(address) = self.dials.poll(now) {
            self.greet(now, address, 0);
        }
    }

    fn announcement(&self) -> Option<Announcement> {
        Some(Announcement { sender: self.me, profile: self.profile? })
    }

    fn is_member(&self, sender: Sender) -> bool {
        sender.group == self.me.group && sender.node != self.me.node
    }
}
