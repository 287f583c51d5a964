//! When to send a beacon: each second, and sooner when there is a reason.

use std::time::{Duration, Instant};

use super::Beacon;
use crate::util::throttle::Throttle;

const INTERVAL: Duration = Duration::from_secs(1);
/// The pace of questions and of gossip, and the most that anybody can make us send.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(40);
/// So many beacons in a row without an echo, over at least [`DEAFNESS`], mean that the port is blocked.
const UNECHOED: u32 = 4;
const DEAFNESS: Duration = Duration::from_secs(3);

#[derive(Debug)]
pub struct BeaconTimer {
    next: Instant,
    pace: Throttle,
    /// Without what changes by itself.
    last_sent: Option<Beacon>,
    last_heard: Instant,
    sent_since: u32,
    was_blocked: bool,
}

impl BeaconTimer {
    pub fn new(now: Instant) -> Self {
        Self {
            next: now,
            pace: Throttle::new(SHORTEST_INTERVAL, 4),
            last_sent: None,
            last_heard: now,
            sent_since: 0,
            was_blocked: false,
        }
    }

    pub fn hurry(&mut self, now: Instant) {
        self.next = self.next.min(now);
    }

    /// Says whether to send `beacon` now. While `is_urgent`, it is repeated at the fastest pace.
    /// In a crowd, a change of members is no reason to send one.
    pub fn poll(&mut self, now: Instant, beacon: &Beacon, is_urgent: bool, is_crowd: bool) -> bool {
        let mut gist = Beacon { asks: 0, waited: None, clock: None, ..*beacon };
        gist.report.progress.elapsed = Duration::ZERO;
        gist.report.priority.iter_mut().for_each(|priority| priority.size = 0);
        gist.members.take_if(|_| is_crowd);
        let is_wanted = now >= self.next || self.last_sent != Some(gist);
        let is_sent = is_wanted && self.pace.allow(now);
        if is_sent {
            (self.next, self.last_sent) = (now + INTERVAL, Some(gist));
            self.sent_since = self.sent_since.saturating_add(1);
        } else if now >= self.next {
            self.next = now + SHORTEST_INTERVAL;
        }
        if is_urgent || (is_wanted && !is_sent) {
            self.next = self.next.min(now + SHORTEST_INTERVAL);
        }
        is_sent
    }

    /// Any beacon will do, our own too: multicast brings that back unless a firewall drops it.
    pub fn hear_beacon(&mut self, now: Instant) {
        (self.last_heard, self.sent_since) = (now, 0);
    }

    /// Whether the port is blocked, if that has changed.
    pub fn poll_blocked(&mut self, now: Instant) -> Option<bool> {
        let is_blocked = self.sent_since >= UNECHOED && now - self.last_heard >= DEAFNESS;
        (std::mem::replace(&mut self.was_blocked, is_blocked) != is_blocked).then_some(is_blocked)
    }

    pub fn deadline(&self) -> Instant {
        self.next
    }
}
