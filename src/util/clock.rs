//! Clocks for the tasks that drive the sans-IO core, which never reads a clock itself.
//!
//! The time comes from tokio, so that tests can run on virtual time.

use std::time::Instant;

use tokio::sync::watch;

pub(crate) fn now() -> Instant {
    tokio::time::Instant::now().into_std()
}

/// Sleeps until `deadline`, or for ever if there is no deadline.
pub(crate) async fn sleep_until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline.into()).await,
        None => std::future::pending().await,
    }
}

/// Converts between the real time and the time in a match that can be paused.
///
/// The match's time stands still during a pause, so it lags behind the real time by the sum of all
/// pauses. It is enough to remember both times at the last moment when a pause began or ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MatchTime {
    /// When the last pause began or ended. It is `None` before the first pause, while the match's
    /// time still equals the real time.
    mark: Option<Mark>,
    is_paused: bool,
}

/// One moment, both in real time and in the match's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Mark {
    real: Instant,
    in_match: Instant,
}

impl MatchTime {
    /// The match's time at the real time `now`.
    pub fn at(self, now: Instant) -> Instant {
        let Some(Mark { real, in_match }) = self.mark else { return now };
        if self.is_paused { in_match } else { in_match + now.saturating_duration_since(real) }
    }

    /// The real time at which the match's time will reach `time`, or `None` during a pause.
    pub fn real(self, time: Instant) -> Option<Instant> {
        let Some(Mark { real, in_match }) = self.mark else { return Some(time) };
        if self.is_paused {
            return None;
        }
        Some(real + time.saturating_duration_since(in_match))
    }

    pub fn set_paused(&mut self, now: Instant, is_paused: bool) {
        if is_paused != self.is_paused {
            self.mark = Some(Mark { real: now, in_match: self.at(now) });
            self.is_paused = is_paused;
        }
    }
}

/// The clock that the tasks of one player and its bots share. It tells the match's time.
#[derive(Clone, Debug)]
pub(crate) struct Clock(watch::Receiver<MatchTime>);

impl Clock {
    /// Returns the clock, and the sender with which to pause and resume it.
    pub fn new() -> (watch::Sender<MatchTime>, Self) {
        let (sender, receiver) = watch::channel(MatchTime::default());
        (sender, Self(receiver))
    }

    pub fn now(&self) -> Instant {
        self.0.borrow().at(now())
    }

    /// Sleeps until the match's time reaches `time`, however often the match is paused meanwhile.
    pub async fn sleep_until(&mut self, time: Instant) {
        loop {
            let real_deadline = self.0.borrow_and_update().real(time);
            tokio::select! {
                () = sleep_until(real_deadline) => return,
                // A pause has begun or ended, so the real deadline has changed.
                Ok(()) = self.0.changed() => {}
            }
        }
    }
}
