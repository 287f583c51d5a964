//! What a member says of itself and of its match.

use super::{Charter, Mode, Priority, Progress, RoundKey};
use crate::game::{Role, Team, Who};

/// It is pure state, so a lost one needs no repair: the next says it all again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemberReport {
    pub who: Who,
    pub is_playing: bool,
    /// It knows of a player who can play no other maze, or is one.
    pub needs_classic_maze: bool,
    /// It knows of a player who cannot play the charter's mode, or is one.
    pub needs_classic_mode: bool,
    /// It knows of a player who sends no reports.
    pub knows_plain: bool,
    /// It is of a release that has no default rounds and no squeaks.
    pub is_outdated: bool,
    pub charter: Option<Charter>,
    /// Of its charter, if it says.
    pub priority: Option<Priority>,
    pub progress: Progress,
    /// A member without one has no modes, and can neither lead nor vote.
    pub seat: Option<Seat>,
}

impl MemberReport {
    pub fn holds(&self, charter: &Charter) -> bool {
        self.is_playing && self.charter.is_some_and(|it| it.is_same_as(charter))
    }

    pub fn plays_rounds_of(&self, charter: &Charter) -> bool {
        self.is_playing && self.charter.is_some_and(|own| own.has_rounds_of(charter))
    }

    /// Whether the member has taken no part in the round that it reports.
    pub fn is_spectator(&self) -> bool {
        self.seat.is_some_and(|seat| seat.is_spectator || seat.is_absent)
    }

    /// Whether the member is in the match, and has seen `round` begin and no later one.
    pub fn is_at(&self, round: RoundKey) -> bool {
        let own_round = self.charter.map(|charter| charter.round(self.progress.number));
        self.is_playing && !self.progress.is_waiting && own_round == Some(round)
    }

    /// The mode that it plays, as far as it alone can say.
    pub fn mode(&self) -> Mode {
        let charter = self.charter.filter(|_| !self.needs_classic_mode);
        charter.and_then(|it| Mode::from_code(it.mode)).unwrap_or_default()
    }

    pub fn is_squeaking(&self) -> bool {
        self.seat.is_some_and(|seat| seat.squeaks_to.is_some())
    }

    pub fn squeaks_to(&self, other: Who) -> bool {
        self.seat.is_some_and(|it| it.squeaks_to == Some(other.id.short()))
    }

    /// In round `number`. One that has yet to hear of that round has all its lives.
    pub fn role(&self, mode: Mode, number: u32) -> Role {
        let (mode, seat) = (mode.definition(), self.seat.unwrap_or_default());
        let left = seat.lives.filter(|_| self.progress.number == number);
        Role {
            team: seat.team.filter(|_| mode.has_teams),
            lives: mode.lives.map(|all| left.unwrap_or(all).min(all)),
            is_absent: seat.is_absent,
            has_collected: seat.has_collected && mode.marker.is_some(),
            shields: mode.shields.map_or(0, |rule| seat.shields.min(rule.most)),
            colour: seat.colour,
        }
    }
}

/// Whether somebody's client lacks what is newest: squeaks, and absent players.
pub fn is_limited(members: &[&MemberReport]) -> bool {
    members.iter().any(|it| it.is_outdated || it.knows_plain)
}

/// Whether there are two to play, and not only bots that wait for their person.
pub fn has_contest(members: &[&MemberReport], rivals: usize) -> bool {
    let absent = members.iter().filter(|it| it.seat.is_some_and(|it| it.is_absent)).count();
    let people = members.iter().filter(|it| !it.who.name.is_bot()).count();
    // A rival whose report has yet to come may be absent.
    let are_all_known = members.len() > rivals || members.iter().any(|it| it.knows_plain);
    are_all_known && rivals > absent && (absent == 0 || people > absent)
}

/// The person who has been in the match longest.
pub fn leader(members: &[&MemberReport]) -> Option<Who> {
    let people = members.iter().filter(|it| it.is_playing && !it.who.name.is_bot());
    let seated = people.filter_map(|it| Some((it.seat?.since, it.who)));
    seated.min_by_key(|&(since, who)| (since, who.id)).map(|(_, who)| who)
}

/// A player's own part in the match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seat {
    /// Milliseconds since 1970, and later than those of all who were there before it.
    pub since: u64,
    pub team: Option<Team>,
    pub vote: Option<u8>,
    /// The number of the colour that it claims.
    pub colour: Option<u8>,
    /// In the round that it reports, once that has begun. An absent player gives the lives with
    /// which it would enter.
    pub lives: Option<u8>,
    /// Its player has yet to press a key.
    pub is_absent: bool,
    /// The short id of the rat that it is squeaking to.
    pub squeaks_to: Option<u16>,
    /// The short id of a member who was out of this round, has come back, and must stay out.
    pub returner: Option<u16>,
    /// It has taken no part in the round that it reports.
    pub is_spectator: bool,
    /// It has had the marker's single reward in the marker's present place.
    pub has_collected: bool,
    /// In a mode with shields: the tags that it has scored in the round that it reports.
    pub tags: u16,
    /// In such a mode: how many single rewards it has had from the marker in that round.
    pub rewards: u8,
    pub shields: u8,
    /// In the present set. Releases before 0.4 have no sets.
    pub rounds_won: Option<u8>,
    /// It is a person on a screen, and not a program or a bot.
    pub is_person: bool,
    /// The champion's screen would wait for it. That is also true during play, so that the member
    /// who ends a set knows whom to wait for.
    pub waits_for_key: bool,
}

impl Seat {
    /// The role that the player gives itself.
    pub fn role(self) -> Role {
        let Self { team, lives, is_absent, has_collected, shields, colour, .. } = self;
        Role { team, lives, is_absent, has_collected, shields, colour }
    }

    /// Releases before 0.4 claim no colour. They are known by reporting no rounds won either.
    pub fn can_claim_colour(self) -> bool {
        self.rounds_won.is_some()
    }
}
