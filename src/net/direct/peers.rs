//! What we know about the other nodes in our multicast group, and about how we hear each of them.
//!
//! `mesh.rs` explains digests, cookies and how an address is proved.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::message::{MOST_INTRODUCED, Member, NodeId};
use super::scope::Scope;

/// Twice as many as the largest match has seats.
const MAX_PEERS: usize = 128;
/// The most addresses for which we remember the time of the last multicast.
const MAX_SOURCES: usize = 512;
/// After this long without a multicast from a node, we conclude that its multicast does not reach
/// us. A node multicasts a beacon each second, so two beacons in a row have been lost by then.
const MULTICAST_SILENCE: Duration = Duration::from_millis(2500);
/// A node counts as present if we have heard from it within this time.
pub const RECENT: Duration = Duration::from_millis(3500);
/// A connection, and with it a request for unicast, lapses this long after the peer's last Hello.
/// Both game protocols wait just as long for a silent player.
const CONNECTION_TIMEOUT: Duration = Duration::from_secs(10);
/// How long we go on trying to reach a silent player with a proved address, such as a laptop that
/// has been closed. Nothing else might find that player again.
const KEEP_TRYING: Duration = Duration::from_secs(600);

/// Another node in our group. It is a direct peer only while one of us needs unicast from the
/// other.
#[derive(Clone, Copy, Debug)]
pub struct MeshPeer {
    pub node: NodeId,
    /// Where we send to the peer.
    pub address: SocketAddrV4,
    pub is_onlooker: bool,
    /// The digest in the peer's last Announcement or Hello.
    pub digest: u32,
    /// Whether the peer's last Announcement repeated the digest that we had from it before.
    pub is_settled: bool,
    /// When the peer's last Announcement came, or `None` once we have answered it. To prevent
    /// amplification, each Announcement gets one Hello at most.
    pub announced: Option<Instant>,
    /// Is `Some` once the peer has proved that it is at `address`, even after the connection
    /// lapses.
    pub connection: Option<Connection>,
    pub last_heard: Instant,
    /// An address of the peer from which multicast has reached us. If we share several networks
    /// with the peer, this may differ from `address`.
    pub multicast_source: SocketAddrV4,
}

/// The exchange of Hellos with a proved address. The fields hold what the peer's last Hello said.
#[derive(Clone, Copy, Debug, Default)]
pub struct Connection {
    /// The peer's cookie for our address, which we repeat in each Hello and Data message.
    pub cookie: u64,
    /// The peer wants a unicast copy of each of our multicasts.
    pub wants_unicast: bool,
    /// The peer wants us to keep sending Hellos.
    pub wants_hellos: bool,
    /// When the peer's last Hello came. It is `None` for a host that has only answered our Lookup.
    pub last_hello: Option<Instant>,
}

impl MeshPeer {
    /// Whether we have heard from the peer lately enough to count it as present.
    pub fn is_recent(&self, now: Instant) -> bool {
        now - self.last_heard < RECENT
    }

    /// The entry by which we introduce this peer to other nodes.
    pub fn as_member(&self, scope: &Scope) -> Member {
        // We may know a peer on our own machine by loopback, or by an interface that others cannot
        // reach. So we give 0.0.0.0, which the receiver replaces with the address that it has for
        // us.
        let mut address = self.address;
        if scope.is_this_machine(*address.ip()) {
            address.set_ip(Ipv4Addr::UNSPECIFIED);
        }
        Member { node: self.node, address }
    }

    /// The connection, if the peer has sent a Hello on it and it has not lapsed since.
    pub fn live_connection(&self, now: Instant) -> Option<Connection> {
        let connection = self.connection?;
        let is_live = now - connection.last_hello? < CONNECTION_TIMEOUT;
        is_live.then_some(connection)
    }
}

/// The table of peers. Call [`update`](Self::update) regularly to forget those that have gone.
#[derive(Debug, Default)]
pub struct Peers {
    all: Vec<MeshPeer>,
    /// When a multicast last came from each address, whether or not we know a peer there.
    sources: BTreeMap<SocketAddrV4, Instant>,
}

impl Peers {
    pub fn iter(&self) -> impl Iterator<Item = &MeshPeer> {
        self.all.iter()
    }

