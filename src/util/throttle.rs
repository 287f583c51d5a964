//! The one rate limiter: a token bucket, kept as a single time (the generic cell rate algorithm).

use std::ops::Add;
use std::time::{Duration, Instant};

/// Allows a burst of units, and after that one each `interval`. A unit is whatever is limited: an
/// answer, a byte, a microsecond of drawing. `T` is the time, which in a capture is a `Duration`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Throttle<T = Instant> {
    interval: Duration,
    burst: u32,
    /// When the bucket will be full again.
    refilled: Option<T>,
}

impl<T: Copy + Ord + Add<Duration, Output = T>> Throttle<T> {
    pub const fn new(interval: Duration, burst: u32) -> Self {
        Self { interval, burst, refilled: None }
    }

    /// Takes one unit, if there is one.
    pub fn allow(&mut self, now: T) -> bool {
        let refilled = self.refilled_after(now, 1);
        let is_allowed = refilled <= now + self.interval * self.burst;
        if is_allowed {
            self.refilled = Some(refilled);
        }
        is_allowed
    }

    /// Takes `units` that have been used already, even if that leaves a debt. A debt is one burst
    /// at most, or a long rush would be paid for long after it.
    pub fn spend(&mut self, now: T, units: u32) {
        let latest = now + self.interval * self.burst * 2;
        self.refilled = Some(self.refilled_after(now, units).min(latest));
    }

    fn refilled_after(&self, now: T, units: u32) -> T {
        self.refilled.map_or(now, |refilled| refilled.max(now)) + self.interval * units
    }
}

impl Throttle {
    /// How long until what has been spent is within the limit again.
    pub fn debt(&self, now: Instant) -> Duration {
        let allowed = now + self.interval * self.burst;
        self.refilled.map_or(Duration::ZERO, |refilled| refilled.saturating_duration_since(allowed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_who_waits_out_its_debts_gets_its_share() {
        let start = Instant::now();
        let frame = Duration::from_millis(1);
        let mut now = start;
        let mut frames = 0;
        let mut tenth = Throttle::new(Duration::from_micros(10), 25_000);
        while now - start < Duration::from_secs(10) {
            tenth.spend(now, 1000);
            now += tenth.debt(now).max(frame);
            frames += 1;
        }
        assert!((1000..1030).contains(&frames), "{frames}");
    }
}
