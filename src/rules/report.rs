//! What a member says about itself and about its match, in each of its beacons.
//!
//! `docs/internals/glossary.md` defines *member*, *beacon*, *charter*, *plain player* and *absent*.

use super::{Charter, Mode, Priority, Progress, RoundKey};
use crate::game::{Role, Team, Who};

/// Everything that one member believes about the match.
///
/// A report holds the whole state and never a change to it. So a lost report needs no repair,
/// because the next report says everything again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemberReport {
    pub who: Who,
    /// The sender has entered the match, and is not still searching or joining.
    pub is_playing: bool,
    /// The sender, or a player whom it knows of, can play in no maze but `classic`.
    pub needs_classic_maze: bool,
    /// The sender, or a player whom it knows of, cannot play the charter's mode.
    pub needs_classic_mode: bool,
    /// The sender knows of a plain player, who sends no reports.
    pub knows_plain: bool,
    /// The sender runs a release before 0.3, which has no default rounds and no squeaks.
    pub is_outdated: bool,
    pub charter: Option<Charter>,
    /// The priority of the sender's charter. Release 0.1 does not report any.
    pub priority: Option<Priority>,
    pub progress: Progress,
    /// Release 0.1 reports no seat. Such a member has no modes, and can neither lead nor vote.
    pub seat: Option<Seat>,
}

impl MemberReport {
    /// Whether the member is playing under `charter`.
    pub fn holds(&self, charter: &Charter) -> bool {
        self.is_playing && self.charter.is_some_and(|own| own.is_same_as(charter))
    }

    /// Whether the member is playing the same rounds as `charter`, perhaps under another revision.
    pub fn plays_rounds_of(&self, charter: &Charter) -> bool {
        self.is_playing && self.charter.is_some_and(|own| own.has_rounds_of(charter))
    }

    /// Whether the member has taken no part in the round that it reports.
    pub fn is_spectator(&self) -> bool {
        self.seat.is_some_and(|seat| seat.is_spectator || seat.is_absent)
    }

    /// Whether the member is in the match, and has seen `round` begin but no later round.
    pub fn is_at(&self, round: RoundKey) -> bool {
        let own_round = self.charter.map(|charter| charter.round(self.progress.number));
        self.is_playing && !self.progress.is_waiting && own_round == Some(round)
    }

    /// The mode that the member plays, judging by this report alone. Another member's report may
    /// still make the match fall back to `classic`.
    pub fn mode(&self) -> Mode {
        if self.needs_classic_mode {
            return Mode::Classic;
        }
        self.charter.and_then(|charter| Mode::from_code(charter.mode)).unwrap_or(Mode::Classic)
    }

    pub fn is_squeaking(&self) -> bool {
        self.seat.is_some_and(|seat| seat.squeaks_to.is_some())
    }

    pub fn squeaks_to(&self, other: Who) -> bool {
        self.seat.is_some_and(|seat| seat.squeaks_to == Some(other.id.short()))
    }

    /// The member's role in the given round. Whatever the member reports is cut down to what `mode`
    /// allows. A member who has yet to hear of that round still has all its lives.
    pub fn role(&self, mode: Mode, round_number: u32) -> Role {
        let mode = mode.definition();
        let seat = self.seat.unwrap_or_default();
        let reported_lives = if self.progress.number == round_number { seat.lives } else { None };
        Role {
            team: if mode.has_teams { seat.team } else { None },
            lives: mode.lives.map(|full| reported_lives.unwrap_or(full).min(full)),
            is_absent: seat.is_absent,
            has_collected: seat.has_collected && mode.marker.is_some(),
            shields: mode.shields.map_or(0, |rule| seat.shields.min(rule.most)),
            colour: seat.colour,
        }
    }
}

/// Whether some player's client knows nothing of squeaks and of absent players.
pub fn is_limited(members: &[&MemberReport]) -> bool {
    members.iter().any(|member| member.is_outdated || member.knows_plain)
}

/// Whether at least two players are present to play a round. Bots that are only waiting for an
/// absent person do not make a contest.
///
/// `members` includes our own report. `rivals` is how many other players the game has.
pub fn has_contest(members: &[&MemberReport], rivals: usize) -> bool {
    let absent =
        members.iter().filter(|member| member.seat.is_some_and(|seat| seat.is_absent)).count();
    let people = members.iter().filter(|member| !member.who.name.is_bot()).count();

    // A rival whose report has yet to come may turn out to be absent, so we wait for every report.
    // But a plain player's report will never come.
    let are_all_known = members.len() > rivals || members.iter().any(|member| member.knows_plain);
    let are_two_present = rivals > absent;
    let are_only_bots_waiting = absent > 0 && people <= absent;
    are_all_known && are_two_present && !are_only_bots_waiting
}

/// The person who has been in the match longest. The lower id breaks a tie.
pub fn leader(members: &[&MemberReport]) -> Option<Who> {
    let people = members.iter().filter(|member| member.is_playing && !member.who.name.is_bot());
    let seated = people.filter_map(|member| Some((member.seat?.since, member.who)));
    seated.min_by_key(|&(since, who)| (since, who.id)).map(|(_, who)| who)
}

/// The part of a report that is about the player itself. Only that player ever changes these
/// fields, so they need no merging.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seat {
    /// When the player took its seat, in milliseconds since 1970. Whatever its own clock says, a
    /// player picks a time later than that of everybody who was there before.
    pub since: u64,
    pub team: Option<Team>,
    /// The index of the choice on the ballot that the player votes for.
    pub vote: Option<u8>,
    /// The number of the colour that the player claims.
    pub colour: Option<u8>,
    /// The player's lives in the reported round, once that round has begun. An absent player gives
    /// the lives with which it would enter.
    pub lives: Option<u8>,
    /// The player has yet to press a key, so its rat is not in the maze.
    pub is_absent: bool,
    /// The short id of the rat that the player is squeaking to.
    pub squeaks_to: Option<u16>,
    /// The short id of a member who was out of this round, has come back, and must stay out.
    pub returner: Option<u16>,
    /// The player has taken no part in the reported round.
    pub is_spectator: bool,
    /// The player has had the marker's one-time reward in the marker's present place.
    pub has_collected: bool,
    /// In a mode with shields, how many tags the player has scored in the reported round.
    pub tags: u16,
    /// In a mode with shields, how many one-time rewards the player has had from the marker in the
    /// reported round.
    pub rewards: u8,
    pub shields: u8,
    /// How many rounds the player has won in the present set. Releases before 0.4 have no sets, and
    /// give `None`.
    pub rounds_won: Option<u8>,
    /// The player is a person on a screen, and not a program or a bot.
    pub is_person: bool,
    /// After a set, the champion's screen is to stay until this player presses a key. The flag is
    /// set during play too, so that the member who ends a set already knows whom to wait for.
    pub waits_for_key: bool,
}

impl Seat {
    /// The role that the player gives itself.
    pub fn role(self) -> Role {
        let Self { team, lives, is_absent, has_collected, shields, colour, .. } = self;
        Role { team, lives, is_absent, has_collected, shields, colour }
    }

    /// Releases before 0.4 never claim a colour. We recognise those releases because they do not
    /// report `rounds_won` either.
    pub fn can_claim_colour(self) -> bool {
        self.rounds_won.is_some()
    }
}
