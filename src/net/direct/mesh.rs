//! Finding the members of a match, and deciding which of them get unicast.
//!
//! Only a receiver can know that multicast does not arrive. So each node broadcasts that it is
//! there, and whoever hears that without its multicast sends a Hello that asks for copies.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use bytes::Bytes;

use super::directory::Directory;
use super::greeter::Greeter;
use super::message::{Announcement, BARE_HELLO, Hello, Member, Message, NodeId, Sender};
use super::peers::{Connection, MeshPeer, Peers};
use super::scope::Scope;
use crate::net::dials::{ATTEMPTS, Dials, Distance};
use crate::net::ports::Destination;
use crate::net::{Channel, NodeKind, PlayerInfo};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;

/// Soon enough that a lost Hello does not show in the time to join.
const RETRY: Duration = Duration::from_millis(250);
/// Between announcements, and between the Hellos of a connection.
const TICK: Duration = Duration::from_millis(1500);
/// The first announcement waits until after the first multicast, or that would seem to be lost.
const FIRST_TICK: Duration = Duration::from_millis(100);
/// Multicast counts as missing only once we have listened for longer than a beacon's interval.
const WARM_UP: Duration = Duration::from_millis(1200);
/// Digests differ for a while after each arrival and departure. After this long, a member is missing.
const DISAGREEMENT: Duration = Duration::from_secs(5);
/// A new peer gets the multicasts of this last while, or a joiner's first request would be lost.
const BACKLOG: Duration = Duration::from_millis(600);

/// Sans-IO. Tell it of every multicast, sent or received, and give it each [`Message`]. After any
/// input, send what [`poll_transmit`](Self::poll_transmit) gives.
#[derive(Debug)]
pub struct Mesh {
    /// Keep it up to date as interfaces come and go.
    pub scope: Scope,
    /// Nothing is announced until there is one.
    pub profile: Option<PlayerInfo>,
    greeter: Greeter,
    side_port: u16,
    peers: Peers,
    dials: Dials<SocketAddrV4>,
    directory: Directory,
    backlog: Bounded<(Instant, Channel, Bytes), 16>,
    /// For addresses that have not proved themselves.
    pub(crate) answers: Answers,
    started: Instant,
    digest_changed: Instant,
    next_tick: Instant,
    ticks: usize,
    transmits: Bounded<(Destination, Message), 1024>,
}

