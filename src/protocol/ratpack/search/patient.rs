//! The default search. It never gives up, and never founds a match beside one that would let it in.
//!
//! By the specification, a few lost datagrams can make a searcher exit, or found a second match. So
//! this search also listens to the traffic around it, and its [`Schedule`] follows what it hears:
//!
//! - While there is no sign of a match, it asks three times as the specification says, and then
//!   founds one. Searchers who start together take turns by id, so that only one of them founds.
//! - Once it hears a match, it retries at a quick pace with jitter. After a while it plays with
//!   those who have answered, and leaves it to `recovery/` to meet the rest.
//! - If it can hear that no seat is left, it waits in silence until one comes free.
//!
//! The search keeps one id for as long as it can. Each id that a stock client accepts, and that
//! then never plays, costs that client a seat for good: see `held_seat.rs`.
//!
//! `docs/internals/glossary.md` defines our terms, and `roster.rs` explains the join lock.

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

/// The gap between two requests to a match that we can hear. Seven searchers at this pace stay
/// under the players' rate limit on answers, and the jitter keeps the searchers out of step.
const RETRY_INTERVAL: Range<Duration> = Duration::from_millis(300)..Duration::from_millis(600);
/// Before founding a match, or asking one that we have just heard, we wait this long for each
/// searcher with a lower id. It is time for many round trips on a LAN, so that searcher has
/// finished before we begin.
const HEAD_START: Duration = Duration::from_millis(200);
/// How long an answer counts. A player whom we keep asking, and who has not answered again for this
/// long, has probably gone.
const ANSWER_LIFETIME: Duration = Duration::from_secs(4);
/// A join takes milliseconds. If we have held some join locks for this long and still lack others,
/// we are deadlocked with another joiner.
const DEADLOCK: Duration = Duration::from_secs(1);
/// How long we ask before we play without those who do not answer. That is about seven requests.
const PATIENCE: Duration = Duration::from_millis(2700);
/// Our patience after a crash. It is shorter because the match knows us already, and because our
/// own bots may have crashed with us and will never answer.
const PATIENCE_ON_RETURN: Duration = Duration::from_millis(700);
/// A stock client that has left this many requests in a row unanswered does not hear us.
const STOCK_TRIES: u8 = 5;
/// How often the first searcher in the queue asks a full match again. The eight rats that it hears
/// may not all be in one match, and then there is a seat after all.
const RECHECK: Duration = Duration::from_secs(30);

#[derive(Debug)]
pub struct PatientSearch {
    schedule: Schedule,
    tally: Tally,
    neighbours: Neighbours,
    held_seat: HeldSeat,
    /// How many requests we have sent since a stock client last answered.
    unanswered_by_stock: u8,
    /// We have been told that somebody else has our id, and have yet to draw a new one.
    has_clashed: bool,
    refusal: Option<Refusal>,
    /// As far as we can hear, every seat is taken or will go to a searcher ahead of us.
    expects_no_seat: bool,
    /// We are asking under the id that we played with before a crash.
    is_returning: bool,
    /// The rats whose answers we stopped waiting for.
    unanswering: Vec<PlayerId>,
}

#[derive(Debug)]
enum Schedule {
    /// There is no sign of a match, so we ask as the specification says.
    Asking(Backoff),
    /// We will become the founder at this time, unless another searcher founds a match first.
    Founding(Instant),
    /// There is a match, so we ask until it lets us in or falls silent.
    Retrying {
        /// When we began to ask. Our patience counts from here.
        since: Instant,
        /// When our next request is due.
        next: Instant,
        /// When we last heard any of the match's players.
        last_heard: Instant,
    },
}

/// The latest answer that was not an acceptance.
#[derive(Clone, Copy, Debug)]
struct Refusal {
    code: JoinCode,
    heard_at: Instant,
}

impl Refusal {
    fn says_full(self) -> bool {
        self.code == JoinCode::RejectMaxPlayerLimitReached
    }
}

