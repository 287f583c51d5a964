//! Recognising the extra copies of a datagram.
//!
//! A node sends each datagram on all of its interfaces. So if we share two networks with the
//! sender, such as a cable and Wi-Fi, the datagram arrives twice.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

/// How long after a datagram its copy may arrive. A Wi-Fi access point can hold a multicast back
/// for a few of its beacon intervals, so that copy may come well after the one on the cable.
const LONGEST_LAG: Duration = Duration::from_secs(1);
const BUCKETS: usize = 256;
const SLOTS_PER_BUCKET: usize = 4;

/// The datagrams that have arrived lately, in a hash table of fixed size (a set-associative cache).
///
/// A datagram is forgotten early if newer datagrams fill its bucket. A copy of it then gets
/// through, which does no harm.
#[derive(Clone, Debug)]
pub struct Duplicates(Vec<Sighting>);

/// One arrival of a datagram. A slot that has never been used holds zeros.
#[derive(Clone, Copy, Debug, Default)]
struct Sighting {
    content_hash: u64,
    path_hash: u32,
    /// The time of arrival. It wraps.
    millisecond: u32,
}

impl Default for Duplicates {
    fn default() -> Self {
        Self(vec![Sighting::default(); BUCKETS * SLOTS_PER_BUCKET])
    }
}

impl Duplicates {
    /// Notes an arrival, and returns whether the same `content` has just arrived by another path.
    ///
    /// The same content on the same path is not a copy. Its sender really sent it twice, and the
    /// protocol must decide what that means.
    pub fn is_copy(&mut self, time: Duration, content: impl Hash, path: impl Hash) -> bool {
        let new = Sighting {
            content_hash: hash(content),
            path_hash: hash(path) as u32,
            millisecond: time.as_millis() as u32,
        };

        let old = self.slot_for(new);
        let is_copy = old.content_hash == new.content_hash
            && old.path_hash != new.path_hash
            && u128::from(new.milliseconds_from(old)) < LONGEST_LAG.as_millis();
        if !is_copy {
            *old = new;
        }
        is_copy
    }

    /// The slot that holds the same content as `new`. Failing that, an empty slot of its bucket, or
    /// else the oldest.
    fn slot_for(&mut self, new: Sighting) -> &mut Sighting {
        let start = new.content_hash as usize % BUCKETS * SLOTS_PER_BUCKET;
        let bucket = &mut self.0[start..start + SLOTS_PER_BUCKET];
        let slot = bucket.iter_mut().max_by_key(|old| {
            let has_same_content = old.content_hash == new.content_hash;
            let is_empty = old.content_hash == 0;
            (has_same_content, is_empty, new.milliseconds_from(old))
        });
        slot.expect("a bucket has slots")
    }
}

impl Sighting {
    /// The time between two sightings, whichever of them came first.
    fn milliseconds_from(&self, other: &Self) -> u32 {
        self.millisecond.wrapping_sub(other.millisecond).cast_signed().unsigned_abs()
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
        let now = Duration::from_secs(9);
        let mut duplicates = Duplicates::default();

        assert!(!duplicates.is_copy(now, b"one", "cable"));
        assert!(duplicates.is_copy(now, b"one", "Wi-Fi"));
        assert!(!duplicates.is_copy(now, b"one", "cable"));
        assert!(!duplicates.is_copy(now, b"two", "Wi-Fi"));
        assert!(!duplicates.is_copy(now + LONGEST_LAG, b"one", "Wi-Fi"));
    }
}
