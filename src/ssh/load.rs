//! Budgets for the time that drawing takes: one for the server, and one for each guest.

use std::time::{Duration, Instant};

/// So much time in a row may be spent as if there were no budget.
const BURST: Duration = Duration::from_millis(250);

/// Allows a share of the wall clock's time, on average.
#[derive(Debug)]
pub struct Budget {
    share: f32,
    /// When all that has been spent would have been earned.
    paid_up: Instant,
}

impl Budget {
    pub fn new(now: Instant, share: f32) -> Self {
        Self { share, paid_up: now }
    }

    pub fn spend(&mut self, now: Instant, time: Duration) {
        // Debts are capped, or a long rush would be paid for long after it.
        self.paid_up = (self.paid_up.max(now) + time.div_f32(self.share)).min(now + 2 * BURST);
    }

    /// How long until there is time to spend again.
    pub fn debt(&self, now: Instant) -> Duration {
        self.paid_up.saturating_duration_since(now + BURST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_who_waits_out_its_debts_gets_its_share() {
        let (start, frame) = (Instant::now(), Duration::from_millis(1));
        let (mut now, mut budget, mut frames) = (start, Budget::new(start, 0.1), 0);
        while now - start < Duration::from_secs(10) {
            budget.spend(now, frame);
            now += budget.debt(now).max(frame);
            frames += 1;
        }
        assert!((1000..1030).contains(&frames), "{frames}");
    }
}
