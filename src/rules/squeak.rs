//! Squeaks, by which rats find each other.
//!
//! A rat that has met no enemy for a while squeaks to the nearest, and says so in its report. Then
//! each is shown where the other is, so the clue is fair whoever started it.

use std::time::{Duration, Instant};

use crate::game::{Game, PlayerId, Pose};

/// Long enough for an ambush to pay.
const QUIET: Duration = Duration::from_secs(10);
/// Long enough to find it on the map, and to see which way it is going.
const LENGTH: Duration = Duration::from_millis(2500);
/// From the end of one to the next, if the two have still not met.
const PAUSE: Duration = Duration::from_secs(4);
/// Between two looks for an enemy in sight. No rat steps faster.
const GLANCE: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub struct Squeaker {
    /// Whom we are squeaking to.
    target: Option<PlayerId>,
    /// When that ends, or else when the next begins.
    next_change: Instant,
    next_glance: Instant,
}

impl Squeaker {
    pub fn new(now: Instant) -> Self {
        Self { target: None, next_change: now + QUIET, next_glance: now }
    }

    /// Call it after every input.
    pub fn look(&mut self, now: Instant, game: &Game) {
        if now >= self.next_glance && self.target.is_none() {
            self.next_glance = now + GLANCE;
            let (maze, own) = (&game.maze, game.pose());
            let meets = |(_, other): (PlayerId, Pose)| {
                maze.is_in_sight(own, other.cell) || maze.is_in_sight(other, own.cell)
            };
            if game.enemies().any(meets) {
                self.next_change = now + QUIET;
            }
        }
    }

    /// Gives whom we squeak to. `is_answered` while somebody squeaks to us, which serves as well.
    pub fn update(
        &mut self,
        now: Instant,
        is_allowed: bool,
        is_answered: bool,
        game: &Game,
    ) -> Option<PlayerId> {
        if !is_allowed || game.enemies().next().is_none() {
            *self = Self::new(now);
        } else if is_answered && self.target.is_none() {
            self.next_change = self.next_change.max(now + LENGTH + PAUSE);
        } else if now >= self.next_change {
            let distance = |&(_, pose): &(PlayerId, Pose)| pose.cell.distance(game.pose().cell);
            let nearest = game.enemies().min_by_key(distance).map(|(id, _)| id);
            self.target = nearest.filter(|_| self.target.is_none());
            self.next_change = now + if self.target.is_some() { LENGTH } else { PAUSE };
        }
        self.target
    }

    pub fn deadline(&self) -> Instant {
        self.next_change
    }
}
