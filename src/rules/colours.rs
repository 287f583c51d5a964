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

/// The colours for a player whose client cannot claim one, from its first choice to its last.
pub fn fallback_colours(id: PlayerId) -> impl Iterator<Item = u8> {
    let first = (id.0 % u128::from(CLEAR_COLOURS)) as u8;
    (first..CLEAR_COLOURS).chain(0..first).chain(CLEAR_COLOURS..COLOURS)
}

/// The colour for the player `me` to claim. It keeps the one in its `seat`, unless a member who
/// came earlier claims that too. `plain_players` are the rivals who send no reports.
pub fn pick(
    me: PlayerId,
    seat: Seat,
    others: &[&MemberReport],
    plain_players: impl Iterator<Item = PlayerId>,
) -> Option<u8> {
    let mut is_taken = [false; COLOURS as usize];
    let mut take = |colour: Option<u8>| {
        if let Some(is_taken) = colour.and_then(|colour| is_taken.get_mut(usize::from(colour))) {
            *is_taken = true;
        }
    };
    let mut is_contested = false;
    let mut earlier_without_colour = 0;
    for member in others.iter().filter(|member| member.is_playing) {
        let id = member.who.id;
        let Some(theirs) = member.seat.filter(|theirs| theirs.can_claim_colour()) else {
            take(fallback_colours(id).next());
            continue;
        };
        take(theirs.colour);
        if (theirs.since, id) < (seat.since, me) {
            is_contested |= theirs.colour == seat.colour;
            earlier_without_colour += usize::from(theirs.colour.is_none());
        }
    }
    if seat.colour.is_some() && !is_contested {
        return seat.colour;
    }
    for id in plain_players {
        take(fallback_colours(id).next());
    }
    // Players who arrive together leave the first free colours to those who are ahead of them.
    (0..COLOURS).filter(|&colour| !is_taken[usize::from(colour)]).nth(earlier_without_colour)
}
