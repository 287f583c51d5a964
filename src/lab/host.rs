//! One player's computer: a node, and a clock that stands still while the computer sleeps.

use std::time::{Duration, Instant};

use crate::node::{Node, NodeConfig};

#[derive(Debug)]
pub struct Host {
    pub node: Node,
    /// What this computer's clock showed at the virtual time 0.
    epoch: Instant,
    /// How far the clock has fallen behind the virtual time.
    time_slept: Duration,
    asleep_since: Option<Duration>,
}

impl Host {
    pub fn start(config: &NodeConfig, epoch: Instant, now: Duration) -> Self {
        let node = Node::new(config, epoch + now);
        Self { node, epoch, time_slept: Duration::ZERO, asleep_since: None }
    }

    /// What this computer's clock shows at the virtual time `now`.
    pub fn clock(&self, now: Duration) -> Instant {
        self.epoch + (now - self.time_slept)
    }

    /// The virtual time of the node's next timer. A sleeping computer has none.
    pub fn deadline(&self) -> Option<Duration> {
        if self.is_asleep() {
            return None;
        }
        Some(self.node.poll_timeout()?.saturating_duration_since(self.epoch) + self.time_slept)
    }

    pub fn is_asleep(&self) -> bool {
        self.asleep_since.is_some()
    }

    pub fn sleep(&mut self, now: Duration) {
        self.asleep_since.get_or_insert(now);
    }

    pub fn wake(&mut self, now: Duration) {
        if let Some(since) = self.asleep_since.take() {
            self.time_slept += now - since;
        }
    }
}
