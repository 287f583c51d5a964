//! The time, for the tasks round the sans-IO core. It is tokio's, which tests can make virtual.

use std::time::Instant;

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
    /// Where the last pause began or ended. Before the first, the two times are the same.
    mark: Option<Mark>,
    is_paused: bool,
}

/// One moment, by both clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Mark {
    real: Instant,
    in_match: Instant,
}

impl MatchTime {
    pub fn at(self, now: Instant) -> Instant {
        let Some(Mark { real, in_match }) = self.mark else { return now };
        if self.is_paused { in_match } else { in_match + now.saturating_duration_since(real) }
    }

    /// When it will be `time`, unless it is paused.
    pub fn real(self, time: Instant) -> Option<Instant> {
        let Some(Mark { real, in_match }) = self.mark else { return Some(time) };
        (!self.is_paused).then(|| real + time.saturating_duration_since(in_match))
    }

    pub fn set_paused(&mut self, now: Instant, is_paused: bool) {
        if is_paused != self.is_paused {
            *self = Self { mark: Some(Mark { real: now, in_match: self.at(now) }), is_paused };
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
