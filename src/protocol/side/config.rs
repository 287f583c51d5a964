//! What a player brings to the side channel.

use std::fmt;
use std::net::SocketAddrV4;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::SystemTime;

use crate::game::{Maze, Mode};

/// Switches on a node's side channel, and with it mazes, chat and rounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SideConfig {
    /// The match's group and port. Nodes that differ in it ignore each other's side channels.
    pub venue: SocketAddrV4,
    /// The time of day at which the node starts. It tells which of two matches is the older.
    pub started: SystemTime,
    /// The maze of a match that this node founds. Without one, it is `classic`.
    pub maze: Option<Arc<Maze>>,
    /// What ends a round, in a match that this node founds.
    pub goal: Goal,
    /// The mode of a match that this node founds.
    pub mode: Mode,
}

impl SideConfig {
    /// For an endless match in the classic maze.
    pub fn new(venue: SocketAddrV4, started: SystemTime) -> Self {
        Self { venue, started, maze: None, goal: Goal::default(), mode: Mode::Classic }
    }
}

/// What ends a round: whichever comes first. With neither, the match is endless.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Goal {
    /// How long a round lasts.
    pub seconds: Option<NonZeroU32>,
    /// The score that wins it.
    pub score: Option<NonZeroU32>,
}

impl Goal {
    pub(crate) fn is_endless(self) -> bool {
        self == Self::default()
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = self.seconds.map(|it| format!("{}:{:02}", it.get() / 60, it.get() % 60));
        match (self.score, time) {
            (Some(score), Some(time)) => write!(f, "first to {score}, or best after {time}"),
            (Some(score), None) => write!(f, "first to {score}"),
            (None, Some(time)) => write!(f, "best after {time}"),
            (None, None) => write!(f, "endless"),
        }
    }
}
