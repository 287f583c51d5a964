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

/// It depends only on who is in the match, so it is the same on every screen and in a replay.
#[derive(Debug, Default)]
pub struct PlayerColours(Vec<(PlayerId, usize)>);

impl PlayerColours {
    /// Each player's id names a colour. Of two that name the same, the later takes the next that is
    /// free: a bot after a person, and else by id. In a crowd none is free, and colours repeat.
    pub fn of(players: impl Iterator<Item = Who>) -> Self {
        let mut players: Vec<Who> = players.collect();
        players.sort_by_key(|who| (who.name.is_bot(), who.id));
        let is_crowd = players.len() > PLAYERS.len();
        let mut slots: Vec<(PlayerId, usize)> = Vec::new();
        for Who { id, .. } in players {
            let first = (id.0 % BEST as u128) as usize;
            let mut choices = (first..BEST).chain(0..first).chain(BEST..PLAYERS.len());
            let free = choices.find(|&it| !is_crowd && slots.iter().all(|&(_, taken)| taken != it));
            slots.push((id, free.unwrap_or((id.0 % PLAYERS.len() as u128) as usize)));
        }
        Self(slots)
    }

    /// Those who have a team wear its colour instead.
    pub fn with_teams(mut self, teams: impl Iterator<Item = (PlayerId, Option<Team>)>) -> Self {
        for (id, team) in teams.filter_map(|(id, team)| Some((id, team?))) {
            self.0.iter_mut().filter(|it| it.0 == id).for_each(|it| it.1 = TEAMS[team as usize]);
        }
        self
    }

    /// One who has gone is grey.
    pub fn get(&self, id: PlayerId) -> Rgb {
        self.0.iter().find(|(it, _)| *it == id).map_or(FAINT, |&(_, slot)| PLAYERS[slot])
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
            let colours = PlayerColours::of(known.iter().copied());
            (0..12).map(|nth| colours.get(PlayerId(8 * nth)).channels()).collect::<Vec<_>>()
        };
        let expected = colours(&players);
        assert_eq!(expected.iter().collect::<HashSet<_>>().len(), 12);
        players.rotate_left(5);
        assert_eq!(colours(&players), expected);
    }

    #[test]
    fn a_bot_never_takes_a_persons_colour() {
        let (alice, bot) = (who(19, "Alice"), who(3, "Gnaw (bot)"));
        let among = |players: &[Who]| PlayerColours::of(players.iter().copied()).get(alice.id);
        assert_eq!(among(&[bot, alice]), among(&[alice]));
    }
}
