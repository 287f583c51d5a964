//! The referee: each player's figures, and each departure from the specification.
//!
//! The referee only listens, and it may miss datagrams that the players got. So it blames a player
//! only for what no lost datagram could explain. `docs/watching.md` lists the departures, and
//! `docs/internals/glossary.md` defines *claim*, *hit*, *tag*, *beacon* and *charter*.
//!
//! Each kind of check has a file: `count` notices loss, `conduct` checks how rats and missiles
//! move, and `account` checks the score, with `income` for the points that the cheese gives. A
//! finding then waits in `pending`, in case a later datagram excuses it.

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
/// How far apart two datagrams about one event may arrive, in either order. For example, a beacon
/// and a datagram of the game can overtake each other by this much.
const SKEW: Duration = Duration::from_millis(500);
/// The longest time from a victim's admission of a hit to its respawn.
const RESPAWN: Duration = Duration::from_millis(2500);
/// How long two rats in one cell may take until one of them moves away.
const STANDOFF: Duration = Duration::from_secs(3);

/// Checks the players of one match against the specification, by listening alone (passive
/// conformance testing).
///
/// It is sans-IO. Give it every datagram with [`handle`](Self::handle), and then call
/// [`finish`](Self::finish).
#[derive(Debug)]
pub struct Referee {
    pub venue: Venue,
    /// The mazes that we know.
    library: Library,
    /// The maze that we assume for players who send no beacon.
    assumed: Arc<Maze>,
    players: BTreeMap<PlayerId, Record>,
    findings: PendingFindings,
    /// The latest tags that have been counted, so that a repeated message does not count again.
    tags: Bounded<Hit, 256>,
}

impl Referee {
    /// Players who send no beacon are assumed to be in `maze`, or else in `classic`.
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

    /// Takes one datagram, which came at `time`.
    pub fn handle(&mut self, time: Duration, packet: &Packet, content: &Content) {
        self.findings.advance(time);

        match content {
            Content::Side(_, Some(SideMessage::Beacon(beacon))) => self.handle_beacon(time, beacon),
            Content::Side(_, Some(SideMessage::Maze(maze))) => {
                self.library.add(maze.clone().into())
            }
            // A missile that hit too late or met a shield ends there, although the game's protocol
            // may never say so.
            Content::Side(_, Some(SideMessage::HitAnswer(answer))) => {
                if let Some(shooter) = self.players.get_mut(&answer.shooter) {
                    shooter.conduct.end_flight(answer.missile);
                }
            }
            _ if packet.to != self.venue.group => {}
            // If the capture has kept only the start of a datagram, the sender is not to blame.
            Content::Malformed(_, problem) if !packet.is_cut => {
                let departure = Departure::Malformed(packet.from, problem.clone());
                self.findings.add(Finding { time, player: None, departure });
            }
            _ => {
                if let Some(report) = content.report() {
                    self.handle_report(time, &report);
                }
            }
        }
    }

    /// Returns each player's figures, best score first; the findings, in order of time; and the
    /// number of further findings for which the list had no room.
    pub fn finish(mut self) -> (Vec<Statistics>, Vec<Finding>, u64) {
        let mut statistics = Vec::new();
        for (&id, record) in &mut self.players {
            if let Some((time, departure)) = record.account.poll_unexplained(Duration::MAX) {
                self.findings.add(Finding { time, player: Some(id), departure });
            }
            let Count { received, lost, .. } = record.count;
            if received > 0 {
                statistics.push(Statistics { received, lost, ..record.statistics });
            }
        }

        // A player whom we never heard again may have agreed to a tag in a datagram that we missed.
        // Only a later datagram from that player would have shown us the gap.
        self.findings.excuse(|finding| {
            let Departure::Unconfirmed(other) = &finding.departure else { return false };
            self.players.get(other).is_none_or(|record| record.last_heard <= finding.time)
        });
        self.findings.advance(Duration::MAX);

        statistics.sort_by_key(|player| std::cmp::Reverse(player.score));
        self.findings.confirmed.sort_by_key(|finding| finding.time);
        (statistics, self.findings.confirmed, self.findings.unlisted)
    }

