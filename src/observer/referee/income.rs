//! When a player may book points that its mode gives.

use std::time::Duration;

use crate::game::{Cell, Maze};
use crate::rules::{Marker, MemberReport, Reward};
use crate::util::throttle::Throttle;

/// Clocks, and the delays of two datagrams, may differ by this much.
const SLACK: Duration = Duration::from_millis(400);

#[derive(Debug, Default)]
pub struct Income {
    /// The player's own last report, and when it came.
    report: Option<(Duration, MemberReport)>,
    /// It limits a reward that is earned again and again.
    rate: Option<Throttle<Duration>>,
    /// The marker whose single reward the player has been allowed last.
    collected: Option<Marker>,
}

impl Income {
    pub fn hear(&mut self, time: Duration, report: &MemberReport) {
        let stage = |report: &MemberReport| {
            (report.mode(), report.progress.number, report.progress.is_waiting)
        };
        let former = self.report.replace((time, *report));
        if former.is_none_or(|(_, former)| stage(&former) != stage(report)) {
            self.rate = None;
            self.collected = None;
        }
    }

    /// The points that the player may book, now that its score has changed in `cell`.
    pub fn allow(&mut self, time: Duration, maze: &Maze, cell: Cell) -> Option<i32> {
        let (heard, report) = self.report?;
        let marker_at = |time: Duration| {
            let mut progress = report.progress;
            if !progress.is_waiting {
                progress.elapsed = (progress.elapsed + time).saturating_sub(heard);
            }
            report.charter?.marker(report.mode(), maze, progress)
        };
        let mut markers =
            [time.saturating_sub(SLACK), time + SLACK].into_iter().filter_map(marker_at);
        let marker = markers.find(|marker| marker.cell == cell)?;
        let is_allowed = match marker.reward {
            // Twice the true rate, since a shot's change of score is taken for a point too.
            Reward::PointEvery(period) => {
                self.rate.get_or_insert(Throttle::new(period / 2, 2)).allow(time)
            }
            Reward::Once(_) => self.collected.replace(marker) != Some(marker),
        };
        is_allowed.then_some(marker.reward.points())
    }
}
