//! The whole of one match, as an onlooker sees it.
//!
//! `docs/internals/glossary.md` defines *onlooker*, *beacon*, *charter*, *claim* and *tag*.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::beacons::Beacons;
use super::report::Hit;
use super::{Action, Content, Presence, Rat, Report};
use crate::game::{GameEvent, Maze, Name, PlayerId, Tally, Who};
use crate::node::{Announcer, Event, MissileView, Player, Snapshot, Viewer};
use crate::protocol::ggmp::{self, ClientId, MessageId};
use crate::protocol::side::{Beacon, HitAnswer, HitVerdict, SideEvent, SideMessage};
use crate::protocol::{Phase, Protocol};
use crate::rules::{MatchState, Round, Rules};
use crate::util::queue::Bounded;

/// How many players we remember. That is twice the largest match, which leaves room for players who
/// have left and players who wait for a seat.
const MAX_RATS: usize = 128;
/// Both protocols drop a player who has been silent for this long.
const TIMEOUT: Duration = Duration::from_secs(10);

/// Rebuilds a match from the datagrams that its players send to each other, and sends nothing.
///
/// The game's protocol tells us the rats, the missiles and the scores. The beacons tell us the
/// maze, the mode and the round, which we work out with the same [`Rules`] as the players use.
///
/// Give it each datagram with [`handle`](Self::handle). Before you read from it, call
/// [`handle_timeout`](Self::handle_timeout). It is sans-IO and cheap to copy: a replay seeks by
/// keeping copies of it.
#[derive(Clone, Debug)]
pub struct Observer {
    pub group: SocketAddrV4,
    /// `None` until we have heard a datagram of the game.
    pub protocol: Option<Protocol>,
    /// The shots and tags of this round.
    pub tally: Tally,
    /// Until the first beacon comes, this holds nothing but the maze that we assume.
    pub state: MatchState,
    rats: Vec<Rat>,
    beacons: Beacons,
    rules: Rules,
    announcer: Announcer,
    /// The latest events, each with its time.
    log: Bounded<(Instant, Event), 48>,
    /// How many events have ever been logged, which is also the number of the newest event.
    logged: u64,
    /// The latest lines of chat, by sender and number. We can hear a line twice: once as a
    /// multicast for onlookers, and once on its way to a player.
    lines_heard: Bounded<(ClientId, u32), 32>,
}

impl Observer {
    /// We assume that the match is played in `maze`, or else in `classic`, until the side channel
    /// tells us better.
    pub fn new(now: Instant, group: SocketAddrV4, maze: Option<Arc<Maze>>) -> Self {
        let mut rules = Rules::new(now);
        if let Some(maze) = &maze {
            rules.mazes.add(Arc::clone(maze));
        }
        let assumed_maze = maze.unwrap_or_else(|| Arc::clone(rules.mazes.classic()));

        Self {
            group,
            protocol: None,
            tally: Tally::default(),
            rats: Vec::new(),
            state: MatchState { maze: Some(assumed_maze), ..MatchState::default() },
            beacons: Beacons::default(),
            rules,
            announcer: Announcer::default(),
            log: Bounded::default(),
            logged: 0,
            lines_heard: Bounded::default(),
        }
    }

    /// Takes a datagram that was sent to the address `to`. Datagrams of other matches are ignored.
    pub fn handle(&mut self, now: Instant, to: SocketAddrV4, content: &Content) {
        self.handle_timeout(now);

        // The side channel has a port of its own, so its messages are not sorted by their address.
        if let Content::Side(ggmp::Message::Payload { client, id, .. }, Some(message)) = content {
            self.handle_side_message(now, *client, *id, message);
        } else if to == self.group
            && let Some(report) = content.report()
        {
            self.protocol = content.protocol();
            self.handle_report(now, report);
        }
    }

