//! The whole of one match, as an onlooker sees it.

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

/// Twice the largest match, which leaves room for those who have left and those who wait.
const MAX_RATS: usize = 128;
/// Both protocols drop a player after this long.
const TIMEOUT: Duration = Duration::from_secs(10);

/// Sans-IO, and cheap to copy: a replay seeks by keeping copies of it.
#[derive(Clone, Debug)]
pub struct Observer {
    pub group: SocketAddrV4,
    /// Known once a datagram of the game has been heard.
    pub protocol: Option<Protocol>,
    /// Of this round.
    pub tally: Tally,
    /// Until the first beacon, it has nothing but the maze that was assumed.
    pub state: MatchState,
    rats: Vec<Rat>,
    beacons: Beacons,
    rules: Rules,
    announcer: Announcer,
    log: Bounded<(Instant, Event), 48>,
    logged: u64,
    /// A line can be heard twice: multicast, and on its way to a player.
    lines_heard: Bounded<(ClientId, u32), 32>,
}

impl Observer {
    /// `maze` stands in for `classic` until the side channel says better.
    pub fn new(now: Instant, group: SocketAddrV4, maze: Option<Arc<Maze>>) -> Self {
        let mut rules = Rules::new(now);
        maze.iter().for_each(|it| rules.mazes.add(Arc::clone(it)));
        let maze = maze.or_else(|| Some(Arc::clone(rules.mazes.classic())));
        Self {
            group,
            protocol: None,
            tally: Tally::default(),
            rats: Vec::new(),
            state: MatchState { maze, ..MatchState::default() },
            beacons: Beacons::default(),
            rules,
            announcer: Announcer::default(),
            log: Bounded::default(),
            logged: 0,
            lines_heard: Bounded::default(),
        }
    }

