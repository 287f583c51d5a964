//! What the members tell each other of a round's result.
//!
//! When a round ends, each player puts itself forward as the winner, and then repeats the best
//! claim that it has heard. Merging two reports keeps the better claim. The outcome is the same in
//! whatever order and however often reports are merged, as in a *grow-only CRDT*, so all members
//! agree in the end.
//!
//! A result is *final* once no member can have a better claim, and no claim changes a final result.
//! Two different final results can arise only in the two halves of a split match. When the halves
//! meet again, the better result holds.

use super::teams::TeamScores;
use crate::game::Who;

/// The best player of a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Winner {
    /// The player's id and name.
    pub who: Who,
    /// The player's final score.
    pub score: i32,
    /// In a mode with lives, this is the player's remaining lives plus 1, and it counts before the
    /// score. In other modes it is 0.
    pub(crate) endurance: u8,
    /// Another player did equally well. A toss has decided which of them is named here.
    pub is_tied: bool,
}

/// What one member believes of the result of a round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ResultReport {
    /// The best claim that the member has heard.
    pub best: Option<Winner>,
    pub team_scores: Option<TeamScores>,
    pub is_final: bool,
}

impl ResultReport {
    /// Merges another member's report of the same round into this report.
    ///
    /// A final report beats a report that is still open. If both are final or both are open, the
    /// better claim and the greater team scores are kept.
    pub fn merge(&mut self, other: Self, round_number: u32) {
        if other.is_final && !self.is_final {
            *self = other;
        } else if other.is_final == self.is_final {
            self.team_scores = self.team_scores.max(other.team_scores);
            if let Some(claim) = other.best {
                self.keep_better(claim, round_number);
            }
        }
    }

    fn keep_better(&mut self, claim: Winner, round_number: u32) {
        // A toss decides between equal claims. The toss must fall the same way on every machine,
        // but must not favour the same id in every round. So each id is hashed with the round's
        // number.
        let coin = (2 * u128::from(round_number) + 1)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let merit = |winner: &Winner| (winner.endurance, winner.score);
        let rank = |winner: &Winner| (merit(winner), winner.who.id.0.wrapping_mul(coin));

        let best = self.best.get_or_insert(claim);
        let is_tied = merit(best) == merit(&claim)
            && (best.is_tied || claim.is_tied || best.who.id != claim.who.id);
        if rank(&claim) > rank(best) {
            *best = claim;
        }
        best.is_tied |= is_tied;
    }
}
