//! What a node needs to come back after a crash as the same player, with the same score.

use std::time::Instant;

use super::Coordinator;
use crate::game::{Game, MissileId, PlayerId, Who};
use crate::protocol::Session;
use crate::rules::{RoundId, Wins};

/// A checkpoint does not save our exact sequence number, which changes with every datagram. It
/// reserves numbers in blocks of this size, and so seldom goes stale. The referee takes a jump this
/// long for a restart, and does not count it as lost datagrams.
const SEQUENCE_BLOCK: u32 = 1 << 20;
/// How many missile numbers a restarted node skips. That is more missiles than can be fired between
/// two checkpoints.
const MISSILE_MARGIN: u32 = 16;

/// What a node needs to come back after a crash as the same player, with the same score.
///
/// Take a checkpoint with [`Node::checkpoint`](super::Node::checkpoint), and give it to the next
/// node as [`NodeConfig::resume`](super::NodeConfig::resume).
///
/// The new node takes over the score and the lives only if the match and its round are still the
/// same. It takes over the rounds that were won only if the set is still the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub(crate) id: PlayerId,
    /// A sequence number that is later than every number that the node has used.
    pub(crate) sequence: u32,
    pub(crate) next_missile: MissileId,
    pub(crate) score: i32,
    pub(crate) lives: Option<u8>,
    /// How many tags we have scored in this round. A player who is behind in tags gets shields, so
    /// a restart that lost this count would earn us shields.
    pub(crate) tags: u16,
    /// After a restart, we take a match for the same match if any of these players is still in it.
    pub(crate) rivals: Vec<PlayerId>,
    pub(crate) round: Option<RoundId>,
    /// The rounds that we have won in the present set.
    pub(crate) wins: Wins,
}

impl Checkpoint {
    pub(super) fn of(game: &Game, session: &dyn Session, side: Option<&Coordinator>) -> Self {
        let last_of_this_block = session.sequence() | (SEQUENCE_BLOCK - 1);
        let first_of_block_after_next = last_of_this_block.wrapping_add(SEQUENCE_BLOCK + 1);

        Self {
            id: game.me.id,
            sequence: first_of_block_after_next,
            next_missile: game.next_missile,
            score: game.score(),
            lives: game.own_role().lives,
            tags: game.tags,
            rivals: game.rivals.iter().map(|rival| rival.who.id).collect(),
            round: side.and_then(Coordinator::round_id),
            wins: side.map(|side| side.wins().clone()).unwrap_or_default(),
        }
    }

    /// Goes on numbering our datagrams and missiles from beyond the numbers that we used before the
    /// crash. Players who still know our id would ignore lower numbers.
    pub(super) fn skip_used_numbers(&self, game: &mut Game, session: &mut dyn Session) {
        if self.id == game.me.id {
            session.skip_to(self.sequence);
            game.next_missile = MissileId(self.next_missile.0.wrapping_add(MISSILE_MARGIN));
        }
    }

    /// Puts the saved state back. Call this when `members` have let us into their match, just
    /// before we send them our first position.
    pub(super) fn restore(
        self,
        now: Instant,
        game: &mut Game,
        session: &mut dyn Session,
        mut side: Option<&mut Coordinator>,
        members: &[Who],
    ) {
        self.skip_used_numbers(game, session);

        if let Some(side) = &mut side {
            side.restore_wins(self.wins);
        }

        let present_round = side.as_deref().and_then(Coordinator::round_id);
        let is_same_round = match (present_round, self.round) {
            (Some(present), Some(saved)) => present == saved,
            _ => true,
        };
        let is_same_match = members.iter().any(|member| self.rivals.contains(&member.id));
        if is_same_round && is_same_match {
            game.restore_score(self.score);
            game.tags = self.tags;
            if let Some(side) = side {
                side.resume(now, self.lives);
            }
        }
    }
}
