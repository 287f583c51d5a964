//! From a missile to a score: the victim claims the hit, and the shooter picks one victim.
//!
//! A rat that sees a missile in its cell sends a HIT, and repeats it until the shooter answers with
//! a HIT-RESPONSE. Either message can be lost or arrive twice, and two rats can each believe that
//! the same missile hit them. So both sides are idempotent: the shooter scores only for the first
//! HIT on a missile, and the victim pays only for the first answer.

use std::time::{Duration, Instant};

use super::context::Context;
use super::{Body, KEEPALIVE};
use crate::game::{MissileId, PlayerId, Who};
use crate::util::queue::Bounded;

/// How long a victim waits for the HIT-RESPONSE. After that it plays on as if it had not been hit.
const CONFIRMATION: Duration = Duration::from_secs(2);
/// The gap between two copies of a HIT, if the shooter sends hit reports. It allows 25 tries in one
/// second. At 30% loss, all of those fail only once in twenty million times.
const QUICK_REPEAT: Duration = Duration::from_millis(40);
/// How long a shooter remembers a missile after the missile has hit somebody, or has ended.
const MEMORY: Duration = Duration::from_secs(5);

/// The victim's side, which the specification calls the Hit Confirmation phase.
///
/// Call [`open`](Self::open) when a missile hits us, [`handle_timeout`](Self::handle_timeout) at
/// each [`deadline`](Self::deadline) to repeat the HIT, and
/// [`handle_response`](Self::handle_response) for each HIT-RESPONSE. The phase ends with the
/// shooter's answer, or after [`CONFIRMATION`].
#[derive(Debug, Default)]
pub struct HitPhase {
    claim: Option<Claim>,
}

/// A HIT that we have sent, and that the shooter has yet to answer.
#[derive(Debug)]
struct Claim {
    shooter: Who,
    missile: MissileId,
    /// The gap between two copies of the HIT.
    interval: Duration,
    next_copy: Instant,
    /// When we stop waiting for an answer.
    ends: Instant,
}

impl HitPhase {
    /// Whether we are waiting for a shooter's answer. Meanwhile no other missile can hit us.
    pub fn is_open(&self) -> bool {
        self.claim.is_some()
    }

    /// Starts the phase, and sends the first HIT.
    pub fn open(&mut self, cx: &mut Context<'_>, shooter: Who, missile: MissileId) {
        let interval = if cx.side.is_extended(shooter.id) { QUICK_REPEAT } else { KEEPALIVE };
        let ends = cx.now + CONFIRMATION;
        self.claim = Some(Claim { shooter, missile, interval, next_copy: cx.now, ends });
        self.handle_timeout(cx);
    }

    /// Takes a HIT-RESPONSE, whichever victim it names.
    ///
    /// An answer about the missile that we have claimed ends the phase, so a repeated answer costs
    /// us no more points. If the shooter has picked another victim, we pay nothing.
    pub fn handle_response(
        &mut self,
        cx: &mut Context<'_>,
        shooter: PlayerId,
        victim: PlayerId,
        missile: MissileId,
    ) {
        if let Some(claim) = &self.claim
            && claim.shooter.id == shooter
            && claim.missile == missile
        {
            if victim == cx.game.me.id {
                cx.game.concede_tag(claim.shooter, cx.rng);
            }
            self.claim = None;
        }
        cx.game.awaits_tag = self.is_open();
    }

    /// Gives the claim up if its time is over, and otherwise sends the HIT if a copy is due.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        if self.claim.as_ref().is_some_and(|claim| cx.now >= claim.ends) {
            self.claim = None;
        }
        cx.game.awaits_tag = self.is_open();

        if let Some(claim) = &mut self.claim
            && cx.now >= claim.next_copy
        {
            cx.send(Body::Hit { shooter: claim.shooter.id, missile: claim.missile });
            claim.next_copy = cx.now + claim.interval;
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.claim.as_ref().map(|claim| claim.next_copy.min(claim.ends))
    }
}

/// The shooter's side: our recent missiles, and the one victim of each.
///
/// Call [`note_flight`](Self::note_flight) as our missile flies, and
/// [`handle_hit`](Self::handle_hit) for each HIT that names us as the shooter. A missile that is
/// not in this list was never fired or has been forgotten, and cannot score.
#[derive(Debug, Default)]
pub struct Shots(Bounded<Shot, 64>);

#[derive(Debug)]
struct Shot {
    missile: MissileId,
    /// The first player who sent a HIT for this missile.
    victim: Option<PlayerId>,
    expires: Instant,
}

impl Shots {
    /// Notes that our `missile` has entered a cell. We remember the missile for [`MEMORY`] after
    /// its last cell, because a HIT can arrive when the flight is over.
    pub fn note_flight(&mut self, now: Instant, missile: MissileId) {
        let expires = now + MEMORY;
        let Some(shot) = self.0.iter_mut().find(|shot| shot.missile == missile) else {
            self.0.push(Shot { missile, victim: None, expires });
            return;
        };
        if shot.victim.is_none() {
            shot.expires = expires;
        }
    }

    /// Takes a HIT in which `victim` says that our `missile` hit its rat.
    pub fn handle_hit(&mut self, cx: &mut Context<'_>, victim: Who, missile: MissileId) {
        self.0.retain(|shot| cx.now < shot.expires);
        let Some(shot) = self.0.iter_mut().find(|shot| shot.missile == missile) else { return };

        let response = Body::HitResponse { victim: victim.id, missile };
        match shot.victim {
            // The first HIT decides who the victim is, and scores.
            None => {
                shot.victim = Some(victim.id);
                shot.expires = cx.now + MEMORY;
                cx.send(response);
                cx.game.settle_shot(cx.game.me.id, missile);
                cx.game.score_tag(victim);
            }
            // The victim is asking again, so our answer may have been lost.
            Some(first) if first == victim.id => cx.send(response),
            // The missile has tagged somebody else already.
            Some(_) => {}
        }
    }
}
