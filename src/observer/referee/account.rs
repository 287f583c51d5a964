//! Whether one player's score adds up.
//!
//! A client may announce a score a little before or after the shot or the tag that explains it. So
//! each of those opens an entry, each change of the score closes some, and only what stays open is wrong.

use std::time::Duration;

use super::finding::Departure;
use crate::game::{PlayerId, TAG_PENALTY, TAG_REWARD};
use crate::observer::report::Hit;
use crate::util::queue::Bounded;

/// How long a score may run ahead of its reason, or behind it.
const SLACK: Duration = Duration::from_millis(1500);
/// A hit can be settled this long after it is first claimed.
const SETTLING: Duration = Duration::from_secs(8);

#[derive(Debug, Default)]
pub struct Account {
    score: Option<i32>,
    entries: Bounded<Entry, 10>,
    /// A change that no entry explains yet, and when it came.
    unexplained: Option<(Duration, i64)>,
    last_gap: Option<Duration>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub time: Duration,
    pub points: i32,
    /// The player knows of it for certain, and so must book it.
    pub is_due: bool,
    pub hit: Option<Hit>,
    /// Both sides have been heard to agree. A shot needs no agreement.
    pub is_agreed: bool,
    pub is_repeated: bool,
}

impl Entry {
    pub fn new(time: Duration, points: i32, is_due: bool) -> Self {
        Self { time, points, is_due, hit: None, is_agreed: true, is_repeated: false }
    }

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
}

impl Account {
    /// Some of the player's datagrams are missing, so its next score is taken on trust.
    pub fn lose_track(&mut self, time: Duration) {
        (self.score, self.unexplained, self.last_gap) = (None, None, Some(time));
        self.entries.iter_mut().for_each(|entry| entry.is_due = false);
    }

    pub fn open(&mut self, mut entry: Entry) {
        // It may have been booked already, within the gap.
        entry.is_due &= !self.is_near_gap(entry.time);
        self.entries.push(entry);
        if let Some((_, change)) = self.unexplained
            && self.close(change).is_some()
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

    /// Takes an announced score. Gives the departures, and the hits that were booked with no agreement heard.
    pub fn book(&mut self, time: Duration, score: i32) -> (Vec<(Duration, Departure)>, Vec<Entry>) {
        let (mut wrongs, mut closed) = (Vec::new(), Vec::new());
        let change = self.score.replace(score).map_or(0, |old| i64::from(score) - i64::from(old));
        wrongs.extend(self.poll_unexplained(time));
        if change != 0 {
            let (since, carried) = self.unexplained.take().unwrap_or((time, 0));
            match self.close(carried + change) {
                Some(entries) => closed = entries,
                // The claim was lost in the gap, and its answer on the way to us.
                None if self.is_near_gap(time) && self.could_be_unheard_tag(carried + change) => {}
                None => self.unexplained = Some((since, carried + change)),
            }
        }
        self.entries.retain(|entry| {
            let is_overdue = time - entry.time > if entry.is_due { 2 * SLACK } else { SETTLING };
            if is_overdue && entry.is_due {
                wrongs.push((entry.time, Departure::Unpaid(entry.points.into())));
            }
            !is_overdue
        });
        closed.retain(|entry| !entry.is_agreed);
        (wrongs, closed)
    }

    /// The change that has waited too long for a reason, if there is one.
    pub fn poll_unexplained(&mut self, time: Duration) -> Option<(Duration, Departure)> {
        let (since, change) =
            self.unexplained.take_if(|(since, _)| time.saturating_sub(*since) > SLACK)?;
        // One wrong sum is one finding, and not also a debt for each of its parts.
        self.entries.retain(|entry| entry.time > since);
        Some((since, Departure::Unexplained(change)))
    }

    fn is_near_gap(&self, time: Duration) -> bool {
        self.last_gap.is_some_and(|gap| time - gap <= SETTLING)
    }

    fn could_be_unheard_tag(&mut self, change: i64) -> bool {
        [TAG_REWARD, -TAG_PENALTY]
            .into_iter()
            .any(|points| self.close(change - i64::from(points)).is_some())
    }

    /// Removes and gives the entries that add up to `change`: of several such sets, the one with most that is due.
    fn close(&mut self, change: i64) -> Option<Vec<Entry>> {
        let members = |set: u32| {
            (0..)
                .zip(self.entries.iter())
                .filter(move |(nth, _)| set >> nth & 1 == 1)
                .map(|(_, it)| *it)
        };
        let merit = |set: &u32| {
            members(*set)
                .map(|it| if it.is_due { 16 } else { i32::from(it.is_agreed) - 2 })
                .sum::<i32>()
        };
        let sets = (0..1 << self.entries.len()).rev();
        let set = sets
            .filter(|&set| members(set).map(|it| i64::from(it.points)).sum::<i64>() == change)
            .max_by_key(merit)?;
        let closed = members(set).collect();
        let mut bits = (0..).map(|nth| set >> nth & 1);
        self.entries.retain(|_| bits.next() == Some(0));
        Some(closed)
    }
}
