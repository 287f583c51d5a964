//! When a player may book a point that its mode gives.

use std::time::Duration;

use crate::game::{Cell, Maze};
use crate::protocol::side::Beacon;
use crate::throttle::Throttle;

/// Clocks, and the delays of two datagrams, may differ by this much.
const SLACK: Duration = Duration::from_millis(400);

#[derive(Debug, Default)]
pub struct Income {
    /// The player's own last beacon, and when it came.
    beacon: Option<(Duration, Beacon)>,
    rate: Option<Throttle<Duration>>,
}

impl Income {
    pub fn hear(&mut self, time: Duration, beacon: &Beacon) {
        if self.beacon.replace((time, *beacon)).is_none_or(|(_, old)| old.mode() != beacon.mode()) {
            // Twice the true rate, since a shot's change of score is taken for a point too.
            self.rate =
                beacon.mode().definition().time_per_point.map(|it| Throttle::new(it / 2, 2));
        }
    }

    pub fn allow(&mut self, time: Duration, maze: &Maze, cell: Cell) -> bool {
        let (Some((heard, beacon)), Some(rate)) = (&self.beacon, &mut self.rate) else {
            return false;
        };
        let marked_at = |time: Duration| {
            let mut progress = beacon.progress;
            progress.elapsed = (progress.elapsed + time).saturating_sub(*heard);
            Some(beacon.charter?.marker(beacon.mode(), maze, progress)?.cell)
        };
        [time.saturating_sub(SLACK), time + SLACK].map(marked_at).contains(&Some(cell))
            && rate.allow(time)
    }
}
