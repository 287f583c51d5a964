//! Hellos: proving an address, asking for unicast, and introducing members to each other.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::Mesh;
use crate::net::Role;
use crate::net::direct::message::{Hello, MOST_INTRODUCED, Member, Message, Sender};
use crate::net::direct::peers::{Connection, MeshPeer};
use crate::net::ports::Destination;

/// A new peer gets the multicasts of this last while, or a joiner's first request would be lost.
const BACKLOG: Duration = Duration::from_millis(600);

impl Mesh {
    pub(super) fn handle_hello(&mut self, now: Instant, from: SocketAddrV4, hello: &Hello) {
        let Sender { node, digest, .. } = hello.sender;
        if !self.is_member(hello.sender) {
            return;
        }
        if hello.echo != self.cookie_for(from) {
            // Its source may be forged, so we keep nothing and send no more than we got.
            if !hello.is_leaving && self.answers.allow(now) {
                self.greet(now, from, hello.cookie);
            }
            return;
        }
        self.dials.remove(from);
        self.dials.remove(SocketAddrV4::new(*from.ip(), self.side_port));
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
            self.send_hello(now, &peer, self.members(now));
        }
        if former.is_none() && !peer.is_onlooker {
            self.introduce(now, &peer);
        }
        if wants_unicast && !former.is_some_and(|it| it.wants_unicast) {
            for (_, channel, datagram) in self.backlog.iter().filter(|it| now - it.0 < BACKLOG) {
                let copy = Message::Data(cookie, *channel, datagram.clone());
                self.transmits.push((Destination::Node(from), copy));
            }
        }
        hello.members.iter().for_each(|&member| self.meet(now, *from.ip(), member));
    }

    /// Dials a member that the machine at `introducer` has told us of, unless we hear it already.
    fn meet(&mut self, now: Instant, introducer: Ipv4Addr, Member { node, mut address }: Member) {
        if address.ip().is_unspecified() {
            address.set_ip(introducer);
        }
        let is_known =
            node == self.me.node || self.peers.get(node).is_some_and(|it| it.is_recent(now));
        // Another machine has no business with our loopback.
        let is_fair = !address.ip().is_loopback() || self.scope.is_this_machine(introducer);
        if !is_known && is_fair && self.scope.admits(address) {
            self.dials.add(now, address);
        }
    }

    /// Our direct peers would not hear of `newcomer` by themselves.
    fn introduce(&mut self, now: Instant, newcomer: &MeshPeer) {
        let others: Vec<MeshPeer> =
            self.peers.direct(now).filter(|it| it.node != newcomer.node).copied().collect();
        others.iter().for_each(|peer| self.send_hello(now, peer, vec![self.as_member(newcomer)]));
    }

    /// Connections fall silent while multicast works and both sides hear the same players.
    pub(super) fn send_keepalives(&mut self, now: Instant) {
        let is_needed = |peer: &&MeshPeer| {
            let is_asked = peer.live_connection(now).is_some_and(|it| it.wants_hellos);
            peer.connection.is_some() && (is_asked || self.hello_for(now, peer).wants_hellos)
        };
        let needed: Vec<MeshPeer> = self.peers.iter().filter(is_needed).copied().collect();
        // One list a tick keeps a crowd that cannot agree from flooding the network.
        let lacking =
            || needed.iter().filter(|it| it.is_recent(now) && it.digest != self.me.digest);
        let listed = lacking().nth(self.ticks % lacking().count().max(1)).map(|it| it.node);
        for peer in &needed {
            let members = if listed == Some(peer.node) { self.members(now) } else { Vec::new() };
            self.send_hello(now, peer, members);
            // After a crash it comes back on another port, and may not know where we are.
            if !peer.is_recent(now) {
                self.greet(now, SocketAddrV4::new(*peer.address.ip(), self.side_port), 0);
            }
        }
    }

    /// Sends the shortest Hello, to an address that has proved nothing.
    pub(super) fn greet(&mut self, now: Instant, to: SocketAddrV4, echo: u64) {
        let hello = self.hello(to, echo, !self.peers.is_multicasting(now, to));
        self.transmits.push((Destination::Node(to), Message::Hello(hello)));
    }

    fn send_hello(&mut self, now: Instant, peer: &MeshPeer, members: Vec<Member>) {
        let hello = Hello { members, ..self.hello_for(now, peer) };
        self.transmits.push((Destination::Node(peer.address), Message::Hello(hello)));
    }

    pub(super) fn hello_for(&self, now: Instant, peer: &MeshPeer) -> Hello {
        let echo = peer.connection.map_or(0, |it| it.cookie);
        let mut hello = self.hello(peer.address, echo, self.peers.lacks_multicast(now, peer));
        hello.wants_hellos |= peer.digest != self.me.digest;
        hello
    }

    fn hello(&self, to: SocketAddrV4, echo: u64, wants_unicast: bool) -> Hello {
        Hello {
            sender: self.me,
            cookie: self.cookie_for(to),
            echo,
            wants_unicast,
            wants_hellos: wants_unicast,
            is_onlooker: self.role == Role::Onlooker,
            is_leaving: false,
            members: Vec::new(),
        }
    }

    fn members(&self, now: Instant) -> Vec<Member> {
        let proved = self.peers.players(now).filter(|it| it.connection.is_some());
        proved.take(MOST_INTRODUCED).map(|it| self.as_member(it)).collect()
    }

    fn as_member(&self, &MeshPeer { node, mut address, .. }: &MeshPeer) -> Member {
        // We may know it by loopback, or by an interface that others cannot reach.
        if self.scope.is_this_machine(*address.ip()) {
            address.set_ip(Ipv4Addr::UNSPECIFIED);
        }
        Member { node, address }
    }

    /// Computed and not stored, as TCP's SYN cookies are, so that forged Hellos fill no table.
    pub(super) fn cookie_for(&self, address: SocketAddrV4) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.secret, address).hash(&mut hasher);
        hasher.finish()
    }
}
