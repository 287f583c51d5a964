//! The search as the specification has it: a few tries, and then it fails.

use std::time::{Duration, Instant};

use super::tally::Tally;
use super::{Found, NEW_ID_PAUSE};
use crate::game::Who;
use crate::protocol::ratpack::backoff::{Backoff, Due};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::timing::BUSY_WAITS;
use crate::protocol::ratpack::{Body, JoinCode, Message};
use crate::protocol::{Outcome, Search};

#[derive(Debug)]
pub struct StrictSearch {
    schedule: Schedule,
    /// Acceptances only: any other answer ends the round.
    tally: Tally,
    times_busy: usize,
}

#[derive(Debug)]
enum Schedule {
    Asking(Backoff),
    /// Told to retry, we start a fresh round of asking at this time.
    Pausing(Instant),
}

impl StrictSearch {
    pub fn new(now: Instant) -> Self {
        let schedule = Schedule::Asking(Backoff::start(now));
        Self { schedule, tally: Tally::default(), times_busy: 0 }
    }

    pub fn progress(&self) -> Search {
        self.tally.progress().unwrap_or(match &self.schedule {
            Schedule::Asking(backoff) => Search::Asking { attempt: backoff.copies_sent() },
            Schedule::Pausing(_) => Search::Queued,
        })
    }

    pub fn deadline(&self) -> Instant {
        match &self.schedule {
            Schedule::Asking(backoff) => backoff.deadline(),
            Schedule::Pausing(until) => *until,
        }
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        match &mut self.schedule {
            Schedule::Asking(backoff) => {
                if backoff.poll(cx.now)? == Due::GiveUp {
                    let accepted = self.tally.count(JoinCode::Accept);
                    return Some(match self.tally.total() {
                        None => Found::Nothing { searchers: Vec::new() },
                        Some(total) => Found::Failure(Outcome::Unanswered { accepted, total }),
                    });
                }
            }
            Schedule::Pausing(until) if cx.now < *until => return None,
            Schedule::Pausing(_) => self.schedule = Schedule::Asking(Backoff::start(cx.now)),
        }
        cx.ask_to_join();
        None
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) -> Option<Found> {
        if message.body == Body::LeaveGameRequest {
            self.tally.remove(message.source);
        }
        let Body::JoinGameResponse { code, name, total_players } = message.body else {
            return None;
        };
        match code {
            JoinCode::RejectMaxPlayerLimitReached => Some(Found::Failure(Outcome::MatchFull)),
            JoinCode::RetryDuplicatePlayerId => {
                cx.choose_new_id();
                self.pause(cx.now + NEW_ID_PAUSE);
                None
            }
            // Every player answers, so these are more answers to the request that made us pause.
            _ if matches!(self.schedule, Schedule::Pausing(_)) => None,
            JoinCode::RetryAnotherJoinInProgress => {
                let Some(&longest) = BUSY_WAITS.get(self.times_busy) else {
                    return Some(Found::Failure(Outcome::AlwaysBusy));
                };
                self.times_busy += 1;
                self.pause(cx.sometime(Duration::ZERO..longest));
                None
            }
            JoinCode::Accept => {
                self.tally.record(cx.now, Who { id: message.source, name }, code, total_players);
                self.tally.is_complete().then(|| Found::Match(self.tally.players()))
            }
        }
    }

    fn pause(&mut self, until: Instant) {
        self.schedule = Schedule::Pausing(until);
        self.tally = Tally::default();
    }
}
