//! Two compact ways for a player to say who is in its match.
//!
//! A player id has 128 bits, so a full list would not fit in a datagram. Both sets here may claim
//! to contain an id that was never put in, but never deny an id that was. So when a set leaves us
//! out, we can be sure that its sender does not count us in.

use crate::game::PlayerId;

/// A Bloom filter of 128 bits, which every beacon carries. With seven ids in the filter, about one
/// other id in 300 seems to be there too. With 63 ids, nearly half of all ids do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IdFilter(pub(super) u128);

impl IdFilter {
    pub fn contains(self, id: PlayerId) -> bool {
        self.0 & Self::bits(id) == Self::bits(id)
    }

    /// The three bits that `id` sets in the filter. Bits 0-6, 7-13 and 14-20 of the id give their
    /// positions.
    fn bits(id: PlayerId) -> u128 {
        [0, 7, 14].into_iter().fold(0, |bits, shift| bits | 1 << ((id.0 >> shift) & 127))
    }
}

impl FromIterator<PlayerId> for IdFilter {
    fn from_iter<I: IntoIterator<Item = PlayerId>>(ids: I) -> Self {
        Self(ids.into_iter().fold(0, |bits, id| bits | Self::bits(id)))
    }
}

/// A list of 16 bits from each id, for a match that is too large for an [`IdFilter`]. With 63 ids
/// in the list, about one other id in 1,000 seems to be there too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdList(pub Vec<u16>);

impl IdList {
    /// The most ids that fit in one datagram.
    pub const LONGEST: usize = 126;

    pub fn contains(&self, id: PlayerId) -> bool {
        // A full list may have been cut short, so it does not show that anybody is missing.
        let may_be_cut = self.0.len() == Self::LONGEST;
        may_be_cut || self.0.contains(&id.short())
    }
}

impl FromIterator<PlayerId> for IdList {
    fn from_iter<I: IntoIterator<Item = PlayerId>>(ids: I) -> Self {
        Self(ids.into_iter().take(Self::LONGEST).map(PlayerId::short).collect())
    }
}
