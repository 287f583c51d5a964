//! The senders that we do not know. Each gets the ForceStopGame that the specification demands, but
//! only after a grace period.
//!
//! A stranger may be a live player of another match. If its client is strict, being stopped ends
//! its game. So we first send extra heartbeats, to let the stranger hear us. A strict client
//! answers those by stopping *us*, which costs us nothing, and then we can introduce ourselves
//! instead. We never stop a stock client at all.
//!
//! `docs/internals/glossary.md` defines our terms. To *stop* a rat is to send it a ForceStopGame.

use std::time::{Duration, Instant};

use crate::game::PlayerId;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::{Body, SEATS};

/// How long we give a stranger to stop us, before we stop the stranger.
const GRACE: Duration = Duration::from_millis(400);
/// The gap between the extra heartbeats that prompt a stranger to stop us. Four of them fit in the
/// grace period, in case some are lost.
const EXTRA_HEARTBEAT: Duration = Duration::from_millis(100);
/// How long we spare a stranger after a sign that an introduction to it may work.
const POSTPONEMENT: Duration = Duration::from_secs(3);
/// A player sends a heartbeat each second, so a stranger that is silent for this long has gone.
const SILENCE: Duration = Duration::from_secs(4);
/// Room for two whole matches. More strangers than this are a flood, and the rest get no grace.
const MAX_STRANGERS: usize = 2 * SEATS;

/// Call [`hear`](Self::hear) for each message from a stranger, and
/// [`handle_timeout`](Self::handle_timeout) at each [`deadline`](Self::deadline). Call
/// [`forget`](Self::forget) when a stranger joins our match, so that it is not stopped after all.
#[derive(Debug, Default)]
pub struct Strangers {
    known: Vec<Stranger>,
    /// When the next extra heartbeat is due.
    next_heartbeat: Option<Instant>,
}

#[derive(Debug)]
struct Stranger {
    id: PlayerId,
    first_heard: Instant,
    last_heard: Instant,
    /// The stranger has shown that it is playing, usually by a LocationStatus.
    plays: bool,
    /// The stranger has spoken since we last stopped it.
    is_owed_a_stop: bool,
    /// We do not stop the stranger before this time.
    spared_until: Instant,
}

impl Stranger {
    fn is_playing(&self, now: Instant) -> bool {
        self.plays && now - self.last_heard < SILENCE
    }
}

impl Strangers {
    /// Notes a message from the stranger `id`. `plays` says whether the message shows that the
    /// stranger is playing.
    pub fn hear(&mut self, cx: &mut Context<'_>, id: PlayerId, plays: bool) {
        let now = cx.now;
        self.known.retain(|stranger| now - stranger.last_heard < SILENCE);

        if let Some(stranger) = self.get(id) {
            stranger.last_heard = now;
            stranger.plays |= plays;
            stranger.is_owed_a_stop = true;
        } else if self.known.len() < MAX_STRANGERS {
            self.known.push(Stranger {
                id,
                first_heard: now,
                last_heard: now,
                plays,
                is_owed_a_stop: true,
                spared_until: now + GRACE,
            });
            // Start the extra heartbeats, unless they are running for another stranger.
            self.next_heartbeat.get_or_insert(now);
        } else {
            stop(cx, id);
        }
    }

    /// Holds back the ForceStopGame that we owe `id`. This works only for a stranger that is
    /// playing, and returns whether `id` is such a stranger.
    pub fn postpone_stop(&mut self, now: Instant, id: PlayerId) -> bool {
        let Some(stranger) = self.get(id) else { return false };
        if !stranger.is_playing(now) {
            return false;
        }

        stranger.spared_until = now + POSTPONEMENT;
        true
    }

    /// Whether `id` is a rat that we can hear playing outside our match.
    pub fn plays(&self, now: Instant, id: PlayerId) -> bool {
        self.playing(now).any(|stranger| stranger == id)
    }

    pub fn forget(&mut self, id: PlayerId) {
        self.known.retain(|stranger| stranger.id != id);
    }

    /// The rats that we can hear playing outside our match.
    pub fn playing(&self, now: Instant) -> impl Iterator<Item = PlayerId> + '_ {
        let playing = self.known.iter().filter(move |stranger| stranger.is_playing(now));
        playing.map(|stranger| stranger.id)
    }

    pub fn deadline(&self) -> Option<Instant> {
        let owed = self.known.iter().filter(|stranger| stranger.is_owed_a_stop);
        owed.map(|stranger| stranger.spared_until).chain(self.next_heartbeat).min()
    }

    /// Stops the strangers whose grace has run out. Returns whether the caller should send an extra
    /// heartbeat now.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> bool {
        let now = cx.now;
        for stranger in &mut self.known {
            if stranger.is_owed_a_stop && stranger.spared_until <= now {
                stop(cx, stranger.id);
                stranger.is_owed_a_stop = false;
                stranger.spared_until = now + GRACE;
            }
        }

        let is_heartbeat_due = self.next_heartbeat.is_some_and(|due| due <= now);
        if !is_heartbeat_due {
            return false;
        }

        // The extra heartbeats go on for as long as some stranger is in its first grace period.
        let has_new_stranger = self.known.iter().any(|stranger| now - stranger.first_heard < GRACE);
        if !has_new_stranger {
            self.next_heartbeat = None;
            return false;
        }
        self.next_heartbeat = Some(now + EXTRA_HEARTBEAT);
        cx.may_answer()
    }

    fn get(&mut self, id: PlayerId) -> Option<&mut Stranger> {
        self.known.iter_mut().find(|stranger| stranger.id == id)
    }
}

/// Sends `id` a ForceStopGame, unless it is a stock client, which would exit.
fn stop(cx: &mut Context<'_>, id: PlayerId) {
    if !cx.stock.contains(id) {
        cx.answer(id, Body::ForceStopGame);
    }
}
