//! Whose charter holds when two matches merge: a choice beats a default, and between choices the
//! larger match wins, then the older.
//!
//! In the end the lower [`Seniority`] always prevails. A match that deserves to win and has the higher
//! one *challenges*: it lowers its own to just below the other's. It does so only once for each
//! rival, so even two that both think themselves right come to an end.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::Goal;
use super::charter::Charter;
use super::seniority::Seniority;
use crate::game::{Fingerprint, Maze};
use crate::util::queue::Bounded;

/// Players change sides during a merge, so sizes are not counted until it has been over this long.
const CALM: Duration = Duration::from_secs(3);
/// How long we count the holders of a charter whose size is not reported, before we compare.
const CENSUS: Duration = Duration::from_millis(1500);

/// What speaks for a charter in a merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Priority {
    /// Somebody asked for its maze, its mode or its rounds.
    pub is_chosen: bool,
    /// How many played under it before the merge began.
    pub size: u8,
    /// Milliseconds since 1970. A wrong clock changes which match is older, but all still agree.
    pub founded: u64,
}

impl Priority {
    /// All that can be told from `charter` alone, which `size` players have been heard to hold.
    pub fn inferred(charter: &Charter, size: usize) -> Self {
        let is_default = charter.seniority.is_unchosen()
            || (charter.goal() == Goal::default()
                && charter.maze == Fingerprint::of(&Maze::classic()));
        let size = size.try_into().unwrap_or(u8::MAX);
        Self { is_chosen: !is_default, size, founded: charter.seniority.founded() }
    }

    fn rank(self, charter: &Charter) -> impl Ord {
        (self.is_chosen, self.size, Reverse((self.founded, charter.seniority.id())))
    }
}

/// Another match's charter.
#[derive(Clone, Copy, Debug)]
pub struct RivalCharter {
    pub charter: Charter,
    pub priority: Priority,
    /// We had to count its size ourselves.
    pub is_inferred: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Precedence {
    /// That of our charter.
    pub priority: Priority,
    dispute: Option<Dispute>,
    /// The ids of the charters that we have challenged.
    challenged: Bounded<u32, 16>,
}

/// When a rival charter was first and last heard, in the latest merge.
#[derive(Clone, Copy, Debug)]
struct Dispute {
    began: Instant,
    last_heard: Instant,
}

impl Precedence {
    pub fn set_size(&mut self, now: Instant, size: usize) {
        self.dispute.take_if(|it| now - it.last_heard >= CALM);
        if self.dispute.is_none() {
            self.priority.size = size.try_into().unwrap_or(u8::MAX);
        }
    }

    /// Takes another's word on our own charter. We may have had that from one who gave no priority.
    pub fn confirm(&mut self, priority: Priority) {
        self.priority.is_chosen |= priority.is_chosen;
        self.priority.founded = self.priority.founded.max(priority.founded);
    }

    /// The seniority with which we keep `ours`, or `None` if we yield.
    pub fn defend(
        &mut self,
        now: Instant,
        ours: &Charter,
        rival: &RivalCharter,
    ) -> Option<Seniority> {
        let theirs = &rival.charter;
        if ours.seniority.founder == theirs.seniority.founder {
            return defend_revision(ours, theirs);
        }
        let began = self.dispute.map_or(now, |it| it.began);
        self.dispute = Some(Dispute { began, last_heard: now });
        if ours.seniority < theirs.seniority {
            return Some(ours.seniority);
        }
        let is_new = self.challenged.iter().all(|&id| id != theirs.seniority.id());
        let lower = ours.seniority.below(theirs.seniority);
        let lower = lower.filter(|_| self.priority.is_chosen && is_new)?;
        if rival.is_inferred && rival.priority.is_chosen && now - began < CENSUS {
            Some(ours.seniority)
        } else if self.priority.rank(ours) > rival.priority.rank(theirs) {
            self.challenged.push(theirs.seniority.id());
            Some(lower)
        } else {
            None
        }
    }
}

/// Of two forms of one charter the later holds, whatever their seniorities. The halves of a split
/// match can each have made one.
fn defend_revision(ours: &Charter, theirs: &Charter) -> Option<Seniority> {
    let contents = |it: &Charter| (it.maze.0, it.goal().seconds, it.goal().score);
    let (own, other) = (ours.seniority, theirs.seniority);
    let lead = own.revision.wrapping_sub(other.revision).cast_signed();
    let is_later = (lead, contents(ours)) >= (0, contents(theirs));
    is_later.then(|| if own < other { own } else { own.below(other).unwrap_or(own) })
}
