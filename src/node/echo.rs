//! Noticing that nothing gets in. Multicast brings a node its own datagrams, so total silence
//! means a firewall, where the lack of answers would only mean that nobody is there.

use std::time::{Duration, Instant};

/// A stock client holds a seat for 7 s from our first request, and loses it for good unless we have
/// said where we are by then. If we cannot hear it, we must found our own match before that.
const SILENCE: Duration = Duration::from_secs(6);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Echo {
    /// We have had one, or none is expected.
    Fine,
    AwaitedUntil(Instant),
    Missing,
}

impl Echo {
    pub fn new(now: Instant, is_expected: bool) -> Self {
        if is_expected { Self::AwaitedUntil(now + SILENCE) } else { Self::Fine }
    }

    /// Says whether it had been missing.
    pub fn hear(&mut self) -> bool {
        std::mem::replace(self, Self::Fine) == Self::Missing
    }

    /// Says whether it has just gone missing.
    pub fn handle_timeout(&mut self, now: Instant) -> bool {
        self.deadline()
            .is_some_and(|deadline| deadline <= now)
            .then(|| *self = Self::Missing)
            .is_some()
    }

    pub fn deadline(self) -> Option<Instant> {
        if let Self::AwaitedUntil(deadline) = self { Some(deadline) } else { None }
    }
}
