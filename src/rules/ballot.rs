//! The vote between rounds. Each member reports its vote, and the leader acts on the count.

use std::time::Duration;

use super::{Charter, MemberReport, Progress};
use crate::game::{Maze, Name};

/// Into the intermission. The last second is for the new maze to get round.
pub const CLOSING: Duration = Duration::from_secs(7);
/// Those that suit from two to eight players.
const CANDIDATES: [&str; 7] = ["classic", "arena", "warren", "gallery", "manor", "rings", "duel"];

/// The first choice is to stay, and wins a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ballot {
    pub choices: [Name; 3],
    pub votes: [u8; 3],
    /// Our vote, if we play.
    pub own: Option<u8>,
}

impl Ballot {
    pub fn is_open(progress: Progress) -> bool {
        progress.is_over && progress.elapsed < CLOSING
    }

    pub fn count(charter: &Charter, progress: Progress, members: &[&MemberReport]) -> Option<Self> {
        let first = 2 * (progress.number as usize % CANDIDATES.len());
        let first = (first + charter.seniority.founder as usize) % CANDIDATES.len();
        let others = CANDIDATES.iter().cycle().skip(first).map(|it| Name::new(it));
        let mut choices =
            [charter.maze_name].into_iter().chain(others.filter(|&it| it != charter.maze_name));
        let cast = || {
            let current = members.iter().filter(|it| it.progress.number == progress.number);
            current.filter_map(|it| it.seat?.vote)
        };
        Self::is_open(progress).then(|| Self {
            choices: [(); 3].map(|()| choices.next().unwrap_or_default()),
            votes: [0, 1, 2].map(|choice| cast().filter(|&it| it == choice).count() as u8),
            own: None,
        })
    }

    /// The next maze, unless the match stays.
    pub fn winner(&self) -> Option<Maze> {
        let most = (0..3).rev().max_by_key(|&it| self.votes[it]).filter(|&it| it != 0)?;
        Maze::built_in(self.choices[most].as_str())
    }
}
