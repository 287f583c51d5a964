//! Which player has which colour.

use crate::appearance::colour::{FAINT, PLAYERS, Rgb};
use crate::game::{PlayerId, Role, Team, Who};
use crate::rules::{COLOURS, TakenColours};

const _: () = assert!(PLAYERS.len() == COLOURS as usize);

/// Red and blue are the first two of the players' colours.
pub fn team_colour(team: Team) -> Rgb {
    PLAYERS[team as usize]
}

/// The colours depend only on who is in the match and what they claim, so every screen agrees.
#[derive(Clone, Debug, Default)]
pub struct PlayerColours(Vec<Entry>);

#[derive(Clone, Copy, Debug)]
struct Entry {
    id: PlayerId,
    claim: Option<u8>,
    colour: Rgb,
}

impl PlayerColours {
    /// A player who claims no colour gets one that is free. In a crowd none is, and colours repeat.
    pub fn follow(&mut self, players: impl Iterator<Item = (Who, Role)>) {
        let mut players = Vec::from_iter(players);
        players.sort_by_key(|(who, _)| who.id);
        let mut taken = TakenColours::default();
        for (who, role) in &mut players {
            // A node that is reconnecting hears no claims for a moment.
            let former = self.find(who.id).and_then(|entry| entry.claim);
            role.colour = role.colour.filter(|&claim| claim < COLOURS).or(former);
            if let Some(claim) = role.colour {
                taken.take(claim);
            }
        }
        self.0.clear();
        for (Who { id, .. }, role) in players {
            let number = role.colour.unwrap_or_else(|| taken.take_fallback(id));
            let colour = role.team.map_or(PLAYERS[usize::from(number)], team_colour);
            self.0.push(Entry { id, claim: role.colour, colour });
        }
    }

    /// A player who has a team wears its colour, and one who has gone is grey.
    pub fn get(&self, id: PlayerId) -> Rgb {
        self.find(id).map_or(FAINT, |entry| entry.colour)
    }

    fn find(&self, id: PlayerId) -> Option<&Entry> {
        let index = self.0.binary_search_by_key(&id, |entry| entry.id).ok()?;
        Some(&self.0[index])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::game::Name;

    fn player(id: u128, colour: Option<u8>) -> (Who, Role) {
        (Who { id: PlayerId(id), name: Name::new("rat") }, Role { colour, ..Role::default() })
    }

    #[test]
    fn twelve_who_claim_nothing_get_twelve_colours_in_whatever_order_they_arrive() {
        let mut players = Vec::from_iter((0..12).map(|nth| player(8 * nth, None)));
        let after_arrivals = |players: &[(Who, Role)]| {
            let mut colours = PlayerColours::default();
            for count in 1..=players.len() {
                colours.follow(players[..count].iter().copied());
            }
            Vec::from_iter((0..12).map(|nth| colours.get(PlayerId(8 * nth)).channels()))
        };
        let expected = after_arrivals(&players);
        assert_eq!(HashSet::<_>::from_iter(&expected).len(), 12);
        players.rotate_left(5);
        assert_eq!(after_arrivals(&players), expected);
    }

    #[test]
    fn a_claim_beats_a_fallback_and_one_that_names_no_colour_is_ignored() {
        let mut colours = PlayerColours::default();
        colours.follow([player(0, None), player(1, Some(0)), player(5, Some(14))].into_iter());
        assert_eq!(
            [0, 1, 5].map(|id| colours.get(PlayerId(id))),
            [1, 0, 5].map(|nth| PLAYERS[nth])
        );
    }
}
