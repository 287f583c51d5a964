//! The shooter's side of a tag: hits that wait for the victim's verdict.

use std::time::Instant;

use super::backoff::{Backoff, Due};
use super::context::Context;
use super::{Body, Verdict};
use crate::game::{MissileId, PlayerId, Who};
use crate::util::queue::Bounded;

/// The first answer closes a claim, so a repeated answer finds nothing to score.
#[derive(Debug, Default)]
pub struct Claims(Bounded<Claim, 64>);

#[derive(Debug)]
struct Claim {
    victim: PlayerId,
    missile: MissileId,
    backoff: Backoff,
}

impl Claims {
    pub fn open(&mut self, cx: &mut Context<'_>, victim: PlayerId, missile: MissileId) {
        cx.send(victim, Body::TagConfirmationRequest { missile });
        self.0.push(Claim { victim, missile, backoff: Backoff::start(cx.now) });
    }

    pub fn close(
        &mut self,
        cx: &mut Context<'_>,
        victim: Who,
        missile: MissileId,
        verdict: Verdict,
    ) {
        let open_before = self.0.len();
        self.0.retain(|claim| (claim.victim, claim.missile) != (victim.id, missile));
        if self.0.len() == open_before {
            return;
        }
        cx.game.settle_shot(cx.my_id(), missile);
        if verdict == Verdict::AcceptTag {
            cx.game.score_tag(victim);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|claim| claim.backoff.deadline()).min()
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        self.0.retain(|claim| {
            let due = claim.backoff.poll(cx.now);
            if due == Some(Due::Resend) {
                cx.send(claim.victim, Body::TagConfirmationRequest { missile: claim.missile });
            }
            due != Some(Due::GiveUp)
        });
    }
}
