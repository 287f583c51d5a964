//! When a player may add the points for the cheese to its score.
//!
//! The game's protocol has no message for such points, and the cheese's place is never sent. So we
//! work out that place from the player's own beacon, as the player does.
//!
//! `docs/internals/glossary.md` defines *marker* and *beacon*.

use std::time::Duration;

use crate::game::{Cell, Maze};
use crate::rules::{Marker, MemberReport, Reward};
use crate::util::throttle::Throttle;

/// How far our idea of the round's clock may be from the player's. The two clocks differ a little,
/// and so do the delays of the beacon and of the datagram with the score.
const SLACK: Duration = Duration::from_millis(400);

/// Give it each of the player's beacons with [`hear`](Self::hear), and ask [`allow`](Self::allow)
/// whenever the player's score changes.
#[derive(Debug, Default)]
pub struct Income {
    /// When the player's last beacon came, and the report in that beacon.
    report: Option<(Duration, MemberReport)>,
    /// Limits a reward that a rat earns again and again while it stands on the marker.
    rate: Option<Throttle<Duration>>,
    /// For a reward that is paid only once: the last marker for which we have allowed it.
    collected: Option<Marker>,
}

impl Income {
    /// Takes the report from the player's beacon. In a new mode or round, the limits start afresh.
    pub fn hear(&mut self, time: Duration, report: &MemberReport) {
        let stage = |report: &MemberReport| {
            (report.mode(), report.progress.number, report.progress.is_waiting)
        };
        let is_new_stage = self.report.is_none_or(|(_, former)| stage(&former) != stage(report));
        if is_new_stage {
            self.rate = None;
            self.collected = None;
        }
        self.report = Some((time, *report));
    }

    /// The player's score has changed while its rat is in `cell`. Returns the points that the
    /// player may have earned from a marker there, if any.
    pub fn allow(&mut self, time: Duration, maze: &Maze, cell: Cell) -> Option<i32> {
        // The marker may have moved just now, so we try both a little earlier and a little later.
        let marker = [time.saturating_sub(SLACK), time + SLACK]
            .into_iter()
            .filter_map(|time| self.marker_at(time, maze))
            .find(|marker| marker.cell == cell)?;

        let is_allowed = match marker.reward {
            // We allow twice the true rate. A shot changes the score too, and we cannot tell here
            // that such a change is not a point.
            Reward::PointEvery(period) => {
                self.rate.get_or_insert(Throttle::new(period / 2, 2)).allow(time)
            }
            Reward::Once(_) => {
                let is_new_marker = self.collected != Some(marker);
                self.collected = Some(marker);
                is_new_marker
            }
        };
        is_allowed.then_some(marker.reward.points())
    }

    /// Where the marker is at `time`, if the round's clock has run on since the player's last
    /// beacon.
    fn marker_at(&self, time: Duration, maze: &Maze) -> Option<Marker> {
        let (heard_at, report) = self.report?;
        let mut progress = report.progress;
        if !progress.is_waiting {
            progress.elapsed = (progress.elapsed + time).saturating_sub(heard_at);
        }
        report.charter?.marker(report.mode(), maze, progress)
    }
}
