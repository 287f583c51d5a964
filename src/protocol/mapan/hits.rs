//! From a missile to a score: the victim claims the hit, and the shooter picks one victim.

use std::time::{Duration, Instant};

use super::context::Context;
use super::{Body, KEEPALIVE};
use crate::game::{MissileId, PlayerId, Who};
use crate::util::queue::Bounded;

/// How long a victim waits for the HIT-RESPONSE.
const CONFIRMATION: Duration = Duration::from_secs(2);
/// Between copies of a HIT for a shooter that reports its hits. At 30% loss, the 25 tries of one
/// second all fail once in twenty million.
const QUICK_REPEAT: Duration = Duration::from_millis(40);
/// How long a shooter remembers a missile that has hit, or has ended.
const MEMORY: Duration = Duration::from_secs(5);

/// The victim's side: the Hit Confirmation phase.
#[derive(Debug, Default)]
pub struct HitPhase(Option<Claim>);

#[derive(Debug)]
struct Claim {
    shooter: Who,
    missile: MissileId,
    interval: Duration,
    next_copy: Instant,
    ends: Instant,
}

impl HitPhase {
    /// While it is, nothing else can hit us.
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }

    pub fn open(&mut self, cx: &mut Context<'_>, shooter: Who, missile: MissileId) {
        let now = cx.now;
        let interval = if cx.side.is_extended(shooter.id) { QUICK_REPEAT } else { KEEPALIVE };
        self.0 =
            Some(Claim { shooter, missile, interval, next_copy: now, ends: now + CONFIRMATION });
        self.handle_timeout(cx);
    }

    /// Takes a HIT-RESPONSE for anybody. It ends the phase, so a repeat costs no more points.
    pub fn handle_response(
        &mut self,
        cx: &mut Context<'_>,
        shooter: PlayerId,
        victim: PlayerId,
        missile: MissileId,
    ) {
        if let Some(claim) = self.0.take_if(|it| (it.shooter.id, it.missile) == (shooter, missile))
            && victim == cx.game.me.id
        {
            cx.game.concede_tag(claim.shooter, cx.rng);
        }
        cx.game.awaits_tag = self.is_open();
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        self.0.take_if(|claim| cx.now >= claim.ends);
        cx.game.awaits_tag = self.is_open();
        if let Some(claim) = self.0.as_mut().filter(|claim| cx.now >= claim.next_copy) {
            cx.send(Body::Hit { shooter: claim.shooter.id, missile: claim.missile });
            claim.next_copy = cx.now + claim.interval;
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.as_ref().map(|claim| claim.next_copy.min(claim.ends))
    }
}

/// The shooter's side. A missile that is not here was never fired or is forgotten, and cannot score.
#[derive(Debug, Default)]
pub struct Shots(Bounded<Shot, 64>);

#[derive(Debug)]
struct Shot {
    missile: MissileId,
    victim: Option<PlayerId>,
    expires: Instant,
}

impl Shots {
    /// Call it for each step of our missile, and for its end: a HIT can come after that.
    pub fn note_flight(&mut self, now: Instant, missile: MissileId) {
        let known = self.0.iter_mut().find(|shot| shot.missile == missile);
        match known {
            Some(shot) if shot.victim.is_none() => shot.expires = now + MEMORY,
            Some(_) => {}
            None => _ = self.0.push(Shot { missile, victim: None, expires: now + MEMORY }),
        }
    }

    pub fn handle_hit(&mut self, cx: &mut Context<'_>, victim: Who, missile: MissileId) {
        self.0.retain(|shot| cx.now < shot.expires);
        let Some(shot) = self.0.iter_mut().find(|shot| shot.missile == missile) else { return };
        let response = Body::HitResponse { victim: victim.id, missile };
        match shot.victim {
            None => {
                (shot.victim, shot.expires) = (Some(victim.id), cx.now + MEMORY);
                cx.send(response);
                cx.game.settle_shot(cx.game.me.id, missile);
                cx.game.score_tag(victim);
            }
            Some(first) if first == victim.id => cx.send(response),
            Some(_) => {}
        }
    }
}
