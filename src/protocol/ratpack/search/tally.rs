//! Counting the answers to our requests: has every player of the match answered us?
//!
//! A searcher has no list of the players, so it cannot see whose answer is missing. Instead each
//! answer says how many are playing, in its Total Players field. The searcher compares that figure
//! with the number of players who have answered.

use std::time::{Duration, Instant};

use crate::game::{PlayerId, Who};
use crate::protocol::Search;
use crate::protocol::ratpack::{JoinCode, SEATS};
use crate::util::queue::Bounded;

/// The latest answer of each player. Answers to our earlier requests still count, because any one
/// request or answer can be lost.
#[derive(Debug, Default)]
pub struct Tally(Bounded<Answer, { SEATS - 1 }>);

#[derive(Clone, Copy, Debug)]
struct Answer {
    from: Who,
    code: JoinCode,
    /// The answer's Total Players.
    total: u8,
    /// When this player began to give this code.
    first_heard: Instant,
    /// When this player last gave this code.
    last_heard: Instant,
}

impl Tally {
    /// Stores a player's answer in place of its last one.
    pub fn record(&mut self, now: Instant, from: Who, code: JoinCode, total: u8) {
        let same_answer = self.0.iter().find(|old| old.from.id == from.id && old.code == code);
        let first_heard = same_answer.map_or(now, |old| old.first_heard);

        self.remove(from.id);
        self.0.push(Answer { from, code, total, first_heard, last_heard: now });
    }

    pub fn remove(&mut self, id: PlayerId) {
        self.0.retain(|answer| answer.from.id != id);
    }

    pub fn forget_older_than(&mut self, now: Instant, age: Duration) {
        self.0.retain(|answer| now - answer.last_heard < age);
    }

    /// The size of the match. If the players disagree about it, we take the largest figure.
    pub fn total(&self) -> Option<u8> {
        self.0.iter().map(|answer| answer.total).max()
    }

    /// How many players have `code` as their latest answer.
    pub fn count(&self, code: JoinCode) -> u8 {
        self.0.iter().filter(|answer| answer.code == code).count() as u8
    }

    /// When the earliest of our present acceptances came. We have held that player's join lock
    /// since.
    pub fn first_accepted(&self) -> Option<Instant> {
        let accepts = self.0.iter().filter(|answer| answer.code == JoinCode::Accept);
        accepts.map(|answer| answer.first_heard).min()
    }

    /// Whether each of the match's players has answered, whatever it said.
    pub fn is_complete(&self) -> bool {
        self.total().is_some_and(|total| self.0.len() >= total.into())
    }

    /// The players who have answered, whatever they said.
    pub fn players(&self) -> Vec<Who> {
        self.0.iter().map(|answer| answer.from).collect()
    }

    /// What the answers amount to, or `None` if there are none. The worst answer decides.
    pub fn progress(&self) -> Option<Search> {
        let total = self.total()?;
        let progress = if self.count(JoinCode::RejectMaxPlayerLimitReached) > 0 {
            Search::Full
        } else if self.count(JoinCode::RetryAnotherJoinInProgress) > 0 {
            Search::Queued
        } else {
            Search::Joining { accepted: self.count(JoinCode::Accept), total }
        };
        Some(progress)
    }
}
