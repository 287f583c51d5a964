//! The walking speed, which is the same for keys, programs and bots.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Command;

/// The least time between two steps: ten cells a second.
pub const STEP: Duration = Duration::from_millis(100);
/// The most commands that can wait: one step, and the turns and shots that were asked for after it.
const MAX_WAITING: usize = 8;

/// A queue of commands that limits how fast our rat walks.
///
/// A step that comes too soon waits for its time. Later commands wait behind that step, so that
/// they keep their order. Only one step ever waits, so the rat stops when its key is let go,
/// however fast the key repeated.
///
/// [`offer`](Self::offer) each command, and then obey everything that [`poll`](Self::poll) returns.
/// Call [`stepped`](Self::stepped) when the rat has moved, and poll again at the
/// [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct Pace {
    /// The earliest time for the next step.
    next_step: Instant,
    waiting: VecDeque<Command>,
}

impl Pace {
    pub fn new(now: Instant) -> Self {
        Self { next_step: now, waiting: VecDeque::new() }
    }

    /// Queues `command`. Returns the command that had to be dropped, if there is one: either
    /// `command` itself, or the waiting step that `command` has replaced.
    pub fn offer(&mut self, command: Command) -> Option<Command> {
        let dropped = match self.waiting.len() {
            // Only a step is waiting. The newer step replaces it, so that a player who runs forward
            // and then backs away never loses the step back.
            1 if command.is_step() => self.waiting.pop_front(),
            // A step is waiting with other commands behind it, and a second step may not wait.
            2.. if command.is_step() => return Some(command),
            MAX_WAITING => return Some(command),
            _ => None,
        };
        self.waiting.push_back(command);
        dropped
    }

    /// The next command whose time has come.
    pub fn poll(&mut self, now: Instant) -> Option<Command> {
        let next = self.waiting.front()?;
        if next.is_step() && now < self.next_step {
            return None;
        }
        self.waiting.pop_front()
    }

    /// Notes that a step has moved the rat. Bumping into a wall does not count, and delays nothing.
    pub fn stepped(&mut self, now: Instant) {
        self.next_step = now + STEP;
    }

    /// When the waiting step may be taken, if a step is waiting.
    pub fn deadline(&self) -> Option<Instant> {
        if self.waiting.is_empty() { None } else { Some(self.next_step) }
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
    }
}
