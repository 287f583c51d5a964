//! The victim's side of lag compensation: the shooter's screen decides, if our rat really was in
//! that cell a moment before. `docs/internals/hits.md` gives the rule. The game's protocol still
//! confirms each tag in its own way.

use std::time::{Duration, Instant};

use crate::game::{Cell, ClaimKind, Game, Impact, ShotClaim};
use crate::protocol::ReportedHit;
use crate::protocol::side::HeardHit;
use crate::util::queue::Bounded;

/// How long after a rat has left a cell it can be hit there. It covers a round trip of 200 ms with
/// two lost datagrams.
const REWIND: Duration = Duration::from_millis(600);

/// Where our rat has been since it last respawned.
#[derive(Debug, Default)]
pub struct Trail {
    spawns: u32,
    here: Option<Cell>,
    /// Each cell, and when our rat left it. At ten steps a second this outlasts any report of a hit.
    behind: Bounded<(Cell, Instant), 24>,
}

impl Trail {
    /// Call it after every input.
    pub fn follow(&mut self, now: Instant, game: &Game) {
        // A rat that has paid for one missile is not there for the next to hit.
        if self.spawns != game.spawns() {
            *self = Self { spawns: game.spawns(), ..Self::default() };
        }
        let here = game.pose().cell;
        if let Some(former) = self.here.replace(here)
            && former != here
        {
            self.behind.push((former, now));
        }
    }

    /// Decides whether a hit that a shooter has reported is fair.
    ///
    /// An impossible report is ignored, and not rejected. We may have missed the shooter's last
    /// move, and the report will be repeated.
    pub fn judge(&self, now: Instant, hit: HeardHit, game: &mut Game) -> Option<ReportedHit> {
        let shooter = hit.shooter;
        let Impact { missile, cell, .. } = hit.report.impact;
        let at = now.checked_sub(hit.report.age).unwrap_or(now);
        if !game.admit_shot(ShotClaim { shooter, missile, cell, at, kind: ClaimKind::Hit }) {
            return None;
        }
        // A shooter who wakes from a long sleep repeats its last report. We have paid for that hit
        // already, and have forgotten it. Where nothing but a report can tag us, a missile that we
        // have seen in the air is proof enough that the hit is new.
        let is_new = !hit.may_predate_shooter
            || (game.needs_hit_reports && game.was_announced(shooter, missile));
        let is_fair = is_new
            && self.was_in(now, cell, hit.report.age + REWIND)
            && game.lineup.can_tag(shooter, game.me.id);
        Some(ReportedHit { shooter, missile, is_fair })
    }

    /// Whether our rat has been in `cell` within the last `period`.
    fn was_in(&self, now: Instant, cell: Cell, period: Duration) -> bool {
        self.here == Some(cell)
            || self.behind.iter().any(|&(visited, left)| visited == cell && now - left <= period)
    }
}
