//! Finding the members of a match, and deciding which of them get our datagrams by unicast.
//!
//! Only a receiver can know that a multicast did not arrive. So each player broadcasts an
//! Announcement at intervals. A node that hears the Announcement, but no multicast from the same
//! player, sends that player a Hello that asks for unicast copies.
//!
//! The source address of a datagram can be forged, and we must not be made to flood a victim (an
//! amplification attack). So an address gets no copies until it has *proved* itself, by echoing a
//! cookie that we sent there (a return routability check):
//!
//! ```text
//! Alice                                  Bob
//!   --- Announcement -------------------->   Bob hears no multicast from Alice.
//!   <-- Hello: cookie B ------------------
//!   --- Hello: cookie A, echo B --------->   Alice's address is proved.
//!   <-- Hello: echo A, wants unicast -----   Bob's address is proved.
//!   --- Data, for each multicast -------->
//! ```
//!
//! Broadcasts do not cross routers, so members also introduce each other (gossip). Each
//! Announcement and Hello carries a *digest* of the players that its sender hears. Two nodes whose
//! digests differ exchange their lists of proved addresses, and dial the players that they were
//! missing.
//!
//! `docs/internals/glossary.md` defines direct peer, onlooker and beacon.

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

/// The time between attempts to dial an address. It is short enough that a lost Hello does not
/// noticeably delay joining.
const RETRY: Duration = Duration::from_millis(250);
/// The time between our Announcements, and between the Hellos that keep a connection alive.
const TICK: Duration = Duration::from_millis(1500);
/// The first Announcement waits this long, so that our first multicast goes out before it.
/// Otherwise the nodes that hear the Announcement would conclude that our multicast is lost.
const FIRST_TICK: Duration = Duration::from_millis(100);
/// How long we listen before we conclude that a peer's multicast does not reach us. This is longer
/// than the time between two of the peer's beacons.
const WARM_UP: Duration = Duration::from_millis(1200);
/// Digests differ for a while each time that a player arrives or leaves. If they still differ this
/// long after our own digest last changed, one of the two nodes is missing a member.
const DISAGREEMENT: Duration = Duration::from_secs(5);
/// A peer that starts to want unicast also gets the multicasts that we sent within this time.
/// Otherwise it would miss a joiner's first request, which goes out before the Hellos are done.
const BACKLOG: Duration = Duration::from_millis(600);
/// What a Hello echoes when its receiver has not given us a cookie.
const NO_ECHO: u64 = 0;

/// Sends unicast copies of our multicasts to the nodes that would miss them, and asks for such
/// copies in turn. It does no I/O, and is given the time.
///
/// 1. Set [`scope`](Self::scope) and [`profile`](Self::profile). If a member on another subnet is
///    known already, call [`join`](Self::join).
/// 2. Give each multicast that we send to [`forward`](Self::forward), report each multicast that we
///    receive to [`handle_multicast`](Self::handle_multicast), and give each received [`Message`]
///    to [`handle_message`](Self::handle_message).
/// 3. Call [`handle_timeout`](Self::handle_timeout) at the time that
///    [`poll_timeout`](Self::poll_timeout) gives, and [`leave`](Self::leave) at the end.
///
/// After any of these calls, send everything that [`poll_transmit`](Self::poll_transmit) gives.
#[derive(Debug)]
pub struct Mesh {
    /// This node's subnets and port. The caller keeps them up to date as interfaces come and go.
    pub scope: Scope,
    /// What we announce about our player. While it is `None`, we announce nothing.
    pub profile: Option<PlayerInfo>,
    greeter: Greeter,
    side_port: u16,
    peers: Peers,
    dials: Dials<SocketAddrV4>,
    directory: Directory,
    /// Our latest multicasts, each with the time at which it was sent.
    backlog: Bounded<(Instant, Channel, Bytes), 16>,
    /// The rate limit on our answers to addresses that have not proved themselves.
    pub(crate) answers: Answers,
    started: Instant,
    /// When our own digest last changed.
    digest_changed: Instant,
    next_tick: Instant,
    /// Counts the ticks, so that peers can take turns at getting our list of members.
    ticks: usize,
    transmits: Bounded<(Destination, Message), 1024>,
}

