//! The referee's view of a hit. In either protocol one side claims it and the other rules on it.
//! The one who rules knows the outcome for certain; the one who claims may never hear it.

use std::time::Duration;

use super::Referee;
use super::account::Entry;
use super::finding::Departure;
use crate::game::{PlayerId, TAG_PENALTY, TAG_REWARD};
use crate::observer::Action;
use crate::observer::report::Hit;

/// From a victim's word to its respawn, at most.
const RESPAWN: Duration = Duration::from_millis(2500);

impl Referee {
    pub(super) fn handle_hit(&mut self, time: Duration, sender: PlayerId, action: Action) {
        match action {
            Action::Claims { hit } => self.handle_claim(time, sender, hit),
            Action::Rules { hit, is_tag: true } => self.handle_tag(time, sender, hit),
            Action::Rules { hit, is_tag: false } => self.record(hit.shooter).account.cancel(hit),
            _ => {}
        }
    }

    /// A score has been booked for a hit on which we heard no ruling.
    pub(super) fn handle_unagreed(&mut self, time: Duration, player: PlayerId, entry: Entry) {
        let Some(hit) = entry.hit else { return };
        let other = if player == hit.shooter { hit.victim } else { hit.shooter };
        if self.record(other).last_gap.is_some_and(|gap| gap >= entry.time)
            || self.record(other).count.received == 0
        {
            self.count_tag(hit);
        } else {
            self.charge(time, player, Departure::Unconfirmed(other));
        }
    }

    fn handle_claim(&mut self, time: Duration, claimant: PlayerId, hit: Hit) {
        let is_counted = self.tags.iter().any(|&it| it == hit);
        let record = self.record(claimant);
        if claimant == hit.victim {
            record.conduct.allow_jump(time + RESPAWN);
        } else {
            record.conduct.end_flight(hit.missile);
        }
        match record.account.entry_for(hit) {
            // It would not ask again if it had heard the answer.
            Some(entry) => (entry.time, entry.is_due, entry.is_repeated) = (time, false, true),
            None => record.account.open(entry(time, hit, claimant, false, is_counted)),
        }
    }

    fn handle_tag(&mut self, time: Duration, judge: PlayerId, hit: Hit) {
        let claimant = if judge == hit.shooter { hit.victim } else { hit.shooter };
        let is_booked = self.findings.excuse(|it| {
            it.player == Some(claimant) && it.departure == Departure::Unconfirmed(judge)
        });
        if !self.count_tag(hit) {
            return;
        }
        // Its respawn may have been announced just before its word.
        self.findings.excuse(|it| {
            it.player == Some(hit.victim)
                && time - it.time < super::SKEW
                && matches!(it.departure, Departure::Jump(..) | Departure::ThroughWall(..))
        });
        self.record(hit.victim).conduct.allow_jump(time + RESPAWN);
        self.record(hit.shooter).conduct.end_flight(hit.missile);
        self.record(judge).account.open(entry(time, hit, judge, true, true));
        if !is_booked {
            // A Ratpack shooter that misses the answer asks again, which lets it off. It has three tries.
            let account = &mut self.record(claimant).account;
            let is_due =
                claimant == hit.shooter && account.entry_for(hit).is_some_and(|it| !it.is_repeated);
            account.cancel(hit);
            account.open(entry(time, hit, claimant, is_due, true));
        }
    }

    /// Says whether it is news.
    fn count_tag(&mut self, hit: Hit) -> bool {
        let is_news = self.tags.iter().all(|&it| it != hit);
        if is_news {
            self.tags.push(hit);
            self.record(hit.shooter).statistics.tags += 1;
            self.record(hit.victim).statistics.tagged += 1;
        }
        is_news
    }
}

fn entry(time: Duration, hit: Hit, player: PlayerId, is_due: bool, is_agreed: bool) -> Entry {
    let points = if player == hit.shooter { TAG_REWARD } else { -TAG_PENALTY };
    Entry { time, points, is_due, hit: Some(hit), is_agreed, is_repeated: false }
}
