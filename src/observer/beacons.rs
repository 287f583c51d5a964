//! The players' newest beacons, and what the rules make of them.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use crate::game::PlayerId;
use crate::protocol::side::Beacon;
use crate::queue::Bounded;
use crate::rules::{MatchState, Rules};

/// A player's beacon counts for as long as the others would keep its seat.
const LIFETIME: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, Default)]
pub struct Beacons {
    newest: Bounded<Received, 128>,
}

#[derive(Clone, Debug)]
struct Received {
    at: Instant,
    beacon: Beacon,
}

impl Beacons {
    pub fn hear(&mut self, now: Instant, beacon: &Beacon) {
        self.forget(beacon.report.who.id);
        self.newest.push(Received { at: now, beacon: *beacon });
    }

    pub fn forget(&mut self, id: PlayerId) {
        self.newest.retain(|it| it.beacon.report.who.id != id);
    }

    /// The match as one of its players would see it, who had heard what we have. `None` if nobody plays.
    ///
    /// Several matches may be heard that have yet to merge. We follow the largest.
    pub fn state(&mut self, now: Instant, rules: &mut Rules) -> Option<MatchState> {
        self.newest.retain(|it| now - it.at < LIFETIME);
        let playing = self.newest.iter().filter(|it| it.beacon.report.is_playing);
        let size = |it: &Received| it.beacon.report.priority.map(|it| it.size);
        let is_current = |it: &Received| now - it.at < Rules::CURRENT;
        let lead = playing
            .max_by_key(|it| (is_current(it), size(it), Reverse(it.beacon.report.who.id)))?;
        let id = lead.beacon.report.who.id;
        let others = self.newest.iter().filter(|it| {
            let other = it.beacon.report.who.id;
            other != id && !lead.beacon.leaves_out(other)
        });
        let members: Vec<&Received> = [lead].into_iter().chain(others).collect();
        if is_current(lead) {
            rules.forget_reports(now);
        }
        let hears_lead =
            |it: &&&Received| it.beacon.report.who.id == id || !it.beacon.leaves_out(id);
        for Received { at, beacon } in members.iter().filter(hears_lead) {
            let everybody = self.newest.iter().map(|it| &it.beacon.report);
            rules.handle_report(now, &beacon.report, now - *at, everybody);
        }
        let reports = Vec::from_iter(members.iter().map(|it| &it.beacon.report));
        rules.handle_timeout(now, &reports);
        Some(rules.state(now, &reports))
    }
}
