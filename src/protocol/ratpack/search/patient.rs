//! The search that never gives up, and never founds a match beside one that would let it in.
//!
//! It keeps one id for as long as it can: each id that the stock client admits and that never
//! plays costs that client a seat for good.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::neighbours::Neighbours;
use super::tally::Tally;
use super::{Found, NEW_ID_PAUSE};
use crate::game::{PlayerId, Who};
use crate::protocol::Search;
use crate::protocol::ratpack::backoff::{Backoff, Due};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::held_seat::HeldSeat;
use crate::protocol::ratpack::timing::{HANDSHAKE, RETRY_WAITS};
use crate::protocol::ratpack::{Body, JoinCode, Message, SEATS};

/// Between requests to a match that we can hear. Seven searchers at this pace stay under the
/// players' limit on answers, and the jitter keeps them out of step.
const RETRY_INTERVAL: Range<Duration> = Duration::from_millis(300)..Duration::from_millis(600);
/// The head start that each searcher with a lower id gets to found or to join. It is many LAN trips.
const HEAD_START: Duration = Duration::from_millis(200);
/// A player whom we keep asking and who has not answered for this long has probably gone.
const ANSWER_LIFETIME: Duration = Duration::from_secs(4);
/// A join takes milliseconds. One that has held some join locks for this long is deadlocked.
const DEADLOCK: Duration = Duration::from_secs(1);
/// How long we ask before we play without those who do not answer: some seven requests.
const PATIENCE: Duration = Duration::from_millis(2700);
/// The same after a crash. The match knows us already, and our bots may have crashed with us.
const PATIENCE_ON_RETURN: Duration = Duration::from_millis(700);
/// A stock client that has not answered so many requests does not hear us.
const STOCK_TRIES: u8 = 5;
/// How often the first in the queue makes sure that the eight rats it hears are all in one match.
const RECHECK: Duration = Duration::from_secs(30);

#[derive(Debug)]
pub struct PatientSearch {
    schedule: Schedule,
    tally: Tally,
    neighbours: Neighbours,
    held_seat: HeldSeat,
    /// How often we have asked since a stock client last answered.
    unanswered_by_stock: u8,
    /// Somebody else has our id.
    has_clashed: bool,
    /// The latest answer that was not an acceptance, and when it came.
    refusal: Option<(JoinCode, Instant)>,
    /// As far as we can hear, every seat is taken or will go to a searcher ahead of us.
    expects_no_seat: bool,
    /// We ask under the id that we played with before a crash.
    is_returning: bool,
    /// The rats whose answers we stopped waiting for.
    unanswering: Vec<PlayerId>,
}

#[derive(Debug)]
enum Schedule {
    /// No sign of a match, so we ask as the specification says.
    Asking(Backoff),
    /// We found a match at this time, unless another searcher does first.
    Founding(Instant),
    /// There is a match, so we ask until it lets us in or falls silent.
    Retrying { since: Instant, next: Instant, last_heard: Instant },
}

impl PatientSearch {
    pub fn new(now: Instant, is_returning: bool) -> Self {
        Self {
            schedule: Schedule::Asking(Backoff::start(now)),
            tally: Tally::default(),
            neighbours: Neighbours::default(),
            held_seat: HeldSeat::default(),
            unanswered_by_stock: 1,
            has_clashed: false,
            refusal: None,
            expects_no_seat: false,
            is_returning,
            unanswering: Vec::new(),
        }
    }

    pub fn progress(&self) -> Search {
        if self.expects_no_seat {
            return Search::Full;
        }
        self.tally.progress().unwrap_or(match &self.schedule {
            Schedule::Asking(backoff) => Search::Asking { attempt: backoff.copies_sent() },
            Schedule::Founding(_) => Search::Asking { attempt: RETRY_WAITS.len() as u8 },
            Schedule::Retrying { .. } => Search::Heard,
        })
    }

    pub fn unanswering(&self) -> &[PlayerId] {
        &self.unanswering
    }

    pub fn abandon(&mut self, cx: &mut Context<'_>) {
        self.held_seat.give_back(cx);
    }

