//! Comparing counters that wrap round, such as sequence numbers (serial number arithmetic).
//!
//! A plain `>` would take 0 for older than `u32::MAX`, although 0 comes next. So the numbers are
//! thought of as a circle, on which the half ahead of a number is later than that number.

use std::time::{Duration, Instant};

/// Whether `number` is later than `other`, which means ahead of it by less than half the circle.
pub(crate) fn is_after(number: u32, other: u32) -> bool {
    number.wrapping_sub(other).cast_signed() > 0
}

/// The latest sequence number that we have seen from one sender.
///
/// The network may reorder and duplicate datagrams. Pass each datagram's number to
/// [`admit`](Self::admit) or [`admit_within`](Self::admit_within), to tell a new datagram from a
/// late or a repeated one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Newest {
    number: Option<u32>,
    /// When `number` arrived. Only [`admit_within`](Self::admit_within) keeps track of this.
    arrived: Option<Instant>,
}

impl Newest {
    /// Says whether `number` is later than every number so far, and if so remembers it.
    pub fn admit(&mut self, number: u32) -> bool {
        let is_newest = self.would_admit(number);
        if is_newest {
            self.number = Some(number);
        }
        is_newest
    }

    /// Like [`admit`](Self::admit), but allows for a sender that restarts and counts afresh.
    ///
    /// We assume that no datagram is more than `lateness` late. So once our newest number is older
    /// than `lateness`, a lower number must come from a sender that has restarted, and is admitted.
    pub fn admit_within(&mut self, now: Instant, number: u32, lateness: Duration) -> bool {
        let has_expired = self.arrived.is_some_and(|arrived| now - arrived > lateness);
        if has_expired {
            self.number = None;
        }

        let is_newest = self.admit(number);
        if is_newest {
            self.arrived = Some(now);
        }
        is_newest
    }

    /// Whether `number` is later than the newest number that we remember.
    pub fn would_admit(&self, number: u32) -> bool {
        self.number.is_none_or(|newest| is_after(number, newest))
    }
}
