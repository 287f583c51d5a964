//! The output of the rules: how the match stands at one moment.

use std::sync::Arc;
use std::time::Instant;

use super::{Ballot, Charter, Countdown, Goal, Marker, Mode, Round, RoundResult, SetScore};
use crate::game::{Lineup, Maze, PlayerId, Who};

/// How the match stands at one moment. Snapshots and news are made from this.
#[derive(Clone, Debug, Default)]
pub struct MatchState {
    pub charter: Option<Charter>,
    /// The maze to play in. It is `None` until we have received that maze.
    pub maze: Option<Arc<Maze>>,
    /// The maze is `classic` whatever the charter says, because some player can use no other maze.
    pub is_maze_fallback: bool,
    /// The mode that is being played.
    pub mode: Mode,
    /// The mode is `classic` only because some player cannot play the charter's mode.
    pub is_mode_fallback: bool,
    /// The present round. It is `None` in an endless match.
    pub round: Option<Round>,
    /// The result of the last round that ended. It stays while the next round is played.
    pub result: Option<Arc<RoundResult>>,
    /// The present set. It is `None` in an endless match, and while some player's client has no
    /// sets.
    pub set: Option<Arc<SetScore>>,
    /// The match is endless only because a plain player, who cannot play rounds, is in it.
    pub are_rounds_suspended: bool,
    /// Some player's client has no squeaks, so nobody gets any.
    pub is_limited: bool,
    /// Each rat that is squeaking, and the rat that it squeaks to.
    pub squeaks: Vec<(Who, Who)>,
    /// Who decides about the maze, the mode and the rounds.
    pub leader: Option<Who>,
    /// The change that the leader has announced, until it takes effect.
    pub countdown: Option<Countdown>,
    /// The vote on the next maze, while it is open.
    pub ballot: Option<Ballot>,
    pub marker: Option<Marker>,
    /// When the marker moves to its next place. It is `None` while the round's clock has not
    /// started.
    pub marker_moves: Option<Instant>,
    /// Each member's role, such as its team and its lives.
    pub lineup: Lineup,
    /// When this state will next change by itself, even if no new report arrives.
    pub next_change: Option<Instant>,
}

impl MatchState {
    /// Keeps only the charter and the maze. A player who has yet to enter the match needs to know
    /// the maze, but must not act on anything else.
    pub fn for_outsider(self) -> Self {
        let Self { charter, maze, is_maze_fallback, .. } = self;
        Self { charter, maze, is_maze_fallback, ..Self::default() }
    }

    /// The goal that the players asked for, or `None` if they left the goal to the default.
    pub fn chosen_goal(&self) -> Option<Goal> {
        let charter = self.charter.unwrap_or_default();
        if charter.is_goal_default { None } else { Some(charter.chosen_goal) }
    }

    /// The result, while its round is over and the next round has not begun.
    pub fn podium(&self) -> Option<&RoundResult> {
        self.result.as_deref().filter(|result| result.is_on_podium)
    }

    /// The rats that squeaks reveal to the player `id`. A squeak shows each of its two rats to the
    /// other.
    pub fn shown_to(&self, id: PlayerId) -> impl Iterator<Item = Who> {
        let both_ways = self.squeaks.iter().flat_map(|&(from, to)| [(from, to), (to, from)]);
        both_ways.filter(move |(viewer, _)| viewer.id == id).map(|(_, shown)| shown)
    }
}
