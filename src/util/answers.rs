//! One rate limit on all the answers that outsiders can make a node send.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::util::throttle::Throttle;

/// A node may send 20 answers at once and 25 a second after that, so never more than 45 in any
/// second. Without a limit, every player would answer a flood of requests, at whatever address the
/// requests named (a reflection attack).
const ANSWERS: Throttle = Throttle::new(Duration::from_millis(40), 20);

/// A node's allowance of answers. Clones draw on the same allowance.
///
/// The game's protocol, the side channel and the code for direct peers all share it. The code for
/// direct peers runs in another task, which is why there is a lock.
#[derive(Clone, Debug)]
pub struct Answers(Arc<Mutex<Throttle>>);

impl Default for Answers {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(ANSWERS)))
    }
}

impl Answers {
    /// Says whether an answer may be sent now, and if so takes it from the allowance.
    pub fn allow(&self, now: Instant) -> bool {
        self.0.lock().expect("nothing panics while it holds the lock").allow(now)
    }
}
