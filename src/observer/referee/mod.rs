//! The referee: each player's figures, and each departure from the specification.
//!
//! It blames a player only for what no lost datagram could explain.

mod account;
mod conduct;
mod count;
mod finding;
mod income;
mod pending;
mod record;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use account::Entry;
use conduct::Conduct;
use count::{Count, Order};
use finding::Departure;
pub use finding::Finding;
use pending::PendingFindings;
pub use record::Statistics;
use record::{Record, Setting};

use super::report::Hit;
use super::{Action, Content, Report, Venue};
use crate::game::{Maze, PlayerId, Pose, SHOT_COST};
use crate::net::Packet;
use crate::protocol::side::{Beacon, SideMessage};
use crate::rules::Library;
use crate::util::queue::Bounded;

const MAX_PLAYERS: usize = 1024;
/// The side channel and the game can overtake each other by this much.
const SKEW: Duration = Duration::from_millis(500);
/// From a victim's word to its respawn, at most.
const RESPAWN: Duration = Duration::from_millis(2500);

/// Sans-IO. Give it every datagram with [`handle`](Self::handle), then call [`finish`](Self::finish).
#[derive(Debug)]
pub struct Referee {
    pub venue: Venue,
    library: Library,
    /// The maze of players who send no beacon.
    assumed: Arc<Maze>,
    players: BTreeMap<PlayerId, Record>,
    findings: PendingFindings,
    /// The tags that have been counted.
    tags: Bounded<Hit, 256>,
}

impl Referee {
    /// `maze` stands in for `classic`, for players who send no beacon.
    pub fn new(venue: Venue, maze: Option<Arc<Maze>>) -> Self {
        Self {
            venue,
            library: Library::default(),
            assumed: maze.unwrap_or_else(|| Maze::classic().into()),
            players: BTreeMap::new(),
            findings: PendingFindings::default(),
            tags: Bounded::default(),
        }
    }

    pub fn handle(&mut self, time: Duration, packet: &Packet, content: &Content) {
        self.findings.advance(time);
        match content {
            Content::Side(_, Some(SideMessage::Beacon(beacon))) => self.handle_beacon(time, beacon),
            Content::Side(_, Some(SideMessage::Maze(maze))) => {
                self.library.add(maze.clone().into())
            }
            // A missile that is stopped ends there, though the game's protocol may have no word of it.
            Content::Side(_, Some(SideMessage::HitAnswer(answer))) => {
                if let Some(shooter) = self.players.get_mut(&answer.shooter) {
                    shooter.conduct.end_flight(answer.missile);
                }
            }
            _ if packet.to != self.venue.group => {}
            Content::Malformed(_, problem) if !packet.is_cut => {
                let departure = Departure::Malformed(packet.from, problem.clone());
                self.findings.add(Finding { time, player: None, departure });
            }
            _ => content.report().into_iter().for_each(|report| self.handle_report(time, &report)),
        }
    }

    /// The figures, best first; the findings in order; and how many more there were.
    pub fn finish(mut self) -> (Vec<Statistics>, Vec<Finding>, u64) {
        let mut statistics = Vec::new();
        for (&id, record) in &mut self.players {
            if let Some((time, departure)) = record.account.poll_unexplained(Duration::MAX) {
                self.findings.add(Finding { time, player: Some(id), departure });
            }
            let Count { received, lost, .. } = record.count;
            statistics.extend((received > 0).then_some(Statistics {
                received,
                lost,
                ..record.statistics
            }));
        }
        // A victim who was never heard again may have agreed in a datagram that we missed.
        let is_mute = |id: &PlayerId, since: Duration| {
            self.players.get(id).is_none_or(|it| it.last_heard <= since)
        };
        self.findings.excuse(
            |it| matches!(&it.departure, Departure::Unconfirmed(id) if is_mute(id, it.time)),
        );
        self.findings.advance(Duration::MAX);
        statistics.sort_by_key(|it| std::cmp::Reverse(it.score));
        self.findings.confirmed.sort_by_key(|finding| finding.time);
        (statistics, self.findings.confirmed, self.findings.unlisted)
    }

