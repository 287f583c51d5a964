//! From a missile to a score. A tag counts if it happened in both players' copies of the game,
//! or if the shooter's report of it is fair. `docs/internals/hits.md` gives the rule.

use super::Play;
use crate::game::{GameEvent, Missile, MissileId, PlayerId, Pose, Who};
use crate::protocol::ReportedHit;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::ledger::Ruling;
use crate::protocol::ratpack::roster::Standing;
use crate::protocol::ratpack::{Body, Message, Verdict};

impl Play {
    /// The first status that reaches us starts our copy of a missile. The rest insure against loss.
    pub(super) fn handle_missile(
        &mut self,
        cx: &mut Context<'_>,
        shooter: PlayerId,
        missile: MissileId,
        pose: Pose,
    ) {
        if let Some(peer) = self.roster.get(shooter)
            && !peer.ledger.knows(missile)
            && cx.game.track_missile(cx.now, peer.who, missile, pose)
        {
            peer.ledger.launched(missile);
        }
    }

    pub(super) fn handle_landing(
        &mut self,
        cx: &mut Context<'_>,
        missile: Missile,
        victim: Option<PlayerId>,
    ) {
        if missile.shooter == cx.my_id() {
            if let Some(victim) = victim {
                self.claims.open(cx, victim, missile.id);
            }
        } else if let Some(peer) = self.roster.get(missile.shooter)
            && peer.ledger.landed(missile.id, victim == Some(cx.my_id()))
        {
            self.handle_claim(cx, missile.shooter, missile.id);
        }
    }

    pub(super) fn handle_claim(
        &mut self,
        cx: &mut Context<'_>,
        shooter: PlayerId,
        missile: MissileId,
    ) {
        if let Some(peer) = self.roster.get(shooter)
            && let Some(ruling) = peer.ledger.claimed(cx.now, missile, cx.side.is_extended(shooter))
        {
            answer_claim(cx, peer.who, missile, ruling);
        }
    }

    pub fn handle_reported_hit(&mut self, cx: &mut Context<'_>, hit: ReportedHit) {
        if let Some(peer) = self.roster.get(hit.shooter)
            && peer.standing() == Standing::Playing
            && let Some(ruling) = peer.ledger.reported(cx.now, hit.missile, hit.is_fair)
        {
            answer_claim(cx, peer.who, hit.missile, ruling);
        }
    }

    pub(super) fn handle_verdict(
        &mut self,
        cx: &mut Context<'_>,
        victim: PlayerId,
        missile: MissileId,
        verdict: Verdict,
    ) {
        if let Some(peer) = self.roster.get(victim) {
            self.claims.close(cx, peer.who, missile, verdict);
        }
    }

    /// Takes a message that is addressed to somebody else. It changes nothing, but may be news.
    pub fn overhear(&mut self, cx: &mut Context<'_>, message: Message) {
        if let Body::TagConfirmationResponse { missile, verdict: Verdict::AcceptTag } = message.body
            && let Some(victim) = self.roster.get(message.source).map(|peer| peer.who)
            && let Some(shooter) = self.roster.get(message.destination)
            && shooter.ledger.witness(missile)
        {
            cx.game.report(GameEvent::Tag { shooter: shooter.who, victim });
        }
    }
}

fn answer_claim(cx: &mut Context<'_>, shooter: Who, missile: MissileId, ruling: Ruling) {
    let verdict = match ruling {
        Ruling::Reply(verdict) => verdict,
        Ruling::Concede => {
            cx.game.settle_shot(shooter.id, missile);
            cx.game.concede_tag(shooter, cx.rng);
            Verdict::AcceptTag
        }
    };
    cx.send(shooter.id, Body::TagConfirmationResponse { missile, verdict });
}
