//! The state of chat between us and one contact.

use std::time::{Duration, Instant};

use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// How many lines of chat are kept for a player who is cut off. The player gets them when its link
/// is back.
pub const BACKLOG: usize = 64;
/// Limits the lines that we accept from one contact. It allows more than an honest sender's rate,
/// and a burst that has room for the sender's whole backlog.
const HEARING: Throttle = Throttle::new(Duration::from_millis(200), 2 * BACKLOG as u32);

#[derive(Debug)]
pub struct Conversation {
    /// The number of our last line that we have handed to this contact's channel. It is `None`
    /// until the contact is first found to be in our match.
    pub lines_sent: Option<u32>,
    /// The contact's lines that we have yet to show. We have acknowledged them, so they will not be
    /// sent again. If the sender is not in our match yet, they wait here until it is.
    pub unread: Bounded<String, BACKLOG>,
    pace: Throttle,
    /// Whether the contact has left one of our parcels unacknowledged for so long that we have
    /// warned our player.
    pub is_stalled: bool,
}

impl Default for Conversation {
    fn default() -> Self {
        Self { lines_sent: None, unread: Bounded::default(), pace: HEARING, is_stalled: false }
    }
}

impl Conversation {
    /// Takes a line from the contact. The line is dropped if the contact is sending too fast.
    pub fn hear(&mut self, now: Instant, text: String) {
        if self.pace.allow(now) {
            self.unread.push(text);
        }
    }
}
