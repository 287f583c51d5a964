//! Whether one player's score adds up.
//!
//! A client may announce a new score a little before or after the shot or the tag that explains it.
//! So we reconcile the two as a bookkeeper does. Each shot or tag opens an entry for its points.
//! Each change of the score closes the entries that add up to that change, and we then say that the
//! player has *booked* them. Only what stays unmatched for too long is wrong: a change with no
//! entries, or an entry that the player had to book and did not.

use std::time::Duration;

use super::finding::Departure;
use crate::game::{PlayerId, TAG_PENALTY, TAG_REWARD};
use crate::observer::report::Hit;
use crate::util::queue::Bounded;

/// How long a change of score may wait for the shot or tag that explains it. In the other
/// direction, an entry that is due may wait twice as long for its change of score.
const SLACK: Duration = Duration::from_millis(1500);
/// A hit can still be settled this long after it was first claimed.
const SETTLING: Duration = Duration::from_secs(8);

/// Call [`open`](Self::open) for each reason that the player has to change its score,
/// [`book`](Self::book) for each score that it announces, and [`lose_track`](Self::lose_track) when
/// its datagrams are missing.
#[derive(Debug, Default)]
pub struct Account {
    /// The last score that the player announced. `None` if the next score is to be taken on trust.
    score: Option<i32>,
    /// The open entries. [`close`](Self::close) tries every subset of them, so they must be few.
    entries: Bounded<Entry, 10>,
    unexplained: Option<Unexplained>,
    /// When we last lost track of the score.
    last_gap: Option<Duration>,
}

/// A change of score that no entries explain yet.
#[derive(Clone, Copy, Debug)]
struct Unexplained {
    since: Duration,
    change: i64,
}

/// Points that the player may add to its score, or must.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub time: Duration,
    pub points: i32,
    /// The player certainly knows of these points, and so must book them.
    pub is_due: bool,
    /// The hit that the points are for. `None` for a shot or for the cheese.
    pub hit: Option<Hit>,
    /// We have heard both players agree on the hit. Other entries need no agreement, and count as
    /// agreed.
    pub is_agreed: bool,
    /// The player has claimed the hit more than once.
    pub is_repeated: bool,
}

impl Entry {
    /// An entry for points that need nobody's agreement.
    pub fn new(time: Duration, points: i32, is_due: bool) -> Self {
        Self { time, points, is_due, hit: None, is_agreed: true, is_repeated: false }
    }

    /// The entry for `hit` in the account of `player`, who is either its shooter or its victim.
    pub fn of_hit(
        time: Duration,
        hit: Hit,
        player: PlayerId,
        is_due: bool,
        is_agreed: bool,
    ) -> Self {
        let points = if player == hit.shooter { TAG_REWARD } else { -TAG_PENALTY };
        Self { hit: Some(hit), is_agreed, ..Self::new(time, points, is_due) }
    }

    /// How much we prefer to explain a change of score with this entry. An entry that is due counts
    /// for much. Any other entry counts against, and more so if its hit has not been agreed.
    fn merit(&self) -> i32 {
        if self.is_due {
            16
        } else if self.is_agreed {
            -1
        } else {
            -2
        }
    }

    /// How long the entry stays open if the player does not book it.
    fn lifetime(&self) -> Duration {
        if self.is_due { 2 * SLACK } else { SETTLING }
    }
}

impl Account {
    /// Some of the player's datagrams are missing, so its next score is taken on trust. That score
    /// may include any of the open entries, so none of them is due any more.
    pub fn lose_track(&mut self, time: Duration) {
        self.score = None;
        self.unexplained = None;
        self.last_gap = Some(time);
        for entry in self.entries.iter_mut() {
            entry.is_due = false;
        }
    }

    pub fn open(&mut self, mut entry: Entry) {
        // The player may have booked these points already, in a datagram that we missed.
        if self.is_near_gap(entry.time) {
            entry.is_due = false;
        }
        self.entries.push(entry);

        // The score may have changed just before we heard the reason.
        if let Some(unexplained) = self.unexplained
            && self.close(unexplained.change).is_some()
        {
            self.unexplained = None;
        }
    }

