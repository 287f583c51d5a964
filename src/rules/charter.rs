//! The settings of a match: its maze, its mode and its rounds.
//!
//! `docs/internals/glossary.md` defines *charter*, *founder*, *seniority* and *goal*.

use super::seniority::Seniority;
use super::{Goal, Marker, Mode, Progress, RoundKey};
use crate::game::{Fingerprint, Maze, Name};

/// What the founder of a match decided. Every player repeats the charter, so the settings
/// survive when the founder leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Charter {
    pub seniority: Seniority,
    pub maze: Fingerprint,
    pub maze_name: Name,
    /// The goal that the players asked for. The mode may need a different goal, so rounds are
    /// played by [`goal`](Self::goal) instead.
    pub chosen_goal: Goal,
    /// Nobody asked for `chosen_goal`: it is the default of a player on a screen.
    pub is_goal_default: bool,
    /// The mode's number on the wire. It is not a [`Mode`], because we must also repeat a mode that
    /// only a later release knows.
    pub mode: u8,
}

impl Charter {
    /// What ends a round. This goal is derived and never stored, so that the players' choice is
    /// still there when the mode changes again.
    pub fn goal(&self) -> Goal {
        match Mode::from_code(self.mode) {
            Some(mode) => mode.goal_for(self.chosen_goal),
            None => self.chosen_goal,
        }
    }

    /// Whether nobody asked for rounds of this length. Such rounds are suspended for the sake of a
    /// player who cannot play rounds.
    pub fn has_default_rounds(&self) -> bool {
        self.is_goal_default || self.is_time_limit_derived()
    }

    /// Whether the rounds have a time limit only because the mode needs one.
    pub fn is_time_limit_derived(&self) -> bool {
        self.goal().seconds != self.chosen_goal.seconds
    }

    /// Whether `self` and `other` are copies of the same charter.
    ///
    /// Two copies need not be equal. A challenge lowers the seniority's number (see
    /// `precedence.rs`), and an earlier release leaves out the fields that it does not know when it
    /// repeats a charter.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.seniority.id() == other.seniority.id()
            && self.maze == other.maze
            && self.maze_name == other.maze_name
            && self.goal() == other.goal()
    }

    /// Fills in what our copy lacks from `other`, which must be a copy of the same charter.
    pub fn complete_from(&mut self, other: &Self) {
        // A challenge only ever lowers the seniority, so the lower value is the newer.
        self.seniority = self.seniority.min(other.seniority);
        // Release 0.1 has no modes, so a copy that has passed through that release says 0.
        self.mode = self.mode.max(other.mode);

        // An earlier release repeats only the goal that is played, and not the choice behind that
        // goal. So a copy in which the two differ still has the players' real choice.
        if other.is_goal_derived() {
            self.chosen_goal = other.chosen_goal;
            self.is_goal_default = other.is_goal_default;
        } else if !self.is_goal_derived() {
            // Releases before 0.3 leave this flag out.
            self.is_goal_default |= other.is_goal_default;
        }
    }

    fn is_goal_derived(&self) -> bool {
        self.goal() != self.chosen_goal
    }

    /// Whether the rounds of `other` go on under this charter, as they do after a vote for another
    /// maze.
    pub fn has_rounds_of(&self, other: &Self) -> bool {
        self.seniority.founder == other.seniority.founder && self.goal() == other.goal()
    }

    pub fn round(&self, number: u32) -> RoundKey {
        RoundKey { founder: self.seniority.founder, goal: self.goal(), number }
    }

    /// Where the marker is, if `mode` has a marker and the round is not over. Every member has the
    /// same founder and round number to make the seed from, and so finds the same place.
    pub fn marker(&self, mode: Mode, maze: &Maze, progress: Progress) -> Option<Marker> {
        if progress.is_over {
            return None;
        }
        let seed = u64::from(self.seniority.founder) << 40 | u64::from(progress.number) << 8;
        mode.definition().marker?.place(maze, seed, progress.elapsed)
    }
}
