//! The rivals' missiles and claims. A tag counts if it happened in both players' copies of the game,
//! or if the shooter's report of it is fair. `docs/internals/hits.md` gives the rule.

use crate::game::{ClaimKind, GameEvent, Missile, MissileId, PlayerId, Pose, ShotClaim, Who};
use crate::protocol::ReportedHit;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::ledger::Ruling;
use crate::protocol::ratpack::roster::{Roster, Standing};
use crate::protocol::ratpack::{Body, Message, Verdict};

/// The first status that reaches us starts our copy of a missile. The rest insure against loss.
pub fn handle_missile(
    cx: &mut Context<'_>,
    roster: &mut Roster,
    shooter: PlayerId,
    missile: MissileId,
    pose: Pose,
) {
    let kind = ClaimKind::Flying(Some(pose.facing));
    let claim = ShotClaim { shooter, missile, cell: pose.cell, at: cx.now, kind };
    if let Some(peer) = roster.get(shooter)
        && (!cx.side.is_extended(shooter) || cx.game.admit_shot(claim))
        && !peer.ledger.knows(missile)
        && cx.game.track_missile(cx.now, peer.who, missile, pose)
    {
        peer.ledger.launched(missile);
    }
}

/// Answers a claim that was waiting for our copy of a rival's missile to land.
pub fn handle_landing(cx: &mut Context<'_>, roster: &mut Roster, missile: Missile, hit_us: bool) {
    if let Some(peer) = roster.get(missile.shooter)
        && peer.ledger.landed(missile.id, hit_us)
    {
        handle_claim(cx, roster, missile.shooter, missile.id);
    }
}

pub fn handle_claim(
    cx: &mut Context<'_>,
    roster: &mut Roster,
    shooter: PlayerId,
    missile: MissileId,
) {
    if let Some(peer) = roster.get(shooter)
        && let Some(ruling) = peer.ledger.claimed(cx.now, missile, cx.side.is_extended(shooter))
    {
        answer_claim(cx, peer.who, missile, ruling);
    }
}

pub fn handle_reported_hit(cx: &mut Context<'_>, roster: &mut Roster, hit: ReportedHit) {
    if let Some(peer) = roster.get(hit.shooter)
        && peer.standing() == Standing::Playing
        && let Some(ruling) = peer.ledger.reported(cx.now, hit.missile, hit.is_fair)
    {
        answer_claim(cx, peer.who, hit.missile, ruling);
    }
}

/// Takes a message that is addressed to somebody else. It may be a tag to show.
pub fn overhear(cx: &mut Context<'_>, roster: &mut Roster, message: Message) {
    if let Body::TagConfirmationResponse { missile, verdict: Verdict::AcceptTag } = message.body
        && let Some(victim) = roster.get(message.source).map(|peer| peer.who)
        && let Some(shooter) = roster.get(message.destination)
        && shooter.ledger.witness(missile)
    {
        cx.game.report(GameEvent::Tag { shooter: shooter.who, victim });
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
