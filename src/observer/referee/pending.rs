//! Findings wait here for a while, in case a later datagram excuses them.

use std::collections::VecDeque;
use std::time::Duration;

use super::Finding;

/// How long a finding waits. That is long enough for several beacons, so that at least one of them
/// will tell us of a new maze or round.
const GRACE: Duration = Duration::from_secs(5);
const MAX_PENDING: usize = 1024;
const MAX_CONFIRMED: usize = 10_000;

/// Gives each finding a grace period.
///
/// The datagram that explains an odd move can arrive after the move itself. So [`add`](Self::add)
/// only queues a finding, and [`excuse`](Self::excuse) can still withdraw it. Call
/// [`advance`](Self::advance) as time passes, to confirm the findings whose grace has run out.
#[derive(Debug, Default)]
pub struct PendingFindings {
    pending: VecDeque<Finding>,
    pub confirmed: Vec<Finding>,
    /// How many more findings were confirmed after the list was full.
    pub unlisted: u64,
}

impl PendingFindings {
    pub fn add(&mut self, finding: Finding) {
        if self.pending.len() == MAX_PENDING {
            self.uphold_oldest();
        }
        self.pending.push_back(finding);
    }

    /// Withdraws each pending finding that `is_excused`. Returns whether there was any.
    pub fn excuse(&mut self, is_excused: impl Fn(&Finding) -> bool) -> bool {
        let before = self.pending.len();
        self.pending.retain(|finding| !is_excused(finding));
        self.pending.len() < before
    }

    pub fn advance(&mut self, time: Duration) {
        while self.pending.front().is_some_and(|oldest| time.saturating_sub(oldest.time) > GRACE) {
            self.uphold_oldest();
        }
    }

    fn uphold_oldest(&mut self) {
        match self.pending.pop_front() {
            Some(finding) if self.confirmed.len() < MAX_CONFIRMED => self.confirmed.push(finding),
            _ => self.unlisted += 1,
        }
    }
}
