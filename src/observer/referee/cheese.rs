//! When a player may book a point for the cheese.

use std::time::Duration;

use crate::game::{BITE, Cell, Maze, Mode};
use crate::protocol::side::Beacon;
use crate::throttle::Throttle;

/// Clocks, and the delays of two datagrams, may differ by this much.
const SLACK: Duration = Duration::from_millis(400);

#[derive(Debug)]
pub struct Bites {
    /// The player's own last beacon, if its mode is cheese.
    beacon: Option<(Duration, Beacon)>,
    rate: Throttle<Duration>,
}

impl Default for Bites {
    fn default() -> Self {
        // Twice the true rate, since a shot's change of score is taken for a bite too.
        Self { beacon: None, rate: Throttle::new(BITE / 2, 2) }
    }
}

impl Bites {
    pub fn hear(&mut self, time: Duration, beacon: &Beacon) {
        self.beacon = (beacon.mode() == Mode::Cheese).then_some((time, *beacon));
    }

    pub fn allow(&mut self, time: Duration, maze: &Maze, cell: Cell) -> bool {
        let Some((heard, beacon)) = self.beacon else { return false };
        let cheese_at = |time: Duration| {
            let mut progress = beacon.progress;
            progress.elapsed = (progress.elapsed + time).saturating_sub(heard);
            beacon.charter?.cheese(maze, progress)
        };
        [time.saturating_sub(SLACK), time + SLACK].map(cheese_at).contains(&Some(cell))
            && self.rate.allow(time)
    }
}