    /// Drops the players who have fallen silent, and runs the rules if they are due.
    pub fn handle_timeout(&mut self, now: Instant) {
        let is_silent = |rat: &Rat| rat.is_playing() && now - rat.last_heard >= TIMEOUT;
        while let Some(rat) = self.rats.iter_mut().find(|rat| is_silent(rat)) {
            rat.presence = Presence::TimedOut;
            let timed_out_at = rat.last_heard + TIMEOUT;
            let event = GameEvent::TimedOut(rat.who);
            self.log_event(timed_out_at, Event::Game(event));
            // The match has lost a member, so the rules are due at once.
            self.state.next_change = Some(now);
        }

        if self.state.next_change.is_some_and(|due| due <= now) {
            self.run_rules(now);
        }
    }

    /// Everybody who plays or has played, best first.
    pub fn standings(&self) -> Vec<&Rat> {
        let mut rats: Vec<&Rat> =
            self.rats.iter().filter(|rat| rat.presence != Presence::Outside).collect();
        rats.sort_by_key(|rat| std::cmp::Reverse(rat.score));
        rats
    }

    pub fn playing(&self) -> impl Iterator<Item = &Rat> {
        self.rats.iter().filter(|rat| rat.is_playing())
    }

    /// The player `id`, with its name if we have overheard the name by now.
    pub fn who(&self, id: PlayerId) -> Who {
        match self.rats.iter().find(|rat| rat.who.id == id) {
            Some(rat) => rat.who,
            None => Who { id, name: Name::default() },
        }
    }

    /// The match's maze. `None` while the charter names a maze that we have yet to overhear.
    pub fn maze(&self) -> Option<&Arc<Maze>> {
        self.state.maze.as_ref()
    }

    /// The name of the match's maze. The charter tells us the name even before we have the maze.
    pub fn maze_name(&self) -> Name {
        if let Some(maze) = self.maze() {
            return maze.title();
        }
        self.state.charter.map(|charter| charter.maze_name).unwrap_or_default()
    }

    /// The latest events, newest first, each with its number and its time.
    pub fn log(&self) -> impl Iterator<Item = (u64, Instant, &Event)> {
        let numbers = (1..=self.logged).rev();
        numbers.zip(self.log.iter().rev()).map(|(number, (at, event))| (number, *at, event))
    }

    /// Takes over the mazes and names that a later copy of this observer has come to know. A replay
    /// can then show them from its start, although they come later in the file.
    pub fn learn_from(&mut self, later: &Self) {
        self.rules.mazes.clone_from(&later.rules.mazes);
        if self.state.maze.is_none() {
            self.state.maze = self.rules.charter_maze().cloned();
        }

        for rat in self.rats.iter_mut().filter(|rat| rat.who.name == Name::default()) {
            rat.who = later.who(rat.who.id);
        }
    }

    /// What the player `id` can see.
    pub fn through_eyes_of(&self, now: Instant, id: PlayerId) -> Option<Snapshot> {
        let maze = self.maze()?;
        let me = self.playing().find(|rat| rat.who.id == id)?;
        // Unlike a node, an onlooker stores whatever position a player claims, even a position in a
        // wall. Such a position is left out here.
        let place_of = |rat: &Rat| rat.pose.filter(|pose| maze.is_open(pose.cell));

        let viewer = Viewer {
            phase: Phase::Playing,
            protocol: self.protocol?,
            maze,
            who: me.who,
            pose: place_of(me)?,
            score: me.score,
            peek: None,
            has_missile_ready: me.missile(now, maze).is_none(),
            last_shot_from: None,
            deaf: None,
        };
        let others = self.playing().filter(|rat| rat.who.id != id);
        let rivals = others.map(|rat| Player::new(rat.who, rat.score, place_of(rat)));
        let missiles = self.playing().filter_map(|rat| {
            let (missile, pose, _) = rat.missile(now, maze)?;
            Some(MissileView { shooter: rat.who.id, id: missile, pose })
        });
        Some(Snapshot::new(&viewer, &self.state, rivals, missiles, None))
    }

