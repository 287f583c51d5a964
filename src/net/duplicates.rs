//! A datagram that is sent on every interface arrives once by each that we share with its sender.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

/// Wi-Fi can hold multicast back for a few beacons, so a copy may trail the wired one this far.
const LONGEST_LAG: Duration = Duration::from_secs(1);
/// A datagram is forgotten early if newer ones fill its bucket. Then a copy passes, which does no harm.
const SLOTS: usize = 1024;
const BUCKET: usize = 4;

#[derive(Clone, Debug)]
pub struct Duplicates(Vec<Sighting>);

#[derive(Clone, Copy, Debug, Default)]
struct Sighting {
    content: u64,
    path: u32,
    millisecond: u32,
}

impl Default for Duplicates {
    fn default() -> Self {
        Self(vec![Sighting::default(); SLOTS])
    }
}

impl Duplicates {
    /// Whether `content` has just come by another path. The same by the same path was sent twice,
    /// and that is for the protocol to judge.
    pub fn is_copy(&mut self, time: Duration, content: impl Hash, path: impl Hash) -> bool {
        let new = Sighting {
            content: hash(content),
            path: hash(path) as u32,
            millisecond: time.as_millis() as u32,
        };
        let lag = |old: &Sighting| {
            new.millisecond.wrapping_sub(old.millisecond).cast_signed().unsigned_abs()
        };
        let bucket =
            self.0[new.content as usize % (SLOTS / BUCKET) * BUCKET..][..BUCKET].iter_mut();
        let old = bucket.max_by_key(|old| (old.content == new.content, old.content == 0, lag(old)));
        let old = old.expect("a bucket has slots");
        let is_copy = old.content == new.content
            && old.path != new.path
            && u128::from(lag(old)) < LONGEST_LAG.as_millis();
        if !is_copy {
            *old = new;
        }
        is_copy
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_prompt_copy_by_another_path_is_a_duplicate() {
        let (now, mut duplicates) = (Duration::from_secs(9), Duplicates::default());
        assert!(!duplicates.is_copy(now, b"one", "cable"));
        assert!(duplicates.is_copy(now, b"one", "Wi-Fi"));
        assert!(!duplicates.is_copy(now, b"one", "cable"));
        assert!(!duplicates.is_copy(now, b"two", "Wi-Fi"));
        assert!(!duplicates.is_copy(now + LONGEST_LAG, b"one", "Wi-Fi"));
    }
}
