//! Being in a match: our KEEPALIVE, the others' rats and missiles, and the test for a hit.

use std::time::Instant;

use super::hits::{HitPhase, Shots};
use super::outbox::Outbox;
use super::roster::{MapanPeer, Roster, Standing};
use super::{Body, KEEPALIVE};
use crate::game::{
    Cell, Change, GameEvent, MISSILE_STEP, Missile, MissileId, Placement, PlayerId, Pose,
};
use crate::protocol::World;
use crate::serial;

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
    pub fn start(
        world: &mut World<'_>,
        roster: &Roster,
        strict: bool,
        outbox: &mut Outbox,
    ) -> Self {
        for peer in roster.playing() {
            world.game.add_rival(peer.who);
            world.game.report(GameEvent::Joined(peer.who));
        }
        if roster.playing().filter(|peer| place_and_collide(world, peer)).count() > 0 {
            world.game.respawn(world.rng);
            roster.playing().for_each(|peer| _ = place_and_collide(world, peer));
        }
        while world.game.poll_change().is_some() {}
        let (stay, next_keepalive) = ((world.game.pose().cell, world.now), world.now);
        let (hit_phase, shots) = (HitPhase::default(), Shots::default());
        let mut play = Self { hit_phase, shots, next_keepalive, stay, strict };
        play.keep_alive(world, world.game.own_missile(), outbox);
        play
    }

    pub fn deadline(&self, next_missile_step: Option<Instant>) -> Instant {
        let others = next_missile_step.into_iter().chain(self.hit_phase.deadline());
        others.fold(self.next_keepalive, Instant::min)
    }

    pub fn handle_timeout(
        &mut self,
        world: &mut World<'_>,
        roster: &mut Roster,
        outbox: &mut Outbox,
    ) {
        self.hit_phase.handle_timeout(world.now, outbox);
        world.game.fly_missiles(world.now);
        self.publish_changes(world, roster, outbox);
        if world.now >= self.next_keepalive {
            self.keep_alive(world, world.game.own_missile(), outbox);
        }
    }

    /// `peer` is seated, and its record holds the pose and the score that came with `missile`.
    pub fn handle_keepalive(
        &mut self,
        world: &mut World<'_>,
        peer: &mut MapanPeer,
        missile: Option<(MissileId, Cell)>,
        outbox: &mut Outbox,
    ) {
        if place_and_collide(world, peer) && world.game.me.id < peer.who.id {
            world.game.hop_aside();
            place_and_collide(world, peer);
        }
        let Standing::Playing { pose, .. } = peer.standing else { return };
        let (shooter, here) = (world.game.rivals.known(peer.who), world.game.pose().cell);
        let former = world.game.missiles.remove(|it| it.shooter == shooter.id).pop();
        if let Some((id, cell)) = missile {
            if peer.last_seen.replace(id) != Some(id) {
                world.game.report(GameEvent::Shot { shooter, missile: id });
            }
            // No message gives its heading, but it flies away from where it was, or else from its shooter.
            let before = former.filter(|old| old.id == id);
            let facing = before.map_or(pose, |old| old.pose).heading_to(cell);
            if world.game.maze.is_open(cell) {
                world.game.missiles.add(Missile::reported(
                    world.now,
                    shooter.id,
                    id,
                    Pose { cell, facing },
                ));
            }
            if cell == here {
                self.claim(world, peer, id, outbox);
            }
        }
        // Infer a hit from a gap in the flight, unless the shooter reports its hits.
        if let Some(Missile { id, pose: from, entered: at, .. }) = former
            && !(self.strict || world.side.is_extended(shooter.id))
            && peer.last_witnessed != Some(id)
            && self.has_passed_through(world, from, at, missile.filter(|(new, _)| *new == id))
        {
            self.claim(world, peer, id, outbox);
        }
    }

    /// Whether a missile that was last reported `from` there, `at` that time, would have hit us but
    /// for a lost KEEPALIVE. It is now at `latest`, or else its flight is over.
    fn has_passed_through(
        &self,
        world: &World<'_>,
        from: Pose,
        at: Instant,
        latest: Option<(MissileId, Cell)>,
    ) -> bool {
        let (here, since) = self.stay;
        let facing = latest.map_or(from.facing, |(_, cell)| from.heading_to(cell));
        let steps_to =
            |cell: Cell| world.game.maze.line(Pose { facing, ..from }).position(|it| it == cell);
        let Some(to_us) = steps_to(here).filter(|&steps| steps > 0 && since <= at) else {
            return false;
        };
        match latest {
            Some((_, cell)) => steps_to(cell).is_some_and(|steps| steps > to_us),
            // Had it ended in somebody else on the way, we would have heard sooner.
            None => world.now - at > MISSILE_STEP * to_us as u32,
        }
    }

    pub fn handle_reported_hit(
        &mut self,
        world: &World<'_>,
        shooter: &mut MapanPeer,
        missile: MissileId,
        outbox: &mut Outbox,
    ) {
        if shooter.last_claimed.is_none_or(|last| serial::is_after(missile.0, last.0)) {
            self.claim(world, shooter, missile, outbox);
        }
    }

    pub fn handle_response(
        &mut self,
        world: &mut World<'_>,
        roster: &mut Roster,
        shooter: PlayerId,
        victim: PlayerId,
        missile: MissileId,
    ) {
        self.hit_phase.handle_response(world, shooter, victim, missile);
        if let Some(victim) = roster.get(victim).map(|peer| world.game.rivals.known(peer.who))
            && let Some(shooter) = roster.get(shooter).filter(|peer| peer.is_playing())
            && shooter.last_witnessed.is_none_or(|last| serial::is_after(missile.0, last.0))
        {
            shooter.last_witnessed = Some(missile);
            world
                .game
                .report(GameEvent::Tag { shooter: world.game.rivals.known(shooter.who), victim });
        }
    }

    /// Sends a KEEPALIVE for each step of our missile, and one for all else that has changed.
    pub fn publish_changes(
        &mut self,
        world: &mut World<'_>,
        roster: &mut Roster,
        outbox: &mut Outbox,
    ) {
        let (mut has_changed, mut last_sent) = (false, None);
        while let Some(change) = world.game.poll_change() {
            match change {
                Change::MissileMoved(missile) => {
                    self.shots.note_flight(world.now, missile.id);
                    last_sent = Some((missile.id, missile.pose.cell));
                    self.keep_alive(world, last_sent, outbox);
                }
                Change::MissileEnded { missile, .. } if missile.shooter != world.game.me.id => {}
                Change::MissileEnded { .. } | Change::Moved | Change::Scored => has_changed = true,
            }
        }
        if has_changed && (last_sent.is_none() || last_sent != world.game.own_missile()) {
            self.keep_alive(world, world.game.own_missile(), outbox);
        }
        let (here, (former, _)) = (world.game.pose().cell, self.stay);
        if here != former {
            self.stay = (here, world.now);
            // We may have stepped into a missile, and the two must not pass through each other.
            let mut there = world.game.missiles.iter().filter(|it| it.pose.cell == here);
            if let Some(missile) = there.find(|missile| missile.shooter != world.game.me.id)
                && let Some(shooter) = roster.get(missile.shooter)
            {
                self.claim(world, shooter, missile.id, outbox);
            }
        }
    }

    fn claim(
        &mut self,
        world: &World<'_>,
        shooter: &mut MapanPeer,
        missile: MissileId,
        outbox: &mut Outbox,
    ) {
        let is_harmless = self.hit_phase.is_open()
            || !world.game.lineup.can_tag(shooter.who.id, world.game.me.id);
        if !is_harmless && shooter.last_claimed.replace(missile) != Some(missile) {
            self.hit_phase.open(world, world.game.rivals.known(shooter.who), missile, outbox);
        }
    }

    fn keep_alive(
        &mut self,
        world: &World<'_>,
        missile: Option<(MissileId, Cell)>,
        outbox: &mut Outbox,
    ) {
        let (pose, score) = (world.game.pose(), world.game.score());
        outbox.send(Body::Keepalive { pose, score, missile });
        self.next_keepalive = world.now + KEEPALIVE;
    }
}

/// Puts `peer` where it last said that it was, and says whether that is our own cell.
fn place_and_collide(world: &mut World<'_>, peer: &MapanPeer) -> bool {
    let Standing::Playing { pose, score, .. } = peer.standing else { return false };
    let placement = world.game.place_rival(peer.who.id, pose, score);
    if placement != Placement::Impossible {
        world.game.rivals.set_score(peer.who.id, score);
    }
    placement == Placement::Taken(world.game.me.id)
}
