//! Ratpack's one retry schedule: send at 0, 1 and 3 s, and give up at 7 s.

use std::time::Instant;

use super::timing::RETRY_WAITS;

#[derive(Clone, Copy, Debug)]
pub struct Backoff {
    sent: u8,
    deadline: Instant,
}

/// What to do when a [`Backoff`]'s wait is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    Resend,
    GiveUp,
}

impl Backoff {
    /// The first copy goes out `now`.
    pub fn start(now: Instant) -> Self {
        Self { sent: 1, deadline: now + RETRY_WAITS[0] }
    }

    pub fn copies_sent(&self) -> u8 {
        self.sent
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    /// Says what to do if the wait is over. The next wait starts at `now`, and not at the time when
    /// this copy was due. So a process that was paused does not send its overdue copies in a burst.
    pub fn poll(&mut self, now: Instant) -> Option<Due> {
        if now < self.deadline {
            return None;
        }
        let Some(&wait) = RETRY_WAITS.get(usize::from(self.sent)) else {
            return Some(Due::GiveUp);
        };
        self.sent += 1;
        self.deadline = now + wait;
        Some(Due::Resend)
    }
}