impl PatientSearch {
    /// The caller sends the first request `now`.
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
        if let Some(progress) = self.tally.progress() {
            return progress;
        }
        match &self.schedule {
            Schedule::Asking(backoff) => Search::Asking { attempt: backoff.copies_sent() },
            Schedule::Founding(_) => Search::Asking { attempt: RETRY_WAITS.len() as u8 },
            Schedule::Retrying { .. } => Search::Heard,
        }
    }

    pub fn unanswering(&self) -> &[PlayerId] {
        &self.unanswering
    }

    pub fn abandon(&mut self, cx: &mut Context<'_>) {
        self.held_seat.give_back(cx);
    }

    pub fn deadline(&self) -> Instant {
        let scheduled = match self.schedule {
            Schedule::Asking(backoff) => backoff.deadline(),
            Schedule::Founding(when) | Schedule::Retrying { next: when, .. } => when,
        };
        match self.held_seat.deadline() {
            Some(end_of_hold) => end_of_hold.min(scheduled),
            None => scheduled,
        }
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        let now = cx.now;
        if self.held_seat.deadline().is_some_and(|end_of_hold| end_of_hold <= now) {
            self.give_back_seat(cx);
        }
        if now < self.deadline() {
            return None;
        }

        if self.has_clashed {
            self.has_clashed = false;
            // If a stock client holds a seat for this id, take it without saying goodbye. The
            // players would think that the goodbye came from the id's real owner.
            self.held_seat.take(cx);
            self.change_id(cx);
        }

        self.neighbours.forget_the_silent(now);
        self.tally.forget_older_than(now, ANSWER_LIFETIME);
        self.expects_no_seat = self.is_every_seat_taken(cx) && !self.awaits_stock(cx);
        if self.expects_no_seat {
            // While a stock client holds a seat that we cannot use, we keep its join lock from a
            // searcher who could use it.
            self.give_back_seat(cx);
        }

        self.follow_schedule(cx)
    }

    /// Takes the step that the schedule has made due: asks again, waits on, or ends the search.
    fn follow_schedule(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        let now = cx.now;
        match &mut self.schedule {
            Schedule::Asking(backoff) => match backoff.poll(now) {
                Some(Due::Resend) => cx.ask_to_join(),
                Some(Due::GiveUp) => return self.prepare_to_found(cx),
                None => {}
            },
            // The match that we heard has gone.
            Schedule::Retrying { last_heard, .. } if now - *last_heard >= HANDSHAKE => {
                return self.prepare_to_found(cx);
            }
            // We send no request, because it would only take the join lock from the searcher whose
            // turn it is. Time spent in the queue does not use up our patience.
            Schedule::Retrying { since, next, .. } if self.expects_no_seat => {
                *since = now;
                *next = cx.sometime(RETRY_INTERVAL);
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
            Schedule::Founding(_) => return Some(self.become_founder()),
        }
        None
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) -> Option<Found> {
        let sender = message.source;
        match message.body {
            Body::JoinGameRequest { name } if sender != cx.my_id() => {
                self.neighbours.hear_searcher(cx.now, Who { id: sender, name });
            }
            Body::LocationStatus { .. } => {
                // All the searchers hear a new match at once, and must not all ask at once.
                self.hear_match(cx.now, self.our_turn(cx));
                self.neighbours.hear_player(cx.now, sender);
            }
            Body::LeaveGameRequest => {
                self.tally.remove(sender);
                self.neighbours.forget(sender);
                // A seat may have come free. If we are first in the queue, we start to ask again.
                if self.refusal.is_some() && self.neighbours.queue_ahead(cx) == 0 {
                    self.refusal = None;
                }
            }
            Body::JoinGameResponse { code, name, total_players } => {
                return self.handle_response(cx, Who { id: sender, name }, code, total_players);
            }
            _ => {}
        }
        None
    }

    fn handle_response(
        &mut self,
        cx: &mut Context<'_>,
        from: Who,
        code: JoinCode,
        total_players: u8,
    ) -> Option<Found> {
        if code == JoinCode::RetryDuplicatePlayerId {
            return self.handle_duplicate_id(cx, from, total_players);
        }

        if cx.stock.contains(from.id) {
            self.unanswered_by_stock = 0;
            if code == JoinCode::Accept {
                self.held_seat.note_acceptance(cx.now);
            }
        }
        self.count_answer(cx, from, code, total_players)
    }

    /// Takes a player's answer that our id is in use.
    fn handle_duplicate_id(
        &mut self,
        cx: &mut Context<'_>,
        from: Who,
        total_players: u8,
    ) -> Option<Found> {
        // After a crash, the player who has our id is our own former self. The sender still has a
        // seat for us, which is as good as an acceptance, and its total includes that seat. But if
        // the answer itself comes from our id, somebody else really is using that id.
        if self.is_returning && from.id != cx.my_id() {
            let others = total_players.saturating_sub(1);
            return self.count_answer(cx, from, JoinCode::Accept, others);
        }

        // A stock client may be about to accept this id and hold a seat for it. So we keep the id
        // for a moment, and `handle_timeout` changes it.
        if !self.has_clashed {
            self.has_clashed = true;
            self.restart_retries(cx.now, cx.now + NEW_ID_PAUSE);
        }
        None
    }

    /// Adds a player's answer to the tally, and ends the search if that answer lets us in.
    fn count_answer(
        &mut self,
        cx: &mut Context<'_>,
        from: Who,
        code: JoinCode,
        total_players: u8,
    ) -> Option<Found> {
        self.hear_match(cx.now, cx.sometime(RETRY_INTERVAL));
        self.neighbours.forget_searcher(from.id);
        self.unanswering.retain(|&id| id != from.id);
        self.tally.record(cx.now, from, code, total_players);

        // Players can give different answers to one request, and "full" outweighs the others. A
        // refusal that is younger than the shortest gap between requests is taken to answer the
        // same request.
        let is_already_told_full = self.refusal.is_some_and(|refusal| {
            refusal.says_full() && cx.now - refusal.heard_at < RETRY_INTERVAL.start
        });
        if code != JoinCode::Accept && !is_already_told_full {
            self.refusal = Some(Refusal { code, heard_at: cx.now });
        }

        let is_in = !self.has_clashed && self.tally.is_complete() && self.may_enter(cx);
        is_in.then(|| Found::Match(self.tally.players()))
    }

    /// Whether a stock client that we can hear has yet to answer our latest request.
    ///
    /// Its answer may have been a lost acceptance. We must not stop asking while the client may be
    /// holding a seat for us that we do not know of.
    fn awaits_stock(&self, cx: &Context<'_>) -> bool {
        let may_still_answer = (1..STOCK_TRIES).contains(&self.unanswered_by_stock);
        may_still_answer && self.neighbours.players().any(|id| cx.stock.contains(id))
    }

    /// Whether we have been turned away, and can hear for ourselves that no seat is left for us.
    fn is_every_seat_taken(&self, cx: &Context<'_>) -> bool {
        let Some(refusal) = self.refusal else { return false };
        let players = self.neighbours.players().count();
        let queue_ahead = self.neighbours.queue_ahead(cx);

        let is_time_to_recheck = queue_ahead == 0 && cx.now - refusal.heard_at >= RECHECK;
        if is_time_to_recheck {
            return false;
        }
        if players >= SEATS {
            // A full match that tells us to retry, and not that it is full, has a bot that will
            // make room for us.
            return refusal.says_full();
        }
        players + queue_ahead >= SEATS
    }

    /// Whether the answers that we have allow us to start playing. Usually all must be acceptances.
    ///
    /// But two joiners can each be accepted by some of the players. Each then holds join locks that
    /// the other needs, and this deadlock lasts until the locks expire after 7 s. If there are
    /// seats for both, we go in anyway. That releases our locks, and we meet the remaining players
    /// later by introduction.
    fn may_enter(&self, cx: &Context<'_>) -> bool {
        match self.progress() {
            Search::Joining { .. } => true,
            Search::Queued => {
                let players = usize::from(self.tally.total().unwrap_or(0));
                let first_accepted = self.tally.first_accepted();
                let is_deadlocked = first_accepted.is_some_and(|at| cx.now - at >= DEADLOCK);
                is_deadlocked && players + self.neighbours.queue_ahead(cx) < SEATS
            }
            _ => false,
        }
    }

    /// Once our patience has run out, joins the players who have answered, or plays alone if none
    /// has. The rest have crashed or cannot hear us. If that changes, we meet them by introduction.
    fn do_without_answers(&mut self, cx: &Context<'_>, asked_for: Duration) -> Option<Found> {
        if asked_for < PATIENCE {
            let may_return_early =
                self.is_returning && asked_for >= PATIENCE_ON_RETURN && self.may_enter(cx);
            return may_return_early.then(|| Found::Match(self.tally.players()));
        }

        let answered = self.tally.players();
        let has_not_answered = |id: &PlayerId| answered.iter().all(|who| who.id != *id);
        self.unanswering = self.neighbours.players().filter(has_not_answered).collect();

        let has_answers = self.progress() != Search::Heard;
        if has_answers {
            return self.may_enter(cx).then_some(Found::Match(answered));
        }

        // If a player's beacon counts us in, that player has heard us and only its answers are
        // being lost, so we keep asking. We also keep asking if we no longer hear anybody playing.
        let are_we_heard = self.unanswering.iter().any(|&id| cx.side.counts_us(id));
        if are_we_heard || self.unanswering.is_empty() {
            return None;
        }
        Some(self.become_founder())
    }

    fn become_founder(&self) -> Found {
        Found::Nothing { searchers: self.neighbours.searchers().collect() }
    }

    /// Schedules the founding of a match for our turn. If no searcher is before us, that is now.
    fn prepare_to_found(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        self.schedule = Schedule::Founding(self.our_turn(cx));
        self.handle_timeout(cx)
    }

    /// When every searcher with a lower id will have had its head start.
    fn our_turn(&self, cx: &Context<'_>) -> Instant {
        cx.now + HEAD_START * self.neighbours.rank(cx.my_id())
    }

    /// Frees the seat that a stock client holds for us, if there is one. That takes a goodbye, and
    /// players refuse a leaver's id for a while, so we go on under a new id.
    fn give_back_seat(&mut self, cx: &mut Context<'_>) {
        let was_held = self.held_seat.give_back(cx);
        if was_held {
            self.change_id(cx);
        }
    }

    /// Draws a new id, forgets the answers to the old one, and makes a request due at once.
    fn change_id(&mut self, cx: &mut Context<'_>) {
        cx.choose_new_id();
        self.tally = Tally::default();
        self.is_returning = false;
        self.restart_retries(cx.now, cx.now);
    }

    fn restart_retries(&mut self, now: Instant, next: Instant) {
        self.schedule = Schedule::Retrying { since: now, next, last_heard: now };
    }

    /// Notes a sign of a match. If it is the first sign, we will ask that match at `first_retry`.
    fn hear_match(&mut self, now: Instant, first_retry: Instant) {
        match &mut self.schedule {
            Schedule::Retrying { last_heard, .. } => *last_heard = now,
            _ => self.restart_retries(now, first_retry),
        }
    }
}
