//! What the modes add to the classic rules: teams, and the cheese.

use std::fmt;
use std::time::{Duration, Instant};

use super::{Cell, Change, Game, Maze, PlayerId};

/// How long the cheese stays in one place, and how long a point takes there.
pub(crate) const CHEESE_STAY: Duration = Duration::from_secs(30);
pub(crate) const BITE: Duration = Duration::from_secs(1);

/// The rules of a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Every rat for itself.
    #[default]
    Classic,
    /// Two teams. A missile passes through its shooter's team-mates.
    Teams,
    /// Standing on the cheese earns a point a second.
    Cheese,
}

impl Mode {
    /// In the order of their numbers on the wire.
    pub(crate) const ALL: [Self; 3] = [Self::Classic, Self::Teams, Self::Cheese];

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.get(usize::from(code)).copied()
    }

    pub(crate) fn name(self) -> &'static str {
        ["classic", "teams", "cheese"][self as usize]
    }

    pub(crate) fn rule(self) -> &'static str {
        match self {
            Self::Classic => "Every rat for itself.",
            Self::Teams => "Red against Blue. Shots pass through team-mates.",
            Self::Cheese => "Stand on the cheese for a point a second.",
        }
    }
}

/// A side in [`Mode::Teams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Team {
    /// The first.
    Red,
    /// The second.
    Blue,
}

impl Team {
    pub(crate) const BOTH: [Self; 2] = [Self::Red, Self::Blue];

    pub(crate) fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

impl fmt::Display for Team {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["Red", "Blue"][*self as usize])
    }
}

/// Where the cheese is, `elapsed` into the round that `seed` names. Everybody works out the same.
pub(crate) fn cheese_at(maze: &Maze, seed: u64, elapsed: Duration) -> Option<Cell> {
    // Steps of the golden ratio along the floor keep one place far from the next.
    let stay = elapsed.as_secs() / CHEESE_STAY.as_secs();
    let place = seed.wrapping_add(stay).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    maze.floor().nth(((place * maze.floor().count() as u64) >> 32) as usize)
}

impl Game {
    pub fn team_of(&self, id: PlayerId) -> Option<Team> {
        self.teams.iter().find(|it| it.0 == id).map(|it| it.1)
    }

    pub fn are_allies(&self, one: PlayerId, other: PlayerId) -> bool {
        self.team_of(one).is_some_and(|team| self.team_of(other) == Some(team))
    }

    /// Takes the point that is due, and gives the time of the next.
    pub fn eat_cheese(&mut self, now: Instant) -> Option<Instant> {
        let is_at_it = self.cheese == Some(self.pose.cell) && !self.is_paused;
        self.next_bite = is_at_it.then(|| self.next_bite.unwrap_or(now + BITE));
        if self.next_bite? <= now {
            self.next_bite = Some(now + BITE);
            self.add_score(1);
            self.changes.push(Change::Scored);
        }
        self.next_bite
    }
}
