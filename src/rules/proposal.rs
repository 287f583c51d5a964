//! Changing the maze, the mode or the rounds of a match that is under way.
//!
//! The leader counts down in everybody's sight, and then revises the charter. The countdown only
//! informs the players. The change itself travels with the revised charter, which spreads through
//! the members' reports as any charter does.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Charter, Goal, Mode};
use crate::game::{Fingerprint, Maze, Name};

const COUNTDOWN: Duration = Duration::from_secs(3);
/// The time between two copies of the countdown's notice. A notice is not acknowledged, but
/// repeated.
const REPEAT: Duration = Duration::from_millis(250);

/// A change to the settings of a match. A setting that is `None` stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proposal {
    /// The next maze.
    pub maze: Option<Arc<Maze>>,
    /// The next mode.
    pub mode: Option<Mode>,
    /// What is to end a round.
    pub goal: Option<Goal>,
}

impl Proposal {
    pub(super) fn applied_to(&self, mut charter: Charter) -> Charter {
        if let Some(maze) = &self.maze {
            charter.maze = Fingerprint::of(maze);
            charter.maze_name = maze.title();
        }
        if let Some(mode) = self.mode {
            charter.mode = mode as u8;
        }
        if let Some(goal) = self.goal {
            charter.chosen_goal = goal;
            charter.is_goal_default = false;
        }
        charter
    }
}

/// A change that the leader has announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Countdown {
    /// When the change takes effect.
    pub ends: Instant,
    /// The name of the next maze.
    pub maze: Name,
    /// The next mode.
    pub mode: Mode,
    /// What will end a round.
    pub goal: Goal,
}

/// A [`Countdown`] as the leader sends it. The nodes have no clock in common, so the notice gives
/// the time that is left, and not the time at which the countdown ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CountdownNotice {
    pub left: Duration,
    pub maze: Name,
    pub mode: Mode,
    pub goal: Goal,
}

impl CountdownNotice {
    /// Puts the notice on our own clock. No notice can make a countdown longer than the usual 3 s.
    pub fn countdown(self, now: Instant) -> Countdown {
        let Self { left, maze, mode, goal } = self;
        Countdown { ends: now + left.min(COUNTDOWN), maze, mode, goal }
    }
}

/// Our own proposal, while it is counted down.
///
/// Call [`poll_countdown`](Self::poll_countdown) at each [`deadline`](Self::deadline) before
/// `ends`, and then revise the charter.
#[derive(Debug)]
pub struct Pending {
    pub proposal: Proposal,
    pub ends: Instant,
    next_copy: Instant,
}

impl Pending {
    /// Starts a countdown. If an `earlier` proposal is still being counted down, its changes are
    /// kept wherever `proposal` does not override them.
    pub fn new(now: Instant, proposal: Proposal, earlier: Option<Self>) -> Self {
        let earlier = earlier.map(|pending| pending.proposal).unwrap_or_default();
        let proposal = Proposal {
            maze: proposal.maze.or(earlier.maze),
            mode: proposal.mode.or(earlier.mode),
            goal: proposal.goal.or(earlier.goal),
        };
        Self { proposal, ends: now + COUNTDOWN, next_copy: now }
    }

    /// Gives the next copy of the notice, if a copy is due. `charter` is the present charter.
    pub fn poll_countdown(&mut self, now: Instant, charter: Charter) -> Option<CountdownNotice> {
        if now < self.next_copy {
            return None;
        }
        self.next_copy = now + REPEAT;
        let next = self.proposal.applied_to(charter);
        Some(CountdownNotice {
            left: self.ends - now,
            maze: next.maze_name,
            mode: Mode::from_code(next.mode).unwrap_or_default(),
            goal: next.goal(),
        })
    }

    pub fn deadline(&self) -> Instant {
        self.next_copy.min(self.ends)
    }
}
