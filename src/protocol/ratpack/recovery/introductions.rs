//! Meeting the rats that do not know us, or that we do not know, while we play on.
//!
//! An *introduction* is an ordinary JoinGameRequest under the id that we are playing with. Players
//! who know us reply RetryDuplicatePlayerID, and change nothing. The others accept, and our next
//! LocationStatus seats us. Either answer bears its sender's name, so we can seat the sender too.
//! We never stop playing, and we keep our place and our score.
//!
//! The request is multicast, so one request serves every rat that we have yet to meet. We retry,
//! with jitter, for as long as any such rat shows signs of life.
//!
//! `docs/internals/glossary.md` defines our terms. To *stop* a rat is to send it a ForceStopGame.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::game::PlayerId;
use crate::protocol::ratpack::SEATS;
use crate::protocol::ratpack::context::Context;
use crate::util::queue::Bounded;

/// The gap between two requests. When all the players of a match introduce themselves at once, the
/// jitter keeps them out of step.
const PACE: Range<Duration> = Duration::from_millis(300)..Duration::from_millis(600);
/// The gap between two requests if they are only for rats that do not hear us.
const SLOW_PACE: Duration = Duration::from_secs(2);
/// How long after we first hear a stranger we ask it. The usual way to meet is that the stranger
/// stops us first, and this gives it the time to do so.
const FIRST_REQUEST_DELAY: Duration = Duration::from_millis(150);
/// A player who does not know us keeps on stopping us, and a stranger keeps on sending positions.
/// When a rat has not done so for this long, we no longer need to ask it.
const UNMET_TIMEOUT: Duration = Duration::from_secs(3);
/// A stranger that plays on for three heartbeats without reacting to us does not hear us.
const DEAFNESS: Duration = Duration::from_millis(2500);

/// The rats that we have yet to meet, and when to ask them.
///
/// [`stopped_by`](Self::stopped_by) and [`hear_stranger`](Self::hear_stranger) add a rat. At each
/// [`deadline`](Self::deadline), [`handle_timeout`](Self::handle_timeout) says whether to send a
/// request. Pass each answer to [`hear_answer`](Self::hear_answer), and call
/// [`settle`](Self::settle) if the answer shows that its sender knows us.
#[derive(Debug, Default)]
pub struct Introductions {
    unmet: Bounded<Unmet, { 2 * SEATS }>,
    last_request: Option<Request>,
    /// When we last asked because somebody had stopped us.
    answered_stop: Option<Instant>,
}

#[derive(Clone, Copy, Debug)]
struct Request {
    sent: Instant,
    /// The earliest time at which we may send another.
    next_allowed: Instant,
}

/// A rat that does not know us, or that we do not know.
#[derive(Debug)]
struct Unmet {
    id: PlayerId,
    has_stopped_us: bool,
    /// When the rat last stopped us. If it never has, this is the time of its last LocationStatus.
    last_sign: Instant,
    /// When the rat last showed that it hears us. If it never has, this is when we first heard it.
    last_reaction: Instant,
    is_deaf: bool,
    /// No request is sent for this rat's sake before this time.
    ask_from: Instant,
    /// When the rat first said that it has no seat for us.
    refusing_since: Option<Instant>,
}

impl Introductions {
    /// Takes a ForceStopGame from `id`. We read it as "Who are you?", and not as an order to exit.
    pub fn stopped_by(&mut self, now: Instant, id: PlayerId) {
        let unmet = self.get_or_add(now, id);
        unmet.has_stopped_us = true;
        unmet.last_sign = now;
        self.hear_answer(now, id);
    }

    /// Takes the LocationStatus of a rat that is not in our match.
    ///
    /// We cannot just wait to be stopped. The stranger may well know us, for example if it was
    /// asleep while we joined and accepted our request late. Then it will never stop us.
    pub fn hear_stranger(&mut self, now: Instant, id: PlayerId) {
        let unmet = self.get_or_add(now, id);
        if unmet.has_stopped_us {
            return;
        }

        unmet.last_sign = now;
        if now - unmet.last_reaction >= DEAFNESS {
            unmet.is_deaf = true;
        }
    }

