//! What the side channel can tell the game's protocol about the other nodes.

use crate::game::{PlayerId, Who};

/// Every node whose beacon is fresh, whether or not it is in our match.
#[derive(Debug, Default)]
pub struct SidePeers(pub Vec<SidePeer>);

#[derive(Clone, Copy, Debug)]
pub struct SidePeer {
    pub who: Who,
    /// Its beacon is the extended one. So it reports its hits, and says how long it has waited.
    pub is_extended: bool,
    /// It waits for a seat, and has done so for longer than we have.
    pub is_ahead: bool,
    /// It has us in its match, or holds its join lock for us.
    pub counts_us: bool,
}

impl SidePeers {
    /// What a node without a side channel knows.
    pub const NONE: &Self = &Self(Vec::new());

    /// `who`, under the name in its beacon if there is one.
    pub fn named(&self, who: Who) -> Who {
        self.0.iter().map(|peer| peer.who).find(|it| it.id == who.id).unwrap_or(who)
    }

    pub fn is_extended(&self, id: PlayerId) -> bool {
        self.0.iter().any(|peer| peer.who.id == id && peer.is_extended)
    }

    pub fn counts_us(&self, id: PlayerId) -> bool {
        self.0.iter().any(|peer| peer.who.id == id && peer.counts_us)
    }

    pub fn waiting_ahead(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.0.iter().filter(|peer| peer.is_ahead).map(|peer| peer.who.id)
    }
}