    fn handle_beacon(&mut self, time: Duration, beacon: &Beacon) {
        if beacon.venue != self.venue.group {
            return;
        }
        let (id, charter) =
            (beacon.report.who.id, beacon.report.charter.filter(|_| !beacon.is_in_classic));
        charter.inspect(|it| self.library.add_built_in(it));
        let maze =
            charter.map_or(Some(self.library.classic()), |it| self.library.find(it.maze)).cloned();
        let record = self.record(id);
        record.statistics.who = beacon.report.who;
        let role = beacon.report.role(beacon.report.mode(), beacon.report.progress.number);
        record.out_since = (!role.is_in_maze()).then(|| record.out_since.unwrap_or(time));
        record.income.hear(time, &beacon.report);
        if beacon.report.is_playing {
            let setting = Some(Setting {
                maze: charter.map(|it| it.maze),
                has_maze: beacon.has_maze,
                round: beacon.report.progress.number,
                mode: beacon.report.mode(),
                is_over: beacon.report.progress.is_over,
            });
            record.maze = maze.filter(|_| beacon.has_maze || beacon.is_in_classic);
            if std::mem::replace(&mut record.setting, setting) != setting {
                record.unsettled_until = time + SKEW;
                record.lose_track(time);
                self.findings
                    .excuse(|it| it.player == Some(id) && it.departure.depends_on_setting());
            }
        }
    }

    fn handle_report(&mut self, time: Duration, report: &Report) {
        let id = report.source;
        let record = self.record(id);
        record.statistics.who.name = report.name.unwrap_or(record.statistics.who.name);
        record.last_heard = time;
        match record.count.add(time, report) {
            Order::Next => {}
            Order::Duplicate => return,
            // It is too late to judge by, but a tag is a tag.
            Order::Late => return self.handle_hit(time, id, report.action),
            Order::Reused => self.charge(time, id, Departure::SequenceReused(report.sequence)),
            order @ (Order::AfterGap | Order::Restart) => {
                if order == Order::Restart {
                    (record.conduct, record.has_left) = (Conduct::default(), false);
                }
                record.lose_track(time);
                record.last_gap = Some(time);
                self.findings.excuse(|it| it.departure == Departure::Unconfirmed(id));
                self.tags.retain(|hit| order != Order::Restart || hit.shooter != id);
            }
        }
        if report.is_misaddressed {
            self.charge(time, id, Departure::Misaddressed);
        }
        self.handle_missile(time, report);
        match report.action {
            Action::Stands { pose, score } => self.handle_stand(time, id, pose, score),
            Action::Leaves | Action::AsksToJoin => {
                self.record(id).has_left = report.action == Action::Leaves
            }
            action => self.handle_hit(time, id, action),
        }
    }

    fn handle_missile(&mut self, time: Duration, report: &Report) {
        let Some(sighting) = report.missile else { return };
        let record = self.record(report.source);
        let (shots, departure) = record.conduct.sight(time, sighting, record.maze.as_deref());
        record.statistics.shots += u64::from(shots);
        if shots > 0 {
            record.account.open(Entry::new(time, -SHOT_COST, true));
        }
        let was_out = record.out_since.is_some_and(|since| time - since > RESPAWN);
        let undead = (shots > 0 && was_out).then_some(Departure::FiresWhileOut);
        departure.into_iter().chain(undead).for_each(|it| self.charge(time, report.source, it));
    }