impl Mesh {
    /// The node's id and the key of its cookies must be random.
    pub fn new(
        now: Instant,
        group: SocketAddrV4,
        side_port: u16,
        node_kind: NodeKind,
        (node, secret): (u32, u128),
    ) -> Self {
        let me = Sender { node: NodeId(node), group, digest: 0 };
        let mut mesh = Self {
            scope: Scope::default(),
            profile: None,
            greeter: Greeter { me, node_kind, secret },
            side_port,
            peers: Peers::default(),
            dials: Dials::new(RETRY),
            directory: Directory::default(),
            backlog: Bounded::default(),
            answers: Answers::default(),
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
        // Where broadcast is dropped, only this reveals a member whom our direct peers should meet.
        // The length check prevents amplification.
        let is_known = |peer: &MeshPeer| peer.address.port() == from.port();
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
                return (cookie == self.greeter.cookie_for(from)).then_some((channel, datagram));
            }
            Message::Announcement(heard) => self.handle_announcement(now, from, heard),
            Message::Hello(hello) => self.handle_hello(now, from, &hello),
            Message::Lookup(number, preference) => {
                let own = self.announcement().filter(|_| self.answers.allow(now))?;
                let (port, chosen) = self.directory.choose(now, (self.scope.port, own), preference);
                let answer = Message::Answer(number, port, chosen);
                self.transmits.push((Destination::Asker(from), answer));
            }
            Message::Probe(number) => {
                let is_person = self.greeter.node_kind == NodeKind::Person;
                let own = self.announcement().filter(|_| is_person)?;
                let group = Destination::Group(Channel::Side);
                let ways = [Destination::Node(from), Destination::Broadcast, group];
                for way in ways.into_iter().filter(|_| self.answers.allow(now)) {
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
            let hello =
                Hello { is_leaving: true, ..self.greeter.hello_for(now, &self.peers, peer) };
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
        self.peers.direct(now).any(|peer| !self.scope.is_this_machine(*peer.address.ip()))
    }

    fn handle_announcement(&mut self, now: Instant, from: SocketAddrV4, heard: Announcement) {
        let Sender { node, digest, .. } = heard.sender;
        if self.scope.is_this_machine(*from.ip()) {
            self.directory.add(now, from.port(), heard);
        }
        let is_multicasting = self.peers.is_multicasting(now, from);
        if self.is_member(heard.sender)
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

    fn handle_hello(&mut self, now: Instant, from: SocketAddrV4, hello: &Hello) {
        let Sender { node, digest, .. } = hello.sender;
        if !self.is_member(hello.sender) {
            return;
        }
        if hello.echo != self.greeter.cookie_for(from) {
            // Its source may be forged, so we keep nothing and send no more than we got.
            if !hello.is_leaving && self.answers.allow(now) {
                self.greet(now, from, hello.cookie);
            }
            return;
        }
        self.dials.remove(|it| [from, SocketAddrV4::new(*from.ip(), self.side_port)].contains(it));
        if hello.is_leaving {
            return self.peers.remove(node);
        }
        let Some(peer) = self.peers.heard(now, Member { node, address: from }) else { return };
        let former = peer.live_connection(now);
        let &Hello { cookie, wants_unicast, wants_hellos, .. } = hello;
        peer.connection =
            Some(Connection { cookie, wants_unicast, wants_hellos, last_hello: Some(now) });
        (peer.address, peer.digest, peer.is_onlooker) = (from, digest, hello.is_onlooker);

        let peer = *peer;
        if former.is_none_or(|it| it.cookie != cookie) {
            self.send_hello(now, &peer, self.peers.members(now, &self.scope));
        }
        if former.is_none() && !peer.is_onlooker {
            self.introduce(now, &peer);
        }
        if wants_unicast && !former.is_some_and(|it| it.wants_unicast) {
            let recent = self.backlog.iter().filter(|(sent, ..)| now - *sent < BACKLOG);
            for (_, channel, datagram) in recent {
                let copy = Message::Data(cookie, *channel, datagram.clone());
                self.transmits.push((Destination::Node(from), copy));
            }
        }
        hello.members.iter().for_each(|&member| self.meet(now, from, member));
    }

    /// Dials a member that the machine at `introducer` has told us of, unless we hear it already.
    fn meet(
        &mut self,
        now: Instant,
        introducer: SocketAddrV4,
        Member { node, mut address }: Member,
    ) {
        if address.ip().is_unspecified() {
            address.set_ip(*introducer.ip());
        }
        let is_known = node == self.greeter.me.node
            || self.peers.get(node).is_some_and(|it| it.is_recent(now));
        // One on a public subnet of ours is as near as one on a private subnet.
        let distance = match self.scope.is_this_machine(*introducer.ip()) {
            true => Some(Distance::Machine),
            false => Distance::of(introducer.into()).min(Some(Distance::Private)),
        };
        let is_allowed = distance.is_some_and(|it| it.may_name(address.into()));
        if !is_known && is_allowed && self.scope.admits(address) {
            self.dials.add(now, address);
        }
    }

    /// Our direct peers would not hear of `newcomer` by themselves.
    fn introduce(&mut self, now: Instant, newcomer: &MeshPeer) {
        let others: Vec<MeshPeer> =
            self.peers.direct(now).filter(|it| it.node != newcomer.node).copied().collect();
        let member = newcomer.as_member(&self.scope);
        others.iter().for_each(|peer| self.send_hello(now, peer, vec![member]));
    }

    /// Connections fall silent while multicast works and both sides hear the same players.
    fn send_keepalives(&mut self, now: Instant) {
        let is_needed = |peer: &&MeshPeer| {
            let is_asked = peer.live_connection(now).is_some_and(|it| it.wants_hellos);
            let is_wanted = || self.greeter.hello_for(now, &self.peers, peer).wants_hellos;
            peer.connection.is_some() && (is_asked || is_wanted())
        };
        let needed: Vec<MeshPeer> = self.peers.iter().filter(is_needed).copied().collect();
        // One list a tick keeps a crowd that cannot agree from flooding the network.
        let disagrees =
            |peer: &&MeshPeer| peer.is_recent(now) && peer.digest != self.greeter.me.digest;
        let lacking = || needed.iter().filter(disagrees);
        let listed = lacking().nth(self.ticks % lacking().count().max(1)).map(|peer| peer.node);
        for peer in &needed {
            let members = (listed == Some(peer.node)).then(|| self.peers.members(now, &self.scope));
            self.send_hello(now, peer, members.unwrap_or_default());
            // After a crash it comes back on another port, and may not know where we are.
            if !peer.is_recent(now) {
                self.greet(now, SocketAddrV4::new(*peer.address.ip(), self.side_port), 0);
            }
        }
    }

    /// Sends the shortest Hello, to an address that has proved nothing.
    fn greet(&mut self, now: Instant, to: SocketAddrV4, echo: u64) {
        let hello = self.greeter.hello(to, echo, !self.peers.is_multicasting(now, to));
        self.transmits.push((Destination::Node(to), Message::Hello(hello)));
    }

    fn send_hello(&mut self, now: Instant, peer: &MeshPeer, members: Vec<Member>) {
        let hello = Hello { members, ..self.greeter.hello_for(now, &self.peers, peer) };
        self.transmits.push((Destination::Node(peer.address), Message::Hello(hello)));
    }

    /// Brings the digest up to date, and greets whom we have a reason to.
    fn update(&mut self, now: Instant) {
        self.peers.update(now);
        let own =
            if self.greeter.node_kind == NodeKind::Onlooker { 0 } else { self.greeter.me.node.0 };
        let digest = self.peers.players(now).fold(own, |digest, it| digest ^ it.node.0);
        if std::mem::replace(&mut self.greeter.me.digest, digest) != digest {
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
        Some(Announcement { sender: self.greeter.me, profile: self.profile? })
    }

    fn is_member(&self, sender: Sender) -> bool {
        sender.group == self.greeter.me.group && sender.node != self.greeter.me.node
    }
}
