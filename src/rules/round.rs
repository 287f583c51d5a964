//! A round: as it is reported, and as players are shown it.

use std::time::{Duration, Instant};

use super::Goal;
use crate::game::Who;

/// The round that is being played, or has just been.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Round {
    /// It counts from 1.
    pub number: u32,
    /// What ends it.
    pub goal: Goal,
    /// Play has stopped, and the scores stand still.
    pub is_over: bool,
    /// Its clock has not started, since there is nobody to play against.
    pub is_waiting: bool,
    /// When its time is up or, once it is over, when the next begins.
    pub ends: Option<Instant>,
    /// Known a moment after it is over.
    pub winner: Option<Winner>,
}

/// The best player of a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Winner {
    /// Who it is.
    pub who: Who,
    /// Its final score.
    pub score: i32,
    /// In a mode with lives this counts before the score: one more than those it has left, or 0 if it
    /// was out before the last moment.
    pub(crate) endurance: u8,
    /// Somebody else had that score too, and lost the toss.
    pub is_tied: bool,
}

/// Names one round of one match. A score is worth nothing in any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoundId {
    /// See [`Seniority::id`](super::Seniority::id).
    pub charter: u32,
    pub number: u32,
}

/// How far the rounds have got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub number: u32,
    /// Its clock stands at zero until a player starts it.
    pub is_waiting: bool,
    pub is_over: bool,
    /// Since the round began or, if it is over, since it ended.
    pub elapsed: Duration,
    /// The best final score that has been heard of.
    pub best: Option<Winner>,
}

impl Progress {
    pub const FIRST: Self =
        Self { number: 1, is_waiting: true, is_over: false, elapsed: Duration::ZERO, best: None };

    pub fn after(self, time: Duration) -> Self {
        Self { elapsed: if self.is_waiting { Duration::ZERO } else { self.elapsed + time }, ..self }
    }
}