    fn handle_stand(&mut self, time: Duration, id: PlayerId, pose: Pose, score: i32) {
        let heartbeat = self.venue.protocol.heartbeat();
        let record = self.record(id);
        let has_scored = record.statistics.score.replace(score) != Some(score);
        if has_scored
            && let Some(maze) = &record.maze
            && let Some(points) = record.income.allow(time, maze, pose.cell)
        {
            record.account.open(Entry::new(time, points, false));
        }
        if time < record.unsettled_until || record.setting.is_some_and(|it| it.is_over) {
            record.account.lose_track(time);
        }
        let [late, misstep] = record.conduct.stand(time, pose, heartbeat, record.maze.as_deref());
        let undead = std::mem::take(&mut record.has_left).then_some(Departure::PlaysAfterLeaving);
        let (wrongs, unagreed) = record.account.book(time, score);
        let at_once = [late, misstep, undead].into_iter().flatten().map(|it| (time, it));
        at_once.chain(wrongs).for_each(|(time, it)| self.charge(time, id, it));
        unagreed.into_iter().for_each(|entry| self.handle_unagreed(time, id, entry));
        self.allow_for_crowding(time, id, pose);
    }

    /// Of two rats in one cell, either may move to any cell that is free.
    fn allow_for_crowding(&mut self, time: Duration, id: PlayerId, pose: Pose) {
        const STANDOFF: Duration = Duration::from_secs(3);
        let is_there =
            |record: &Record| record.conduct.cell() == Some(pose.cell) && !record.has_left;
        if self.players.values().filter(|it| is_there(it)).count() > 1 {
            self.players
                .values_mut()
                .filter(|it| is_there(it))
                .for_each(|it| it.conduct.allow_jump(time + STANDOFF));
        }
        // We may have missed the moment at which it came in.
        let is_unsure = self.record(id).last_gap.is_some_and(|gap| time - gap < STANDOFF);
        self.findings.excuse(|it| {
            is_unsure && matches!(it.departure, Departure::Jump(from, _) | Departure::ThroughWall(from, _) if from.distance(pose.cell) <= 1)
                && it.player != Some(id)
        });
    }

    /// In either protocol one side claims a hit and the other rules on it. The one who rules knows the
    /// outcome for certain; the one who claims may never hear it.
    fn handle_hit(&mut self, time: Duration, sender: PlayerId, action: Action) {
        match action {
            Action::Claims { hit } => self.handle_claim(time, sender, hit),
            Action::Rules { hit, is_tag: true } => self.handle_tag(time, sender, hit),
            Action::Rules { hit, is_tag: false } => self.record(hit.shooter).account.cancel(hit),
            _ => {}
        }
    }

    /// A score has been booked for a hit on which we heard no ruling.
    fn handle_unagreed(&mut self, time: Duration, player: PlayerId, entry: Entry) {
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
            None => record.account.open(Entry::of_hit(time, hit, claimant, false, is_counted)),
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
                && time - it.time < SKEW
                && matches!(it.departure, Departure::Jump(..) | Departure::ThroughWall(..))
        });
        self.record(hit.victim).conduct.allow_jump(time + RESPAWN);
        self.record(hit.shooter).conduct.end_flight(hit.missile);
        self.record(judge).account.open(Entry::of_hit(time, hit, judge, true, true));
        if !is_booked {
            // A Ratpack shooter that misses the answer asks again, which lets it off. It has three tries.
            let account = &mut self.record(claimant).account;
            let is_due =
                claimant == hit.shooter && account.entry_for(hit).is_some_and(|it| !it.is_repeated);
            account.cancel(hit);
            account.open(Entry::of_hit(time, hit, claimant, is_due, true));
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

    fn charge(&mut self, time: Duration, player: PlayerId, departure: Departure) {
        if !(departure.depends_on_setting() && time < self.record(player).unsettled_until) {
            self.findings.add(Finding { time, player: Some(player), departure });
        }
    }

    fn record(&mut self, id: PlayerId) -> &mut Record {
        if self.players.len() == MAX_PLAYERS && !self.players.contains_key(&id) {
            let least =
                self.players.iter().min_by_key(|(_, it)| (it.count.received, it.last_heard));
            self.players.remove(&least.map(|(&id, _)| id).expect("the table is full"));
        }
        self.players.entry(id).or_insert_with(|| Record::new(id, Arc::clone(&self.assumed)))
    }
}
