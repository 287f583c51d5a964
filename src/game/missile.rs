//! A missile in flight.

use std::time::{Duration, Instant};

use super::{Cell, PlayerId, Pose};

/// How long a missile stays in each cell.
pub(crate) const MISSILE_STEP: Duration = Duration::from_millis(200);

/// Counts one player's missiles, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MissileId(pub u32);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Missile {
    pub shooter: PlayerId,
    pub id: MissileId,
    pub pose: Pose,
    /// Counted from the launch, not from the last wake-up, so that a late timer adds no drift.
    pub next_step: Instant,
}

impl Missile {
    pub fn launch(now: Instant, shooter: PlayerId, id: MissileId, pose: Pose) -> Self {
        Self { shooter, id, pose, next_step: now + MISSILE_STEP }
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
