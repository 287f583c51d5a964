//! The settings of a node's side channel, and the player's choices for a match that it founds.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::SystemTime;

use crate::game::Maze;
use crate::rules::{Goal, Mode, Proposal};

/// Switches on a node's side channel, and with it mazes, chat and rounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SideConfig {
    /// The match's multicast group and port. Nodes with different venues ignore each other's side
    /// channels.
    pub venue: SocketAddrV4,
    /// The time of day at which the node starts. When two matches merge, it tells which is the
    /// older.
    pub started: SystemTime,
    /// The maze of a match that this node founds. `None` means `classic`.
    pub maze: Option<Arc<Maze>>,
    /// What ends a round, in a match that this node founds.
    pub goal: Goal,
    /// The mode of a match that this node founds.
    pub mode: Mode,
    /// Whether the player asked for this `goal`. It tells a wish for an endless match from the
    /// default, which has the same value.
    pub(crate) is_goal_chosen: bool,
    /// Whether the player asked for this `mode`. It tells a wish for the classic mode from the
    /// default, which has the same value.
    pub(crate) is_mode_chosen: bool,
    /// Whether the player is on a screen, and not headless. By default such a player founds an
    /// `arcade` match with rounds, and its rounds wait for an opponent.
    pub(crate) is_on_screen: bool,
}

impl SideConfig {
    /// The settings for an endless match in the classic maze.
    pub fn new(venue: SocketAddrV4, started: SystemTime) -> Self {
        Self {
            venue,
            started,
            maze: None,
            goal: Goal::default(),
            mode: Mode::Classic,
            is_goal_chosen: false,
            is_mode_chosen: false,
            is_on_screen: false,
        }
    }

    /// What the player has chosen for a match that it founds. A field is `None` where the default
    /// applies.
    pub(crate) fn choice(&self) -> Proposal {
        // The classic mode is a choice only on a screen, where the default is `arcade`.
        let overrides_arcade = self.is_on_screen && self.is_mode_chosen;
        let has_chosen_mode = overrides_arcade || self.mode != Mode::Classic;
        let has_chosen_goal = self.is_goal_chosen || !self.goal.is_endless();

        Proposal {
            maze: self.maze.clone(),
            mode: has_chosen_mode.then_some(self.mode),
            goal: has_chosen_goal.then_some(self.goal),
        }
    }
}
