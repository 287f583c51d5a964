//! Saying in few bytes who is in a match.

use crate::game::PlayerId;

/// A set of ids in 128 bits, as a Bloom filter. It may contain an id that was never put in: one in
/// 300, when it holds seven, but nearly half of all when it holds 63.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IdFilter(pub(super) u128);

impl IdFilter {
    pub fn contains(self, id: PlayerId) -> bool {
        self.0 & Self::bits(id) == Self::bits(id)
    }

    fn bits(id: PlayerId) -> u128 {
        [0, 7, 14].into_iter().fold(0, |bits, shift| bits | 1 << (id.0 >> shift & 127))
    }
}

impl FromIterator<PlayerId> for IdFilter {
    fn from_iter<I: IntoIterator<Item = PlayerId>>(ids: I) -> Self {
        Self(ids.into_iter().fold(0, |bits, id| bits | Self::bits(id)))
    }
}

/// A set of ids, by 16 bits of each, for a crowd. With 63 it contains one other id in 1,000.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdList(pub Vec<u16>);

impl IdList {
    /// What fits in one datagram. A list that long may have been cut, and leaves nobody out.
    pub const LONGEST: usize = 126;

    pub fn contains(&self, id: PlayerId) -> bool {
        self.0.len() == Self::LONGEST || self.0.contains(&id.short())
    }
}

impl FromIterator<PlayerId> for IdList {
    fn from_iter<I: IntoIterator<Item = PlayerId>>(ids: I) -> Self {
        Self(ids.into_iter().take(Self::LONGEST).map(PlayerId::short).collect())
    }
}
