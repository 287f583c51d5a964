//! The first hit wins: when two rats shoot each other, only the earlier hit counts.
//!
//! Each shooter times its own hit, once, and reports that time. So both nodes compare the same two
//! numbers, however late each report arrives. Each node judges the hit on its own rat:
//!
//! - If we have already tagged the shooter, the missiles that it fired before it accepted that tag
//!   are harmless. A hit by one of them is too late.
//! - Otherwise, if we have an earlier hit on the shooter, we wait for its verdict on that hit, because
//!   our missile may have missed or met a shield. Only a later hit waits for an earlier one, so the two
//!   nodes never wait for each other.
//! - Otherwise the shooter's hit counts.

use std::time::{Duration, Instant};

use crate::game::{MissileId, PlayerId};
use crate::util::queue::Bounded;
use crate::util::serial;

/// How long after our own hit we expect its verdict, and so keep the shooter's later hit waiting.
/// Reports are repeated for only one second, so after that time neither side would still be
/// reporting.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// A missile crosses the largest maze in this time.
const LONGEST_FLIGHT: Duration = Duration::from_secs(15);

/// When a hit happened, in half milliseconds on a scale that only its shooter and its victim share.
/// It wraps. `protocol/side/clock.rs` says how the two come by that scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HitTime(pub u32);

impl HitTime {
    /// It is zero if `earlier` is in fact later.
    pub fn since(self, earlier: Self) -> Duration {
        let half_milliseconds = self.0.wrapping_sub(earlier.0).cast_signed().max(0);
        Duration::from_micros(500) * half_milliseconds.cast_unsigned()
    }
}

/// One rat's hit on another.
#[derive(Clone, Copy, Debug)]
pub struct TimedHit {
    pub shooter: PlayerId,
    pub victim: PlayerId,
    pub missile: MissileId,
    pub time: HitTime,
}

impl TimedHit {
    /// The ids break a tie, so that exactly one of two hits is the earlier.
    fn is_before(self, other: Self) -> bool {
        serial::is_after(other.time.0, self.time.0)
            || (self.time == other.time && self.shooter < other.shooter)
    }
}

/// How a hit on our rat stands against our own hits on its shooter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Race {
    /// The shooter has won the race, so its hit on us counts.
    Won,
    /// We have an earlier hit, whose verdict has yet to come.
    Undecided,
    /// The shooter's missile was disarmed by our tag. This is the time by which our hit came before
    /// the shooter's, or zero if the shooter claims the earlier time.
    Lost(Duration),
}

/// Our recent hits on other rats.
#[derive(Debug, Default)]
pub struct OwnHits(Bounded<OwnHit, 16>);

#[derive(Debug)]
struct OwnHit {
    hit: TimedHit,
    seen: Instant,
    /// Once the hit is a tag: the number of the first missile that its victim can fire after it has
    /// accepted the tag.
    victims_next_missile: Option<MissileId>,
}

impl OwnHits {
    pub fn note_hit(&mut self, now: Instant, hit: TimedHit) {
        self.0.retain(|own| now - own.seen <= LONGEST_FLIGHT);
        self.0.push(OwnHit { hit, seen: now, victims_next_missile: None });
    }

    /// Our `missile` has tagged `victim`. That rat's missiles with numbers below `next_missile` are
    /// harmless to us from now on.
    pub fn note_tag(&mut self, victim: PlayerId, missile: MissileId, next_missile: MissileId) {
        for own in self.0.iter_mut().filter(|own| own.is(victim, missile)) {
            own.victims_next_missile = Some(next_missile);
        }
    }

    /// Our `missile` has not tagged `victim`.
    pub fn note_failure(&mut self, victim: PlayerId, missile: MissileId) {
        self.0.retain(|own| !own.is(victim, missile) || own.victims_next_missile.is_some());
    }

    /// Compares `theirs`, which is a hit on our rat, with our hits on its shooter.
    pub fn race(&self, now: Instant, theirs: TimedHit) -> Race {
        if let Some(tag) = self.tag_that_disarmed(now, theirs.shooter, theirs.missile) {
            return Race::Lost(theirs.time.since(tag.time));
        }
        let awaits_verdict = self.0.iter().any(|own| {
            own.hit.victim == theirs.shooter
                && own.victims_next_missile.is_none()
                && now - own.seen <= LONGEST_WAIT
                && own.hit.is_before(theirs)
        });
        if awaits_verdict { Race::Undecided } else { Race::Won }
    }

    /// Our tag on `shooter`, if it has made that rat's `missile` harmless to us.
    pub fn tag_that_disarmed(
        &self,
        now: Instant,
        shooter: PlayerId,
        missile: MissileId,
    ) -> Option<TimedHit> {
        let is_earlier_missile = |next: MissileId| serial::is_after(next.0, missile.0);
        let tag = self.0.iter().find(|own| {
            own.hit.victim == shooter
                && now - own.seen <= LONGEST_FLIGHT
                && own.victims_next_missile.is_some_and(is_earlier_missile)
        });
        tag.map(|own| own.hit)
    }
}

impl OwnHit {
    fn is(&self, victim: PlayerId, missile: MissileId) -> bool {
        self.hit.victim == victim && self.hit.missile == missile
    }
}
