//! What we know of the other nodes in our group, and of the ways in which we hear them.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::message::{MOST_INTRODUCED, Member, NodeId};
use super::scope::Scope;

/// Twice the largest match.
const MAX_PEERS: usize = 128;
const MAX_SOURCES: usize = 512;
/// A node multicasts a beacon each second, so this is two in a row that did not arrive.
const MULTICAST_SILENCE: Duration = Duration::from_millis(2500);
/// A node that has been heard within this time is there.
pub const RECENT: Duration = Duration::from_millis(3500);
/// A request for unicast holds for as long as both protocols wait for a silent player.
const CONNECTION_TIMEOUT: Duration = Duration::from_secs(10);
/// How long we go on trying a player whom nothing else would find again, such as a closed laptop.
const MEMORY: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Debug)]
pub struct MeshPeer {
    pub node: NodeId,
    pub address: SocketAddrV4,
    pub is_onlooker: bool,
    /// From its last message.
    pub digest: u32,
    /// It has announced the same digest twice running.
    pub is_settled: bool,
    /// Its last unanswered Announcement. Each gets one Hello at most, to prevent amplification.
    pub announced: Option<Instant>,
    /// Once it has proved that it is at `address`.
    pub connection: Option<Connection>,
    pub last_heard: Instant,
    /// One of its addresses from which multicast has come. It may be on another cable.
    pub multicast_source: SocketAddrV4,
}

/// The exchange of Hellos with a proved address, as the peer's last Hello left it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Connection {
    pub cookie: u64,
    pub wants_unicast: bool,
    pub wants_hellos: bool,
    pub last_hello: Option<Instant>,
}

impl MeshPeer {
    pub fn is_recent(&self, now: Instant) -> bool {
        now - self.last_heard < RECENT
    }

    pub fn as_member(&self, scope: &Scope) -> Member {
        let Self { node, mut address, .. } = *self;
        // We may know it by loopback, or by an interface that others cannot reach.
        if scope.is_this_machine(*address.ip()) {
            address.set_ip(Ipv4Addr::UNSPECIFIED);
        }
        Member { node, address }
    }

    pub fn live_connection(&self, now: Instant) -> Option<Connection> {
        self.connection.filter(|connection| {
            connection.last_hello.is_some_and(|at| now - at < CONNECTION_TIMEOUT)
        })
    }
}

#[derive(Debug, Default)]
pub struct Peers {
    all: Vec<MeshPeer>,
    /// When multicast last came from each address.
    sources: BTreeMap<SocketAddrV4, Instant>,
}

impl Peers {
    pub fn iter(&self) -> impl Iterator<Item = &MeshPeer> {
        self.all.iter()
    }

    pub fn get(&self, node: NodeId) -> Option<&MeshPeer> {
        self.all.iter().find(|it| it.node == node)
    }

    pub fn get_mut(&mut self, node: NodeId) -> Option<&mut MeshPeer> {
        self.all.iter_mut().find(|it| it.node == node)
    }

    /// Adds it if it is new. In a full table it takes the place of one that has no live connection.
    pub fn heard(
        &mut self,
        now: Instant,
        Member { node, address }: Member,
    ) -> Option<&mut MeshPeer> {
        if self.get(node).is_none() {
            if self.all.len() == MAX_PEERS {
                let spare = self.all.iter().filter(|it| it.live_connection(now).is_none());
                self.remove(
                    spare.min_by_key(|peer| (peer.connection.is_some(), peer.last_heard))?.node,
                );
            }
            self.all.push(MeshPeer {
                node,
                address,
                is_onlooker: false,
                digest: 0,
                is_settled: false,
                announced: None,
                connection: None,
                last_heard: now,
                multicast_source: address,
            });
        }
        let peer = self.get_mut(node)?;
        peer.last_heard = now;
        Some(peer)
    }

    pub fn remove(&mut self, node: NodeId) {
        self.all.retain(|it| it.node != node);
    }

    /// A source that finds no room looks unheard, and so gets unicast too. That does no harm.
    pub fn hear_multicast(&mut self, now: Instant, from: SocketAddrV4) {
        if self.sources.len() < MAX_SOURCES || self.sources.contains_key(&from) {
            self.sources.insert(from, now);
        }
    }

    pub fn is_multicasting(&self, now: Instant, source: SocketAddrV4) -> bool {
        self.sources.get(&source).is_some_and(|&at| now - at < MULTICAST_SILENCE)
    }

    /// Whether `peer` has something to say that we would miss without unicast.
    pub fn lacks_multicast(&self, now: Instant, peer: &MeshPeer) -> bool {
        let is_heard = |source: SocketAddrV4| self.is_multicasting(now, source);
        !(peer.is_onlooker || is_heard(peer.address) || is_heard(peer.multicast_source))
    }

    /// The connections in which one side needs unicast.
    pub fn direct(&self, now: Instant) -> impl Iterator<Item = &MeshPeer> {
        self.all.iter().filter(move |peer| {
            peer.live_connection(now)
                .is_some_and(|it| it.wants_unicast || self.lacks_multicast(now, peer))
        })
    }

    /// The players who are there.
    pub fn players(&self, now: Instant) -> impl Iterator<Item = &MeshPeer> {
        self.all.iter().filter(move |peer| peer.is_recent(now) && !peer.is_onlooker)
    }

    /// The players whom we may introduce: those who have proved their addresses.
    pub fn members(&self, now: Instant, scope: &Scope) -> Vec<Member> {
        let proved = self.players(now).filter(|peer| peer.connection.is_some());
        proved.take(MOST_INTRODUCED).map(|peer| peer.as_member(scope)).collect()
    }

    /// Forgets the silent. A proved peer's multicast is a sign of life too, since its broadcasts may be dropped.
    pub fn update(&mut self, now: Instant) {
        self.all.retain_mut(|peer| {
            let sources = [peer.address, peer.multicast_source].map(|it| self.sources.get(&it));
            let signs = sources.into_iter().flatten().filter(|_| peer.connection.is_some());
            peer.last_heard = signs.fold(peer.last_heard, |a, &b| a.max(b));
            let is_missed = peer.connection.is_some() && !peer.is_onlooker;
            now - peer.last_heard < if is_missed { MEMORY } else { CONNECTION_TIMEOUT }
        });
        self.sources.retain(|_, &mut at| now - at < MULTICAST_SILENCE);
    }
}
