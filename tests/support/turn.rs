//! Lets only a few tests with relays run at once. Handshakes take the processor, and a joiner gives up in real time.

use std::sync::{Condvar, Mutex};

static FREE: Mutex<usize> = Mutex::new(4);
static FREED: Condvar = Condvar::new();

struct Turn;

impl Turn {
    fn wait() -> Self {
        *FREED.wait_while(FREE.lock().unwrap(), |free| *free == 0).unwrap() -= 1;
        Self
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        *FREE.lock().unwrap() += 1;
        FREED.notify_one();
    }
}

/// Waits for a turn, which lasts until the test's thread ends.
pub fn take_turn() {
    thread_local!(static TURN: Turn = Turn::wait());
    TURN.with(|_| {});
}
