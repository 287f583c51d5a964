//! The vote between rounds. Each player's beacon holds its vote, and the leader acts on the count.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::SideChannel;
use crate::game::{Game, Maze, Name};

/// Into the intermission. The last second is for the new maze to get round.
const CLOSING: Duration = Duration::from_secs(7);
/// Those that suit from two to eight players.
const CANDIDATES: [&str; 7] = ["classic", "arena", "warren", "gallery", "manor", "rings", "duel"];

/// The first choice is to stay, and wins a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ballot {
    pub choices: [Name; 3],
    pub votes: [u8; 3],
    pub own: Option<u8>,
    pub closes: Instant,
}

impl Ballot {
    fn winner(&self) -> usize {
        (0..3).rev().max_by_key(|&it| self.votes[it]).unwrap_or(0)
    }
}

impl SideChannel {
    /// Says whether there is a vote, and `choice` in it.
    pub fn vote(&mut self, choice: u8) -> bool {
        let is_valid = self.outcome.ballot.is_some() && choice < 3;
        if is_valid {
            (self.seat.vote, self.settled) = (Some(choice), None);
        }
        is_valid
    }

    pub(super) fn close_ballot(&mut self, now: Instant, game: &Game) {
        let progress = self.settings.rounds.progress(now);
        let has_closed = |_: &mut Ballot| progress.elapsed >= CLOSING || !progress.is_over;
        if let Some(ballot) = self.outcome.ballot.take_if(has_closed).filter(|it| it.winner() != 0)
            && self.outcome.leader == Some(game.me)
            && let Some(maze) = Maze::built_in(ballot.choices[ballot.winner()].as_str())
        {
            self.revise(now, Arc::new(maze), self.settings.goal(), self.settings.mode, progress);
        }
    }

    /// There is none while some player can play only `classic`.
    pub(super) fn count_votes(&mut self, now: Instant, is_possible: bool) {
        let progress = self.settings.rounds.progress(now);
        let is_open = is_possible && progress.is_over && progress.elapsed < CLOSING;
        self.seat.vote.take_if(|_| !progress.is_over);
        self.outcome.ballot = self.settings.charter.filter(|_| is_open).map(|charter| {
            let first = 2 * (progress.number as usize % CANDIDATES.len())
                + charter.seniority.founder as usize;
            let others =
                CANDIDATES.iter().cycle().skip(first % CANDIDATES.len()).map(|it| Name::new(it));
            let mut choices =
                [charter.maze_name].into_iter().chain(others.filter(|&it| it != charter.maze_name));
            let cast = || {
                let current = self.beacons().filter(|it| it.progress.number == progress.number);
                current.filter_map(|it| it.extension?.seat.vote).chain(self.seat.vote)
            };
            Ballot {
                choices: [(); 3].map(|()| choices.next().unwrap_or_default()),
                votes: [0, 1, 2].map(|choice| cast().filter(|&it| it == choice).count() as u8),
                own: self.seat.vote,
                closes: now + (CLOSING - progress.elapsed),
            }
        });
    }
}
