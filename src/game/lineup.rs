//! Each player's part in the match, and so who can tag whom.

use std::fmt;

use super::PlayerId;

/// A side in [`Mode::Teams`](crate::Mode::Teams).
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

/// What a mode needs to know of a player.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Role {
    pub team: Option<Team>,
    /// `None` in a mode without them.
    pub lives: Option<u8>,
    /// Its player has yet to press a key.
    pub is_absent: bool,
    /// The marker has nothing more for it, until that moves.
    pub has_collected: bool,
    /// Each stops one missile.
    pub shields: u8,
    /// The number of the colour that its player claims.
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

    /// The shooter need not be in the maze, because a missile flies on when its shooter is out.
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
        let entry = self.roles.iter().find(|(player, _)| *player == id);
        entry.map_or_else(Role::default, |&(_, role)| role)
    }

    pub fn can_tag(&self, shooter: PlayerId, victim: PlayerId) -> bool {
        shooter != victim && self.role(shooter).can_tag(self.role(victim))
    }
}
