//! What a node needs to come back after a crash as the same player, with the same score.

use super::Node;
use crate::game::{MissileId, PlayerId};
use crate::rules::RoundId;

/// Sequence numbers are set aside in blocks of this size, so that a checkpoint seldom goes stale.
/// A referee takes so long a jump for a restart, and not for loss.
const SEQUENCE_BLOCK: u32 = 1 << 20;
/// More missiles than can be fired between two checkpoints.
const MISSILE_MARGIN: u32 = 16;

/// Take one with [`Node::checkpoint`], and give it to the next node as
/// [`NodeConfig::resume`](super::NodeConfig::resume).
///
/// The score is taken over only if the match, and its round, are still the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub(crate) id: PlayerId,
    /// Past every number that has been used.
    pub(crate) sequence: u32,
    pub(crate) next_missile: MissileId,
    pub(crate) score: i32,
    /// A match is the same if one of these is still in it.
    pub(crate) rivals: Vec<PlayerId>,
    pub(crate) round: Option<RoundId>,
}

impl Node {
    /// `None` unless we are in a match with others. Then the last one is still the best.
    ///
    /// It changes only with the score, the round and the players, so it is cheap to keep on disk.
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        let is_worth_keeping = self.phase().is_in_match() && !self.game.rivals.is_empty();
        is_worth_keeping.then(|| Checkpoint {
            id: self.game.me.id,
            sequence: (self.session.sequence() | (SEQUENCE_BLOCK - 1))
                .wrapping_add(SEQUENCE_BLOCK + 1),
            next_missile: self.game.next_missile,
            score: self.game.score(),
            rivals: self.game.rivals.iter().map(|rival| rival.who.id).collect(),
            round: self.side.as_ref().and_then(|it| it.participant.rules.round_id()),
        })
    }

    /// Call it just before we say where we are, to a match that has let us in.
    pub(super) fn resume(&mut self, checkpoint: &Checkpoint) {
        // Those who still know our id ignore whatever is numbered lower than before.
        if checkpoint.id == self.game.me.id {
            self.session.skip_to(checkpoint.sequence);
            self.game.next_missile =
                MissileId(checkpoint.next_missile.0.wrapping_add(MISSILE_MARGIN));
        }
        let round = self.side.as_ref().and_then(|it| it.participant.rules.round_id());
        let is_same_round = round.zip(checkpoint.round).is_none_or(|(now, then)| now == then);
        if is_same_round && self.acquaintances.iter().any(|who| checkpoint.rivals.contains(&who.id))
        {
            self.game.restore_score(checkpoint.score);
            self.side.iter_mut().for_each(|it| it.participant.keep_score());
        }
    }
}