    pub fn deadline(&self) -> Instant {
        let due = match self.schedule {
            Schedule::Asking(backoff) => backoff.deadline(),
            Schedule::Founding(when) | Schedule::Retrying { next: when, .. } => when,
        };
        self.held_seat.deadline().map_or(due, |end| end.min(due))
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        let now = cx.now;
        if self.held_seat.deadline().is_some_and(|end| end <= now) {
            self.held_seat.give_back(cx);
            self.change_id(cx);
        }
        if now < self.deadline() {
            return None;
        }
        if std::mem::take(&mut self.has_clashed) {
            // A goodbye would be taken for that of the id's owner.
            self.held_seat.take(cx);
            self.change_id(cx);
        }
        self.neighbours.forget_the_silent(now);
        self.tally.forget_older_than(now, ANSWER_LIFETIME);
        self.expects_no_seat = self.is_every_seat_taken(cx) && !self.awaits_stock(cx);
        // A seat that we cannot use keeps a stock client's join lock from those who could.
        if self.expects_no_seat && self.held_seat.give_back(cx) {
            self.change_id(cx);
        }
        match &mut self.schedule {
            Schedule::Asking(backoff) => match backoff.poll(now)? {
                Due::Resend => cx.ask_to_join(),
                Due::GiveUp => return self.prepare_to_found(cx),
            },
            Schedule::Retrying { last_heard, .. } if now - *last_heard >= HANDSHAKE => {
                return self.prepare_to_found(cx);
            }
            // Asking in vain would only take the join lock from whoever is about to be seated.
            Schedule::Retrying { since, next, .. } if self.expects_no_seat => {
                (*since, *next) = (now, cx.sometime(RETRY_INTERVAL));
            }
            Schedule::Retrying { since, next, .. } => {
                *next = cx.sometime(RETRY_INTERVAL);
                let asked_for = now - *since;
                if let Some(found) = self.do_without_answers(cx, asked_for) {
                    return Some(found);
                }
                self.unanswered_by_stock = self.unanswered_by_stock.saturating_add(1);
                cx.ask_to_join();
            }
            Schedule::Founding(_) => return Some(self.found()),
        }
        None
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) -> Option<Found> {
        let (now, sender) = (cx.now, message.source);
        match message.body {
            Body::JoinGameRequest { name } if sender != cx.my_id() => {
                self.neighbours.hear_searcher(now, Who { id: sender, name });
            }
            Body::LocationStatus { .. } => {
                // All the searchers hear a new match at once, and must not all ask at once.
                self.hear_match(now, now + HEAD_START * self.neighbours.rank(cx.my_id()));
                self.neighbours.hear_player(now, sender);
            }
            Body::LeaveGameRequest => {
                self.tally.remove(sender);
                self.neighbours.forget(sender);
                self.refusal.take_if(|_| self.neighbours.queue_ahead(cx) == 0);
            }
            Body::JoinGameResponse {
                code: JoinCode::RetryDuplicatePlayerId,
                name,
                total_players,
            } => {
                if self.is_returning && sender != cx.my_id() {
                    // The duplicate is ourselves, and is counted in the total.
                    let others = total_players.saturating_sub(1);
                    return self.take_answer(
                        cx,
                        Who { id: sender, name },
                        JoinCode::Accept,
                        others,
                    );
                }
                // A stock client may be about to accept this id, so we keep it for a moment.
                if !std::mem::replace(&mut self.has_clashed, true) {
                    self.restart_retries(now, now + NEW_ID_PAUSE);
                }
            }
            Body::JoinGameResponse { code, name, total_players } => {
                if cx.stock.contains(sender) {
                    self.unanswered_by_stock = 0;
                    if code == JoinCode::Accept {
                        self.held_seat.note_acceptance(now);
                    }
                }
                return self.take_answer(cx, Who { id: sender, name }, code, total_players);
            }
            _ => {}
        }
        None
    }