    /// Learns from a beacon which maze and round its sender is in, and whether its sender is out.
    fn handle_beacon(&mut self, time: Duration, beacon: &Beacon) {
        if beacon.venue != self.venue.group {
            return;
        }
        let report = &beacon.report;
        let id = report.who.id;

        // A player who has fallen back to `classic` is not in its charter's maze.
        let charter = if beacon.is_in_classic { None } else { report.charter };
        let maze = match &charter {
            Some(charter) => {
                self.library.add_built_in(charter);
                self.library.find(charter.maze).cloned()
            }
            None => Some(Arc::clone(self.library.classic())),
        };

        let record = self.record(id);
        record.statistics.who = report.who;
        let role = report.role(report.mode(), report.progress.number);
        if role.is_in_maze() {
            record.out_since = None;
        } else {
            record.out_since.get_or_insert(time);
        }
        record.income.hear(time, report);
        if !report.is_playing {
            return;
        }

        // A player who still waits for the charter's maze plays in a maze that the beacon does not
        // name.
        let is_in_named_maze = beacon.has_maze || beacon.is_in_classic;
        record.maze = if is_in_named_maze { maze } else { None };

        let setting = Setting {
            maze: charter.map(|charter| charter.maze),
            has_maze: beacon.has_maze,
            round: report.progress.number,
            mode: report.mode(),
            is_over: report.progress.is_over,
        };
        if record.setting != Some(setting) {
            record.setting = Some(setting);
            record.unsettled_until = time + SKEW;
            record.lose_track(time);
            // We may have seen the effects of the change before this beacon told us of it.
            self.findings.excuse(|finding| {
                finding.player == Some(id) && finding.departure.depends_on_setting()
            });
        }
    }

    /// Takes one datagram of the game's protocol.
    fn handle_report(&mut self, time: Duration, report: &Report) {
        let id = report.source;
        let record = self.record(id);
        if let Some(name) = report.name {
            record.statistics.who.name = name;
        }
        record.last_heard = time;

        match record.count.add(time, report) {
            Order::Next => {}
            Order::Duplicate => return,
            // A delayed datagram is too old to judge a position by, but a tag in it still counts.
            Order::Late => return self.handle_hit(time, id, report.action),
            Order::Reused => self.charge(time, id, Departure::SequenceReused(report.sequence)),
            Order::AfterGap => self.handle_gap(time, id),
            Order::Restart => {
                record.conduct = Conduct::default();
                record.has_left = false;
                self.handle_gap(time, id);
                // The player may use its missile numbers again, for new tags.
                self.tags.retain(|hit| hit.shooter != id);
            }
        }

        if report.is_misaddressed {
            self.charge(time, id, Departure::Misaddressed);
        }
        self.handle_missile(time, report);
        match report.action {
            Action::Stands { pose, score } => self.handle_stand(time, id, pose, score),
            Action::Leaves => self.record(id).has_left = true,
            Action::AsksToJoin => self.record(id).has_left = false,
            action => self.handle_hit(time, id, action),
        }
    }

    /// We have missed some datagrams of the player `id`.
    fn handle_gap(&mut self, time: Duration, id: PlayerId) {
        let record = self.record(id);
        record.lose_track(time);
        record.last_gap = Some(time);

        // In one of those datagrams, the player may have agreed to a tag that somebody has scored.
        self.findings.excuse(|finding| finding.departure == Departure::Unconfirmed(id));
    }

    /// Checks the sender's missile, if `report` tells of one, and counts new shots.
    fn handle_missile(&mut self, time: Duration, report: &Report) {
        let Some(sighting) = report.missile else { return };
        let record = self.record(report.source);

        let (shots, departure) = record.conduct.sight(time, sighting, record.maze.as_deref());
        record.statistics.shots += u64::from(shots);
        if shots > 0 {
            let is_due = true;
            record.account.open(Entry::new(time, -SHOT_COST, is_due));
        }
        let was_out = record.out_since.is_some_and(|since| time - since > RESPAWN);

        if let Some(departure) = departure {
            self.charge(time, report.source, departure);
        }
        if shots > 0 && was_out {
            self.charge(time, report.source, Departure::FiresWhileOut);
        }
    }

