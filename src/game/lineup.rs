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
}

impl Role {
    /// Then it cannot be seen, hit or collided with, and does nothing.
    pub fn is_out(self) -> bool {
        self.is_absent || self.lives == Some(0)
    }
}

/// The roles, with the mode's rule for them. A player who is not listed has the default role.
#[derive(Clone, Debug)]
pub(crate) struct Lineup {
    pub roles: Vec<(PlayerId, Role)>,
    pub can_tag: fn(Role, Role) -> bool,
}

impl Default for Lineup {
    fn default() -> Self {
        Self { roles: Vec::new(), can_tag: |_, _| true }
    }
}

impl Lineup {
    pub fn role(&self, id: PlayerId) -> Role {
        self.roles.iter().find_map(|&(it, role)| (it == id).then_some(role)).unwrap_or_default()
    }

    pub fn can_tag(&self, shooter: PlayerId, victim: PlayerId) -> bool {
        // A missile flies on when its shooter is out.
        let target = self.role(victim);
        shooter != victim && !target.is_out() && (self.can_tag)(self.role(shooter), target)
    }
}
