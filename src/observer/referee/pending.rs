//! Findings wait here for a while, in case a later datagram excuses them.

use std::collections::VecDeque;
use std::time::Duration;

use super::Finding;

/// Long enough for several beacons, of which one will tell of a new maze or round.
const GRACE: Duration = Duration::from_secs(5);
const MAX_PENDING: usize = 1024;
const MAX_CONFIRMED: usize = 10_000;

#[derive(Debug, Default)]
pub struct PendingFindings {
    pending: VecDeque<Finding>,
    pub confirmed: Vec<Finding>,
    /// Confirmed, but beyond the room for them.
    pub unlisted: u64,
}

impl PendingFindings {
    pub fn add(&mut self, finding: Finding) {
        if self.pending.len() == MAX_PENDING {
            self.uphold_oldest();
        }
        self.pending.push_back(finding);
    }

    /// Says whether there was anything to excuse.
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
