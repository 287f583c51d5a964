//! A time for hits that two players can compare, though their clocks differ and their link is slow.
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
//! is slower in one direction makes an error of half that difference.

use std::time::{Duration, Instant};

use crate::rules::HitTime;
use crate::util::queue::Bounded;

/// No network delays one beacon so much more than another. Such a clock has stood still in a sleep.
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

/// Another player's clock, as its last beacons showed it.
#[derive(Debug, Default)]
pub struct PeerClock {
    /// When each beacon came, and the clock in it.
    samples: Bounded<(Instant, u32), 8>,
}

impl PeerClock {
    pub fn hear(&mut self, now: Instant, clock: u32) {
        self.samples.retain(|&mut sample| {
            advanced(sample, now).wrapping_sub(clock).cast_signed() <= LONGEST_JITTER_MS
        });
        self.samples.push((now, clock));
    }

    /// The time of a hit that we see on this player now. It is `None` for an earlier release.
    pub fn time_hit(&self, now: Instant, own_clock: OwnClock) -> Option<HitTime> {
        Some(HitTime(own_clock.read(now).wrapping_add(self.read(now)?)))
    }

    /// The reading that is furthest ahead came with the least jitter.
    fn read(&self, now: Instant) -> Option<u32> {
        let readings = self.samples.iter().map(|&sample| advanced(sample, now));
        readings.reduce(
            |best, next| if crate::util::serial::is_after(next, best) { next } else { best },
        )
    }
}

/// What a clock shows `now`, if it showed `clock` at the time `heard`.
fn advanced((heard, clock): (Instant, u32), now: Instant) -> u32 {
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
