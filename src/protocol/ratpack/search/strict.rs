//! The search as the specification has it: a few tries, and then it fails.
//!
//! A *round* is three requests with exponential backoff. It can end in these ways:
//!
//! - Every player accepts us, and we are in.
//! - Nobody answers, and we become the founder of a new match.
//! - Only some players answer, or one says that the match is full, and we give up.
//! - A player says that our id is taken. We draw another, and start a new round.
//! - A player says that another node is joining. We pause for a random time, so that two searchers
//!   are unlikely to collide again, and start a new round. The third time, we give up.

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
    /// The acceptances of this round. It holds no other answer, since any other ends the round.
    tally: Tally,
    /// How many rounds have ended because another node was joining.
    times_busy: usize,
}

#[derive(Debug)]
enum Schedule {
    /// A round is under way.
    Asking(Backoff),
    /// We were told to retry, and will start a new round at this time.
    Pausing(Instant),
}

impl StrictSearch {
    /// The caller sends the first request `now`.
    pub fn new(now: Instant) -> Self {
        let schedule = Schedule::Asking(Backoff::start(now));
        Self { schedule, tally: Tally::default(), times_busy: 0 }
    }

    pub fn progress(&self) -> Search {
        if let Some(progress) = self.tally.progress() {
            return progress;
        }
        match &self.schedule {
            Schedule::Asking(backoff) => Search::Asking { attempt: backoff.copies_sent() },
            Schedule::Pausing(_) => Search::Queued,
        }
    }

    pub fn deadline(&self) -> Instant {
        match &self.schedule {
            Schedule::Asking(backoff) => backoff.deadline(),
            Schedule::Pausing(until) => *until,
        }
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        match &mut self.schedule {
            Schedule::Asking(backoff) => match backoff.poll(cx.now) {
                Some(Due::Resend) => cx.ask_to_join(),
                Some(Due::GiveUp) => return Some(self.result_of_last_wait()),
                None => {}
            },
            Schedule::Pausing(until) if cx.now >= *until => {
                self.schedule = Schedule::Asking(Backoff::start(cx.now));
                cx.ask_to_join();
            }
            Schedule::Pausing(_) => {}
        }
        None
    }

    /// How the search ends when a round has run out of time: nobody has answered, or too few have.
    fn result_of_last_wait(&self) -> Found {
        let accepted = self.tally.count(JoinCode::Accept);
        match self.tally.total() {
            None => Found::Nothing { searchers: Vec::new() },
            Some(total) => Found::Failure(Outcome::Unanswered { accepted, total }),
        }
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) -> Option<Found> {
        // A player who has left must not be seated in our game.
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
            // Every player answers each request. So an acceptance or a request to wait that comes
            // during a pause belongs to the round that has just ended, and must not count again.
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

    /// Ends this round, and forgets its answers.
    fn pause(&mut self, until: Instant) {
        self.schedule = Schedule::Pausing(until);
        self.tally = Tally::default();
    }
}
