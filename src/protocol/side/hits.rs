//! The shooter's side of lag compensation.
//!
//! The network's delay lets a missile hit on the shooter's screen and miss on the victim's. So the
//! shooter reports each hit that it sees, and the victim's node checks the report against where its
//! rat has lately been. `docs/internals/hits.md` gives the rule.

use std::time::{Duration, Instant};

use super::hit_messages::{HitAnswer, HitReport, HitVerdict};
use super::{Outbox, SideMessage};
use crate::game::{Impact, MissileId, PlayerId};
use crate::rules::HitTime;
use crate::util::queue::Bounded;

/// The time between copies of a report, which makes 25 tries in a second. At 30% loss, the chance
/// that none of them is answered is one in twenty million.
const REPEAT: Duration = Duration::from_millis(40);
/// How long a report is repeated. After that, the hit is left to the game's protocol alone.
pub const LIFETIME: Duration = Duration::from_secs(1);

/// A member's report of a hit on our rat.
#[derive(Clone, Copy, Debug)]
pub struct HeardHit {
    pub shooter: PlayerId,
    /// The report, with its age capped at [`LIFETIME`].
    pub report: HitReport,
    /// Whether the shooter joined our match so recently that it may have seen the impact before it
    /// joined.
    pub may_predate_shooter: bool,
}

/// Our own hits that we are still reporting.
///
/// A report may be lost, so we repeat it until the hit is decided, or for [`LIFETIME`] at most.
/// Call [`open`](Self::open) when our missile hits on our screen. Call [`repeat`](Self::repeat)
/// after every input and at the [`deadline`](Self::deadline). [`settle`](Self::settle) and
/// [`handle_answer`](Self::handle_answer) take the news that ends a report.
#[derive(Debug, Default)]
pub struct HitReports(Bounded<OpenReport, 8>);

#[derive(Debug)]
struct OpenReport {
    impact: Impact,
    time: Option<HitTime>,
    /// When we saw the impact.
    since: Instant,
    next_copy: Instant,
    /// The game's protocol has yet to rule on the hit.
    awaits_ruling: bool,
    /// The victim has yet to send its [`HitAnswer`].
    awaits_answer: bool,
}

impl HitReports {
    /// Begins to report a hit, unless we are reporting it already. `awaits_answer` says that the
    /// mode is one in which the victim sends a [`HitAnswer`].
    pub fn open(
        &mut self,
        now: Instant,
        impact: Impact,
        time: Option<HitTime>,
        awaits_answer: bool,
    ) {
        if self.0.iter().any(|open| open.impact == impact) {
            return;
        }
        self.0.push(OpenReport {
            impact,
            time,
            since: now,
            next_copy: now,
            awaits_ruling: true,
            awaits_answer,
        });
    }

    /// Whether we are still reporting a hit by `missile`.
    pub fn is_open(&self, missile: MissileId) -> bool {
        self.0.iter().any(|open| open.impact.missile == missile)
    }

    /// Notes that the game's protocol has ruled on our `missile`.
    pub fn settle(&mut self, missile: MissileId) {
        for open in self.0.iter_mut().filter(|open| open.impact.missile == missile) {
            open.awaits_ruling = false;
        }
    }

    /// Notes that `victim` has answered one of our reports.
    pub fn handle_answer(&mut self, victim: PlayerId, answer: HitAnswer) {
        for open in self.0.iter_mut() {
            if open.impact.victim == victim && open.impact.missile == answer.missile {
                open.awaits_answer = false;
                // The game's protocol must still confirm a tag. Any other verdict ends the report.
                if !matches!(answer.verdict, HitVerdict::Tag { .. }) {
                    open.awaits_ruling = false;
                }
            }
        }
    }

    /// Drops the reports that are decided or too old, and sends the copies that are due.
    pub fn repeat(&mut self, now: Instant, outbox: &mut Outbox) {
        self.0.retain(|open| {
            now - open.since <= LIFETIME && (open.awaits_ruling || open.awaits_answer)
        });

        for open in self.0.iter_mut().filter(|open| open.next_copy <= now) {
            open.next_copy = now + REPEAT;
            // Multicast the report, because the victim's firewall may drop a unicast that it
            // does not expect.
            let report = HitReport { impact: open.impact, age: now - open.since, time: open.time };
            outbox.send(None, &SideMessage::HitReport(report));
        }
    }

    /// When the next copy is due.
    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|open| open.next_copy).min()
    }
}
