//! The vote between rounds. Each member reports its vote, and the leader acts on the count.

use std::time::Duration;

use super::{Charter, MemberReport, Progress};
use crate::game::{Maze, Name};

/// The vote closes this long before the intermission ends, so that the new maze has time to reach
/// every member.
const SPREADING: Duration = Duration::from_secs(1);
/// The built-in mazes that suit from two to eight players.
const CANDIDATES: [&str; 7] = ["classic", "arena", "warren", "gallery", "manor", "rings", "duel"];

/// Three mazes, and the votes for each. The first choice is to stay in the present maze. In a tie
/// the earlier choice wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ballot {
    pub choices: [Name; 3],
    pub votes: [u8; 3],
    /// Our vote, if we play.
    pub own: Option<u8>,
    /// The next round begins a new set, which moves to the second choice if nobody votes. This is
    /// false in a match of programs alone, because programs count on the maze that they asked for.
    pub is_for_new_set: bool,
}

impl Ballot {
    pub fn is_open(progress: Progress) -> bool {
        progress.is_over && progress.elapsed < Self::closing(progress)
    }

    /// How long into the intermission the vote closes.
    pub fn closing(progress: Progress) -> Duration {
        progress.intermission() - SPREADING
    }

    /// Counts the members' votes. Gives `None` unless the vote is open.
    pub fn count(charter: &Charter, progress: Progress, members: &[&MemberReport]) -> Option<Self> {
        if !Self::is_open(progress) {
            return None;
        }

        let count_votes = |choice: u8| {
            let voters = members.iter().filter(|member| member.progress.number == progress.number);
            let votes = voters.filter_map(|member| member.seat?.vote);
            votes.filter(|&vote| vote == choice).count() as u8
        };
        let has_person =
            members.iter().any(|member| member.seat.is_some_and(|seat| seat.is_person));
        Some(Self {
            choices: Self::choices_after(charter, progress.number),
            votes: [0, 1, 2].map(count_votes),
            own: None,
            is_for_new_set: progress.is_set_over() && has_person,
        })
    }

    /// The mazes on offer after a round: the present maze and two candidates.
    ///
    /// The choices are never sent. Every member works out the same candidates from the founder's id
    /// and the round's number, and each round moves two places further along the list.
    fn choices_after(charter: &Charter, round_number: u32) -> [Name; 3] {
        let offset = 2 * (round_number as usize % CANDIDATES.len());
        let first = (offset + charter.seniority.founder as usize) % CANDIDATES.len();
        let candidates = CANDIDATES.iter().cycle().skip(first).map(|name| Name::new(name));
        let mut other_mazes = candidates.filter(|&name| name != charter.maze_name);

        let second_choice = other_mazes.next().unwrap_or_default();
        let third_choice = other_mazes.next().unwrap_or_default();
        [charter.maze_name, second_choice, third_choice]
    }

    /// The index of the choice that would win now.
    pub fn favourite(&self) -> usize {
        if self.is_for_new_set && self.votes == [0; 3] {
            return 1;
        }
        // `max_by_key` gives the last of equal items, so going backwards favours the earlier
        // choice.
        (0..3).rev().max_by_key(|&choice| self.votes[choice]).unwrap_or(0)
    }

    /// The maze to move to, or `None` if the match stays in its present maze.
    pub fn winner(&self) -> Option<Maze> {
        let choice = self.favourite();
        if choice == 0 {
            return None;
        }
        Maze::built_in(self.choices[choice].as_str())
    }
}
