//! Saying in few bytes who is in a match.

use crate::game::PlayerId;

/// A set of ids in 128 bits, as a Bloom filter. It may contain an id that was never put in: one in
/// 300, when it holds seven.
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
