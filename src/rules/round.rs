//! A round in its two forms: the [`Progress`] that members report to each other, and the [`Round`]
//! that players are shown.

use std::time::{Duration, Instant};

use super::{Goal, ResultReport, RoundResult, RoundWinner, Winner};

/// The pause from the end of a round to the start of the next. It is longer than any claim of a tag
/// is repeated, so no claim is carried over into the next round.
pub const INTERMISSION: Duration = Duration::from_secs(8);
/// The pause after a round that ends a set, unless everybody is ready sooner.
pub const SET_INTERMISSION: Duration = Duration::from_secs(60);

/// The round that is being played, or that has just ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Round {
    /// The round's number. The first round is 1.
    pub number: u32,
    /// What ends the round.
    pub goal: Goal,
    /// Play has stopped, and the scores stand still.
    pub is_over: bool,
    /// The round's clock has not started, because there is nobody to play against.
    pub is_waiting: bool,
    /// When the round's time is up. Once the round is over, this is when the next round begins.
    pub ends: Option<Instant>,
    /// The round's best player, who is known a moment after the round is over. A round is void, and
    /// has no best player, if everybody who could have won it has gone.
    pub winner: Option<Winner>,
    /// Who has won, once that is known. With teams or in a draw, this differs from `winner`.
    pub(crate) outcome: Option<RoundWinner>,
}

impl Round {
    /// Describes the round that has ended with `result`. `ends` is when the next round begins, or
    /// `None` if the next round has begun already.
    pub(crate) fn finished(result: &RoundResult, ends: Option<Instant>) -> Self {
        Self {
            number: result.round.number,
            goal: result.round.goal,
            is_over: true,
            is_waiting: false,
            ends,
            winner: result.best,
            outcome: Some(result.winner),
        }
    }
}

/// Names one round of one match. A score that was saved before a restart counts only in the
/// round in which it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoundId {
    /// The charter's id. See [`Seniority::id`](super::Seniority::id).
    pub charter: u32,
    pub number: u32,
}

/// How far the rounds have got. Each round first waits, then runs, and then is over until the
/// intermission ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub number: u32,
    /// The round's clock stands at zero until a player starts it.
    pub is_waiting: bool,
    pub is_over: bool,
    /// The round's clock: the time since the round began or, once it is over, since it ended.
    pub elapsed: Duration,
    /// The result of the [last round that ended](Self::last_ended). It is repeated throughout the
    /// next round, so that a member who was cut off when the winner was named still learns of it.
    pub result: Option<ResultReport>,
    /// The number of the round that ended the last set, or 0 if none has.
    pub set_ended_with: u32,
}

impl Progress {
    /// Round 1, waiting for a player to start it.
    pub const FIRST: Self = Self {
        number: 1,
        is_waiting: true,
        is_over: false,
        elapsed: Duration::ZERO,
        result: None,
        set_ended_with: 0,
    };

    /// The number of this round if it is over, and otherwise the number of the round before.
    pub fn last_ended(self) -> i64 {
        i64::from(self.number) - i64::from(!self.is_over)
    }

    /// Whether this round is over, and has ended a set.
    pub fn is_set_over(self) -> bool {
        self.is_over && self.set_ended_with == self.number
    }

    /// The pause from the end of this round to the start of the next.
    pub fn intermission(self) -> Duration {
        if self.is_set_over() { SET_INTERMISSION } else { INTERMISSION }
    }

    /// This progress with its clock moved on by `time`. The clock of a waiting round stays at zero.
    pub fn after(self, time: Duration) -> Self {
        let elapsed = if self.is_waiting { Duration::ZERO } else { self.elapsed + time };
        Self { elapsed, ..self }
    }
}