    /// Goes on asking a rat that never answered us while we were searching for a match. That rat
    /// counts as deaf from the start.
    pub fn hear_unanswering(&mut self, now: Instant, id: PlayerId) {
        self.get_or_add(now, id).is_deaf = true;
    }

    /// Notes that `id` has reacted to us. So it hears us, and there is no reason to put off asking.
    pub fn hear_answer(&mut self, now: Instant, id: PlayerId) {
        if let Some(unmet) = self.get(id) {
            unmet.last_reaction = now;
            unmet.is_deaf = false;
            unmet.ask_from = unmet.ask_from.min(now);
        }
    }

    /// Notes that `id` has no seat for us, and returns how long it has been saying so. Returns
    /// `None` if we are not trying to meet that rat.
    pub fn refused_by(&mut self, now: Instant, id: PlayerId) -> Option<Duration> {
        let unmet = self.get(id)?;
        let refusing_since = *unmet.refusing_since.get_or_insert(now);
        Some(now - refusing_since)
    }

    /// Ends the introduction to `id`, which has shown that it knows us.
    pub fn settle(&mut self, id: PlayerId) {
        self.unmet.retain(|unmet| unmet.id != id);
    }

    /// Notes that `id` is no longer a stranger to us. That does not mean that it knows us, so we go
    /// on asking if it has stopped us.
    pub fn forget_stranger(&mut self, id: PlayerId) {
        self.unmet.retain(|unmet| unmet.id != id || unmet.has_stopped_us);
    }

    /// The rats that keep sending us a ForceStopGame.
    pub fn stoppers(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.unmet.iter().filter(|unmet| unmet.has_stopped_us).map(|unmet| unmet.id)
    }

    /// The rats that we are trying to meet, and that do not hear us.
    pub fn deaf(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.unmet.iter().filter(|unmet| unmet.is_deaf).map(|unmet| unmet.id)
    }

    /// Whether somebody is stopping us, or we have lately asked because somebody was.
    pub fn was_stopped_lately(&self, now: Instant) -> bool {
        self.has_stoppers() || self.answered_stop.is_some_and(|last| now - last < UNMET_TIMEOUT)
    }

    /// Whether we have asked lately, so that a JoinGameResponse to our id can be meant for us.
    pub fn expects_answers(&self, now: Instant) -> bool {
        self.last_request.is_some_and(|request| now - request.sent < UNMET_TIMEOUT)
    }

    /// When the next request is due: as soon as one of the rats calls for it and the pace allows
    /// it.
    pub fn deadline(&self) -> Option<Instant> {
        let wanted = self.unmet.iter().map(|unmet| unmet.ask_from).min()?;
        match self.last_request {
            Some(request) => Some(request.next_allowed.max(wanted)),
            None => Some(wanted),
        }
    }

    /// Forgets the rats that have gone quiet. Returns whether the caller should send a request now.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> bool {
        let now = cx.now;
        self.unmet.retain(|unmet| now - unmet.last_sign < UNMET_TIMEOUT);

        let is_due = self.deadline().is_some_and(|due| due <= now);
        if !is_due {
            return false;
        }

        self.last_request = Some(Request { sent: now, next_allowed: cx.sometime(PACE) });
        if self.has_stoppers() {
            self.answered_stop = Some(now);
        }
        for unmet in self.unmet.iter_mut().filter(|unmet| unmet.is_deaf) {
            unmet.ask_from = now + SLOW_PACE;
        }
        true
    }

    fn has_stoppers(&self) -> bool {
        self.stoppers().next().is_some()
    }

    fn get(&mut self, id: PlayerId) -> Option<&mut Unmet> {
        self.unmet.iter_mut().find(|unmet| unmet.id == id)
    }

    fn get_or_add(&mut self, now: Instant, id: PlayerId) -> &mut Unmet {
        if self.get(id).is_none() {
            self.unmet.push(Unmet {
                id,
                has_stopped_us: false,
                last_sign: now,
                last_reaction: now,
                is_deaf: false,
                ask_from: now + FIRST_REQUEST_DELAY,
                refusing_since: None,
            });
        }
        self.get(id).expect("it has just been added")
    }
}