    pub fn get(&self, node: NodeId) -> Option<&MeshPeer> {
        self.all.iter().find(|peer| peer.node == node)
    }

    pub fn get_mut(&mut self, node: NodeId) -> Option<&mut MeshPeer> {
        self.all.iter_mut().find(|peer| peer.node == node)
    }

    /// Notes that we have heard from `member`, adds it if it is new, and returns its entry.
    ///
    /// In a full table, a new peer replaces a peer that has no live connection. If every peer has
    /// a live connection, the new peer is not added, and the result is `None`.
    pub fn heard(&mut self, now: Instant, member: Member) -> Option<&mut MeshPeer> {
        let Member { node, address } = member;
        if self.get(node).is_none() {
            if self.all.len() == MAX_PEERS {
                let evicted = self.choose_eviction(now)?;
                self.remove(evicted);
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

    /// Chooses a peer without a live connection to make room. Peers that have not proved their
    /// addresses go first, and among equals the peer that has been silent for longest.
    fn choose_eviction(&self, now: Instant) -> Option<NodeId> {
        self.all
            .iter()
            .filter(|peer| peer.live_connection(now).is_none())
            .min_by_key(|peer| (peer.connection.is_some(), peer.last_heard))
            .map(|peer| peer.node)
    }

    pub fn remove(&mut self, node: NodeId) {
        self.all.retain(|peer| peer.node != node);
    }

    /// Notes that a multicast has come from `from`. If there is no room for a new source, it seems
    /// not to be multicasting, and we ask it for unicast as well. That does no harm.
    pub fn hear_multicast(&mut self, now: Instant, from: SocketAddrV4) {
        if self.sources.len() < MAX_SOURCES || self.sources.contains_key(&from) {
            self.sources.insert(from, now);
        }
    }

    /// Whether a multicast from `source` has reached us lately.
    pub fn is_multicasting(&self, now: Instant, source: SocketAddrV4) -> bool {
        self.sources.get(&source).is_some_and(|&at| now - at < MULTICAST_SILENCE)
    }

    /// Whether we would miss the datagrams of `peer` without unicast. An onlooker sends no
    /// datagrams that we could miss.
    pub fn lacks_multicast(&self, now: Instant, peer: &MeshPeer) -> bool {
        !peer.is_onlooker
            && !self.is_multicasting(now, peer.address)
            && !self.is_multicasting(now, peer.multicast_source)
    }

    /// Our direct peers: those with a live connection on which either end needs unicast.
    pub fn direct(&self, now: Instant) -> impl Iterator<Item = &MeshPeer> {
        self.all.iter().filter(move |peer| {
            let Some(connection) = peer.live_connection(now) else { return false };
            connection.wants_unicast || self.lacks_multicast(now, peer)
        })
    }

    /// The peers that are present and are not onlookers.
    pub fn players(&self, now: Instant) -> impl Iterator<Item = &MeshPeer> {
        self.all.iter().filter(move |peer| peer.is_recent(now) && !peer.is_onlooker)
    }

    /// The players whom we may introduce, which are those who have proved their addresses. The list
    /// is cut to what fits in one Hello.
    pub fn members(&self, now: Instant, scope: &Scope) -> Vec<Member> {
        let proved = self.players(now).filter(|peer| peer.connection.is_some());
        proved.take(MOST_INTRODUCED).map(|peer| peer.as_member(scope)).collect()
    }

    /// Forgets the peers and the multicast sources that have been silent for too long.
    pub fn update(&mut self, now: Instant) {
        // The network may drop a peer's broadcasts. So for a peer that has proved its address, a
        // multicast counts as a sign of life too.
        for peer in self.all.iter_mut().filter(|peer| peer.connection.is_some()) {
            for source in [peer.address, peer.multicast_source] {
                if let Some(&last_multicast) = self.sources.get(&source) {
                    peer.last_heard = peer.last_heard.max(last_multicast);
                }
            }
        }

        self.all.retain(|peer| {
            let is_proved_player = peer.connection.is_some() && !peer.is_onlooker;
            let longest_silence = if is_proved_player { KEEP_TRYING } else { CONNECTION_TIMEOUT };
            now - peer.last_heard < longest_silence
        });
        self.sources.retain(|_, &mut at| now - at < MULTICAST_SILENCE);
    }
}
