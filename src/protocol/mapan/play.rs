//! Being in a match: our KEEPALIVE, the others' rats and missiles, and the test for a hit.
//!
//! Ma-Pan replicates state, not events. Each KEEPALIVE holds its sender's whole state, so a lost
//! one needs no retransmission: the next one replaces it. Each player flies only its own missile,
//! and says in its KEEPALIVEs where that missile is. Each player also watches for missiles that hit
//! its own rat, and claims those hits through `hits.rs`.
//!
//! `docs/internals/glossary.md` defines our terms.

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

/// The state of a node that is playing.
///
/// After [`start`](Self::start), pass each message to its `handle_*` method and then call
/// [`publish_changes`](Self::publish_changes). Call [`handle_timeout`](Self::handle_timeout) at
/// each [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct Play {
    hit_phase: HitPhase,
    pub shots: Shots,
    next_keepalive: Instant,
    stay: Stay,
    /// Keep to the letter of the specification.
    strict: bool,
}

/// The cell that our rat is in, and when the rat came there.
#[derive(Debug)]
struct Stay {
    cell: Cell,
    since: Instant,
}

impl Play {
    /// Puts the players whom we heard during the join phase into the game, moves our rat if one of
    /// them is in its cell, and sends our first KEEPALIVE.
    pub fn start(cx: &mut Context<'_>, roster: &Roster, strict: bool) -> Self {
        for peer in roster.playing() {
            cx.game.add_rival(peer.who);
            cx.game.report(GameEvent::Joined(peer.who));
        }

        let is_our_cell_taken = place_all_rivals(cx, roster);
        if is_our_cell_taken {
            cx.game.respawn(cx.rng);
            // The rival who is in our old cell could not be placed while we stood there.
            place_all_rivals(cx, roster);
        }

        // Discard the moves that we made while joining. The first KEEPALIVE says where they led.
        while cx.game.poll_change().is_some() {}

        let mut play = Self {
            hit_phase: HitPhase::default(),
            shots: Shots::default(),
            next_keepalive: cx.now,
            stay: Stay { cell: cx.game.pose().cell, since: cx.now },
            strict,
        };
        play.send_keepalive(cx, cx.game.own_missile());
        play
    }

    pub fn deadline(&self, next_missile_step: Option<Instant>) -> Instant {
        let other_deadlines = [next_missile_step, self.hit_phase.deadline()];
        other_deadlines.into_iter().flatten().fold(self.next_keepalive, Instant::min)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>, roster: &mut Roster) {
        self.hit_phase.handle_timeout(cx);
        cx.game.fly_missiles(cx.now);
        self.publish_changes(cx, roster);
        if cx.now >= self.next_keepalive {
            self.send_keepalive(cx, cx.game.own_missile());
        }
    }

    /// Applies a rival's KEEPALIVE to our game.
    ///
    /// The caller has seated `peer`, and has stored the message's pose and score in that record.
    /// `missile` is the rest of the message.
    pub fn handle_keepalive(
        &mut self,
        cx: &mut Context<'_>,
        peer: &mut MapanPeer,
        missile: Option<(MissileId, Cell)>,
    ) {
        // The specification says that of two rats in one cell, the one with the smaller id moves.
        let is_in_our_cell = place_rival(cx, peer);
        if is_in_our_cell && cx.game.me.id < peer.who.id {
            cx.game.hop_aside();
            place_rival(cx, peer);
        }

        self.follow_missile(cx, peer, missile);
    }