    pub fn entry_for(&mut self, hit: Hit) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.hit == Some(hit))
    }

    pub fn cancel(&mut self, hit: Hit) {
        self.entries.retain(|entry| entry.hit != Some(hit));
    }

    /// Takes a score that the player has announced.
    ///
    /// Returns two lists. The first has the departures that have become certain, each with its
    /// time. The second has the hits that the player has booked although we heard no agreement on
    /// them.
    pub fn book(&mut self, time: Duration, score: i32) -> (Vec<(Duration, Departure)>, Vec<Entry>) {
        let change = match self.score {
            Some(former) => i64::from(score) - i64::from(former),
            None => 0,
        };
        self.score = Some(score);

        let mut departures = Vec::new();
        departures.extend(self.poll_unexplained(time));

        let mut unagreed = Vec::new();
        if change != 0 {
            unagreed = self.explain(time, change);
            unagreed.retain(|entry| !entry.is_agreed);
        }

        self.entries.retain(|entry| {
            let has_expired = time - entry.time > entry.lifetime();
            if has_expired && entry.is_due {
                departures.push((entry.time, Departure::Unpaid(entry.points.into())));
            }
            !has_expired
        });
        (departures, unagreed)
    }

    /// Gives up on a change of score that has waited too long for its reason, if there is one.
    pub fn poll_unexplained(&mut self, time: Duration) -> Option<(Duration, Departure)> {
        let Unexplained { since, change } = self.unexplained?;
        if time.saturating_sub(since) <= SLACK {
            return None;
        }
        self.unexplained = None;

        // A wrong sum is one finding. We drop the entries that were open at the time, so that each
        // of them is not reported as unpaid too.
        self.entries.retain(|entry| entry.time > since);
        Some((since, Departure::Unexplained(change)))
    }

    /// Closes and returns the entries that explain `change`, together with any earlier change that
    /// is still unexplained. If no entries do, the sum of those changes waits as unexplained.
    fn explain(&mut self, time: Duration, change: i64) -> Vec<Entry> {
        let total = match self.unexplained.take() {
            Some(earlier) => Unexplained { change: earlier.change + change, ..earlier },
            None => Unexplained { since: time, change },
        };
        if let Some(closed) = self.close(total.change) {
            return closed;
        }

        // We may have missed a whole tag: its claim in the gap, and its answer on the way to us.
        let is_excused = self.is_near_gap(time) && self.close_with_unheard_tag(total.change);
        if !is_excused {
            self.unexplained = Some(total);
        }
        Vec::new()
    }

    /// Whether a hit that was claimed in the last gap could still be settled at `time`.
    fn is_near_gap(&self, time: Duration) -> bool {
        self.last_gap.is_some_and(|gap| time - gap <= SETTLING)
    }

    /// Closes the entries that would explain `change` if the player had also scored or suffered one
    /// tag that we did not hear. Returns whether such a tag explains the change.
    fn close_with_unheard_tag(&mut self, change: i64) -> bool {
        [TAG_REWARD, -TAG_PENALTY]
            .into_iter()
            .any(|points| self.close(change - i64::from(points)).is_some())
    }

    /// Removes and returns entries whose points add up to `change`.
    ///
    /// This is the subset-sum problem, which we solve by trying every subset. If several subsets
    /// fit, we take the one with the greatest [merit](Entry::merit).
    fn close(&mut self, change: i64) -> Option<Vec<Entry>> {
        let points = |subset: u32| -> i64 {
            self.entries_in(subset).map(|entry| i64::from(entry.points)).sum()
        };
        let merit = |subset: u32| -> i32 { self.entries_in(subset).map(Entry::merit).sum() };

        // Of equals, `max_by_key` takes the last. So we count down, and a tie goes to older
        // entries.
        let all_subsets = (0..1 << self.entries.len()).rev();
        let best = all_subsets
            .filter(|&subset| points(subset) == change)
            .max_by_key(|&subset| merit(subset))?;

        let closed = self.entries_in(best).copied().collect();
        let mut index = 0;
        self.entries.retain(|_| {
            let is_closed = is_in_subset(index, best);
            index += 1;
            !is_closed
        });
        Some(closed)
    }

    fn entries_in(&self, subset: u32) -> impl Iterator<Item = &Entry> {
        let numbered = self.entries.iter().enumerate();
        numbered.filter(move |&(index, _)| is_in_subset(index, subset)).map(|(_, entry)| entry)
    }
}

/// A subset of the entries is a bit mask, in which bit n stands for the entry with the index n.
fn is_in_subset(index: usize, subset: u32) -> bool {
    subset & (1 << index) != 0
}
