//! Changing the maze, the mode or the rounds of a match that is under way.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Goal, Mode};
use crate::game::{Maze, Name};

/// What is to change. The rest stays.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proposal {
    /// The next maze.
    pub maze: Option<Arc<Maze>>,
    /// The next mode.
    pub mode: Option<Mode>,
    /// What is to end a round.
    pub goal: Option<Goal>,
}

/// A change that the leader has announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Countdown {
    /// When it takes effect.
    pub ends: Instant,
    /// The name of the next maze.
    pub maze: Name,
    /// The next mode.
    pub mode: Mode,
    /// What will end a round.
    pub goal: Goal,
}

/// A [`Countdown`] as the leader tells it, with no clock in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Announcement {
    pub left: Duration,
    pub maze: Name,
    pub mode: Mode,
    pub goal: Goal,
}
