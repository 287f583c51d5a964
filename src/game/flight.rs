//! How missiles fly and what they hit. Unless victims decide, every node flies every missile for itself.

use std::time::Instant;

use super::{
    Cell, Change, Game, GameEvent, Impact, MISSILE_STEP, Missile, MissileId, PlayerId, Pose,
    SHOT_COST, ShotNews, Who,
};

/// A rival's next missile can be announced while its last still flies here, since the last may
/// have hit something only in the rival's copy. More than this many is cheating.
const MAX_MISSILES_OF_A_RIVAL: usize = 4;

impl Game {
    pub fn missiles(&self) -> &[Missile] {
        &self.missiles
    }

    pub fn is_loaded(&self) -> bool {
        !self.is_paused && self.missiles_of(self.me.id) == 0
    }

    /// Fires from our own cell, unless our last missile is still in flight.
    pub fn fire(&mut self, now: Instant) -> bool {
        if !self.is_loaded() {
            return false;
        }
        let missile = Missile::launch(now, self.me.id, self.next_missile, self.pose);
        self.next_missile = MissileId(missile.id.0.wrapping_add(1));
        self.add_score(-SHOT_COST);
        self.missiles.push(missile);
        self.changes.push(Change::MissileMoved(missile));
        self.changes.push(Change::Scored);
        self.report(GameEvent::Shot { shooter: self.me, missile: missile.id });
        true
    }

    /// Starts to fly a rival's missile from `pose`, unless no missile can be there.
    pub fn track_missile(&mut self, now: Instant, shooter: Who, id: MissileId, pose: Pose) -> bool {
        if !self.maze.is_open(pose.cell) || self.missiles_of(shooter.id) >= MAX_MISSILES_OF_A_RIVAL
        {
            return false;
        }
        self.missiles.push(Missile::launch(now, shooter.id, id, pose));
        self.report(GameEvent::Shot { shooter, missile: id });
        self.strike(pose.cell);
        true
    }

    pub fn next_missile_step(&self) -> Option<Instant> {
        self.missiles.iter().map(|missile| missile.next_step).min()
    }

    /// Makes every step that is due, oldest first, so that a late call skips no cell.
    pub fn fly_missiles(&mut self, now: Instant) {
        while let Some(index) = self.most_overdue_missile(now) {
            if self.victims_decide && self.missiles[index].shooter != self.me.id {
                self.missiles.remove(index);
                continue;
            }
            let missile = &mut self.missiles[index];
            missile.pose.cell = missile.pose.ahead();
            missile.next_step += MISSILE_STEP;
            let missile = *missile;
            if !self.maze.is_open(missile.pose.cell) {
                self.missiles.remove(index);
                self.changes.push(Change::MissileEnded { missile, victim: None });
                continue;
            }
            if missile.shooter == self.me.id {
                self.changes.push(Change::MissileMoved(missile));
            }
            self.strike(missile.pose.cell);
        }
    }

    /// Ends each missile that shares `cell` with a rat that its shooter can tag.
    ///
    /// It runs whenever either kind of thing enters a cell, so they never pass through each other.
    pub(super) fn strike(&mut self, cell: Cell) {
        let Some(victim) = self.occupant(cell) else { return };
        let hits = |it: &Missile| it.pose.cell == cell && self.lineup.can_tag(it.shooter, victim);
        if let Some(own) = self.missiles.iter().find(|it| it.shooter == self.me.id && hits(it)) {
            self.shot_news.push(ShotNews::Hit(Impact { victim, missile: own.id, cell }));
        }
        if self.victims_decide {
            return;
        }
        for missile in self.missiles.extract_if(.., |missile| hits(missile)) {
            self.changes.push(Change::MissileEnded { missile, victim: Some(victim) });
        }
    }

    /// Takes a missile that has been ruled on out of the maze, if it is still there.
    pub fn settle_shot(&mut self, shooter: PlayerId, id: MissileId) {
        self.missiles.retain(|missile| (missile.shooter, missile.id) != (shooter, id));
        if shooter == self.me.id {
            self.shot_news.push(ShotNews::Settled(id));
        }
    }

    /// Ends every flight as if in a wall.
    pub(super) fn ground_missiles(&mut self) {
        for missile in self.missiles.drain(..) {
            self.changes.push(Change::MissileEnded { missile, victim: None });
        }
    }

    fn missiles_of(&self, shooter: PlayerId) -> usize {
        self.missiles.iter().filter(|missile| missile.shooter == shooter).count()
    }

    fn most_overdue_missile(&self, now: Instant) -> Option<usize> {
        let due = self.next_missile_step().filter(|&due| due <= now)?;
        self.missiles.iter().position(|missile| missile.next_step == due)
    }
}
