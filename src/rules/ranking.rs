//! The order of the players, on the scoreboard and on the podium.

use std::cmp::Reverse;

use super::Winner;
use crate::game::{Role, Who};

/// One player's line in a ranking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placing {
    /// The best player has rank 1. Players who did equally well share a rank.
    pub rank: usize,
    pub who: Who,
    pub score: i32,
    pub role: Role,
}

impl Placing {
    /// A line that has yet to be ranked.
    pub fn new(who: Who, score: i32, role: Role) -> Self {
        Self { rank: 1, who, score, role }
    }
}

/// Sorts `placings`, best first, and gives each its rank. Absent players come last, and lives count
/// before the score.
///
/// `best` is the agreed best player of a finished round, who comes first whatever the other lines
/// say. That player may have won a double knock-out, or may be listed beside a plain player whose
/// score was never reset.
pub(crate) fn rank(placings: &mut [Placing], best: Option<Winner>) {
    let is_best = |placing: &Placing| best.is_some_and(|best| best.who.id == placing.who.id);
    let is_tie = best.is_some_and(|best| best.is_tied);
    let merit = |placing: &Placing| {
        (is_best(placing) && !is_tie, !placing.role.is_absent, placing.role.lives, placing.score)
    };
    placings.sort_by_key(|placing| Reverse((merit(placing), is_best(placing))));

    for index in 0..placings.len() {
        let shares_rank = index > 0 && merit(&placings[index - 1]) == merit(&placings[index]);
        placings[index].rank = if shares_rank { placings[index - 1].rank } else { index + 1 };
    }
}
