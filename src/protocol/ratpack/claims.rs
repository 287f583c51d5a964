//! The shooter's side of a tag: hits that wait for the victim's verdict.
//!
//! A hit on our screen scores nothing until the victim agrees. So we claim the tag with a
//! TagConfirmationRequest. The request or its answer may be lost, so we retransmit with exponential
//! backoff, and the victim may then answer more than once. The first answer closes the claim. A
//! repeated answer finds no open claim, so a tag scores at most once.

use std::time::Instant;

use super::backoff::{Backoff, Due};
use super::context::Context;
use super::{Body, Verdict};
use crate::game::{MissileId, PlayerId, Who};
use crate::util::queue::Bounded;

/// Our open claims.
///
/// Call [`open`](Self::open) when our missile hits a rat, [`handle_timeout`](Self::handle_timeout)
/// at each [`deadline`](Self::deadline), and [`close`](Self::close) for each answer.
#[derive(Debug, Default)]
pub struct Claims(Bounded<Claim, 64>);

#[derive(Debug)]
struct Claim {
    victim: PlayerId,
    missile: MissileId,
    backoff: Backoff,
}

impl Claims {
    /// Asks `victim` to confirm that our `missile` hit its rat.
    pub fn open(&mut self, cx: &mut Context<'_>, victim: PlayerId, missile: MissileId) {
        cx.send(victim, Body::TagConfirmationRequest { missile });
        self.0.push(Claim { victim, missile, backoff: Backoff::start(cx.now) });
    }

    /// Takes the victim's answer, and scores the tag if the answer accepts an open claim.
    pub fn close(
        &mut self,
        cx: &mut Context<'_>,
        victim: Who,
        missile: MissileId,
        verdict: Verdict,
    ) {
        let open_before = self.0.len();
        self.0.retain(|claim| (claim.victim, claim.missile) != (victim.id, missile));
        let was_open = self.0.len() < open_before;
        if !was_open {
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

    /// Repeats each claim that is due. A claim whose three copies got no answer is dropped, and
    /// scores nothing.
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