    /// Takes a datagram that went to `to`. Those of other matches are ignored.
    pub fn handle(&mut self, now: Instant, to: SocketAddrV4, content: &Content) {
        self.handle_timeout(now);
        match content {
            Content::Side(ggmp::Message::Payload { client, id, .. }, Some(message)) => {
                self.handle_side_message(now, *client, *id, message)
            }
            _ if to != self.group => {}
            _ => {
                if let Some(report) = content.report() {
                    self.protocol = content.protocol();
                    self.handle_report(now, report);
                }
            }
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        let is_silent = |rat: &&mut Rat| rat.is_playing() && now - rat.last_heard >= TIMEOUT;
        while let Some(rat) = self.rats.iter_mut().find(is_silent) {
            rat.presence = Presence::TimedOut;
            let (at, who) = (rat.last_heard + TIMEOUT, rat.who);
            self.log_event(at, Event::Game(GameEvent::TimedOut(who)));
            self.state.next_change = Some(now);
        }
        if self.state.next_change.is_some_and(|at| at <= now) {
            self.run_rules(now);
        }
    }

    /// Everybody who plays or has played, best first.
    pub fn standings(&self) -> Vec<&Rat> {
        let mut rats: Vec<&Rat> =
            self.rats.iter().filter(|it| it.presence != Presence::Outside).collect();
        rats.sort_by_key(|rat| std::cmp::Reverse(rat.score));
        rats
    }

    pub fn playing(&self) -> impl Iterator<Item = &Rat> {
        self.rats.iter().filter(|rat| rat.is_playing())
    }

    /// `id`, with its name if we know it by now.
    pub fn who(&self, id: PlayerId) -> Who {
        let known = self.rats.iter().find(|rat| rat.who.id == id);
        known.map_or(Who { id, name: Name::default() }, |rat| rat.who)
    }

    /// `None` while we wait to overhear it.
    pub fn maze(&self) -> Option<&Arc<Maze>> {
        self.state.maze.as_ref()
    }

    pub fn maze_name(&self) -> Name {
        let chartered = || self.state.charter.map(|it| it.maze_name);
        self.maze().map(|it| it.title()).or_else(chartered).unwrap_or_default()
    }

    /// The latest events, newest first, each with its number and its time.
    pub fn log(&self) -> impl Iterator<Item = (u64, Instant, &Event)> {
        (1..=self.logged)
            .rev()
            .zip(self.log.iter().rev())
            .map(|(nth, (at, event))| (nth, *at, event))
    }

    /// Takes over the mazes and names that a later copy of this observer has come to know.
    pub fn learn_from(&mut self, later: &Self) {
        self.rules.mazes.clone_from(&later.rules.mazes);
        self.state.maze = self.state.maze.take().or_else(|| self.rules.charter_maze().cloned());
        for rat in self.rats.iter_mut().filter(|rat| rat.who.name == Name::default()) {
            rat.who = later.who(rat.who.id);
        }
    }

    /// What the player `id` can see.
    pub fn through_eyes_of(&self, now: Instant, id: PlayerId) -> Option<Snapshot> {
        let maze = self.maze()?;
        let me = self.playing().find(|rat| rat.who.id == id)?;
        // Unlike a node, an onlooker keeps whatever place a player claims, even one in a wall.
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

    fn handle_report(&mut self, now: Instant, report: Report) {
        let rat = self.rat(now, report.source);
        rat.who.name = report.name.unwrap_or(rat.who.name);
        let (who, former, is_newest) =
            (rat.who, rat.presence, rat.advance_to(now, report.sequence));
        let mut event = None;
        match report.action {
            Action::Stands { pose, score } if is_newest => {
                rat.stand(now, pose, score);
                rat.presence = Presence::Playing;
                event = match former {
                    Presence::Playing => None,
                    Presence::TimedOut => Some(GameEvent::Returned(who)),
                    Presence::Outside | Presence::Left => Some(GameEvent::Joined(who)),
                };
            }
            Action::Leaves if former == Presence::Playing => {
                rat.presence = Presence::Left;
                event = Some(GameEvent::Left(who));
            }
            Action::Claims { hit } if hit.shooter == who.id => rat.end_flight(hit.missile),
            _ => {}
        }
        match report.missile {
            Some(sighting) if is_newest => rat.sight_missile(now, sighting),
            None if is_newest && report.has_no_missile => rat.lose_missile(),
            _ => {}
        }
        if let Some(missile) = report
            .missile
            .map(|it| it.id)
            .filter(|&it| is_newest && rat.last_missile.replace(it) != Some(it))
        {
            self.tally.handle_event(GameEvent::Shot { shooter: who, missile });
        }
        if let Action::Rules { hit, is_tag: true } = report.action {
            event = self.handle_tag(now, hit).inspect(|&tag| _ = self.tally.handle_event(tag));
        }
        event.into_iter().for_each(|event| self.log_event(now, Event::Game(event)));
        if matches!(event, Some(GameEvent::Left(_) | GameEvent::Returned(_))) {
            self.run_rules(now);
        }
    }

    fn handle_tag(
        &mut self,
        now: Instant,
        Hit { shooter, victim, missile }: Hit,
    ) -> Option<GameEvent> {
        let shooter = self.rat(now, shooter);
        shooter.end_flight(missile);
        let shooter = shooter.count_hit(missile).then_some(shooter.who)?;
        let victim = self.rat(now, victim);
        victim.tagged = victim.pose.map(|pose| (pose.cell, now));
        Some(GameEvent::Tag { shooter, victim: victim.who })
    }

    fn handle_beacon(&mut self, now: Instant, client: ClientId, id: MessageId, beacon: &Beacon) {
        if beacon.venue == self.group && self.beacons.of(client).handle_beacon(now, id, *beacon) {
            let rat = self.rat(now, beacon.report.who.id);
            (rat.who, rat.client) = (beacon.report.who, Some(client));
            self.run_rules(now);
        }
    }

    fn run_rules(&mut self, now: Instant) {
        let MatchState { maze, mode, .. } = std::mem::take(&mut self.state);
        let speaks_for = |client: ClientId, id: PlayerId| {
            self.rats
                .iter()
                .any(|rat| rat.who.id == id && rat.client == Some(client) && !rat.has_gone())
        };
        // When all have gone, the board stays as they left it.
        let deserted = MatchState { maze, mode, ..MatchState::default() };
        let players = self.rats.iter().filter(|rat| rat.is_playing());
        let scores = players.map(|rat| (rat.who, rat.score));
        self.state =
            self.beacons.state(now, &mut self.rules, speaks_for, scores).unwrap_or(deserted);
        for &(id, role) in &self.state.lineup.roles {
            self.rats.iter_mut().filter(|rat| rat.who.id == id).for_each(|rat| rat.role = role);
        }
        for event in self.announcer.news(&self.state, None) {
            if matches!(event, SideEvent::Round(Round { is_over: false, .. })) {
                self.tally = Tally::default();
                // Their scores are of a round that is over.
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
        let sender = self.rats.iter().rfind(|it| it.client == Some(client)).map(|it| it.who);
        match (message, sender) {
            (SideMessage::Beacon(beacon), _) => self.handle_beacon(now, client, id, beacon),
            (SideMessage::Mention(who), _) => self.name_rat(*who),
            (_, None) => {}
            (SideMessage::Maze(maze), _) => {
                // It may come before the beacon that names it.
                self.rules.mazes.add(maze.clone().into());
                self.run_rules(now);
            }
            (SideMessage::Chat { number, text }, Some(from)) => {
                if self.lines_heard.iter().all(|&it| it != (client, *number)) {
                    self.lines_heard.push((client, *number));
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

    fn handle_hit_answer(&mut self, now: Instant, victim: Who, answer: HitAnswer) {
        if let Some(shooter) = self.rats.iter_mut().find(|rat| rat.who.id == answer.shooter)
            && let Some(event) = SideEvent::of_verdict(answer.verdict, shooter.who, victim)
            && shooter.count_stopped(answer.missile)
        {
            if answer.verdict == HitVerdict::Shield {
                self.tally.count_broken_shield(answer.shooter);
            }
            self.log_event(now, Event::Side(event));
        }
    }

    fn name_rat(&mut self, who: Who) {
        let is_unnamed = |it: &&mut Rat| it.who == Who { name: Name::default(), ..who };
        self.rats.iter_mut().filter(is_unnamed).for_each(|rat| rat.who = who);
    }

    fn rat(&mut self, now: Instant, id: PlayerId) -> &mut Rat {
        let known = self.rats.iter().position(|rat| rat.who.id == id);
        if known.is_none() {
            if self.rats.len() == MAX_RATS {
                // A made-up id speaks once, so it goes before any real player does.
                let worth = |rat: &Rat| (rat.statuses > 1, rat.is_playing(), rat.last_heard);
                let least = (0..MAX_RATS).min_by_key(|&index| worth(&self.rats[index]));
                self.rats.remove(least.expect("the table is full"));
            }
            self.rats.push(Rat::new(now, id));
        }
        let index = known.unwrap_or(self.rats.len() - 1);
        &mut self.rats[index]
    }

    fn log_event(&mut self, at: Instant, event: Event) {
        self.log.push((at, event));
        self.logged += 1;
    }
}