    /// Checks a heartbeat: its timing, its position and its score.
    fn handle_stand(&mut self, time: Duration, id: PlayerId, pose: Pose, score: i32) {
        let heartbeat = self.venue.protocol.heartbeat();
        let record = self.record(id);

        // A rat on the cheese may have earned points, but we cannot be sure enough to demand them.
        let has_score_changed = record.statistics.score != Some(score);
        record.statistics.score = Some(score);
        if has_score_changed
            && let Some(maze) = &record.maze
            && let Some(points) = record.income.allow(time, maze, pose.cell)
        {
            let is_due = false;
            record.account.open(Entry::new(time, points, is_due));
        }

        // Between two rounds a score stands still and is then reset, so we take it on trust.
        let is_between_rounds = record.setting.is_some_and(|setting| setting.is_over);
        if time < record.unsettled_until || is_between_rounds {
            record.account.lose_track(time);
        }

        let missteps = record.conduct.stand(time, pose, heartbeat, record.maze.as_deref());
        let had_left = std::mem::take(&mut record.has_left);
        let (wrong_scores, unagreed) = record.account.book(time, score);

        for departure in missteps.into_iter().flatten() {
            self.charge(time, id, departure);
        }
        if had_left {
            self.charge(time, id, Departure::PlaysAfterLeaving);
        }
        for (since, departure) in wrong_scores {
            self.charge(since, id, departure);
        }
        for entry in unagreed {
            self.handle_unagreed(time, id, entry);
        }
        self.allow_for_crowding(time, id, pose);
    }

    /// When two rats are in one cell, either rat may move to any free cell. This allows such a jump
    /// if the player `id`, who has just sent `pose`, shares its cell.
    fn allow_for_crowding(&mut self, time: Duration, id: PlayerId, pose: Pose) {
        let is_there =
            |record: &Record| record.conduct.cell() == Some(pose.cell) && !record.has_left;
        let is_crowded = self.players.values().filter(|record| is_there(record)).count() > 1;
        if is_crowded {
            for record in self.players.values_mut().filter(|record| is_there(record)) {
                record.conduct.allow_jump(time + STANDOFF);
            }
        }

        // After a gap, we may have missed the moment at which this rat came into another rat's
        // cell. So we excuse any other rat that has jumped away from here, or from a neighbouring
        // cell.
        let had_recent_gap = self.record(id).last_gap.is_some_and(|gap| time - gap < STANDOFF);
        if had_recent_gap {
            self.findings.excuse(|finding| match finding.departure {
                Departure::Jump(from, _) | Departure::ThroughWall(from, _) => {
                    from.distance(pose.cell) <= 1 && finding.player != Some(id)
                }
                _ => false,
            });
        }
    }

    /// Takes a claim or a ruling, and ignores any other `action`.
    ///
    /// In both protocols one player, the claimant, claims a hit, and the other player, the judge,
    /// rules on it. The judge knows the outcome for certain, and so must book the points. The
    /// claimant may never hear the ruling.
    fn handle_hit(&mut self, time: Duration, sender: PlayerId, action: Action) {
        match action {
            Action::Claims { hit } => self.handle_claim(time, sender, hit),
            Action::Rules { hit, is_tag: true } => self.handle_tag(time, sender, hit),
            Action::Rules { hit, is_tag: false } => self.record(hit.shooter).account.cancel(hit),
            _ => {}
        }
    }

    /// `player` has booked the points for a hit on which we have heard no ruling.
    fn handle_unagreed(&mut self, time: Duration, player: PlayerId, entry: Entry) {
        let Some(hit) = entry.hit else { return };
        let judge = other_player(hit, player);

        let record = self.record(judge);
        let has_gap_since_claim = record.last_gap.is_some_and(|gap| gap >= entry.time);
        let may_have_missed_ruling = has_gap_since_claim || record.count.received == 0;
        if may_have_missed_ruling {
            self.count_tag(hit);
        } else {
            self.charge(time, player, Departure::Unconfirmed(judge));
        }
    }

