//! What ends a round.

use std::fmt;
use std::num::NonZeroU32;

/// What ends a round: a time limit, a winning score, or whichever of the two comes first. A match
/// with neither is endless.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Goal {
    /// How long a round lasts.
    pub seconds: Option<NonZeroU32>,
    /// The score that wins a round.
    pub score: Option<NonZeroU32>,
}

impl Goal {
    /// The goal of a match that needs rounds, if nobody has chosen a goal.
    pub(crate) const USUAL: Self = Self { seconds: NonZeroU32::new(180), score: None };

    pub(crate) fn is_endless(self) -> bool {
        self == Self::default()
    }

    pub(crate) fn is_reached_by(self, score: i32) -> bool {
        self.score.is_some_and(|limit| i64::from(score) >= limit.get().into())
    }

    /// This goal without its score, and with the usual time limit if it has no limit of its own.
    pub(crate) fn by_time_alone(self) -> Self {
        Self { seconds: self.seconds.or(Self::USUAL.seconds), score: None }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time =
            self.seconds.map(|limit| format!("{}:{:02}", limit.get() / 60, limit.get() % 60));
        match (self.score, time) {
            (Some(score), Some(time)) => write!(f, "first to {score}, with {time} on the clock"),
            (Some(score), None) => write!(f, "first to {score}"),
            (None, Some(time)) => write!(f, "{time} on the clock"),
            (None, None) => write!(f, "endless"),
        }
    }
}
