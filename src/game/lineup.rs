//! Each player's part in the match, and so who can tag whom.

use std::fmt;

use super::PlayerId;

/// A side in [`Mode::Teams`](crate::Mode::Teams).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Team {
    /// The first team.
    Red,
    /// The second team.
    Blue,
}

impl Team {
    pub(crate) const BOTH: [Self; 2] = [Self::Red, Self::Blue];

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Red => Self::Blue,
            Self::Blue => Self::Red,
        }
    }
}

impl fmt::Display for Team {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Red => "Red",
            Self::Blue => "Blue",
        })
    }
}

/// What a mode needs to know about a player.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Role {
    pub team: Option<Team>,
    /// How many lives the rat has left, or `None` in a mode without lives.
    pub lives: Option<u8>,
    /// The player has yet to press a key, so the rat is not in the maze.
    pub is_absent: bool,
    /// The rat has collected the marker (the cheese), and earns no more until the marker moves.
    pub has_collected: bool,
    /// How many shields the rat has. Each shield stops one missile.
    pub shields: u8,
    /// The number of the colour that the player claims.
    pub colour: Option<u8>,
}

impl Role {
    /// Whether the rat has lost its last life, so that its player watches the rest of the round.
    pub fn is_out(self) -> bool {
        self.lives == Some(0)
    }

    /// A rat that is not in the maze cannot be seen, hit or bumped into, and does nothing.
    pub fn is_in_maze(self) -> bool {
        !self.is_absent && !self.is_out()
    }

    pub fn is_team_mate(self, other: Self) -> bool {
        self.team.is_some() && self.team == other.team
    }

    /// Whether a shooter in this role can tag `victim`. The shooter need not be in the maze,
    /// because a missile flies on when its shooter is out.
    pub fn can_tag(self, victim: Self) -> bool {
        victim.is_in_maze() && !self.is_team_mate(victim)
    }
}

/// Every player's role. A player who is not listed has the default role.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lineup {
    pub roles: Vec<(PlayerId, Role)>,
}

impl Lineup {
    pub fn role(&self, id: PlayerId) -> Role {
        match self.roles.iter().find(|(player, _)| *player == id) {
            Some(&(_, role)) => role,
            None => Role::default(),
        }
    }

    pub fn can_tag(&self, shooter: PlayerId, victim: PlayerId) -> bool {
        shooter != victim && self.role(shooter).can_tag(self.role(victim))
    }
}
