//! Joins a node's side channel, the rules of its match and its game.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::announcer::Announcer;
use super::judge::Judge;
use crate::game::{Game, Maze, Name, Rng, Who};
use crate::protocol::ggmp::{ClientId, DecodeError};
use crate::protocol::side::{Asks, Heard, Hearing, SideChannel, SideConfig, SideEvent, Status};
use crate::protocol::{JoinStage, ReportedHit};
use crate::rules::{
    GameOrders, GameView, Limits, MatchState, MemberReport, Participant, Proposal, RoundId, Wins,
};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;

/// How long we wait for the match's maze: long enough to overhear it, and well within the 7 s for
/// which Ratpack holds its join lock.
const PATIENCE: Duration = Duration::from_secs(3);
/// An update may change the game, which calls for another. A point that wins a round takes three.
const MOST_UPDATES_IN_A_ROW: usize = 4;

#[derive(Debug)]
pub enum Input<'a> {
    Datagram(SocketAddrV4, &'a [u8]),
    Say(&'a str),
    Propose(Proposal),
    Vote(u8),
    SetAbsent(bool),
    /// The player has pressed a key on the champion's screen.
    Ready,
}

/// Call [`update`](Self::update) after every input, to this or to the game's protocol.
#[derive(Debug)]
pub struct Coordinator {
    pub channel: SideChannel,
    pub judge: Judge,
    /// We know the match's maze and are in it, or have waited long enough.
    pub may_enter: bool,
    /// A player who may be plain can hear us, so no place outside `classic` may go on the wire.
    pub withholds_far_cells: bool,
    participant: Participant,
    /// For a match that we found.
    choice: Proposal,
    announcer: Announcer,
    events: Bounded<SideEvent, 256>,
    /// What the last update was based on. It is `None` after any input that calls for an update.
    basis: Option<Basis>,
    next_update: Instant,
    join_stage: JoinStage,
    join_stage_began: Instant,
    /// When we last had a seat, or else when we started.
    last_seated: Instant,
}

/// All that an update reads of the game and its protocol.
///
/// Most datagrams only move a rat, change none of this, and so need no update. No input can be
/// forgotten here, because [`Coordinator::run_match`] is given nothing else of the game.
#[derive(Debug, PartialEq, Eq)]
struct Basis {
    join_stage: JoinStage,
    acquaintances: Vec<Who>,
    game: GameView,
    /// The judge breaks them between two updates.
    shields: u8,
    maze: Arc<Maze>,
    deaf: Vec<Who>,
}

impl Coordinator {
    /// `salt` tells apart the nodes that start in the same instant.
    pub fn new(now: Instant, config: &SideConfig, salt: u32) -> Self {
        // With the time in it, a node that restarts under the same seed is a new client.
        let started = config.started.duration_since(UNIX_EPOCH).unwrap_or_default();
        let client = ClientId::new(salt ^ started.as_millis() as u32);
        Self {
            channel: SideChannel::new(now, config.venue, client),
            participant: Participant::new(now, config.started, client.get(), config.is_on_screen),
            may_enter: false,
            withholds_far_cells: false,
            choice: config.choice(),
            announcer: Announcer::expecting(config.choice().goal),
            judge: Judge::default(),
            events: Bounded::default(),
            basis: None,
            next_update: now,
            join_stage: JoinStage::Outside,
            join_stage_began: now,
            last_seated: now,
        }
    }

    /// Gives the hit, if the input reports one on us. That is for the game's protocol to act on.
    pub fn handle(
        &mut self,
        now: Instant,
        input: Input<'_>,
        game: &mut Game,
        answers: &Answers,
    ) -> Result<Option<ReportedHit>, DecodeError> {
        let mut is_news = true;
        match input {
            Input::Datagram(from, bytes) => {
                is_news = self.channel.handle_datagram(now, from, game.me.id, bytes, answers)?
            }
            Input::Say(text) => {
                if let Err(reason) = self.channel.say(now, game.me, text) {
                    self.events.push(SideEvent::Unsaid(reason));
                }
            }
            Input::Propose(proposal) => self.participant.propose(now, proposal),
            Input::SetAbsent(is_absent) => self.participant.set_absent(is_absent),
            Input::Ready => self.participant.own_set.press_key(now),
            Input::Vote(choice) => self.participant.vote(choice),
        }
        if is_news {
            self.basis = None;
        }
        Ok(match self.take_heard(now) {
            Some(Heard::Hit(hit)) => {
                let shields = &mut self.participant.shields;
                self.judge.judge(now, hit, game, shields, &mut self.channel)
            }
            Some(Heard::Answer { victim, answer }) => {
                self.judge.handle_answer(now, victim, answer, game, &mut self.channel);
                None
            }
            _ => None,
        })
    }

    /// `acquaintances` are all who may take our position messages for a player's.
    pub fn update(
        &mut self,
        now: Instant,
        join_stage: JoinStage,
        acquaintances: &[Who],
        game: &mut Game,
        rng: &mut Rng,
    ) {
        self.judge.follow(now, game, &mut self.channel);

        for _ in 0..MOST_UPDATES_IN_A_ROW {
            let basis = Basis {
                join_stage,
                acquaintances: acquaintances.to_vec(),
                game: GameView::of(game),
                shields: self.participant.shields.left(),
                maze: Arc::clone(&game.maze),
                deaf: game.deaf.clone(),
            };
            if now < self.next_update && self.basis.as_ref() == Some(&basis) {
                break;
            }
            let (orders, new_maze) = self.run_match(now, &basis);
            self.basis = Some(basis);

            orders.carry_out(game);
            let state = self.participant.state();
            game.set_lineup(&state.lineup);
            game.needs_hit_reports = state.mode.definition().first_hit_wins;
            if let Some(maze) = new_maze {
                game.change_maze(maze, rng);
            }
            if join_stage == JoinStage::Inside {
                self.learn_of_rivals(now, game);
            }
        }
    }

    /// Lets a score from before a restart count for the present round, with the `lives` that were left.
    pub fn resume(&mut self, now: Instant, lives: Option<u8>) {
        self.participant.resume(now, lives);
        self.basis = None;
    }

    pub fn wins(&self) -> &Wins {
        &self.participant.own_set.wins
    }

    /// Takes over the rounds that were won before a restart. They count if the set is still the same.
    pub fn restore_wins(&mut self, wins: Wins) {
        self.participant.own_set.wins = wins;
        self.basis = None;
    }

    pub fn state(&self) -> &MatchState {
        self.participant.state()
    }

    pub fn round_id(&self) -> Option<RoundId> {
        self.participant.rules.round_id()
    }

    pub fn deadline(&self) -> Instant {
        self.channel
            .hit_reports
            .deadline()
            .map_or(self.next_update, |due| due.min(self.next_update))
    }

    pub fn poll_event(&mut self) -> Option<SideEvent> {
        self.channel.poll_event().or_else(|| self.judge.poll_event()).or_else(|| self.events.pop())
    }

    /// Passes to the rules what is theirs, and gives what is said of a hit. That is for the judge.
    fn take_heard(&mut self, now: Instant) -> Option<Heard> {
        let rules = &mut self.participant.rules;
        loop {
            match self.channel.poll_heard()? {
                // A player who cannot hear us is not playing with us, and does not get to change our settings.
                Heard::Report { hears_us: false, .. } if rules.round_id().is_some() => {}
                Heard::Report { report, age, .. } => {
                    rules.handle_report(now, &report, age, self.channel.all_reports(now))
                }
                Heard::Countdown(notice) => rules.handle_countdown(now, notice),
                Heard::Maze(maze) => rules.handle_maze(maze),
                of_hit @ (Heard::Hit(_) | Heard::Answer { .. }) => return Some(of_hit),
            }
        }
    }

    fn enter_stage(&mut self, now: Instant, join_stage: JoinStage) {
        let former = std::mem::replace(&mut self.join_stage, join_stage);
        if [former, join_stage].contains(&JoinStage::Inside) {
            self.last_seated = now;
        }
        if former != join_stage {
            self.join_stage_began = now;
        }
        if former != JoinStage::Inside && join_stage == JoinStage::Inside {
            // Whoever comes in without having been let in is a founder.
            if former == JoinStage::Outside {
                self.participant.found(now, &self.choice);
            }
            self.participant.take_seat(now, &self.channel.reports());
        }
    }

    /// Runs the rules, and tells the player and the other members what has come of them. Gives the
    /// orders for the game, and the maze that it must move into.
    fn run_match(&mut self, now: Instant, basis: &Basis) -> (GameOrders, Option<Arc<Maze>>) {
        let me = basis.game.me.id;
        self.channel.update_members(now, me, &basis.acquaintances);
        self.take_heard(now);
        self.enter_stage(now, basis.join_stage);
        let is_playing = self.join_stage == JoinStage::Inside;

        let others = self.channel.reports();
        let limits = self.limits(now, basis);
        let actions = self.participant.update(now, is_playing, &others, limits, &basis.game);
        let is_briefed = others.is_empty() || others.iter().any(|member| member.is_playing);
        self.guard_entry(now, is_briefed);

        let new_maze = self.maze_to_play().filter(|maze| *maze != basis.maze);
        if let Some(maze) = &new_maze {
            self.announce_maze(Arc::clone(maze));
        }
        if is_playing {
            for event in self.announcer.news(self.participant.state(), Some(me)) {
                self.events.push(event);
            }
        }

        if let Some(notice) = actions.countdown {
            self.channel.send_countdown(notice);
        }
        let maze = new_maze.as_ref().unwrap_or(&basis.maze);
        self.publish(now, actions.report, maze, is_briefed, basis);

        let of_channel = self.channel.deadline(now);
        self.next_update =
            self.participant.deadline().map_or(of_channel, |due| due.min(of_channel));
        (actions.orders, new_maze)
    }

    /// Decides whether we may enter the match, and which of our places may go on the wire.
    fn guard_entry(&mut self, now: Instant, is_briefed: bool) {
        let state = self.participant.state();
        let has_doubts = self.channel.members.doubts(now) != 0;
        let is_ready = !has_doubts && is_briefed && state.maze.is_some();
        let has_waited_enough = now - self.join_stage_began >= PATIENCE;
        self.may_enter = self.join_stage == JoinStage::Admitted && (is_ready || has_waited_enough);
        self.withholds_far_cells = has_doubts || state.is_maze_fallback;
    }

    /// `None` if the game is to stay in the maze that it has.
    fn maze_to_play(&self) -> Option<Arc<Maze>> {
        let maze = self.participant.state().maze.as_ref();
        if self.may_enter {
            // A joiner that lacks the match's maze starts in `classic`.
            Some(Arc::clone(maze.unwrap_or(self.participant.rules.mazes.classic())))
        } else if self.join_stage == JoinStage::Inside {
            // In a merge, the old maze serves until the new one has come.
            maze.cloned()
        } else {
            None
        }
    }

    fn publish(
        &mut self,
        now: Instant,
        report: MemberReport,
        own_maze: &Arc<Maze>,
        is_briefed: bool,
        basis: &Basis,
    ) {
        let classic = self.participant.rules.mazes.classic();
        let charter_maze = self.participant.rules.charter_maze();
        let asks = match self.join_stage {
            JoinStage::Admitted if !is_briefed => Asks::Everybody,
            // Where the maze is classic anyway, the ordinary beacons are soon enough.
            JoinStage::Inside if charter_maze == Some(classic) => Asks::Nobody,
            _ => Asks::Unheard,
        };
        let status = Status {
            report,
            rivals: basis.game.rivals.iter().map(|(who, _)| who.id).collect(),
            deaf: &basis.deaf,
            maze: charter_maze.cloned(),
            is_in_classic: own_maze == classic,
            waited: now - self.last_seated,
            asks,
            is_urgent: self.participant.is_tallying(now),
        };
        self.channel.publish(now, status);
    }

    /// Tells `game` what the beacons say of its rivals: their names, and whether they hear us.
    fn learn_of_rivals(&mut self, now: Instant, game: &mut Game) {
        for finding in self.channel.check_hearing(now, game.me.id) {
            match finding {
                Hearing::Deaf(who) if game.rivals.find(who.id).is_some() => game.mark_deaf(who),
                Hearing::Deaf(_) => {}
                Hearing::Restored(id) => game.clear_deaf(|deaf| deaf == id),
            }
        }
        // Ma-Pan tells names only at a join, so after a merge a beacon is the only source.
        if game.rivals.iter().any(|rival| rival.who.name.as_str() == Name::UNNAMED) {
            for report in self.channel.reports() {
                game.rivals.rename(report.who);
            }
        }
    }

    fn limits(&self, now: Instant, basis: &Basis) -> Limits {
        // Whoever hears nothing cannot know that no plain player is listening.
        let is_deaf = basis.deaf.iter().any(|who| who.id == basis.game.me.id);
        let is_maze_overdue = self.participant.rules.charter_maze().is_none()
            && self
                .channel
                .maze_transfer
                .wanted_since()
                .is_some_and(|since| now - since >= PATIENCE);
        Limits {
            plain_members: self.channel.members.count_plain(now),
            has_plain: self.channel.members.has_plain(now),
            is_confined_to_classic: is_deaf || is_maze_overdue,
        }
    }

    fn announce_maze(&mut self, maze: Arc<Maze>) {
        let state = self.participant.state();
        // After a revision, what we chose at the start is out of date.
        let is_revised = self.join_stage == JoinStage::Inside
            && state.charter.is_some_and(|it| it.seniority.revision != 0);
        let is_another = self.choice.maze.as_ref().is_some_and(|choice| *choice != maze);
        let is_fallback = state.is_maze_fallback;
        let overrules_us = is_another && (is_fallback || !is_revised);
        self.events.push(SideEvent::Maze { maze, is_fallback, overrules_us });
    }
}
