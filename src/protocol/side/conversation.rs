//! The state of chat between us and one contact.

use std::time::{Duration, Instant};

use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// How many lines a player who was cut off gets when it is back.
pub const BACKLOG: usize = 64;
/// More than an honest sender's rate, with room for its whole backlog.
const HEARING: Throttle = Throttle::new(Duration::from_millis(200), 2 * BACKLOG as u32);

#[derive(Debug)]
pub struct Conversation {
    /// The number of our last line that its channel has taken.
    pub lines_sent: Option<u32>,
    /// Its lines. They are acknowledged already, so they wait here if we have yet to seat it.
    pub unread: Bounded<String, BACKLOG>,
    pace: Throttle,
    pub is_stalled: bool,
}

impl Default for Conversation {
    fn default() -> Self {
        Self { lines_sent: None, unread: Bounded::default(), pace: HEARING, is_stalled: false }
    }
}

impl Conversation {
    pub fn hear(&mut self, now: Instant, text: String) {
        if self.pace.allow(now) {
            self.unread.push(text);
        }
    }
}