    /// Replaces our copy of `peer`'s missile with the one in its latest KEEPALIVE, and claims a hit
    /// if the missile has reached our rat.
    fn follow_missile(
        &mut self,
        cx: &mut Context<'_>,
        peer: &mut MapanPeer,
        missile: Option<(MissileId, Cell)>,
    ) {
        let Standing::Playing { pose: shooter_pose, .. } = peer.standing else { return };
        let shooter = cx.game.rivals.known(peer.who);
        let previous = cx.game.missiles.remove(|old| old.shooter == shooter.id).pop();
        let latest = missile.filter(|&(id, cell)| admit_missile(cx, shooter.id, id, cell));

        if let Some((id, cell)) = latest {
            if peer.last_seen != Some(id) {
                peer.last_seen = Some(id);
                cx.game.report(GameEvent::Shot { shooter, missile: id });
            }

            // No message gives a missile's heading. But a missile flies away from where we last saw
            // it, and a new missile flies away from its shooter.
            let origin = match previous {
                Some(previous) if previous.id == id => previous.pose,
                _ => shooter_pose,
            };
            let pose = Pose { cell, facing: origin.heading_to(cell) };
            if cx.game.maze.is_open(cell) {
                cx.game.missiles.add(Missile::reported(cx.now, shooter.id, id, pose));
            }

            if cell == cx.game.pose().cell {
                self.claim_seen_hit(cx, peer, id);
            }
        }

        // The one KEEPALIVE that showed the missile in our cell may have been lost, so we infer a
        // hit from a gap in the flight. The specification has no such rule, and a shooter that
        // sends hit reports will tell us of the hit itself.
        let Some(previous) = previous else { return };
        let may_infer_hit = !self.strict && !cx.side.is_extended(shooter.id);
        let has_tagged_another = peer.last_witnessed == Some(previous.id);
        if may_infer_hit && !has_tagged_another && self.has_passed_through(cx, previous, latest) {
            self.claim_seen_hit(cx, peer, previous.id);
        }
    }

    /// Whether a missile has flown through our rat between two KEEPALIVEs of its shooter.
    ///
    /// `previous` is the missile as we last knew it, and `latest` is what the new KEEPALIVE holds.
    /// If `latest` is no missile or another missile, the flight of `previous` is over.
    fn has_passed_through(
        &self,
        cx: &Context<'_>,
        previous: Missile,
        latest: Option<(MissileId, Cell)>,
    ) -> bool {
        let latest_cell = match latest {
            Some((id, cell)) if id == previous.id => Some(cell),
            _ => None,
        };
        let mut from = previous.pose;
        if let Some(cell) = latest_cell {
            from.facing = from.heading_to(cell);
        }
        let steps_to = |target: Cell| cx.game.maze.line(from).position(|cell| cell == target);

        // Our rat must lie ahead of the missile, and must have been there all through the gap.
        let Some(steps_to_us) = steps_to(self.stay.cell) else { return false };
        if steps_to_us == 0 || self.stay.since > previous.entered {
            return false;
        }

        match latest_cell {
            Some(cell) => steps_to(cell).is_some_and(|steps| steps > steps_to_us),
            // The flight is over, and it reached us if it lasted long enough. Had the missile ended
            // in another rat on the way, we would have heard of its end sooner.
            None => cx.now - previous.entered > MISSILE_STEP * steps_to_us as u32,
        }
    }

    /// Takes a fair hit report, and claims that hit with an ordinary HIT.
    ///
    /// Reports are repeated and can arrive late, so only a missile that is newer than the last one
    /// that we claimed counts.
    pub fn handle_reported_hit(
        &mut self,
        cx: &mut Context<'_>,
        shooter: &mut MapanPeer,
        missile: MissileId,
    ) {
        if is_newer(missile, shooter.last_claimed) {
            self.claim(cx, shooter, missile);
        }
    }

    /// Takes a HIT-RESPONSE, in which `shooter` confirms that its `missile` has tagged `victim`.
    pub fn handle_response(
        &mut self,
        cx: &mut Context<'_>,
        roster: &mut Roster,
        shooter: PlayerId,
        victim: PlayerId,
        missile: MissileId,
    ) {
        self.hit_phase.handle_response(cx, shooter, victim, missile);

        // A tag between two other players is shown to our player, once. We are not in our own
        // roster, so a tag on our rat ends here.
        let Some(victim) = roster.get(victim) else { return };
        let victim = cx.game.rivals.known(victim.who);
        if let Some(shooter) = roster.get(shooter)
            && shooter.is_playing()
            && is_newer(missile, shooter.last_witnessed)
        {
            shooter.last_witnessed = Some(missile);
            cx.game.report(GameEvent::Tag { shooter: cx.game.rivals.known(shooter.who), victim });
        }
    }