    fn handle_claim(&mut self, time: Duration, claimant: PlayerId, hit: Hit) {
        let is_agreed = self.is_counted(hit);
        let record = self.record(claimant);

        // A Ma-Pan victim will respawn, and a Ratpack shooter's missile has ended in its victim.
        if claimant == hit.victim {
            record.conduct.allow_jump(time + RESPAWN);
        } else {
            record.conduct.end_flight(hit.missile);
        }

        match record.account.entry_for(hit) {
            // The claimant would not ask again if it had heard the ruling, so nothing is due yet.
            Some(entry) => {
                entry.time = time;
                entry.is_due = false;
                entry.is_repeated = true;
            }
            None => {
                let is_due = false;
                record.account.open(Entry::of_hit(time, hit, claimant, is_due, is_agreed));
            }
        }
    }

    /// The `judge` has ruled that `hit` is a tag.
    fn handle_tag(&mut self, time: Duration, judge: PlayerId, hit: Hit) {
        let claimant = other_player(hit, judge);

        // The claimant's new score may have reached us before this ruling did.
        let has_claimant_booked = self.findings.excuse(|finding| {
            finding.player == Some(claimant) && finding.departure == Departure::Unconfirmed(judge)
        });
        let is_news = self.count_tag(hit);
        if !is_news {
            return;
        }

        // The victim may have announced its respawn just before this ruling, or may do so shortly.
        self.findings.excuse(|finding| {
            finding.player == Some(hit.victim)
                && time - finding.time < SKEW
                && matches!(finding.departure, Departure::Jump(..) | Departure::ThroughWall(..))
        });
        self.record(hit.victim).conduct.allow_jump(time + RESPAWN);
        self.record(hit.shooter).conduct.end_flight(hit.missile);

        let is_agreed = true;
        let is_due_for_judge = true;
        let judges_entry = Entry::of_hit(time, hit, judge, is_due_for_judge, is_agreed);
        self.record(judge).account.open(judges_entry);

        if !has_claimant_booked {
            // A Ratpack shooter that misses the ruling claims again, which lets it off. So we can
            // demand the points after a first claim. But the shooter has only three tries, so after
            // a repeated claim its silence does not prove that it has heard the ruling.
            let account = &mut self.record(claimant).account;
            let is_due = claimant == hit.shooter
                && account.entry_for(hit).is_some_and(|claim| !claim.is_repeated);
            account.cancel(hit);
            account.open(Entry::of_hit(time, hit, claimant, is_due, is_agreed));
        }
    }

    fn is_counted(&self, hit: Hit) -> bool {
        self.tags.iter().any(|&counted| counted == hit)
    }

    /// Adds a tag to both players' figures, unless it has been counted. Returns whether it is new.
    fn count_tag(&mut self, hit: Hit) -> bool {
        if self.is_counted(hit) {
            return false;
        }
        self.tags.push(hit);
        self.record(hit.shooter).statistics.tags += 1;
        self.record(hit.victim).statistics.tagged += 1;
        true
    }

    /// Blames `player` for `departure`, unless a recent change of maze or round could explain it.
    fn charge(&mut self, time: Duration, player: PlayerId, departure: Departure) {
        let is_excused =
            departure.depends_on_setting() && time < self.record(player).unsettled_until;
        if !is_excused {
            self.findings.add(Finding { time, player: Some(player), departure });
        }
    }

    /// The record of the player `id`, which is added if it is new. If the table is full, the player
    /// from whom we have had the fewest datagrams makes room.
    fn record(&mut self, id: PlayerId) -> &mut Record {
        if self.players.len() == MAX_PLAYERS && !self.players.contains_key(&id) {
            let (&quietest, _) = self
                .players
                .iter()
                .min_by_key(|(_, record)| (record.count.received, record.last_heard))
                .expect("the table is full");
            self.players.remove(&quietest);
        }
        self.players.entry(id).or_insert_with(|| Record::new(id, Arc::clone(&self.assumed)))
    }
}

/// The victim of `hit` if `player` is its shooter, and otherwise the shooter.
fn other_player(hit: Hit, player: PlayerId) -> PlayerId {
    if player == hit.shooter { hit.victim } else { hit.shooter }
}
