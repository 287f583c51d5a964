//! How hard the server is working, and so how much it draws.
//!
//! Load shedding, in two steps. When drawing has used up its share of the machine, pictures stop
//! gliding. If work still queues, which shows as timers that fire late, the server is overloaded. It
//! then draws little but the answers to keys, and draws those coarsely.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use tokio::sync::Notify;
use tokio::time::sleep_until;

use crate::appearance::Load;
use crate::util::clock::now;
use crate::util::throttle::Throttle;

/// Of each core. The rest is for keys, the game and ssh itself.
const DRAWING_SHARE: f32 = 0.2;
/// Short, since keys queue behind what a sudden crowd draws before it counts as busy.
const DRAWING_BURST: Duration = Duration::from_millis(40);
/// How often a busy server sees how late a timer fires.
const PROBE: Duration = Duration::from_millis(5);
/// A timer's own grain is a millisecond. A key waits in the same queue, several times over.
const LATE: Duration = Duration::from_millis(4);
/// Each late timer counts three, and each punctual one takes one off. So one hiccup overloads nobody.
const LATENESS_LIMIT: u32 = 15;
/// Each try at drawing more makes some keys wait, so tries are rare.
const OVERLOAD: Duration = Duration::from_secs(20);

/// Microseconds of work: `share` of a core, and `burst` of that at once.
pub fn time_budget(share: f32, burst: Duration) -> Throttle {
    Throttle::new(Duration::from_micros(1).div_f32(share), burst.mul_f32(share).as_micros() as u32)
}

/// Tell it of each frame, and keep [`watch`](Self::watch) running.
#[derive(Debug)]
pub struct LoadMeter {
    state: Mutex<State>,
    has_become_busy: Notify,
}

#[derive(Debug)]
struct State {
    drawing: Throttle,
    lateness: u32,
    overload_ends: Option<Instant>,
}

impl LoadMeter {
    pub fn new(cores: usize) -> Self {
        let drawing = time_budget(DRAWING_SHARE * cores as f32, DRAWING_BURST);
        let state = State { drawing, lateness: 0, overload_ends: None };
        Self { state: state.into(), has_become_busy: Notify::new() }
    }

    pub fn load(&self, now: Instant) -> Load {
        let state = self.lock();
        if state.overload_ends.is_some_and(|ends| now < ends) {
            Load::Overloaded
        } else if state.drawing.debt(now).is_zero() {
            Load::Light
        } else {
            Load::Busy
        }
    }

    pub fn handle_frame(&self, now: Instant, microseconds: u32) {
        self.lock().drawing.spend(now, microseconds);
        if self.load(now) != Load::Light {
            self.has_become_busy.notify_one();
        }
    }

    /// Runs until it is dropped. A server that is not busy sets no timer.
    pub async fn watch(&self) {
        loop {
            self.has_become_busy.notified().await;
            let due = now() + PROBE;
            sleep_until(due.into()).await;
            self.handle_timer(now(), now() - due);
        }
    }

    fn handle_timer(&self, now: Instant, delay: Duration) {
        let mut state = self.lock();
        state.lateness =
            if delay > LATE { state.lateness + 3 } else { state.lateness.saturating_sub(1) };
        if state.lateness >= LATENESS_LIMIT {
            state.lateness = 0;
            state.overload_ends = Some(now + OVERLOAD);
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("nothing panics while it holds the lock")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    #[test]
    fn much_drawing_makes_it_busy_and_only_a_run_of_late_timers_overloads_it() {
        let start = Instant::now();
        let meter = LoadMeter::new(2);
        meter.handle_frame(start, 1000);
        assert_eq!(meter.load(start), Load::Light);
        meter.handle_frame(start, 50_000);
        for delay in [MS, 300 * MS, MS, MS, MS].repeat(10) {
            meter.handle_timer(start, delay);
        }
        assert_eq!(meter.load(start), Load::Busy);
        for _ in 0..5 {
            meter.handle_timer(start, 5 * MS);
        }
        assert_eq!(meter.load(start + OVERLOAD - MS), Load::Overloaded);
        assert_eq!(meter.load(start + OVERLOAD), Load::Light);
    }
}
