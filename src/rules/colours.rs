//! Colours: each player picks one that nobody else has, and says which.
//!
//! A colour that every screen worked out for itself would either change when somebody leaves, or
//! depend on which arrivals that screen has seen. A claimed colour does neither.

use super::{MemberReport, Seat};
use crate::game::PlayerId;

/// How many colours there are. In a larger crowd the latest arrivals claim none.
pub const COLOURS: u8 = 12;
/// The first so many colours are the easiest to tell apart.
const CLEAR_COLOURS: u8 = 8;

/// The colours that are in use.
#[derive(Clone, Copy, Debug, Default)]
pub struct TakenColours([bool; COLOURS as usize]);

impl TakenColours {
    /// A number that names no colour is ignored.
    pub fn take(&mut self, colour: u8) {
        if let Some(is_taken) = self.0.get_mut(usize::from(colour)) {
            *is_taken = true;
        }
    }

    /// Takes a colour for the player `id`, who claims none: the first that is free, counting from
    /// one that its id names. Call it after all claims are taken, and in the order of the ids.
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

/// The colour for the player `me` to claim. It keeps the one in its `seat`, unless a member who
/// came earlier claims that too. `plain_players` are the rivals who send no reports.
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
        let Some(theirs) = member.seat.filter(|theirs| theirs.can_claim_colour()) else {
            unable_to_claim.push(id);
            continue;
        };
        if let Some(colour) = theirs.colour {
            taken.take(colour);
        }
        if (theirs.since, id) < (seat.since, me) {
            is_contested |= theirs.colour == seat.colour;
            earlier_without_colour += usize::from(theirs.colour.is_none());
        }
    }
    if seat.colour.is_some() && !is_contested {
        return seat.colour;
    }
    // The screens already show those players in some colours, which our claim must not change.
    unable_to_claim.extend(plain_players);
    unable_to_claim.sort();
    for id in unable_to_claim {
        taken.take_fallback(id);
    }
    // Players who arrive together leave the first free colours to those who are ahead of them.
    (0..COLOURS).filter(|&colour| taken.is_free(colour)).nth(earlier_without_colour)
}
