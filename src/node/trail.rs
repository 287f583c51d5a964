//! The victim's side of lag compensation.
//!
//! News of our moves reaches a shooter late, so its missile can hit our rat in a cell that we have
//! already left. We let the shooter's screen decide, provided that our rat really was in that cell
//! a moment before. To check that, we keep a short history of our own positions and rewind it.
//!
//! `docs/internals/hits.md` gives the rule. The game's protocol still confirms each tag with its
//! own messages.

use std::time::{Duration, Instant};

use crate::game::{Cell, ClaimKind, Game, Impact, ShotClaim};
use crate::protocol::ReportedHit;
use crate::protocol::side::HeardHit;
use crate::util::queue::Bounded;

/// How long before the shooter saw its hit our rat may have left the cell. The news of our move
/// needs 100 ms on a slow link, and its repeats after 120 and 360 ms cover two lost datagrams. With
/// a longer time more good shots would count, but more dodges would be undone.
const REWIND: Duration = Duration::from_millis(600);

/// Where our rat has been since it last respawned.
///
/// Call [`follow`](Self::follow) after every input to the node, and [`judge`](Self::judge) for each
/// report of a hit on our rat.
#[derive(Debug, Default)]
pub struct Trail {
    /// The game's count of our spawns when this trail began.
    spawns: u32,
    here: Option<Cell>,
    /// The cells that our rat has left, each with the time at which it left. Even at ten steps a
    /// second, this history reaches further back than any report of a hit.
    behind: Bounded<(Cell, Instant), 24>,
}

impl Trail {
    /// Notes where our rat is now.
    pub fn follow(&mut self, now: Instant, game: &Game) {
        // A respawn wipes the trail. A rat that has paid for one hit must not be hit by a second
        // missile in the place where it was before.
        if self.spawns != game.spawns() {
            *self = Self { spawns: game.spawns(), ..Self::default() };
        }

        let here = game.pose().cell;
        if let Some(former) = self.here
            && former != here
        {
            self.behind.push((former, now));
        }
        self.here = Some(here);
    }

    /// Decides whether a hit that a shooter has reported is *fair*. For that, our rat must have
    /// been in that cell at some time since shortly before the hit. The report must also be new,
    /// and the shooter must be allowed to tag us.
    ///
    /// Returns `None` if the shooter cannot have fired that shot, as far as we know. Such a report
    /// is ignored and not rejected, because we may have missed the shooter's last move, and the
    /// report will be repeated.
    pub fn judge(&self, now: Instant, hit: HeardHit, game: &mut Game) -> Option<ReportedHit> {
        let shooter = hit.shooter;
        let Impact { missile, cell, .. } = hit.report.impact;
        let at = now.checked_sub(hit.report.age).unwrap_or(now);
        if !game.admit_shot(ShotClaim { shooter, missile, cell, at, kind: ClaimKind::Hit }) {
            return None;
        }

        // A shooter who wakes from a long sleep rejoins our match and repeats its last report. We
        // have already paid for that hit, and have since forgotten it. So we refuse a report from
        // a shooter who has only just joined. In most modes little is lost by that, because the
        // game's protocol can still confirm the tag by its own rule. In `arcade` only a report can
        // tag us, so there we also trust a report on a missile that we have seen in the air.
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
