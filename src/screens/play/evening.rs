//! The whole evening against each opponent, which stays in the shell when the player leaves.

use std::cmp::Reverse;
use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::game::{Name, Who};
use crate::node::Snapshot;
use crate::play::profile::StatEvent;
use crate::util::queue::Bounded;

/// A longer list would scroll the shell.
const LISTED: usize = 12;

/// Opponents are known by name, since one who leaves and comes back has a new id.
#[derive(Debug, Default)]
pub struct Evening(Bounded<Opponent, 256>);

#[derive(Debug)]
struct Opponent {
    name: Name,
    sets: Record,
    rounds: Record,
    tags: Record,
}

/// Our count against one opponent's.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    ours: u32,
    theirs: u32,
}

impl Record {
    fn add(&mut self, is_ours: bool) {
        let count = if is_ours { &mut self.ours } else { &mut self.theirs };
        *count = count.saturating_add(1);
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>4} : {:<4}", self.ours, self.theirs)
    }
}

impl Evening {
    pub fn add(&mut self, event: StatEvent) {
        match event {
            StatEvent::Tag { victim, .. } => self.opponent(victim).tags.add(true),
            StatEvent::Tagged { by } => self.opponent(by).tags.add(false),
            StatEvent::RoundAgainst { rival, is_won } => self.opponent(rival).rounds.add(is_won),
            _ => {}
        }
    }

    /// A set counts against those who played in its last round and did not win that round.
    pub fn add_set(&mut self, champion: Who, snapshot: &Snapshot) {
        let Some(result) = snapshot.result.as_deref() else { return };
        let losers = result.ranking.iter().filter(|placing| !result.is_won_by(placing.who.id));
        for loser in losers.map(|placing| placing.who) {
            if champion.id == snapshot.me.id {
                self.opponent(loser.name).sets.add(true);
            } else if loser.id == snapshot.me.id {
                self.opponent(champion.name).sets.add(false);
            }
        }
    }

    /// A table, with people before bots. It is empty if nothing has happened.
    pub fn summary(&self) -> String {
        if self.0.is_empty() {
            return String::new();
        }
        let mut opponents = Vec::from_iter(self.0.iter());
        opponents.sort_by_key(|opponent| {
            let meetings = opponent.tags.ours.saturating_add(opponent.tags.theirs);
            (opponent.name.is_bot(), Reverse(meetings))
        });
        opponents.truncate(LISTED);
        let width =
            opponents.iter().map(|opponent| opponent.name.as_str().width()).fold(8, usize::max);
        let mut text = format!("{:1$}    sets      rounds      tags\n", "You against", width + 3);
        for Opponent { name, sets, rounds, tags } in opponents {
            let padding = " ".repeat(width - name.as_str().width());
            text += format!("  {name}{padding} {sets}{rounds}{tags}").trim_end();
            text.push('\n');
        }
        text
    }

    fn opponent(&mut self, name: Name) -> &mut Opponent {
        if self.0.iter().all(|opponent| opponent.name != name) {
            let nothing = Record::default();
            self.0.push(Opponent { name, sets: nothing, rounds: nothing, tags: nothing });
        }
        self.0.iter_mut().find(|opponent| opponent.name == name).expect("it has just been added")
    }
}
