//! Being in a match: our KEEPALIVE, the others' rats and missiles, and the test for a hit.

use std::time::Instant;

use super::context::Context;
use super::hits::{HitPhase, Shots};
use super::roster::{MapanPeer, Roster, Standing};
use super::{Body, KEEPALIVE};
use crate::game::{
    Cell, Change, ClaimKind, GameEvent, MISSILE_STEP, Missile, MissileId, Placement, PlayerId,
    Pose, ShotClaim,
};
use crate::util::serial;

#[derive(Debug)]
pub struct Play {
    hit_phase: HitPhase,
    pub shots: Shots,
    next_keepalive: Instant,
    /// Our cell, and since when.
    stay: (Cell, Instant),
    strict: bool,
}

impl Play {
    /// Shows what the join phase has gathered, and puts our rat in a free cell.
    pub fn start(cx: &mut Context<'_>, roster: &Roster, strict: bool) -> Self {
        for peer in roster.playing() {
            cx.game.add_rival(peer.who);
            cx.game.report(GameEvent::Joined(peer.who));
        }
        if roster.playing().filter(|peer| place_and_collide(cx, peer)).count() > 0 {
            cx.game.respawn(cx.rng);
            roster.playing().for_each(|peer| _ = place_and_collide(cx, peer));
        }
        while cx.game.poll_change().is_some() {}
        let (stay, next_keepalive) = ((cx.game.pose().cell, cx.now), cx.now);
        let (hit_phase, shots) = (HitPhase::default(), Shots::default());
        let mut play = Self { hit_phase, shots, next_keepalive, stay, strict };
        play.keep_alive(cx, cx.game.own_missile());
        play
    }

    pub fn deadline(&self, next_missile_step: Option<Instant>) -> Instant {
        let others = next_missile_step.into_iter().chain(self.hit_phase.deadline());
        others.fold(self.next_keepalive, Instant::min)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>, roster: &mut Roster) {
        self.hit_phase.handle_timeout(cx);
        cx.game.fly_missiles(cx.now);
        self.publish_changes(cx, roster);
        if cx.now >= self.next_keepalive {
            self.keep_alive(cx, cx.game.own_missile());
        }
    }

    /// `peer` is seated, and its record holds the pose and the score that came with `missile`.
    pub fn handle_keepalive(
        &mut self,
        cx: &mut Context<'_>,
        peer: &mut MapanPeer,
        missile: Option<(MissileId, Cell)>,
    ) {
        if place_and_collide(cx, peer) && cx.game.me.id < peer.who.id {
            cx.game.hop_aside();
            place_and_collide(cx, peer);
        }
        let Standing::Playing { pose, .. } = peer.standing else { return };
        let (shooter, here) = (cx.game.rivals.known(peer.who), cx.game.pose().cell);
        let former = cx.game.missiles.remove(|it| it.shooter == shooter.id).pop();
        let missile = missile.filter(|&(missile, cell)| {
            let kind = ClaimKind::Flying(None);
            let claim = ShotClaim { shooter: shooter.id, missile, cell, at: cx.now, kind };
            !cx.side.is_extended(shooter.id) || cx.game.admit_shot(claim)
        });
        if let Some((id, cell)) = missile {
            if peer.last_seen.replace(id) != Some(id) {
                cx.game.report(GameEvent::Shot { shooter, missile: id });
            }
            // No message gives its heading, but it flies away from where it was, or else from its shooter.
            let before = former.filter(|old| old.id == id);
            let facing = before.map_or(pose, |old| old.pose).heading_to(cell);
            if cx.game.maze.is_open(cell) {
                cx.game.missiles.add(Missile::reported(
                    cx.now,
                    shooter.id,
                    id,
                    Pose { cell, facing },
                ));
            }
            if cell == here {
                self.claim_seen_hit(cx, peer, id);
            }
        }
        // Infer a hit from a gap in the flight, unless the shooter reports its hits.
        if let Some(Missile { id, pose: from, entered: at, .. }) = former
            && !(self.strict || cx.side.is_extended(shooter.id))
            && peer.last_witnessed != Some(id)
            && self.has_passed_through(cx, from, at, missile.filter(|(new, _)| *new == id))
        {
            self.claim_seen_hit(cx, peer, id);
        }
    }

