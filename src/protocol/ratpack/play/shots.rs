//! The rivals' missiles, and their claims to have tagged us.
//!
//! Every node flies its own copy of each missile, so the copies differ by the network's delay. A
//! tag counts if it happened in both players' copies of the game, or if the shooter's hit report is
//! fair. `docs/internals/hits.md` gives the rule, and `docs/internals/glossary.md` the terms.
//!
//! All that we remember of a missile is in its shooter's ledger, which `ledger.rs` explains.

use crate::game::{ClaimKind, GameEvent, Missile, MissileId, PlayerId, Pose, ShotClaim, Who};
use crate::protocol::ReportedHit;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::ledger::Ruling;
use crate::protocol::ratpack::roster::{Roster, Standing};
use crate::protocol::ratpack::{Body, Message, Verdict};

/// Takes a MissileStatus.
///
/// The first status that reaches us starts our copy of the missile, which we then fly by dead
/// reckoning. The shooter sends the later ones only in case the first is lost.
pub fn handle_missile(
    cx: &mut Context<'_>,
    roster: &mut Roster,
    shooter: PlayerId,
    missile: MissileId,
    pose: Pose,
) {
    let Some(peer) = roster.get(shooter) else { return };

    // For a shooter that sends hit reports, the game checks that it could have fired this missile
    // from where it has been. The game records the flight too, so it must see every status.
    if cx.side.is_extended(shooter) {
        let kind = ClaimKind::Flying(Some(pose.facing));
        let claim = ShotClaim { shooter, missile, cell: pose.cell, at: cx.now, kind };
        if !cx.game.admit_shot(claim) {
            return;
        }
    }

    if peer.ledger.knows(missile) {
        return;
    }
    let is_flying = cx.game.track_missile(cx.now, peer.who, missile, pose);
    if is_flying {
        peer.ledger.launched(missile);
    }
}

/// Notes that our copy of a rival's missile has ended, and answers a claim that was waiting for
/// that.
pub fn handle_landing(cx: &mut Context<'_>, roster: &mut Roster, missile: Missile, hit_us: bool) {
    let Some(peer) = roster.get(missile.shooter) else { return };

    let has_waiting_claim = peer.ledger.landed(missile.id, hit_us);
    if has_waiting_claim {
        handle_claim(cx, roster, missile.shooter, missile.id);
    }
}

/// Takes a TagConfirmationRequest, and answers it if the ledger can rule on it yet.
pub fn handle_claim(
    cx: &mut Context<'_>,
    roster: &mut Roster,
    shooter: PlayerId,
    missile: MissileId,
) {
    let Some(peer) = roster.get(shooter) else { return };

    let expects_report = cx.side.is_extended(shooter);
    if let Some(ruling) = peer.ledger.claimed(cx.now, missile, expects_report) {
        answer_claim(cx, peer.who, missile, ruling);
    }
}

/// Takes a hit report from the side channel. It gets the same answer in Ratpack as a claim does, so
/// other clients see an ordinary tag.
pub fn handle_reported_hit(cx: &mut Context<'_>, roster: &mut Roster, hit: ReportedHit) {
    if let Some(peer) = roster.get(hit.shooter)
        && peer.standing() == Standing::Playing
        && let Some(ruling) = peer.ledger.reported(cx.now, hit.missile, hit.is_fair)
    {
        answer_claim(cx, peer.who, hit.missile, ruling);
    }
}

/// Takes a message that is addressed to another player. If it accepts a tag, we show our player who
/// tagged whom. That changes no score, since each player reports its own.
pub fn overhear(cx: &mut Context<'_>, roster: &mut Roster, message: Message) {
    let Body::TagConfirmationResponse { missile, verdict: Verdict::AcceptTag } = message.body
    else {
        return;
    };
    let Some(victim) = roster.get(message.source).map(|peer| peer.who) else { return };
    let Some(shooter) = roster.get(message.destination) else { return };

    // The victim may repeat its answer, but the tag is shown only once.
    let is_news = shooter.ledger.witness(missile);
    if is_news {
        cx.game.report(GameEvent::Tag { shooter: shooter.who, victim });
    }
}

/// Sends `shooter` our verdict. If the ruling concedes a new tag, we first pay and respawn.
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
