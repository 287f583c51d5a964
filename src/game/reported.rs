//! Missiles under a protocol in which each shooter flies its own, and each victim sees its own hit.

use std::time::{Duration, Instant};

use super::{Cell, Game, Missile, MissileId, PlayerId, Pose};

/// A missile of which there is no news for this long is gone. Some clients report only each 0.5 s.
const UNREPORTED: Duration = Duration::from_secs(1);

impl Game {
    pub fn leave_hits_to_victims(&mut self) {
        self.victims_decide = true;
    }

    pub fn own_missile(&self) -> Option<(MissileId, Cell)> {
        let own = self.missiles.iter().find(|missile| missile.shooter == self.me.id);
        own.map(|missile| (missile.id, missile.pose.cell))
    }

    /// Puts a rival's missile where it is said to be, unless that is a wall.
    pub fn report_missile(&mut self, now: Instant, shooter: PlayerId, id: MissileId, pose: Pose) {
        if self.maze.is_open(pose.cell) {
            self.missiles.push(Missile { shooter, id, pose, next_step: now + UNREPORTED });
        }
    }

    /// Removes a rival's missile, and gives it with the time at which it was reported.
    pub fn take_reported_missile(
        &mut self,
        shooter: PlayerId,
    ) -> Option<(MissileId, Pose, Instant)> {
        let index = self.missiles.iter().position(|missile| missile.shooter == shooter)?;
        let missile = self.missiles.remove(index);
        Some((missile.id, missile.pose, missile.next_step - UNREPORTED))
    }
}
