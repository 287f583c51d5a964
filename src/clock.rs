//! The time, for the tasks round the sans-IO core. It is tokio's, which tests can make virtual.

use std::time::{Duration, Instant};

use tokio::sync::watch;

pub(crate) fn now() -> Instant {
    tokio::time::Instant::now().into_std()
}

/// With no deadline, it sleeps for ever.
pub(crate) async fn sleep_until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline.into()).await,
        None => std::future::pending().await,
    }
}

/// The time in a match that can be paused. It is behind the real time by all its pauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MatchTime {
    lag: Duration,
    paused_at: Option<Instant>,
}

impl MatchTime {
    pub fn at(self, now: Instant) -> Instant {
        self.paused_at.unwrap_or(now) - self.lag
    }

    /// When it will be `time`, unless it is paused.
    pub fn real(self, time: Instant) -> Option<Instant> {
        self.paused_at.is_none().then(|| time + self.lag)
    }

    pub fn set_paused(&mut self, now: Instant, is_paused: bool) {
        let since = self.paused_at.unwrap_or(now);
        self.paused_at = is_paused.then_some(since);
        if !is_paused {
            self.lag += now - since;
        }
    }
}

/// What the tasks of one player and its bots tell the time by.
#[derive(Clone, Debug)]
pub(crate) struct Clock(watch::Receiver<MatchTime>);

impl Clock {
    pub fn new() -> (watch::Sender<MatchTime>, Self) {
        let (sender, receiver) = watch::channel(MatchTime::default());
        (sender, Self(receiver))
    }

    pub fn now(&self) -> Instant {
        self.0.borrow().at(now())
    }

    pub async fn sleep_until(&mut self, time: Instant) {
        loop {
            let real = self.0.borrow_and_update().real(time);
            tokio::select! {
                () = sleep_until(real) => return,
                Ok(()) = self.0.changed() => {}
            }
        }
    }
}
