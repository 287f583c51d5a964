//! What modes, votes and changes of maze add to a story, and what must hold of them.

use std::sync::Arc;

use mazewar::internals::{Proposal, leader};
use mazewar::{Command, Maze, Mode, Team};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::sharing::{goal, home_made, sharers};
use super::{Host, Sim, Stock};

pub const MODES: [Mode; 4] = [Mode::Classic, Mode::Teams, Mode::Cheese, Mode::Survival];

impl Sim {
    pub fn propose(&mut self, index: usize, proposal: Proposal) {
        if self.hosts[index].is_awake() {
            self.say(index, "proposes a change");
            let refusal = self.hosts[index].propose(self.epoch + self.now, proposal).err();
            self.hosts[index].news.extend(refusal.map(|it| (self.now, it)));
            self.drain(index);
        }
    }
}

/// Somebody votes, or asks for a change, whether or not it is entitled to.
pub fn meddle(sim: &mut Sim) {
    let index = sim.rng.random_range(0..sim.hosts.len());
    if sim.rng.random_ratio(5, 6) {
        let choice = sim.rng.random_range(0..3);
        return sim.press(index, Command::Vote(choice));
    }
    let maze = match *["", "duel", "arena", "own"].choose(&mut sim.rng).unwrap() {
        "own" => Some(home_made(&format!("plan{index}"))),
        name => Maze::built_in(name).map(Arc::new),
    };
    let mode = MODES.choose(&mut sim.rng).copied();
    let goal = *[None, Some(goal(0, 0)), Some(goal(10, 0))].choose(&mut sim.rng).unwrap();
    sim.propose(index, Proposal { maze, mode, goal });
}

/// Whether all play one mode, with one cheese, and each knows the team that every other is in.
pub fn is_agreed(sim: &Sim) -> bool {
    let views: Vec<_> = sharers(sim).into_iter().map(Host::snapshot).collect();
    views.iter().all(|one| {
        let has_its_extras = one.team.is_some() == (one.mode == Mode::Teams)
            && one.cheese.is_some()
                == (one.mode == Mode::Cheese && one.round.is_none_or(|it| !it.is_over));
        has_its_extras
            && views.iter().all(|other| {
                (one.mode, one.cheese, leader(one)) == (other.mode, other.cheese, leader(other))
                    && other.players().any(|it| it.who.id == one.me.id && it.team == one.team)
            })
    })
}

pub fn are_teams_even(sim: &Sim) -> bool {
    let size = |team| sharers(sim).iter().filter(|it| it.snapshot().team == Some(team)).count();
    size(Team::Red).abs_diff(size(Team::Blue)) <= 1
}

/// The network has been calm for long.
pub fn check(sim: &mut Sim) {
    sim.within(super::millis(200), is_agreed);
    let has_plain = sim.living().any(|host| !host.has_side() && host.phase().is_in_match())
        || sim.stock.as_ref().is_some_and(Stock::is_playing);
    for seen in sharers(sim).into_iter().map(Host::snapshot) {
        assert!(!has_plain || seen.mode == Mode::Classic, "a plain client's match has a mode");
        // In the middle of a round, nobody has to change sides.
        assert!(seen.round.is_some() || are_teams_even(sim), "the teams stay uneven");
    }
}