    fn take_answer(
        &mut self,
        cx: &mut Context<'_>,
        from: Who,
        code: JoinCode,
        total: u8,
    ) -> Option<Found> {
        self.hear_match(cx.now, cx.sometime(RETRY_INTERVAL));
        self.neighbours.forget_searcher(from.id);
        self.unanswering.retain(|&id| id != from.id);
        self.tally.record(cx.now, from, code, total);
        // Of the answers to one request, "full" is the one that counts.
        let is_full = |(code, at): (JoinCode, Instant)| {
            code == JoinCode::RejectMaxPlayerLimitReached && cx.now - at < RETRY_INTERVAL.start
        };
        if code != JoinCode::Accept && !self.refusal.is_some_and(is_full) {
            self.refusal = Some((code, cx.now));
        }
        let is_in = !self.has_clashed && self.tally.is_complete() && self.may_enter(cx);
        is_in.then(|| Found::Match(self.tally.players()))
    }

    /// We must not fall silent while it may hold a seat for us that we do not know of.
    fn awaits_stock(&self, cx: &Context<'_>) -> bool {
        (1..STOCK_TRIES).contains(&self.unanswered_by_stock)
            && self.neighbours.players().any(|id| cx.stock.contains(id))
    }

    fn is_every_seat_taken(&self, cx: &Context<'_>) -> bool {
        let (players, ahead) = (self.neighbours.players().count(), self.neighbours.queue_ahead(cx));
        match self.refusal {
            None => false,
            Some((_, at)) if ahead == 0 && cx.now - at >= RECHECK => false,
            // A full match that says "later" has a bot who will make room.
            Some((code, _)) if players >= SEATS => code == JoinCode::RejectMaxPlayerLimitReached,
            Some(_) => players + ahead >= SEATS,
        }
    }

    /// Two joiners can each be accepted by some of the players, and so lock each other out for 7 s.
    /// If there are seats for both, we go in, which releases our locks, and meet the rest from inside.
    fn may_enter(&self, cx: &Context<'_>) -> bool {
        match self.progress() {
            Search::Joining { .. } => true,
            Search::Queued => {
                let total = usize::from(self.tally.total().unwrap_or(0));
                let is_deadlocked =
                    self.tally.first_accepted().is_some_and(|at| cx.now - at >= DEADLOCK);
                is_deadlocked && total + self.neighbours.queue_ahead(cx) < SEATS
            }
            _ => false,
        }
    }

    /// Joins those who have answered, or plays alone if nobody has. The rest have crashed or cannot
    /// hear us, and if that changes we meet them from inside.
    fn do_without_answers(&mut self, cx: &Context<'_>, asked_for: Duration) -> Option<Found> {
        if asked_for < PATIENCE {
            let is_back =
                self.is_returning && asked_for >= PATIENCE_ON_RETURN && self.may_enter(cx);
            return is_back.then(|| Found::Match(self.tally.players()));
        }
        let answered = self.tally.players();
        let is_unanswering = |id: &PlayerId| answered.iter().all(|who| who.id != *id);
        self.unanswering = self.neighbours.players().filter(is_unanswering).collect();
        match self.progress() {
            // It has heard us, so only its answers are being lost.
            Search::Heard if self.unanswering.iter().any(|&id| cx.side.counts_us(id)) => None,
            Search::Heard => (!self.unanswering.is_empty()).then(|| self.found()),
            _ => self.may_enter(cx).then_some(Found::Match(answered)),
        }
    }

    fn found(&self) -> Found {
        Found::Nothing { searchers: self.neighbours.searchers().collect() }
    }

    fn prepare_to_found(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        self.schedule = Schedule::Founding(cx.now + HEAD_START * self.neighbours.rank(cx.my_id()));
        self.handle_timeout(cx)
    }

    fn change_id(&mut self, cx: &mut Context<'_>) {
        cx.choose_new_id();
        (self.tally, self.is_returning) = (Tally::default(), false);
        self.restart_retries(cx.now, cx.now);
    }

    fn restart_retries(&mut self, now: Instant, next: Instant) {
        self.schedule = Schedule::Retrying { since: now, next, last_heard: now };
    }

    fn hear_match(&mut self, now: Instant, first_retry: Instant) {
        match &mut self.schedule {
            Schedule::Retrying { last_heard, .. } => *last_heard = now,
            _ => self.restart_retries(now, first_retry),
        }
    }
}
