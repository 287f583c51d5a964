//! What the side channel can tell the game's protocol about the other nodes.
//!
//! The side channel fills this table from the beacons that it hears, and Ratpack and Ma-Pan only
//! read it. `docs/internals/glossary.md` defines our terms.

use crate::game::{PlayerId, Who};

/// Every node whose beacon we have heard lately, whether or not it is in our match.
#[derive(Debug, Default)]
pub struct SidePeers(pub Vec<SidePeer>);

/// What one node's latest beacon tells us about that node.
#[derive(Clone, Copy, Debug)]
pub struct SidePeer {
    pub who: Who,
    /// The peer's beacon has the fields that release 0.1 lacks. Such a peer sends hit reports, and
    /// says how long it has waited for a seat.
    pub is_extended: bool,
    /// The peer is waiting for a seat, and has waited longer than we have.
    pub is_ahead: bool,
    /// The peer has us in its match, or has accepted us and is waiting for our first position.
    pub counts_us: bool,
}

impl SidePeers {
    /// The empty table, for a node that has no side channel.
    pub const NONE: &Self = &Self(Vec::new());

    /// Gives `who` under the name in that player's beacon, or unchanged if we have no beacon.
    pub fn named(&self, who: Who) -> Who {
        match self.0.iter().find(|peer| peer.who.id == who.id) {
            Some(peer) => peer.who,
            None => who,
        }
    }

    pub fn is_extended(&self, id: PlayerId) -> bool {
        self.0.iter().any(|peer| peer.who.id == id && peer.is_extended)
    }

    pub fn counts_us(&self, id: PlayerId) -> bool {
        self.0.iter().any(|peer| peer.who.id == id && peer.counts_us)
    }

    /// The nodes that are ahead of us in the queue for a seat.
    pub fn waiting_ahead(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.0.iter().filter(|peer| peer.is_ahead).map(|peer| peer.who.id)
    }
}