    /// Whether a missile that was last reported `from` there, `at` that time, would have hit us but
    /// for a lost KEEPALIVE. It is now at `latest`, or else its flight is over.
    fn has_passed_through(
        &self,
        cx: &Context<'_>,
        from: Pose,
        at: Instant,
        latest: Option<(MissileId, Cell)>,
    ) -> bool {
        let (here, since) = self.stay;
        let facing = latest.map_or(from.facing, |(_, cell)| from.heading_to(cell));
        let steps_to =
            |cell: Cell| cx.game.maze.line(Pose { facing, ..from }).position(|it| it == cell);
        let Some(to_us) = steps_to(here).filter(|&steps| steps > 0 && since <= at) else {
            return false;
        };
        match latest {
            Some((_, cell)) => steps_to(cell).is_some_and(|steps| steps > to_us),
            // Had it ended in somebody else on the way, we would have heard sooner.
            None => cx.now - at > MISSILE_STEP * to_us as u32,
        }
    }

    pub fn handle_reported_hit(
        &mut self,
        cx: &mut Context<'_>,
        shooter: &mut MapanPeer,
        missile: MissileId,
    ) {
        if shooter.last_claimed.is_none_or(|last| serial::is_after(missile.0, last.0)) {
            self.claim(cx, shooter, missile);
        }
    }

    pub fn handle_response(
        &mut self,
        cx: &mut Context<'_>,
        roster: &mut Roster,
        shooter: PlayerId,
        victim: PlayerId,
        missile: MissileId,
    ) {
        self.hit_phase.handle_response(cx, shooter, victim, missile);
        if let Some(victim) = roster.get(victim).map(|peer| cx.game.rivals.known(peer.who))
            && let Some(shooter) = roster.get(shooter).filter(|peer| peer.is_playing())
            && shooter.last_witnessed.is_none_or(|last| serial::is_after(missile.0, last.0))
        {
            shooter.last_witnessed = Some(missile);
            cx.game.report(GameEvent::Tag { shooter: cx.game.rivals.known(shooter.who), victim });
        }
    }

    /// Sends a KEEPALIVE for each step of our missile, and one for all else that has changed.
    pub fn publish_changes(&mut self, cx: &mut Context<'_>, roster: &mut Roster) {
        let (mut has_changed, mut last_sent) = (false, None);
        while let Some(change) = cx.game.poll_change() {
            match change {
                Change::MissileMoved(missile) => {
                    self.shots.note_flight(cx.now, missile.id);
                    last_sent = Some((missile.id, missile.pose.cell));
                    self.keep_alive(cx, last_sent);
                }
                Change::MissileEnded { missile, .. } if missile.shooter != cx.game.me.id => {}
                Change::MissileEnded { .. } | Change::Moved | Change::Scored => has_changed = true,
            }
        }
        if has_changed && (last_sent.is_none() || last_sent != cx.game.own_missile()) {
            self.keep_alive(cx, cx.game.own_missile());
        }
        let (here, (former, _)) = (cx.game.pose().cell, self.stay);
        if here != former {
            self.stay = (here, cx.now);
            // We may have stepped into a missile, and the two must not pass through each other.
            let mut there = cx.game.missiles.iter().filter(|it| it.pose.cell == here);
            if let Some(missile) = there.find(|missile| missile.shooter != cx.game.me.id)
                && let Some(shooter) = roster.get(missile.shooter)
            {
                self.claim_seen_hit(cx, shooter, missile.id);
            }
        }
    }

    /// Claims a hit that has happened in our own copy of the game.
    fn claim_seen_hit(
        &mut self,
        cx: &mut Context<'_>,
        shooter: &mut MapanPeer,
        missile: MissileId,
    ) {
        if !cx.game.needs_hit_reports {
            self.claim(cx, shooter, missile);
        }
    }

    fn claim(&mut self, cx: &mut Context<'_>, shooter: &mut MapanPeer, missile: MissileId) {
        let is_harmless =
            self.hit_phase.is_open() || !cx.game.lineup.can_tag(shooter.who.id, cx.game.me.id);
        if !is_harmless && shooter.last_claimed.replace(missile) != Some(missile) {
            self.hit_phase.open(cx, cx.game.rivals.known(shooter.who), missile);
        }
    }

    fn keep_alive(&mut self, cx: &mut Context<'_>, missile: Option<(MissileId, Cell)>) {
        let (pose, score) = (cx.game.pose(), cx.game.score());
        cx.send(Body::Keepalive { pose, score, missile });
        self.next_keepalive = cx.now + KEEPALIVE;
    }
}

/// Puts `peer` where it last said that it was, and says whether that is our own cell.
fn place_and_collide(cx: &mut Context<'_>, peer: &MapanPeer) -> bool {
    let Standing::Playing { pose, score, .. } = peer.standing else { return false };
    let placement = cx.game.place_rival(cx.now, peer.who.id, pose, score);
    if placement != Placement::Impossible {
        cx.game.rivals.set_score(peer.who.id, score);
    }
    placement == Placement::Taken(cx.game.me.id)
}
