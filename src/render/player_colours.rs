//! Which player has which colour.

use crate::appearance::colour::{FAINT, PLAYERS, Rgb};
use crate::game::{PlayerId, Team, Who};

/// The colours that are easiest to tell apart. The rest come out only when these are taken.
const BEST: usize = 8;
/// Red and blue, among the players' colours.
const TEAMS: [usize; 2] = [0, 5];

pub fn team_colour(team: Team) -> Rgb {
    PLAYERS[TEAMS[team as usize]]
}

/// A rat keeps its colour while it stays. Screens that saw the same arrivals agree.
#[derive(Clone, Debug, Default)]
pub struct PlayerColours(Vec<Entry>);

#[derive(Clone, Copy, Debug)]
struct Entry {
    id: PlayerId,
    /// Among the players' colours.
    slot: usize,
    team: Option<Team>,
}

impl PlayerColours {
    /// Each player's id names a colour, and one who finds it taken gets the next that is free. In a
    /// crowd none is, and colours repeat. Of those who arrive together, people go first, by id.
    pub fn follow(&mut self, players: impl Iterator<Item = (Who, Option<Team>)>) {
        let mut players: Vec<_> = players.collect();
        players.sort_by_key(|(who, _)| (who.name.is_bot(), who.id));
        self.0.retain(|entry| players.iter().any(|it| it.0.id == entry.id));
        for (Who { id, .. }, team) in players {
            if let Some(entry) = self.0.iter_mut().find(|it| it.id == id) {
                entry.team = team;
                continue;
            }
            let first = (id.0 % BEST as u128) as usize;
            let mut choices = (first..BEST).chain(0..first).chain(BEST..PLAYERS.len());
            let free = choices.find(|&slot| self.0.iter().all(|it| it.slot != slot));
            let slot = free.unwrap_or((id.0 % PLAYERS.len() as u128) as usize);
            self.0.push(Entry { id, slot, team });
        }
    }

    /// One who has a team wears its colour, and one who has gone is grey.
    pub fn get(&self, id: PlayerId) -> Rgb {
        let entry = self.0.iter().find(|it| it.id == id);
        entry.map_or(FAINT, |it| it.team.map_or(PLAYERS[it.slot], team_colour))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::game::Name;

    fn who(id: u128, name: &str) -> Who {
        Who { id: PlayerId(id), name: Name::new(name) }
    }

    #[test]
    fn twelve_who_name_one_colour_get_twelve_in_whatever_order_they_are_known() {
        let mut players: Vec<Who> = (0..12).map(|nth| who(8 * nth, "rat")).collect();
        let colours = |known: &[Who]| {
            let mut colours = PlayerColours::default();
            colours.follow(known.iter().map(|&it| (it, None)));
            (0..12).map(|nth| colours.get(PlayerId(8 * nth)).channels()).collect::<Vec<_>>()
        };
        let expected = colours(&players);
        assert_eq!(expected.iter().collect::<HashSet<_>>().len(), 12);
        players.rotate_left(5);
        assert_eq!(colours(&players), expected);
    }

    #[test]
    fn no_arrival_and_no_leave_recolours_another_rat() {
        let (mut colours, mut present) = (PlayerColours::default(), Vec::<Who>::new());
        for nth in 0..40 {
            let before = colours.clone();
            if nth % 3 == 2 {
                present.remove(nth % present.len());
            }
            let stayers = present.clone();
            present.push(who(800 - 8 * nth as u128, "rat"));
            colours.follow(present.iter().map(|&it| (it, None)));
            assert!(stayers.iter().all(|it| colours.get(it.id) == before.get(it.id)));
        }
    }
}
