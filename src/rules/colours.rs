//! Colours: each player claims a colour that nobody else has, and says so in its report.
//!
//! If every screen worked out the colours for itself, a player's colour would either change when
//! somebody leaves, or depend on which arrivals that screen has seen. A claimed colour does
//! neither.

use super::{MemberReport, Seat};
use crate::game::PlayerId;

/// How many colours there are. In a larger crowd the latest arrivals claim no colour.
pub const COLOURS: u8 = 12;
/// The colours with numbers below this are the easiest to tell apart.
const CLEAR_COLOURS: u8 = 8;

/// The colours that are in use.
#[derive(Clone, Copy, Debug, Default)]
pub struct TakenColours([bool; COLOURS as usize]);

impl TakenColours {
    /// Marks `colour` as in use. A number that names no colour is ignored.
    pub fn take(&mut self, colour: u8) {
        if let Some(is_taken) = self.0.get_mut(usize::from(colour)) {
            *is_taken = true;
        }
    }

    /// Takes a colour for the player `id`, who claims none. The search for a free colour starts at
    /// a colour that depends on the id, and tries the clear colours first.
    ///
    /// Every screen must get the same answer. So call this after all claimed colours have been
    /// taken, and for the players in the order of their ids.
    pub fn take_fallback(&mut self, id: PlayerId) -> u8 {
        let first = (id.0 % u128::from(CLEAR_COLOURS)) as u8;
        let mut choices = (first..CLEAR_COLOURS).chain(0..first).chain(CLEAR_COLOURS..COLOURS);
        let free = choices.find(|&colour| self.is_free(colour));
        let colour = free.unwrap_or((id.0 % u128::from(COLOURS)) as u8);
        self.take(colour);
        colour
    }

    fn is_free(&self, colour: u8) -> bool {
        !self.0[usize::from(colour)]
    }
}

/// The colour for the player `me` to claim, or `None` if no colour is left.
///
/// The player keeps the colour in its `seat`, unless a member who came earlier claims the same
/// colour. `plain_players` are the rivals who send no reports.
pub fn pick(
    me: PlayerId,
    seat: Seat,
    others: &[&MemberReport],
    plain_players: impl Iterator<Item = PlayerId>,
) -> Option<u8> {
    let mut taken = TakenColours::default();
    let mut unable_to_claim = Vec::new();
    let mut is_contested = false;
    let mut earlier_without_colour = 0;
    for member in others.iter().filter(|member| member.is_playing) {
        let id = member.who.id;
        let their_seat = match member.seat {
            Some(their_seat) if their_seat.can_claim_colour() => their_seat,
            _ => {
                unable_to_claim.push(id);
                continue;
            }
        };
        if let Some(colour) = their_seat.colour {
            taken.take(colour);
        }
        let came_earlier = (their_seat.since, id) < (seat.since, me);
        if came_earlier && their_seat.colour == seat.colour {
            is_contested = true;
        }
        if came_earlier && their_seat.colour.is_none() {
            earlier_without_colour += 1;
        }
    }
    if seat.colour.is_some() && !is_contested {
        return seat.colour;
    }

    // The screens already show a fallback colour for each player who cannot claim a colour. We
    // avoid those colours, so that our claim does not change them.
    unable_to_claim.extend(plain_players);
    unable_to_claim.sort();
    for id in unable_to_claim {
        taken.take_fallback(id);
    }

    // Players who arrive together would all pick the first free colour. So we leave one free colour
    // for each earlier member who has yet to claim one.
    (0..COLOURS).filter(|&colour| taken.is_free(colour)).nth(earlier_without_colour)
}
