//! The shooter's side of lag compensation: it reports each hit that it sees, until the hit has been
//! ruled on. `docs/internals/hits.md` gives the rule, and the victim's node applies it.

use std::time::{Duration, Instant};

use super::hit_messages::{HitAnswer, HitReport, HitVerdict};
use super::{Outbox, SideMessage};
use crate::game::{Impact, MissileId, PlayerId};
use crate::rules::HitTime;
use crate::util::queue::Bounded;

/// Between copies of a report. At 30% loss, the 25 tries of one second all fail to be answered once
/// in twenty million.
const REPEAT: Duration = Duration::from_millis(40);
/// After this, a hit is left to the game's protocol alone.
pub const LIFETIME: Duration = Duration::from_secs(1);

/// A member's report of a hit on our rat.
#[derive(Clone, Copy, Debug)]
pub struct HeardHit {
    pub shooter: PlayerId,
    /// Its age is at most [`LIFETIME`].
    pub report: HitReport,
    /// Whether the shooter joined our match so lately that it may have seen the impact before then.
    pub may_predate_shooter: bool,
}

#[derive(Debug, Default)]
pub struct HitReports(Bounded<OpenReport, 8>);

#[derive(Debug)]
struct OpenReport {
    impact: Impact,
    time: Option<HitTime>,
    since: Instant,
    next_copy: Instant,
    /// The game's protocol has yet to rule on the hit.
    awaits_ruling: bool,
    /// The victim has yet to send its [`HitAnswer`].
    awaits_answer: bool,
}

impl HitReports {
    /// Begins to report a hit, unless that is under way.
    pub fn open(
        &mut self,
        now: Instant,
        impact: Impact,
        time: Option<HitTime>,
        awaits_answer: bool,
    ) {
        if self.0.iter().all(|open| open.impact != impact) {
            self.0.push(OpenReport {
                impact,
                time,
                since: now,
                next_copy: now,
                awaits_ruling: true,
                awaits_answer,
            });
        }
    }

    pub fn is_open(&self, missile: MissileId) -> bool {
        self.0.iter().any(|open| open.impact.missile == missile)
    }

    /// The game's protocol has ruled on our `missile`.
    pub fn settle(&mut self, missile: MissileId) {
        for open in self.0.iter_mut().filter(|open| open.impact.missile == missile) {
            open.awaits_ruling = false;
        }
    }

    /// `victim` has answered our report. The game's protocol must still confirm a tag.
    pub fn handle_answer(&mut self, victim: PlayerId, answer: HitAnswer) {
        for open in self.0.iter_mut() {
            if open.impact.victim == victim && open.impact.missile == answer.missile {
                open.awaits_answer = false;
                open.awaits_ruling &= matches!(answer.verdict, HitVerdict::Tag { .. });
            }
        }
    }

    /// Sends the copies that are due.
    pub fn repeat(&mut self, now: Instant, outbox: &mut Outbox) {
        self.0.retain(|open| {
            now - open.since <= LIFETIME && (open.awaits_ruling || open.awaits_answer)
        });
        for open in self.0.iter_mut().filter(|open| open.next_copy <= now) {
            open.next_copy = now + REPEAT;
            // By multicast, which a firewall lets in unasked.
            let report = HitReport { impact: open.impact, age: now - open.since, time: open.time };
            outbox.send(None, &SideMessage::HitReport(report));
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|open| open.next_copy).min()
    }
}