    /// Takes one datagram of the game's protocol.
    fn handle_report(&mut self, now: Instant, report: Report) {
        let rat = self.find_or_add_rat(now, report.source);
        if let Some(name) = report.name {
            rat.who.name = name;
        }
        let who = rat.who;
        // A delayed datagram must not move a rat or a missile back to where it was before.
        let is_newest = rat.advance_to(now, report.sequence);

        let mut event = None;
        match report.action {
            Action::Stands { pose, score } if is_newest => {
                event = match rat.presence {
                    Presence::Playing => None,
                    Presence::TimedOut => Some(GameEvent::Returned(who)),
                    Presence::Outside | Presence::Left => Some(GameEvent::Joined(who)),
                };
                rat.stand(now, pose, score);
                rat.presence = Presence::Playing;
            }
            Action::Leaves if rat.is_playing() => {
                rat.presence = Presence::Left;
                event = Some(GameEvent::Left(who));
            }
            // A Ratpack shooter claims a hit when its missile has ended in a rat.
            Action::Claims { hit } if hit.shooter == who.id => rat.end_flight(hit.missile),
            _ => {}
        }

        if is_newest && let Some(sighting) = report.missile {
            rat.sight_missile(now, sighting);
            // A missile is reported many times in its flight, but is only one shot.
            if rat.last_missile != Some(sighting.id) {
                rat.last_missile = Some(sighting.id);
                self.tally.handle_event(GameEvent::Shot { shooter: who, missile: sighting.id });
            }
        } else if is_newest && report.has_no_missile {
            rat.lose_missile();
        }

        if let Action::Rules { hit, is_tag: true } = report.action {
            event = self.handle_tag(now, hit);
        }

        let Some(event) = event else { return };
        self.log_event(now, Event::Game(event));
        // The beacon of a player who has gone does not count, so the rules have new input.
        if matches!(event, GameEvent::Left(_) | GameEvent::Returned(_)) {
            self.run_rules(now);
        }
    }

    /// Counts a tag, and returns it as an event. Returns `None` for a tag that has been counted.
    fn handle_tag(&mut self, now: Instant, hit: Hit) -> Option<GameEvent> {
        let shooter_rat = self.find_or_add_rat(now, hit.shooter);
        shooter_rat.end_flight(hit.missile);
        let is_news = shooter_rat.count_hit(hit.missile);
        if !is_news {
            return None;
        }
        let shooter = shooter_rat.who;

        let victim_rat = self.find_or_add_rat(now, hit.victim);
        victim_rat.tagged = victim_rat.pose.map(|pose| (pose.cell, now));

        let tag = GameEvent::Tag { shooter, victim: victim_rat.who };
        self.tally.handle_event(tag);
        Some(tag)
    }

    fn handle_beacon(&mut self, now: Instant, client: ClientId, id: MessageId, beacon: &Beacon) {
        if beacon.venue != self.group {
            return;
        }
        let is_newest = self.beacons.of(client).handle_beacon(now, id, *beacon);
        if !is_newest {
            return;
        }

        let rat = self.find_or_add_rat(now, beacon.report.who.id);
        rat.who = beacon.report.who;
        rat.client = Some(client);
        self.run_rules(now);
    }

    /// Works out the match's state from the beacons, and logs what has changed.
    fn run_rules(&mut self, now: Instant) {
        // If no beacon counts any more, the maze and the mode stay as the players left them.
        let MatchState { maze, mode, .. } = std::mem::take(&mut self.state);
        let deserted = MatchState { maze, mode, ..MatchState::default() };

        let speaks_for = |client: ClientId, id: PlayerId| {
            self.rats
                .iter()
                .any(|rat| rat.who.id == id && rat.client == Some(client) && !rat.has_gone())
        };
        let players = self.rats.iter().filter(|rat| rat.is_playing());
        let scores = players.map(|rat| (rat.who, rat.score));
        self.state =
            self.beacons.state(now, &mut self.rules, speaks_for, scores).unwrap_or(deserted);

        for &(id, role) in &self.state.lineup.roles {
            for rat in self.rats.iter_mut().filter(|rat| rat.who.id == id) {
                rat.role = role;
            }
        }

        for event in self.announcer.news(&self.state, None) {
            let is_new_round = matches!(event, SideEvent::Round(Round { is_over: false, .. }));
            if is_new_round {
                self.tally = Tally::default();
                // The scores of players who have gone belong to a round that is over.
                self.rats.retain(|rat| !rat.has_gone());
            }
            self.log_event(now, Event::Side(event));
        }
    }

