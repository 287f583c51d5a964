//! Decides when to send our beacon, and notices when the side channel's port is blocked.

use std::time::{Duration, Instant};

use super::Beacon;
use crate::util::throttle::Throttle;

/// The time between beacons while nothing changes.
const INTERVAL: Duration = Duration::from_secs(1);
/// The time between beacons while we are asking for others' beacons or spreading urgent news. It is
/// also the rate limit, so nobody can make us send faster.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(40);
/// The port counts as blocked once we have sent this many beacons in a row, and have heard no
/// beacon at all for [`DEAFNESS`].
const UNECHOED: u32 = 4;
const DEAFNESS: Duration = Duration::from_secs(3);

/// Schedules our beacons.
///
/// A beacon is *soft state*: it says everything each time, so the next beacon makes up for a lost
/// one. We send a beacon each second, and at once when its contents change or somebody asks for it.
/// A token bucket limits the rate.
///
/// Call [`poll`](Self::poll) with the current beacon whenever that may have changed, and at the
/// [`deadline`](Self::deadline). Call [`hear_beacon`](Self::hear_beacon) for every beacon that
/// arrives, and [`poll_blocked`](Self::poll_blocked) to learn whether beacons have stopped
/// arriving.
#[derive(Debug)]
pub struct BeaconTimer {
    /// When a beacon is due, even if nothing has changed.
    next: Instant,
    pace: Throttle,
    /// The [`gist`] of the last beacon that we sent.
    last_sent: Option<Beacon>,
    /// When we last heard a beacon from anybody.
    last_heard: Instant,
    /// How many beacons we have sent since `last_heard`.
    sent_since_heard: u32,
    was_blocked: bool,
}

impl BeaconTimer {
    pub fn new(now: Instant) -> Self {
        Self {
            next: now,
            pace: Throttle::new(SHORTEST_INTERVAL, 4),
            last_sent: None,
            last_heard: now,
            sent_since_heard: 0,
            was_blocked: false,
        }
    }

    /// Makes a beacon due now, because somebody has asked for it. The rate limit still applies.
    pub fn hurry(&mut self, now: Instant) {
        self.next = self.next.min(now);
    }

    /// Returns whether to send `beacon` now. While `is_urgent` is set, the beacon is repeated at the
    /// fastest pace. In a large match (`is_crowd`), a change of members does not cause an extra beacon.
    pub fn poll(&mut self, now: Instant, beacon: &Beacon, is_urgent: bool, is_crowd: bool) -> bool {
        let gist = gist(beacon, is_crowd);
        let is_due = now >= self.next;
        let is_wanted = is_due || self.last_sent != Some(gist);
        let is_sent = is_wanted && self.pace.allow(now);

        if is_sent {
            self.next = now + INTERVAL;
            self.last_sent = Some(gist);
            self.sent_since_heard = self.sent_since_heard.saturating_add(1);
        } else if is_due {
            // The rate limit has held the beacon back. Do not leave the deadline in the past.
            self.next = now + SHORTEST_INTERVAL;
        }

        let is_held_back = is_wanted && !is_sent;
        if is_urgent || is_held_back {
            self.next = self.next.min(now + SHORTEST_INTERVAL);
        }
        is_sent
    }

    /// Notes that a beacon has arrived, which shows that the port is open. Our own beacon counts too,
    /// since multicast brings it back to us unless a firewall drops it.
    pub fn hear_beacon(&mut self, now: Instant) {
        self.last_heard = now;
        self.sent_since_heard = 0;
    }

    /// Returns whether the port is blocked, but only if that has changed since the last call.
    pub fn poll_blocked(&mut self, now: Instant) -> Option<bool> {
        let is_blocked = self.sent_since_heard >= UNECHOED && now - self.last_heard >= DEAFNESS;
        if is_blocked == self.was_blocked {
            return None;
        }
        self.was_blocked = is_blocked;
        Some(is_blocked)
    }

    pub fn deadline(&self) -> Instant {
        self.next
    }
}

/// `beacon` with those fields blanked whose change is not worth an extra beacon, such as the clocks.
fn gist(beacon: &Beacon, is_crowd: bool) -> Beacon {
    let mut gist = Beacon { asks: 0, waited: None, clock: None, ..*beacon };
    gist.report.progress.elapsed = Duration::ZERO;
    if let Some(priority) = &mut gist.report.priority {
        priority.size = 0;
    }
    if is_crowd {
        gist.members = None;
    }
    gist
}
