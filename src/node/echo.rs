//! Noticing that no datagram gets in, as happens behind a firewall.
//!
//! A lack of answers proves nothing, because it may only mean that nobody else is there. But
//! multicast also delivers a node's own datagrams back to it (multicast loopback). So a node that
//! hears nothing at all, not even that echo, knows that it is cut off.

use std::time::{Duration, Instant};

/// How long we wait for the first datagram.
///
/// A stock client holds a seat for us for 7 s from our first request, and loses that seat for good
/// unless we have sent a position by then. If we cannot hear that client, we must found our own
/// match, and so start to send positions, before the 7 s are over.
const SILENCE: Duration = Duration::from_secs(6);

/// Whether the node has received any datagram since it started.
///
/// Call [`hear`](Self::hear) for each datagram, and [`handle_timeout`](Self::handle_timeout) at the
/// [`deadline`](Self::deadline).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Echo {
    /// A datagram has arrived, or the node does not expect an echo.
    Fine,
    /// No datagram has arrived yet, but there is still time.
    AwaitedUntil(Instant),
    /// No datagram has arrived, and the time is up.
    Missing,
}

impl Echo {
    pub fn new(now: Instant, is_expected: bool) -> Self {
        if is_expected { Self::AwaitedUntil(now + SILENCE) } else { Self::Fine }
    }

    /// Notes that a datagram has arrived, from anybody. Returns whether the echo had been missing.
    pub fn hear(&mut self) -> bool {
        let was_missing = *self == Self::Missing;
        *self = Self::Fine;
        was_missing
    }

    /// Returns whether the echo has just gone missing.
    pub fn handle_timeout(&mut self, now: Instant) -> bool {
        let is_overdue = self.deadline().is_some_and(|deadline| deadline <= now);
        if is_overdue {
            *self = Self::Missing;
        }
        is_overdue
    }

    pub fn deadline(self) -> Option<Instant> {
        if let Self::AwaitedUntil(deadline) = self { Some(deadline) } else { None }
    }
}
