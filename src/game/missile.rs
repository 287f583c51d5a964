//! The missiles in flight.

use std::ops::Deref;
use std::time::{Duration, Instant};

use super::{Cell, PlayerId, Pose};

/// How long a missile stays in each cell.
pub(crate) const MISSILE_STEP: Duration = Duration::from_millis(200);
/// A reported missile of which there is no news for this long is gone. Some clients report only each 0.5 s.
const UNREPORTED: Duration = Duration::from_secs(1);
/// A rival's next missile can be announced while its last still flies here, since the last may
/// have hit something only in the rival's copy. More than this many is cheating.
pub(super) const MOST_OF_A_RIVAL: usize = 4;

/// Counts one player's missiles, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MissileId(pub u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Missile {
    pub shooter: PlayerId,
    pub id: MissileId,
    pub pose: Pose,
    /// When it came to its cell. It is counted from the launch, so that a late timer adds no drift.
    pub entered: Instant,
    pub stay: Duration,
}

impl Missile {
    pub fn launch(now: Instant, shooter: PlayerId, id: MissileId, pose: Pose) -> Self {
        Self { shooter, id, pose, entered: now, stay: MISSILE_STEP }
    }

    /// One that its shooter flies, and that stays where it is said to be.
    pub fn reported(now: Instant, shooter: PlayerId, id: MissileId, pose: Pose) -> Self {
        Self { shooter, id, pose, entered: now, stay: UNREPORTED }
    }

    pub(super) fn next_step(&self) -> Instant {
        self.entered + self.stay
    }
}

#[derive(Debug, Default)]
pub(crate) struct Missiles(Vec<Missile>);

impl Deref for Missiles {
    type Target = [Missile];

    fn deref(&self) -> &[Missile] {
        &self.0
    }
}

impl Missiles {
    pub fn add(&mut self, missile: Missile) {
        self.0.push(missile);
    }

    /// Gives what it has removed.
    pub fn remove(&mut self, is_gone: impl Fn(&Missile) -> bool) -> Vec<Missile> {
        self.0.extract_if(.., |missile| is_gone(missile)).collect()
    }

    pub fn next_step(&self) -> Option<Instant> {
        self.0.iter().map(Missile::next_step).min()
    }

    pub(super) fn count(&self, shooter: PlayerId) -> usize {
        self.0.iter().filter(|missile| missile.shooter == shooter).count()
    }

    pub(super) fn step_most_overdue(&mut self, now: Instant) -> Option<Missile> {
        let missile =
            self.0.iter_mut().min_by_key(|it| it.next_step()).filter(|it| it.next_step() <= now)?;
        (missile.pose.cell, missile.entered) = (missile.pose.ahead(), missile.next_step());
        Some(*missile)
    }
}

/// Our missile and a rival's rat were in one cell of our copy of the maze.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Impact {
    pub victim: PlayerId,
    pub missile: MissileId,
    pub cell: Cell,
}

/// What has become of one of our own missiles.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ShotNews {
    Hit(Impact),
    /// It has been ruled on, one way or the other.
    Settled(MissileId),
}
