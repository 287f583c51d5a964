//! Whose charter holds when two matches merge: a choice beats a default, and between choices the
//! larger match wins, then the older.
//!
//! Release 0.1 knows only that the lowest seniority prevails, so that stays the rule that all obey.
//! A match that deserves to win and has the higher seniority *challenges*: it gives its charter a
//! seniority just below the other's. It does so only once for each rival, so even two that both
//! think themselves right come to an end.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::Goal;
use super::beacon::{Beacon, Charter, Merit};
use crate::game::{Fingerprint, Maze};
use crate::queue::Bounded;

/// Added to the seniority of a charter that nobody chose, so that it yields to any choice at once.
const UNCHOSEN: u64 = 1 << 62;
/// Players change sides during a merge, so sizes are not counted until it has been over this long.
const CALM: Duration = Duration::from_secs(3);
/// The beacons of release 0.1 give no size. We count them for this long before we compare.
const CENSUS: Duration = Duration::from_millis(1500);

/// What to do about a rival charter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Keep,
    /// Keep it, with this seniority.
    Challenge(u64),
    Yield,
}

#[derive(Debug, Default)]
pub struct Precedence {
    pub merit: Merit,
    /// When a rival charter was first and last heard, in the latest merge.
    dispute: Option<(Instant, Instant)>,
    /// By their founders.
    challenged: Bounded<u32, 16>,
}

impl Precedence {
    pub fn set_size(&mut self, now: Instant, size: usize) {
        self.dispute.take_if(|&mut (_, last)| now - last >= CALM);
        if self.dispute.is_none() {
            self.merit.size = size.try_into().unwrap_or(u8::MAX);
        }
    }

    /// Takes a beacon with our own charter. We may have had that from one which gave no merit.
    pub fn confirm(&mut self, beacon: &Beacon) {
        if let Some(extension) = beacon.extension {
            self.merit.is_chosen |= extension.merit.is_chosen;
            self.merit.founded = self.merit.founded.max(extension.merit.founded);
        }
    }

    /// `is_counted` says that we had to count the size in `merit` ourselves.
    pub fn decide(
        &mut self,
        now: Instant,
        ours: &Charter,
        (theirs, merit): (&Charter, Merit),
        is_counted: bool,
    ) -> Decision {
        if ours.founder() == theirs.founder() {
            return decide_revision(ours, theirs);
        }
        let began = self.dispute.map_or(now, |(first, _)| first);
        self.dispute = Some((began, now));
        let (lowest, founder) = theirs.seniority;
        let rank =
            |it: Merit, founder: u32| (it.is_chosen, it.size, Reverse((it.founded, founder)));
        if ours.seniority < theirs.seniority {
            Decision::Keep
        } else if !self.merit.is_chosen
            || lowest == 0
            || self.challenged.iter().any(|&it| it == founder)
        {
            Decision::Yield
        } else if is_counted && merit.is_chosen && now - began < CENSUS {
            Decision::Keep
        } else if rank(self.merit, ours.seniority.1) > rank(merit, founder) {
            self.challenged.push(founder);
            Decision::Challenge(lowest - 1)
        } else {
            Decision::Yield
        }
    }
}

/// Of two forms of one charter the later holds, whatever their seniorities. The halves of a split
/// match can each have made one.
fn decide_revision(ours: &Charter, theirs: &Charter) -> Decision {
    let contents = |it: &Charter| (it.maze.0, it.goal.seconds, it.goal.score);
    let lead = ours.revision().wrapping_sub(theirs.revision()).cast_signed();
    if (lead, contents(ours)) < (0, contents(theirs)) {
        Decision::Yield
    } else if ours.seniority < theirs.seniority {
        Decision::Keep
    } else {
        Decision::Challenge(theirs.seniority.0.saturating_sub(1))
    }
}

impl Merit {
    /// The seniority that a charter of this merit starts with.
    pub fn seniority(self) -> u64 {
        self.founded % UNCHOSEN + if self.is_chosen { 0 } else { UNCHOSEN }
    }

    /// All that can be told from `charter` alone, which `size` players have been heard to hold.
    pub fn inferred(charter: &Charter, size: usize) -> Self {
        let is_default =
            charter.goal == Goal::default() && charter.maze == Fingerprint::of(&Maze::classic());
        let size = size.try_into().unwrap_or(u8::MAX);
        Self { is_chosen: !is_default, size, founded: charter.seniority.0 % UNCHOSEN }
    }
}

impl Charter {
    /// Whether they differ in nothing but what a challenge changes.
    pub fn is_same_as(&self, other: &Self) -> bool {
        *self == Self { seniority: (self.seniority.0, other.seniority.1), ..*other }
    }
}
