//! Those who do not know us, or whom we do not know. We meet them with a JoinGameRequest under the
//! id that we are playing with.
//!
//! Players who know us reply RetryDuplicatePlayerID and change nothing. The others accept, and our
//! next LocationStatus seats us. Either answer bears a name, so we can seat its sender too. We never
//! stop playing, and keep our place and our score.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::game::PlayerId;
use crate::protocol::ratpack::SEATS;
use crate::protocol::ratpack::context::Context;
use crate::util::queue::Bounded;

/// Between requests. The jitter keeps a whole match that introduces itself out of step.
const PACE: Range<Duration> = Duration::from_millis(300)..Duration::from_millis(600);
/// Between requests that are only for a rat that does not hear us.
const SLOW_PACE: Duration = Duration::from_secs(2);
/// How long a stranger has to stop us before we ask it, which is the usual way to meet.
const FIRST_REQUEST_DELAY: Duration = Duration::from_millis(150);
/// A player who does not know us keeps on stopping us, and a stranger keeps on playing. One that
/// has ceased to needs no more asking.
const UNMET_TIMEOUT: Duration = Duration::from_secs(3);
/// A stranger that plays on for three heartbeats without a word to us does not hear us.
const DEAFNESS: Duration = Duration::from_millis(2500);

#[derive(Debug, Default)]
pub struct Introductions {
    unmet: Bounded<Unmet, { 2 * SEATS }>,
    /// When we last asked, and when we may ask again.
    asked: Option<(Instant, Instant)>,
    /// When we last asked because somebody had stopped us.
    answered_stop: Option<Instant>,
}

#[derive(Debug)]
struct Unmet {
    id: PlayerId,
    has_stopped_us: bool,
    /// Its last ForceStopGame or, if it has sent none, its last LocationStatus.
    last_sign: Instant,
    /// The last sign that it hears us, or else the first that it is there.
    last_reaction: Instant,
    is_deaf: bool,
    ask_from: Instant,
    /// Since when it has been saying that it has no seat for us.
    refusing_since: Option<Instant>,
}

impl Introductions {
    /// We read a ForceStopGame as "who are you?".
    pub fn stopped_by(&mut self, now: Instant, id: PlayerId) {
        let unmet = self.entry(now, id);
        (unmet.has_stopped_us, unmet.last_sign) = (true, now);
        self.hear_answer(now, id);
    }

    /// Takes the LocationStatus of a rat that is not in our match. It may well know us, as after a
    /// sleep in which we joined, and then it will never stop us.
    pub fn hear_stranger(&mut self, now: Instant, id: PlayerId) {
        let unmet = self.entry(now, id);
        if !unmet.has_stopped_us {
            unmet.last_sign = now;
            unmet.is_deaf |= now - unmet.last_reaction >= DEAFNESS;
        }
    }

    /// Takes over a rat that our search has asked in vain.
    pub fn hear_unanswering(&mut self, now: Instant, id: PlayerId) {
        self.entry(now, id).is_deaf = true;
    }

    pub fn hear_answer(&mut self, now: Instant, id: PlayerId) {
        if let Some(unmet) = self.get(id) {
            (unmet.last_reaction, unmet.is_deaf) = (now, false);
            unmet.ask_from = unmet.ask_from.min(now);
        }
    }

    /// Notes that `id` has no seat for us, and gives how long that has been so.
    pub fn refused_by(&mut self, now: Instant, id: PlayerId) -> Option<Duration> {
        Some(now - *self.get(id)?.refusing_since.get_or_insert(now))
    }

    pub fn settle(&mut self, id: PlayerId) {
        self.unmet.retain(|unmet| unmet.id != id);
    }

    /// That we know a player does not mean that it knows us, so one that has stopped us stays.
    pub fn forget_stranger(&mut self, id: PlayerId) {
        self.unmet.retain(|unmet| unmet.id != id || unmet.has_stopped_us);
    }

    /// Those who keep sending us a ForceStopGame.
    pub fn stoppers(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.unmet.iter().filter(|unmet| unmet.has_stopped_us).map(|unmet| unmet.id)
    }

    pub fn deaf(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.unmet.iter().filter(|unmet| unmet.is_deaf).map(|unmet| unmet.id)
    }

    pub fn was_stopped_lately(&self, now: Instant) -> bool {
        self.stoppers().next().is_some()
            || self.answered_stop.is_some_and(|last| now - last < UNMET_TIMEOUT)
    }

    /// Whether a JoinGameResponse to our id can be an answer to us.
    pub fn expects_answers(&self, now: Instant) -> bool {
        self.asked.is_some_and(|(last, _)| now - last < UNMET_TIMEOUT)
    }

    pub fn deadline(&self) -> Option<Instant> {
        let wanted = self.unmet.iter().map(|unmet| unmet.ask_from).min()?;
        Some(self.asked.map_or(wanted, |(_, allowed)| allowed.max(wanted)))
    }

    /// Says whether it is time to ask.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> bool {
        let now = cx.now;
        self.unmet.retain(|unmet| now - unmet.last_sign < UNMET_TIMEOUT);
        let is_due = self.deadline().is_some_and(|due| due <= now);
        if is_due {
            self.asked = Some((now, cx.sometime(PACE)));
            if self.stoppers().next().is_some() {
                self.answered_stop = Some(now);
            }
            let deaf = self.unmet.iter_mut().filter(|unmet| unmet.is_deaf);
            deaf.for_each(|unmet| unmet.ask_from = now + SLOW_PACE);
        }
        is_due
    }

    fn get(&mut self, id: PlayerId) -> Option<&mut Unmet> {
        self.unmet.iter_mut().find(|unmet| unmet.id == id)
    }

    fn entry(&mut self, now: Instant, id: PlayerId) -> &mut Unmet {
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
