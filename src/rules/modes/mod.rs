//! The modes. Each is one file, which fills in a [`Definition`].

mod arcade;
mod cheese;
mod classic;
mod survival;
mod teams;

use super::Goal;
use super::marker::MarkerRule;
use super::shields::ShieldRule;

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
    /// Three lives, and the last rat standing wins the round.
    Survival,
    /// Of two rats that shoot each other only the first scores, a rat that is behind gets shields,
    /// and each piece of cheese is worth 5 points.
    Arcade,
}

/// The mechanisms that a mode chooses. All other code asks the definition, and never matches on the
/// [`Mode`] itself.
#[derive(Debug)]
pub struct Definition {
    /// The name that `--mode` takes.
    pub name: &'static str,
    /// The rules, in a line.
    pub summary: &'static str,
    pub has_teams: bool,
    /// How many tags put a rat out until the next round. A mode with lives always has timed rounds.
    pub lives: Option<u8>,
    pub marker: Option<MarkerRule>,
    pub has_squeaks: bool,
    /// Each round after the first starts every rat in a new place, out of sight of the others.
    pub deals_places: bool,
    /// Of two rats that shoot each other, only the one whose hit is earlier scores.
    pub first_hit_wins: bool,
    /// Shields work only together with `first_hit_wins`, because only then does a victim answer
    /// each hit.
    pub shields: Option<ShieldRule>,
}

impl Mode {
    /// Every mode, in the order of their numbers on the wire.
    pub(crate) const ALL: [Self; 5] =
        [Self::Classic, Self::Teams, Self::Cheese, Self::Survival, Self::Arcade];

    pub(crate) fn definition(self) -> &'static Definition {
        match self {
            Self::Classic => &classic::CLASSIC,
            Self::Teams => &teams::TEAMS,
            Self::Cheese => &cheese::CHEESE,
            Self::Survival => &survival::SURVIVAL,
            Self::Arcade => &arcade::ARCADE,
        }
    }

    /// The mode with this number on the wire, or `None` if only a later release knows the number.
    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.get(usize::from(code)).copied()
    }

    /// What ends a round in this mode, if the players ask for `chosen`.
    pub(crate) fn goal_for(self, chosen: Goal) -> Goal {
        if self.definition().lives.is_some() { chosen.by_time_alone() } else { chosen }
    }

    pub(crate) fn name(self) -> &'static str {
        self.definition().name
    }

    /// The names of all modes as one phrase, such as "classic, teams or cheese".
    pub(crate) fn names() -> String {
        let [others @ .., last] = Self::ALL.map(Self::name);
        format!("{} or {last}", others.join(", "))
    }
}
