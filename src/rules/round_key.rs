//! Telling one round from every other.

use super::Goal;

/// Names one round of one match. The key stays the same when a vote changes the maze.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "internals", allow(missing_docs))]
pub struct RoundKey {
    /// The client id of the match's founder.
    pub founder: u32,
    /// The goal is part of the key, because a match may count its rounds afresh under a new goal.
    pub goal: Goal,
    pub number: u32,
}

impl RoundKey {
    /// Whether `other` is this round, or a later round of the same match with the same goal.
    pub fn leads_to(self, other: Self) -> bool {
        self.founder == other.founder && self.goal == other.goal && self.number <= other.number
    }
}