impl Mesh {
    /// The mesh of one node in the match at `group`. The node's id, and the secret from which its
    /// cookies are made, must both be random.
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

    /// Starts dialling `host`, the member that was named in the Answer to our Lookup.
    pub fn join(&mut self, now: Instant, host: Member) {
        // We trust this address from the start, but the connection is not live until a Hello comes.
        if let Some(peer) = self.peers.heard(now, host) {
            peer.connection = Some(Connection::default());
        }

        // Dial the side port too. Until the host has sent us something from its own port, its
        // firewall may let in nothing but the side port.
        self.dials.add(now, host.address);
        self.dials.add(now, self.side_port_of(host.address));
        self.update(now);
    }

    /// Sends a copy of one of our multicasts to each peer that has asked for unicast.
    pub fn forward(&mut self, now: Instant, channel: Channel, datagram: &Bytes) {
        self.backlog.push((now, channel, datagram.clone()));

        for peer in self.peers.iter() {
            if let Some(connection) = peer.live_connection(now)
                && connection.wants_unicast
            {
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

        // Where the network drops broadcasts, a member's multicast is the only sign that it exists.
        // Our direct peers should meet that member, so we dial it to have its address proved. To
        // prevent amplification, the datagram must be as long as all the Hellos of the dial.
        let is_long_enough = length >= usize::from(ATTEMPTS) * BARE_HELLO;
        if channel == Channel::Side
            && is_long_enough
            && !self.is_known_port(from.port())
            && self.has_direct_peers(now)
            && self.scope.admits(from)
        {
            self.dials.add(now, from);
        }
    }

    /// Acts on a message from another node. If the message is the copy of a multicast, and comes
    /// from an address that has proved itself, returns the datagram inside.
    pub fn handle_message(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        message: Message,
    ) -> Option<(Channel, Bytes)> {
        if !self.scope.admits(from) {
            return None;
        }

        match message {
            Message::Data(cookie, channel, datagram) => {
                let is_proved = cookie == self.greeter.cookie_for(from);
                return is_proved.then_some((channel, datagram));
            }
            Message::Announcement(heard) => self.handle_announcement(now, from, heard),
            Message::Hello(hello) => self.handle_hello(now, from, &hello),
            Message::Lookup(number, preference) => {
                let own = self.announcement()?;
                if !self.answers.allow(now) {
                    return None;
                }
                let (port, chosen) = self.directory.choose(now, (self.scope.port, own), preference);
                let answer = Message::Answer(number, port, chosen);
                self.transmits.push((Destination::Asker(from), answer));
            }
            Message::Probe(number) => {
                let own = self.announcement()?;
                if self.greeter.node_kind != NodeKind::Person {
                    return None;
                }
                self.answer_probe(now, from, number, own);
            }
            // Answers are for `mazewar join` and `mazewar doctor`, which read them without a mesh.
            Message::Answer(..) => {}
        }

        self.update(now);
        None
    }

    /// Does what is due by `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.update(now);
        if now < self.next_tick {
            return;
        }

        self.next_tick = now + TICK;
        self.ticks = self.ticks.wrapping_add(1);
        if let Some(announcement) = self.announcement() {
            self.transmits.push((Destination::Broadcast, Message::Announcement(announcement)));
        }
        self.send_keepalives(now);
    }

    /// Tells our peers that we are leaving, so that they do not go on trying to reach us.
    pub fn leave(&mut self, now: Instant) {
        for peer in self.peers.iter().filter(|peer| peer.connection.is_some()) {
            let hello =
                Hello { is_leaving: true, ..self.greeter.hello_for(now, &self.peers, peer) };
            self.transmits.push((Destination::Node(peer.address), Message::Hello(hello)));
        }
    }

    /// The next message to send, and where to send it.
    pub fn poll_transmit(&mut self) -> Option<(Destination, Message)> {
        self.transmits.pop()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Instant {
        match self.dials.deadline() {
            Some(next_dial) => next_dial.min(self.next_tick),
            None => self.next_tick,
        }
    }

    /// Whether any of our direct peers is on another machine.
    pub(super) fn reaches_other_machine(&self, now: Instant) -> bool {
        self.peers.direct(now).any(|peer| !self.scope.is_this_machine(*peer.address.ip()))
    }

    /// Answers by unicast, broadcast and multicast, so that the asker sees which of them get
    /// through.
    fn answer_probe(&mut self, now: Instant, from: SocketAddrV4, number: u32, own: Announcement) {
        let destinations =
            [Destination::Node(from), Destination::Broadcast, Destination::Group(Channel::Side)];
        for destination in destinations {
            if self.answers.allow(now) {
                self.transmits.push((destination, Message::Answer(number, self.scope.port, own)));
            }
        }
    }

    /// Notes what an Announcement says. [`update`](Self::update) decides whether to answer it.
    fn handle_announcement(&mut self, now: Instant, from: SocketAddrV4, heard: Announcement) {
        // The directory lists the players of every match on this machine, not only of our match.
        if self.scope.is_this_machine(*from.ip()) {
            self.directory.add(now, from.port(), heard);
        }
        if !self.is_other_member(heard.sender) {
            return;
        }

        let Sender { node, digest, .. } = heard.sender;
        let is_multicasting = self.peers.is_multicasting(now, from);
        let Some(peer) = self.peers.heard(now, Member { node, address: from }) else { return };

        // An Announcement proves nothing, so it cannot move a live connection to another address.
        // Any other peer moves, and has to prove its new address.
        if peer.address != from && peer.live_connection(now).is_none() {
            peer.address = from;
            peer.connection = None;
        }
        if is_multicasting {
            peer.multicast_source = from;
        }
        peer.is_settled = peer.digest == digest;
        peer.digest = digest;
        peer.announced = Some(now);
    }

    fn handle_hello(&mut self, now: Instant, from: SocketAddrV4, hello: &Hello) {
        if !self.is_other_member(hello.sender) {
            return;
        }

        let is_proved = hello.echo == self.greeter.cookie_for(from);
        if !is_proved {
            // The source address may be forged. So we store nothing, and only answer with our
            // cookie, in a Hello that is no longer than the Hello that we got.
            if !hello.is_leaving && self.answers.allow(now) {
                self.greet(now, from, hello.cookie);
            }
            return;
        }

        let side_address = self.side_port_of(from);
        self.dials.remove(|&target| target == from || target == side_address);

        if hello.is_leaving {
            self.peers.remove(hello.sender.node);
        } else {
            self.accept_hello(now, from, hello);
        }
    }

    /// Opens or renews the connection with the sender of `hello`, whose address is proved.
    fn accept_hello(&mut self, now: Instant, from: SocketAddrV4, hello: &Hello) {
        let Sender { node, digest, .. } = hello.sender;
        let &Hello { cookie, wants_unicast, wants_hellos, .. } = hello;
        let Some(peer) = self.peers.heard(now, Member { node, address: from }) else { return };

        let previous = peer.live_connection(now);
        peer.connection =
            Some(Connection { cookie, wants_unicast, wants_hellos, last_hello: Some(now) });
        peer.address = from;
        peer.digest = digest;
        peer.is_onlooker = hello.is_onlooker;
        let peer = *peer;

        // Echo a new cookie at once, which proves our address to the peer, and list our members.
        let has_new_cookie = previous.is_none_or(|previous| previous.cookie != cookie);
        if has_new_cookie {
            self.send_hello(now, &peer, self.peers.members(now, &self.scope));
        }

        if previous.is_none() && !peer.is_onlooker {
            self.introduce(now, &peer);
        }

        let wanted_unicast_before = previous.is_some_and(|previous| previous.wants_unicast);
        if wants_unicast && !wanted_unicast_before {
            self.send_backlog(now, from, cookie);
        }

        for &member in &hello.members {
            self.handle_introduction(now, from, member);
        }
    }

    /// Sends copies of our latest multicasts to a peer that has just asked for unicast.
    fn send_backlog(&mut self, now: Instant, to: SocketAddrV4, cookie: u64) {
        for (sent, channel, datagram) in self.backlog.iter() {
            if now - *sent < BACKLOG {
                let copy = Message::Data(cookie, *channel, datagram.clone());
                self.transmits.push((Destination::Node(to), copy));
            }
        }
    }

    /// Dials a member that the node at `introducer` has told us about, unless we hear that member
    /// already, or the introducer may not name its address.
    fn handle_introduction(&mut self, now: Instant, introducer: SocketAddrV4, member: Member) {
        // In a Hello, 0.0.0.0 stands for the introducer's own machine.
        let mut address = member.address;
        if address.ip().is_unspecified() {
            address.set_ip(*introducer.ip());
        }

        let is_known = member.node == self.greeter.me.node
            || self.peers.get(member.node).is_some_and(|peer| peer.is_recent(now));
        let is_allowed =
            self.distance_to(introducer).is_some_and(|distance| distance.may_name(address.into()));
        if !is_known && is_allowed && self.scope.admits(address) {
            self.dials.add(now, address);
        }
    }

    /// How far away the peer at `address` counts as, when it introduces other members.
    fn distance_to(&self, address: SocketAddrV4) -> Option<Distance> {
        if self.scope.is_this_machine(*address.ip()) {
            return Some(Distance::Machine);
        }
        // A peer can have a public address only on one of our own subnets. Such a peer is as near
        // as a peer on a private subnet.
        Distance::of(address.into()).map(|distance| distance.min(Distance::Private))
    }

    /// Tells our direct peers about `newcomer`, whom they might never hear of by themselves.
    fn introduce(&mut self, now: Instant, newcomer: &MeshPeer) {
        let others: Vec<MeshPeer> =
            self.peers.direct(now).filter(|peer| peer.node != newcomer.node).copied().collect();
        let member = newcomer.as_member(&self.scope);
        for peer in &others {
            self.send_hello(now, peer, vec![member]);
        }
    }

    /// Sends a Hello on each connection that one of its two ends still needs. A connection falls
    /// silent while multicast works and both ends hear the same players.
    fn send_keepalives(&mut self, now: Instant) {
        let receivers: Vec<MeshPeer> =
            self.peers.iter().filter(|peer| self.needs_keepalive(now, peer)).copied().collect();
        let list_receiver = self.choose_list_receiver(now, &receivers);

        for peer in &receivers {
            let members = if list_receiver == Some(peer.node) {
                self.peers.members(now, &self.scope)
            } else {
                Vec::new()
            };
            self.send_hello(now, peer, members);

            // A silent peer may have crashed. It would then come back on another port, and might
            // not know where we are. So we also try its machine's side port, which does not change.
            if !peer.is_recent(now) {
                self.greet(now, self.side_port_of(peer.address), NO_ECHO);
            }
        }
    }

    /// Whether `peer` has proved its address, and either the peer or we want the Hellos to go on.
    fn needs_keepalive(&self, now: Instant, peer: &MeshPeer) -> bool {
        if peer.connection.is_none() {
            return false;
        }
        let peer_wants_hellos =
            peer.live_connection(now).is_some_and(|connection| connection.wants_hellos);
        peer_wants_hellos || self.greeter.hello_for(now, &self.peers, peer).wants_hellos
    }

    /// Chooses the peer that gets our list of members in this tick. The peers whose digests differ
    /// from ours take turns. With only one list in a tick, a crowd that cannot agree does not flood
    /// the network.
    fn choose_list_receiver(&self, now: Instant, peers: &[MeshPeer]) -> Option<NodeId> {
        let own_digest = self.greeter.me.digest;
        let mut disagreeing =
            peers.iter().filter(|peer| peer.is_recent(now) && peer.digest != own_digest);

        let count = disagreeing.clone().count();
        if count == 0 {
            return None;
        }
        disagreeing.nth(self.ticks % count).map(|peer| peer.node)
    }

    /// Sends the shortest possible Hello, to an address that has not proved itself.
    fn greet(&mut self, now: Instant, to: SocketAddrV4, echo: u64) {
        let wants_unicast = !self.peers.is_multicasting(now, to);
        let hello = self.greeter.hello(to, echo, wants_unicast);
        self.transmits.push((Destination::Node(to), Message::Hello(hello)));
    }

    /// Sends a Hello that introduces `members`, to a peer that has proved its address.
    fn send_hello(&mut self, now: Instant, peer: &MeshPeer, members: Vec<Member>) {
        let hello = Hello { members, ..self.greeter.hello_for(now, &self.peers, peer) };
        self.transmits.push((Destination::Node(peer.address), Message::Hello(hello)));
    }

    /// Forgets silent peers, brings our digest up to date, and sends the first Hellos that are due.
    fn update(&mut self, now: Instant) {
        self.peers.update(now);
        self.update_digest(now);
        self.answer_announcements(now);
        while let Some(address) = self.dials.poll(now) {
            self.greet(now, address, NO_ECHO);
        }
    }

    fn update_digest(&mut self, now: Instant) {
        // An onlooker is not a player, so it is in nobody's digest, not even its own.
        let is_onlooker = self.greeter.node_kind == NodeKind::Onlooker;
        let mut digest = if is_onlooker { 0 } else { self.greeter.me.node.0 };
        for player in self.peers.players(now) {
            digest ^= player.node.0;
        }

        if digest != self.greeter.me.digest {
            self.greeter.me.digest = digest;
            self.digest_changed = now;
        }
    }

    /// Greets each peer that has just announced itself, if we need a connection and have none.
    fn answer_announcements(&mut self, now: Instant) {
        // We may introduce only proved addresses. So once we have a direct peer to introduce the
        // others to, we have every peer prove its address.
        let has_direct_peers = self.has_direct_peers(now);

        let should_greet = |peer: &&MeshPeer| {
            let has_just_announced = peer.announced.is_some_and(|at| now - at < TICK);
            let is_unheard = now - self.started >= WARM_UP && self.peers.lacks_multicast(now, peer);
            let disagrees = peer.is_settled
                && peer.digest != self.greeter.me.digest
                && now - self.digest_changed >= DISAGREEMENT;

            let needs_connection = has_direct_peers || is_unheard || disagrees;
            has_just_announced && peer.connection.is_none() && needs_connection
        };
        let to_greet: Vec<MeshPeer> = self.peers.iter().filter(should_greet).copied().collect();

        for peer in to_greet {
            if let Some(stored) = self.peers.get_mut(peer.node) {
                stored.announced = None;
            }
            self.greet(now, peer.address, NO_ECHO);
        }
    }

    /// Our own Announcement, if we have a player to announce.
    fn announcement(&self) -> Option<Announcement> {
        Some(Announcement { sender: self.greeter.me, profile: self.profile? })
    }

    /// Whether `sender` is in our match, and is not this node itself.
    fn is_other_member(&self, sender: Sender) -> bool {
        sender.group == self.greeter.me.group && sender.node != self.greeter.me.node
    }

    /// Whether we or a known peer send from `port`. A node has an address on each of its
    /// interfaces, but uses the same port on all of them.
    fn is_known_port(&self, port: u16) -> bool {
        port == self.scope.port || self.peers.iter().any(|peer| peer.address.port() == port)
    }

    fn has_direct_peers(&self, now: Instant) -> bool {
        self.peers.direct(now).next().is_some()
    }

    /// The side port of the machine that `address` is on.
    fn side_port_of(&self, address: SocketAddrV4) -> SocketAddrV4 {
        SocketAddrV4::new(*address.ip(), self.side_port)
    }
}
