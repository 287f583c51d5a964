//! Counters that wrap, compared in serial arithmetic.

use std::time::{Duration, Instant};

/// Whether `number` is later than `other`: ahead of it by less than half the way round.
pub(crate) fn is_after(number: u32, other: u32) -> bool {
    number.wrapping_sub(other).cast_signed() > 0
}

/// The highest number that one sender has used. It tells a new datagram from a late one or a copy.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Newest {
    number: Option<u32>,
    /// When it came, for [`admit_within`](Self::admit_within).
    at: Option<Instant>,
}

impl Newest {
    /// Notes `number`, and says whether it is later than all before it.
    pub fn admit(&mut self, number: u32) -> bool {
        let is_newest = self.would_admit(number);
        if is_newest {
            self.number = Some(number);
        }
        is_newest
    }

    /// The same, but no datagram is more than `lateness` late. After that, a lower number comes
    /// from a sender that has restarted.
    pub fn admit_within(&mut self, now: Instant, number: u32, lateness: Duration) -> bool {
        self.number.take_if(|_| self.at.is_some_and(|at| now - at > lateness));
        let is_newest = self.admit(number);
        if is_newest {
            self.at = Some(now);
        }
        is_newest
    }

    pub fn would_admit(&self, number: u32) -> bool {
        self.number.is_none_or(|newest| is_after(number, newest))
    }
}
