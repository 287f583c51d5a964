//! Whose charter holds when two matches merge. A chosen charter beats a default. Between two chosen
//! charters the larger match wins, and then the older match. Between two defaults the seniority
//! alone decides. In this file the *rival* is the other match, and a *report* is what a member says
//! in its beacon.
//!
//! In the end the lower [`Seniority`] always prevails, because release 0.1 knows no other rule. So
//! a match that deserves to win, but has the higher seniority, *challenges* its rival: it lowers
//! its own seniority to just below the rival's. Both matches may believe that they deserve to win,
//! because they can have heard different sizes. But a match challenges each rival only once, so the
//! dispute still ends.
//!
//! `docs/internals/glossary.md` defines *charter* and *seniority*.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::Goal;
use super::charter::Charter;
use super::seniority::Seniority;
use crate::game::{Fingerprint, Maze};
use crate::util::queue::Bounded;

/// Players change sides during a merge, which would change the sizes that are being compared. So we
/// count our match again only when no rival charter has been heard for this long.
const CALM: Duration = Duration::from_secs(3);
/// Release 0.1 does not report the size of its match. Before we compare the sizes, we spend this
/// long counting the players who hold its charter.
const CENSUS: Duration = Duration::from_millis(1500);

/// What speaks for a charter in a merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Priority {
    /// Somebody asked for the charter's maze, its mode or its rounds.
    pub is_chosen: bool,
    /// How many played under the charter before the merge began.
    pub size: u8,
    /// When the match was founded, in milliseconds since 1970. A wrong clock changes which match
    /// counts as the older, but everybody compares the same numbers, and so still agrees.
    pub founded: u64,
}

impl Priority {
    /// Works out a priority from `charter` alone, for a report that gives none. `size` is how many
    /// players we have heard to hold that charter.
    pub fn inferred(charter: &Charter, size: usize) -> Self {
        let is_default = charter.seniority.is_unchosen()
            || (charter.goal() == Goal::default()
                && charter.maze == Fingerprint::of(&Maze::classic()));
        let size = size.try_into().unwrap_or(u8::MAX);
        Self { is_chosen: !is_default, size, founded: charter.seniority.founded() }
    }

    /// The charter with the greater rank deserves to win. The id breaks a tie.
    fn rank(self, charter: &Charter) -> impl Ord {
        (self.is_chosen, self.size, Reverse((self.founded, charter.seniority.id())))
    }
}

/// Another match's charter.
#[derive(Clone, Copy, Debug)]
pub struct RivalCharter {
    pub charter: Charter,
    pub priority: Priority,
    /// The report gave no priority, so we had to count the size of that match ourselves.
    pub is_inferred: bool,
}

/// Decides whether we keep our charter when a member reports a different one.
///
/// Call [`confirm`](Self::confirm) for a report that has our charter, and [`defend`](Self::defend)
/// for a report that has another. A player, unlike an onlooker, also calls
/// [`set_size`](Self::set_size) at every update.
#[derive(Clone, Debug, Default)]
pub struct Precedence {
    /// The priority of our own charter.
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
    /// Notes how many play under our charter. During a merge, the size from before the merge stays.
    pub fn set_size(&mut self, now: Instant, size: usize) {
        if self.dispute.is_some_and(|dispute| now - dispute.last_heard >= CALM) {
            self.dispute = None;
        }
        if self.dispute.is_none() {
            self.priority.size = size.try_into().unwrap_or(u8::MAX);
        }
    }

    /// Corrects our priority with the one that another member reports for the same charter. We may
    /// have adopted the charter from a member who reported no priority. Then we have read the time
    /// of founding from the seniority, which starts as that time. A challenge lowers the seniority,
    /// so such a reading can only be too early, and the later time is the true one.
    pub fn confirm(&mut self, priority: Priority) {
        self.priority.is_chosen |= priority.is_chosen;
        self.priority.founded = self.priority.founded.max(priority.founded);
    }

    /// Decides between our charter and `rival`. Gives the seniority with which we keep our charter,
    /// or `None` if we must adopt the rival's.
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

        let began = self.dispute.map_or(now, |dispute| dispute.began);
        self.dispute = Some(Dispute { began, last_heard: now });
        if ours.seniority < theirs.seniority {
            return Some(ours.seniority);
        }

        // The rival has the lower seniority, so only a challenge can save our charter.
        let has_challenged = self.challenged.iter().any(|&id| id == theirs.seniority.id());
        if !self.priority.is_chosen || has_challenged {
            return None;
        }
        let lowered = ours.seniority.below(theirs.seniority)?;

        // Neither challenge nor yield while we are still finding out how large the other match is.
        let is_counting = rival.is_inferred && rival.priority.is_chosen && now - began < CENSUS;
        if is_counting {
            return Some(ours.seniority);
        }

        let deserves_to_win = self.priority.rank(ours) > rival.priority.rank(theirs);
        if !deserves_to_win {
            return None;
        }
        self.challenged.push(theirs.seniority.id());
        Some(lowered)
    }
}

/// Does the job of [`Precedence::defend`] for two revisions of the same match's charter. The later
/// revision holds, whatever the seniorities say.
///
/// The halves of a split match can each have made a revision with the same number. Then the mazes
/// and the goals of the two charters break the tie. If those are equal too, each side keeps its
/// own.
fn defend_revision(ours: &Charter, theirs: &Charter) -> Option<Seniority> {
    let contents =
        |charter: &Charter| (charter.maze.0, charter.goal().seconds, charter.goal().score);
    // The revision wraps, so the sign of the difference says which is later.
    let lead = ours.seniority.revision.wrapping_sub(theirs.seniority.revision).cast_signed();
    let is_ours_later = lead > 0 || (lead == 0 && contents(ours) >= contents(theirs));
    if !is_ours_later {
        return None;
    }

    // Our revision also needs the lower seniority, or players of release 0.1 would not follow it.
    if ours.seniority < theirs.seniority {
        Some(ours.seniority)
    } else {
        Some(ours.seniority.below(theirs.seniority).unwrap_or(ours.seniority))
    }
}
