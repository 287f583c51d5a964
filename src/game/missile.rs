//! The missiles in flight.
//!
//! We fly our own missile, one cell at each [`MISSILE_STEP`]. A rival's missile is either flown in
//! the same way, from where we first heard of it ([`Missile::launch`], for Ratpack), or is shown
//! wherever its shooter last said it was ([`Missile::reported`], for Ma-Pan).

use std::ops::Deref;
use std::time::{Duration, Instant};

use super::{Cell, PlayerId, Pose};

/// How long a missile stays in each cell.
pub(crate) const MISSILE_STEP: Duration = Duration::from_millis(200);
/// A reported missile is removed when we have had no news of it for this long. Some clients report
/// their missile only every 0.5 s.
const REPORT_TIMEOUT: Duration = Duration::from_secs(1);
/// The most missiles that we fly for one rival at a time. Any more would be cheating.
///
/// A player may have only one missile in the air. But a missile may have hit something in the
/// rival's copy of the game and not in ours, so we can hear of the next while the last still flies.
pub(super) const MOST_OF_A_RIVAL: usize = 4;

/// The number of a missile. Each player counts its own missiles, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MissileId(pub u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Missile {
    pub shooter: PlayerId,
    pub id: MissileId,
    pub pose: Pose,
    /// When the missile entered its cell. For a missile that we fly, this is the time at which the
    /// step was due, counted from the launch, so that a late timer adds no drift.
    pub entered: Instant,
    /// How long the missile stays in its cell before it moves on or, if it is a reported one,
    /// expires.
    pub stay: Duration,
}

impl Missile {
    /// A missile that we fly ourselves, starting from `pose`.
    pub fn launch(now: Instant, shooter: PlayerId, id: MissileId, pose: Pose) -> Self {
        Self { shooter, id, pose, entered: now, stay: MISSILE_STEP }
    }

    /// A missile that its shooter flies. In our copy it stays where the shooter has reported it.
    pub fn reported(now: Instant, shooter: PlayerId, id: MissileId, pose: Pose) -> Self {
        Self { shooter, id, pose, entered: now, stay: REPORT_TIMEOUT }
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

    /// Removes every missile that `is_gone`, and returns those missiles.
    pub fn remove(&mut self, is_gone: impl Fn(&Missile) -> bool) -> Vec<Missile> {
        self.0.extract_if(.., |missile| is_gone(missile)).collect()
    }

    /// The earliest time at which a missile is due to move or to expire.
    pub fn next_step(&self) -> Option<Instant> {
        self.0.iter().map(Missile::next_step).min()
    }

    pub(super) fn count(&self, shooter: PlayerId) -> usize {
        self.0.iter().filter(|missile| missile.shooter == shooter).count()
    }

    /// Moves the missile whose step is most overdue by one cell, even into a wall, and returns it.
    /// Returns `None` if no step is due.
    pub(super) fn step_most_overdue(&mut self, now: Instant) -> Option<Missile> {
        let missile = self.0.iter_mut().min_by_key(|missile| missile.next_step())?;
        let due = missile.next_step();
        if now < due {
            return None;
        }

        missile.pose.cell = missile.pose.ahead();
        missile.entered = due;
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
    /// The missile has met a rival's rat in our copy of the maze. That is not yet a tag.
    Hit(Impact),
    /// The missile's hit has been ruled on, whether as a tag or not.
    Settled(MissileId),
}
