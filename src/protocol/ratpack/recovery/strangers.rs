//! Those whom we do not know. Each gets its ForceStopGame, but not at once.
//!
//! A stranger may be a live player of another match, and if its client follows the letter, being
//! stopped ends its game. So we first let it hear us. Such a client answers by stopping *us*, which
//! costs us nothing, and then we can introduce ourselves instead. A stock client is never stopped.

use std::time::{Duration, Instant};

use crate::game::PlayerId;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::{Body, SEATS};

/// How long a stranger has to stop us first.
const GRACE: Duration = Duration::from_millis(400);
/// Between the extra heartbeats that prompt it to: four in the grace period, in case of loss.
const EXTRA_HEARTBEAT: Duration = Duration::from_millis(100);
/// How long a stranger is spared after a sign that an introduction may work.
const POSTPONEMENT: Duration = Duration::from_secs(3);
/// A player sends a heartbeat each second, so after this long a stranger has gone.
const SILENCE: Duration = Duration::from_secs(4);
/// Two whole matches. More at once is a flood, and the rest get no grace.
const MAX_STRANGERS: usize = 2 * SEATS;

#[derive(Debug, Default)]
pub struct Strangers {
    known: Vec<Stranger>,
    next_heartbeat: Option<Instant>,
}

#[derive(Debug)]
struct Stranger {
    id: PlayerId,
    first_heard: Instant,
    last_heard: Instant,
    /// It has sent a LocationStatus.
    plays: bool,
    /// It has spoken since we last stopped it.
    is_owed_a_stop: bool,
    spared_until: Instant,
}

impl Stranger {
    fn is_playing(&self, now: Instant) -> bool {
        self.plays && now - self.last_heard < SILENCE
    }
}

impl Strangers {
    pub fn hear(&mut self, cx: &mut Context<'_>, id: PlayerId, plays: bool) {
        let now = cx.now;
        self.known.retain(|it| now - it.last_heard < SILENCE);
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
            self.next_heartbeat.get_or_insert(now);
        } else {
            stop(cx, id);
        }
    }

    /// Holds back the ForceStopGame of `id`, if it is a stranger that plays, and says whether it is.
    pub fn postpone_stop(&mut self, now: Instant, id: PlayerId) -> bool {
        let stranger = self.get(id).filter(|it| it.is_playing(now));
        stranger.map(|it| it.spared_until = now + POSTPONEMENT).is_some()
    }

    pub fn plays(&self, now: Instant, id: PlayerId) -> bool {
        self.playing(now).any(|stranger| stranger == id)
    }

    pub fn forget(&mut self, id: PlayerId) {
        self.known.retain(|it| it.id != id);
    }

    /// The rats that we can hear outside our match.
    pub fn playing(&self, now: Instant) -> impl Iterator<Item = PlayerId> + '_ {
        self.known.iter().filter(move |it| it.is_playing(now)).map(|it| it.id)
    }

    pub fn deadline(&self) -> Option<Instant> {
        let owed = self.known.iter().filter(|it| it.is_owed_a_stop);
        owed.map(|it| it.spared_until).chain(self.next_heartbeat).min()
    }

    /// Stops those whose time is up, and says whether a newcomer should hear our heartbeat.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> bool {
        let now = cx.now;
        let owed = self.known.iter_mut().filter(|stranger| stranger.is_owed_a_stop);
        for stranger in owed.filter(|stranger| stranger.spared_until <= now) {
            stop(cx, stranger.id);
            stranger.is_owed_a_stop = false;
            stranger.spared_until = now + GRACE;
        }
        let is_due = self.next_heartbeat.take_if(|&mut due| due <= now).is_some();
        let needs_heartbeat = is_due && self.known.iter().any(|it| now - it.first_heard < GRACE);
        if needs_heartbeat {
            self.next_heartbeat = Some(now + EXTRA_HEARTBEAT);
        }
        needs_heartbeat && cx.may_answer()
    }

    fn get(&mut self, id: PlayerId) -> Option<&mut Stranger> {
        self.known.iter_mut().find(|it| it.id == id)
    }
}

fn stop(cx: &mut Context<'_>, id: PlayerId) {
    if !cx.stock.contains(id) {
        cx.answer(id, Body::ForceStopGame);
    }
}
