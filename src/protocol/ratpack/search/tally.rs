//! The check of Total Players: has every player of the match answered us?

use std::time::{Duration, Instant};

use crate::game::{PlayerId, Who};
use crate::protocol::Search;
use crate::protocol::ratpack::{JoinCode, SEATS};
use crate::util::queue::Bounded;

/// The latest answer of each player. Answers add up over our requests, since any can be lost.
#[derive(Debug, Default)]
pub struct Tally(Bounded<Answer, { SEATS - 1 }>);

#[derive(Clone, Copy, Debug)]
struct Answer {
    from: Who,
    code: JoinCode,
    total: u8,
    /// When this player began to give this code, and when it last did.
    first_heard: Instant,
    last_heard: Instant,
}

impl Tally {
    pub fn record(&mut self, now: Instant, from: Who, code: JoinCode, total: u8) {
        let same = self.0.iter().find(|old| old.from.id == from.id && old.code == code);
        let first_heard = same.map_or(now, |old| old.first_heard);
        self.remove(from.id);
        self.0.push(Answer { from, code, total, first_heard, last_heard: now });
    }

    pub fn remove(&mut self, id: PlayerId) {
        self.0.retain(|answer| answer.from.id != id);
    }

    pub fn forget_older_than(&mut self, now: Instant, age: Duration) {
        self.0.retain(|answer| now - answer.last_heard < age);
    }

    /// The size of the match, by the largest figure that we were given.
    pub fn total(&self) -> Option<u8> {
        self.0.iter().map(|answer| answer.total).max()
    }

    pub fn count(&self, code: JoinCode) -> u8 {
        self.0.iter().filter(|answer| answer.code == code).count() as u8
    }

    /// Since when we have held some player's join lock.
    pub fn first_accepted(&self) -> Option<Instant> {
        let accepts = self.0.iter().filter(|answer| answer.code == JoinCode::Accept);
        accepts.map(|answer| answer.first_heard).min()
    }

    /// Whether each of the match's players has answered, whatever it said.
    pub fn is_complete(&self) -> bool {
        self.total().is_some_and(|total| self.0.len() >= total.into())
    }

    /// Those who have answered.
    pub fn players(&self) -> Vec<Who> {
        self.0.iter().map(|answer| answer.from).collect()
    }

    /// What the answers amount to, if there are any.
    pub fn progress(&self) -> Option<Search> {
        let total = self.total()?;
        Some(if self.count(JoinCode::RejectMaxPlayerLimitReached) > 0 {
            Search::Full
        } else if self.count(JoinCode::RetryAnotherJoinInProgress) > 0 {
            Search::Queued
        } else {
            Search::Joining { accepted: self.count(JoinCode::Accept), total }
        })
    }
}