    fn handle_side_message(
        &mut self,
        now: Instant,
        client: ClientId,
        id: MessageId,
        message: &SideMessage,
    ) {
        let sender = self.rats.iter().rfind(|rat| rat.client == Some(client)).map(|rat| rat.who);
        match (message, sender) {
            (SideMessage::Beacon(beacon), _) => self.handle_beacon(now, client, id, beacon),
            (SideMessage::Mention(who), _) => self.name_rat(*who),
            // Any other message counts only if its sender's beacon has shown it to be in this
            // match.
            (_, None) => {}
            (SideMessage::Maze(maze), _) => {
                // We keep any maze, because a maze may come before the beacon that names it.
                self.rules.mazes.add(maze.clone().into());
                self.run_rules(now);
            }
            (SideMessage::Chat { number, text }, Some(from)) => {
                let line = (client, *number);
                if self.lines_heard.iter().all(|&heard| heard != line) {
                    self.lines_heard.push(line);
                    self.log_event(now, Event::Side(SideEvent::Chat { from, text: text.clone() }));
                }
            }
            (SideMessage::Countdown(notice), _) => {
                self.rules.handle_countdown(now, *notice);
                self.run_rules(now);
            }
            (SideMessage::HitAnswer(answer), Some(victim)) => {
                self.handle_hit_answer(now, victim, *answer)
            }
            (SideMessage::MemberList(list), _) => {
                self.beacons.of(client).member_list = Some((now, list.clone()))
            }
            (SideMessage::HitReport(_) | SideMessage::WantMaze | SideMessage::Knock, _) => {}
        }
    }

    /// Logs a hit that came too late or met a shield. We learn of tags from the game's protocol.
    fn handle_hit_answer(&mut self, now: Instant, victim: Who, answer: HitAnswer) {
        let Some(shooter) = self.rats.iter_mut().find(|rat| rat.who.id == answer.shooter) else {
            return;
        };
        let Some(event) = SideEvent::of_verdict(answer.verdict, shooter.who, victim) else {
            return;
        };
        let is_news = shooter.count_stopped(answer.missile);
        if !is_news {
            return;
        }

        if answer.verdict == HitVerdict::Shield {
            self.tally.count_broken_shield(answer.shooter);
        }
        self.log_event(now, Event::Side(event));
    }

    /// Gives a player the name by which another player has mentioned it, unless we know its name.
    fn name_rat(&mut self, who: Who) {
        for rat in &mut self.rats {
            if rat.who.id == who.id && rat.who.name == Name::default() {
                rat.who = who;
            }
        }
    }

    fn find_or_add_rat(&mut self, now: Instant, id: PlayerId) -> &mut Rat {
        if let Some(index) = self.rats.iter().position(|rat| rat.who.id == id) {
            return &mut self.rats[index];
        }

        if self.rats.len() == MAX_RATS {
            self.evict_rat();
        }
        self.rats.push(Rat::new(now, id));
        self.rats.last_mut().expect("a rat has just been added")
    }

    /// Makes room in a full table. An id that somebody has made up sends only one position, so such
    /// an id is evicted before any real player is.
    fn evict_rat(&mut self) {
        let worth = |rat: &Rat| (rat.statuses > 1, rat.is_playing(), rat.last_heard);
        let least_worth = (0..MAX_RATS).min_by_key(|&index| worth(&self.rats[index]));
        self.rats.remove(least_worth.expect("the table is full"));
    }

    fn log_event(&mut self, at: Instant, event: Event) {
        self.log.push((at, event));
        self.logged += 1;
    }
}
