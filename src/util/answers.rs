//! The one allowance for all that outsiders can make a rat send.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::util::throttle::Throttle;

/// 20 at once and 25 a second, so never more than 45 in any second. Otherwise one flood would come
/// back from every player, to whatever address it named.
const ANSWERS: Throttle = Throttle::new(Duration::from_millis(40), 20);

/// Clones share it: the game's protocol, the side channel and the direct peers, which have another task.
#[derive(Clone, Debug)]
pub struct Answers(Arc<Mutex<Throttle>>);

impl Default for Answers {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(ANSWERS)))
    }
}

impl Answers {
    /// Takes one, if there is one.
    pub fn allow(&self, now: Instant) -> bool {
        self.0.lock().expect("nothing panics while it holds the lock").allow(now)
    }
}