    /// Tells the others what has happened in our copy of the game.
    ///
    /// Each cell that our missile enters gets a KEEPALIVE of its own, because a victim looks for
    /// the missile in its own cell. All other changes share one KEEPALIVE.
    pub fn publish_changes(&mut self, cx: &mut Context<'_>, roster: &mut Roster) {
        let mut has_other_changes = false;
        let mut last_missile_sent = None;
        while let Some(change) = cx.game.poll_change() {
            match change {
                Change::MissileMoved(missile) => {
                    self.shots.note_flight(cx.now, missile.id);
                    last_missile_sent = Some((missile.id, missile.pose.cell));
                    self.send_keepalive(cx, last_missile_sent);
                }
                // A rival's missile is no part of our state.
                Change::MissileEnded { missile, .. } if missile.shooter != cx.game.me.id => {}
                Change::MissileEnded { .. } | Change::Moved | Change::Scored => {
                    has_other_changes = true;
                }
            }
        }

        // A KEEPALIVE for the missile has our present pose and score too. So it says everything,
        // unless the missile has ended since.
        let is_up_to_date =
            last_missile_sent.is_some() && last_missile_sent == cx.game.own_missile();
        if has_other_changes && !is_up_to_date {
            self.send_keepalive(cx, cx.game.own_missile());
        }

        if cx.game.pose().cell != self.stay.cell {
            self.handle_new_cell(cx, roster);
        }
    }

    /// Notes that our rat has moved. Stepping into a rival's missile is a hit, or else a rat and a
    /// missile could pass through each other.
    fn handle_new_cell(&mut self, cx: &mut Context<'_>, roster: &mut Roster) {
        let here = cx.game.pose().cell;
        self.stay = Stay { cell: here, since: cx.now };

        let mut missiles_here = cx.game.missiles.iter().filter(|missile| missile.pose.cell == here);
        if let Some(missile) = missiles_here.find(|missile| missile.shooter != cx.game.me.id)
            && let Some(shooter) = roster.get(missile.shooter)
        {
            self.claim_seen_hit(cx, shooter, missile.id);
        }
    }

    /// Claims a hit that has happened in our own copy of the game, unless the mode counts only hits
    /// that their shooters report.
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

    /// Starts to tell `shooter` that its `missile` has hit us. We claim each missile only once.
    fn claim(&mut self, cx: &mut Context<'_>, shooter: &mut MapanPeer, missile: MissileId) {
        let is_harmless =
            self.hit_phase.is_open() || !cx.game.lineup.can_tag(shooter.who.id, cx.game.me.id);
        if is_harmless || shooter.last_claimed == Some(missile) {
            return;
        }

        shooter.last_claimed = Some(missile);
        self.hit_phase.open(cx, cx.game.rivals.known(shooter.who), missile);
    }

    fn send_keepalive(&mut self, cx: &mut Context<'_>, missile: Option<(MissileId, Cell)>) {
        cx.send(Body::Keepalive { pose: cx.game.pose(), score: cx.game.score(), missile });
        self.next_keepalive = cx.now + KEEPALIVE;
    }
}

/// Whether `missile` was fired after `last`. Any missile is newer than none.
fn is_newer(missile: MissileId, last: Option<MissileId>) -> bool {
    last.is_none_or(|last| serial::is_after(missile.0, last.0))
}

/// Whether we believe that `shooter` has a missile in `cell`.
///
/// For a shooter that sends hit reports, the game checks that it could have fired that missile from
/// where it has been, and records the flight. Any other shooter is taken at its word.
fn admit_missile(cx: &mut Context<'_>, shooter: PlayerId, missile: MissileId, cell: Cell) -> bool {
    let claim = ShotClaim { shooter, missile, cell, at: cx.now, kind: ClaimKind::Flying(None) };
    !cx.side.is_extended(shooter) || cx.game.admit_shot(claim)
}

/// Places every rival, and returns whether any of them says that it is in our cell.
fn place_all_rivals(cx: &mut Context<'_>, roster: &Roster) -> bool {
    let mut is_our_cell_taken = false;
    for peer in roster.playing() {
        is_our_cell_taken |= place_rival(cx, peer);
    }
    is_our_cell_taken
}

/// Puts `peer`'s rat where the peer last said that it was, and returns whether that is our own
/// cell.
fn place_rival(cx: &mut Context<'_>, peer: &MapanPeer) -> bool {
    let Standing::Playing { pose, score, .. } = peer.standing else { return false };
    let placement = cx.game.place_rival(cx.now, peer.who.id, pose, score);

    // The game takes a score only with a free cell. In Ma-Pan it counts even if the cell is taken.
    if placement != Placement::Impossible {
        cx.game.rivals.set_score(peer.who.id, score);
    }
    placement == Placement::Taken(cx.game.me.id)
}
