//! Gives each hit a time that two players can compare, although their clocks differ and their link
//! has a delay. When two rats shoot each other, these times decide who was first.
//!
//! Each beacon carries its sender's clock. So Alice can read Bob's clock, but late by the link's
//! delay, and Bob can read Alice's clock, late by the same delay. A shooter times its hit by the
//! *sum* of its own clock and its reading of the victim's:
//!
//! ```text
//! Alice's hit at time a:   (a + Alice's offset) + (a + Bob's offset - delay)
//! Bob's hit at time b:     (b + Bob's offset)   + (b + Alice's offset - delay)
//! the difference:          2 (a - b)
//! ```
//!
//! The offsets and the delay cancel, and no round trip has to be measured. As in NTP, a link that
//! is slower in one direction causes an error of half the difference between the two directions.

use std::time::{Duration, Instant};

use crate::rules::HitTime;
use crate::util::queue::Bounded;
use crate::util::serial;

/// No network delays one beacon this much more than another. If a new reading is further behind an
/// old one than this, the peer's clock has stood still, as it can while a machine sleeps.
const LONGEST_JITTER_MS: i32 = 2000;

/// Our own clock, which counts milliseconds and wraps.
#[derive(Clone, Copy, Debug)]
pub struct OwnClock {
    started: Instant,
}

impl OwnClock {
    pub fn new(now: Instant) -> Self {
        Self { started: now }
    }

    pub fn read(self, now: Instant) -> u32 {
        milliseconds(now - self.started)
    }
}

/// Our estimate of another player's clock. Call [`hear`](Self::hear) with the clock in each of that
/// player's beacons.
#[derive(Debug, Default)]
pub struct PeerClock {
    /// When each of the last few beacons arrived, and the clock that it carried.
    samples: Bounded<(Instant, u32), 8>,
}

impl PeerClock {
    pub fn hear(&mut self, now: Instant, clock: u32) {
        // Forget the samples from before the peer's clock stood still. They are too far ahead, so
        // `read` would prefer them.
        self.samples.retain(|&mut sample| {
            let lead_ms = extrapolate(sample, now).wrapping_sub(clock).cast_signed();
            lead_ms <= LONGEST_JITTER_MS
        });
        self.samples.push((now, clock));
    }

    /// The time of a hit that we see on this player's rat now. It is `None` if the player's beacons
    /// carry no clock, as in releases before 0.4.
    pub fn time_hit(&self, now: Instant, own_clock: OwnClock) -> Option<HitTime> {
        let peers_time = self.read(now)?;
        Some(HitTime(own_clock.read(now).wrapping_add(peers_time)))
    }

    /// What the peer's clock shows now, less the link's delay.
    ///
    /// The longer a beacon was delayed, the further behind is the reading that we get from it. So we
    /// take the reading that is furthest ahead, which has the least jitter in it.
    fn read(&self, now: Instant) -> Option<u32> {
        let readings = self.samples.iter().map(|&sample| extrapolate(sample, now));
        readings.reduce(|best, next| if serial::is_after(next, best) { next } else { best })
    }
}

/// What a clock shows `now`, if it showed `clock` at the time `heard`.
fn extrapolate((heard, clock): (Instant, u32), now: Instant) -> u32 {
    clock.wrapping_add(milliseconds(now - heard))
}

fn milliseconds(time: Duration) -> u32 {
    time.as_millis() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ms(milliseconds: u64) -> Duration {
        Duration::from_millis(milliseconds)
    }

    /// The clock of `sender`, heard once a second with each of these delays.
    fn heard(start: Instant, sender: OwnClock, delays: [u64; 3]) -> PeerClock {
        let mut clock = PeerClock::default();
        for (second, delay) in (0..).zip(delays) {
            let sent = start + ms(1000 * second);
            clock.hear(sent + ms(delay), sender.read(sent));
        }
        clock
    }

    #[test]
    fn neither_offset_nor_delay_nor_jitter_changes_the_time_between_two_hits() {
        let alice = OwnClock::new(Instant::now());
        // Alice's clock wraps between her beacons.
        let start = alice.started + ms(u64::from(u32::MAX) - 1500);
        let bob = OwnClock::new(start);
        let by_alice = heard(start, bob, [100, 180, 130]).time_hit(start + ms(5000), alice);
        let by_bob = heard(start, alice, [150, 100, 110]).time_hit(start + ms(5040), bob);
        assert_eq!(by_bob.unwrap().since(by_alice.unwrap()), ms(40));
    }

    #[test]
    fn a_clock_that_has_stood_still_is_read_afresh() {
        let start = Instant::now();
        let mut clock = heard(start, OwnClock::new(start), [0, 0, 0]);
        clock.hear(start + ms(60_000), 3000);
        assert_eq!(clock.read(start + ms(60_500)), Some(3500));
    }
}
