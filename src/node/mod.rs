//! One player: the game and the protocol behind one sans-IO type, and the task that drives it.

mod announcer;
mod checkpoint;
mod command;
mod config;
mod coordinator;
mod echo;
mod judge;
mod pace;
mod snapshot;
pub(crate) mod task;
mod trail;

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use rand::RngExt;
use tracing::{info, trace, warn};

pub(crate) use announcer::Announcer;
pub use checkpoint::Checkpoint;
pub use command::Command;
pub use config::NodeConfig;
use coordinator::{Coordinator, Input};
use echo::Echo;
use pace::Pace;
pub(crate) use pace::STEP;
pub(crate) use snapshot::Viewer;
pub use snapshot::{MissileView, Player, Snapshot};

use crate::game::{Game, GameEvent, Maze, Missile, PlayerId, Pose, Rng, Side, Who};
use crate::net::PlayerInfo;
use crate::protocol::side::{SideDatagram, SideEvent, Unsaid};
use crate::protocol::{JoinStage, Medium, Phase, Protocol, Session, SidePeers, World};
use crate::rules::{MatchState, Proposal};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// A flood of noise must not fill the disk with log lines.
const COMPLAINTS: Throttle = Throttle::new(Duration::from_millis(200), 100);
/// How long a goodbye waits for our last lines of chat to arrive.
const LAST_CHAT: Duration = Duration::from_secs(1);

/// Something that a [`Node`]'s player should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The node entered this phase, or its search made progress.
    Phase(Phase),
    /// Something happened in the match.
    Game(GameEvent),
    /// News of mazes, chat or rounds.
    Side(SideEvent),
    /// This command had no effect.
    Refused(Command),
}

/// One player's whole state. It never reads a clock, sleeps or touches a socket.
///
/// Whoever drives it repeats three steps:
///
/// 1. Give it one input: [`handle_datagram`](Self::handle_datagram),
///    [`handle_command`](Self::handle_command) or [`handle_timeout`](Self::handle_timeout).
///    `now` must never go backwards.
/// 2. Multicast everything from [`poll_transmit`](Self::poll_transmit), and show everything from
///    [`poll_event`](Self::poll_event). Both queues are bounded, and forget their oldest items.
/// 3. Wait for the next input, but no longer than until [`poll_timeout`](Self::poll_timeout).
///
/// A node with a [side channel](NodeConfig::side) also has
/// [`handle_side_datagram`](Self::handle_side_datagram) and [`handle_chat`](Self::handle_chat) for
/// inputs, and [`poll_side_transmit`](Self::poll_side_transmit) for an output.
#[derive(Debug)]
pub struct Node {
    game: Game,
    protocol: Protocol,
    session: Box<dyn Session>,
    side: Option<Coordinator>,
    /// Scratch space, to spare an allocation for each datagram.
    acquaintances: Vec<Who>,
    /// A place was kept off the wire, so the others do not know where we are.
    has_withheld: bool,
    /// Until we are in a match.
    resume: Option<Checkpoint>,
    echo: Echo,
    leaves_by: Option<Instant>,
    rng: Rng,
    pub(crate) answers: Answers,
    medium: Medium,
    complaints: Throttle,
    pace: Pace,
    peek: Option<Side>,
    reported_phase: Option<Phase>,
    events: Bounded<Event, 1024>,
}

impl Node {
    /// Starts to search for a match. The first datagram is ready at once.
    pub fn new(config: &NodeConfig, now: Instant) -> Self {
        let mut rng = config.rng();
        // The session draws the id.
        let me = Who { id: PlayerId(0), name: config.name };
        let side = config.side.clone().filter(|_| !config.strict);
        let maze = side.as_ref().and_then(|side| side.maze.clone());
        let mut game = Game::new(
            maze.unwrap_or_else(|| Arc::new(Maze::classic())),
            me,
            config.spawn,
            &mut rng,
        );
        let resume = config.resume.clone().filter(|_| !config.strict);
        let answers = Answers::default();
        let world = &mut World {
            now,
            game: &mut game,
            rng: &mut rng,
            side: SidePeers::NONE,
            answers: &answers,
            medium: config.medium,
        };
        let session = config.protocol.start(world, config.strict, resume.as_ref().map(|it| it.id));
        let mut node = Self {
            game,
            session,
            side: side.map(|side| Coordinator::new(now, &side, config.rng().random())),
            acquaintances: Vec::new(),
            has_withheld: false,
            resume,
            echo: Echo::new(now, config.expects_echo),
            leaves_by: None,
            rng,
            protocol: config.protocol,
            answers,
            medium: config.medium,
            complaints: COMPLAINTS,
            pace: Pace::new(now),
            peek: None,
            reported_phase: None,
            events: Bounded::default(),
        };
        // Before its first report, which could otherwise start a round.
        if config.starts_absent {
            node.handle_side_input(now, Input::SetAbsent(true));
        }
        node.with_session(now, |_, _| {});
        node
    }

    /// Takes one datagram from the multicast group. Any bytes are safe to pass.
    pub fn handle_datagram(&mut self, now: Instant, datagram: &[u8]) {
        if self.echo.hear() {
            self.game.deaf.retain(|who| who.id != self.game.me.id);
        }
        self.handle_timeout(now);
        if let Err(error) = self.with_session(now, |it, world| it.handle_datagram(world, datagram))
            && self.complaints.allow(now)
        {
            warn!(bytes = datagram.len(), "dropped a datagram: {error}");
        }
    }

    /// Takes one datagram from the side channel's sockets. Any bytes are safe to pass.
    pub fn handle_side_datagram(&mut self, now: Instant, from: SocketAddrV4, datagram: &[u8]) {
        self.handle_timeout(now);
        self.handle_side_input(now, Input::Datagram(from, datagram));
    }

    /// Says a line to the match. It comes back as [`SideEvent::Chat`] or as [`SideEvent::Unsaid`].
    pub fn handle_chat(&mut self, now: Instant, text: &str) {
        self.handle_timeout(now);
        match self.side {
            Some(_) if self.phase().is_in_match() => self.handle_side_input(now, Input::Say(text)),
            Some(_) => self.report(Event::Side(SideEvent::Unsaid(Unsaid::NotInMatch))),
            None => self.report(Event::Side(SideEvent::Unsaid(Unsaid::NoSideChannel))),
        }
    }

    /// Asks for another maze, mode or rounds, or gives the refusal. It is no part of the API.
    #[doc(hidden)]
    pub fn handle_proposal(
        &mut self,
        now: Instant,
        proposal: Proposal,
    ) -> Result<(), Box<SideEvent>> {
        self.handle_timeout(now);
        let leader = self.match_state().and_then(|it| it.leader);
        if leader != Some(self.game.me) {
            return Err(SideEvent::NotLeader(leader).into());
        }
        self.handle_side_input(now, Input::Propose(proposal));
        Ok(())
    }

    /// Does what the player asks: at once, or in order behind a step that has to wait.
    ///
    /// A rat walks at most ten cells a second, and only one step waits. A command that is dropped
    /// for that, or that the rules do not allow, comes back as [`Event::Refused`].
    pub fn handle_command(&mut self, now: Instant, command: Command) {
        self.handle_timeout(now);
        if command == Command::Leave {
            self.leaves_by.get_or_insert(now + LAST_CHAT);
            self.with_session(now, |_, _| {});
        } else if let Some(dropped) = self.pace.offer(command) {
            self.report(Event::Refused(dropped));
        }
        self.obey_what_is_due(now);
    }

    /// The player has pressed its first key. It is no part of the API.
    #[doc(hidden)]
    pub fn wake(&mut self, now: Instant) {
        self.handle_timeout(now);
        if self.game.own_role().is_absent {
            self.game.leave_sight(&mut self.rng);
        }
        self.handle_side_input(now, Input::SetAbsent(false));
    }

    /// Does all that is due by `now`. It is harmless to call this early.
    ///
    /// The other inputs call it first, so that they meet a game that is up to date.
    pub fn handle_timeout(&mut self, now: Instant) {
        if self.poll_timeout().is_some_and(|deadline| deadline <= now) {
            if self.echo.handle_timeout(now) {
                self.game.mark_deaf(self.game.me);
                self.act(now, |it, world| it.found_now(world));
            }
            self.with_session(now, |it, world| it.handle_timeout(world));
            self.obey_what_is_due(now);
        }
    }

    /// The next datagram to multicast.
    pub fn poll_transmit(&mut self) -> Option<Bytes> {
        loop {
            let transmit = self.session.poll_transmit()?;
            if !(transmit.is_far && self.withholds_far_cells()) {
                return Some(transmit.bytes);
            }
            self.has_withheld = true;
        }
    }

    /// The next datagram to send on the side channel.
    pub fn poll_side_transmit(&mut self) -> Option<SideDatagram> {
        self.side.as_mut()?.channel.poll_transmit()
    }

    /// The next thing to tell the player.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. `None` once the node is over.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let of_session = self.session.deadline(&self.game);
        if self.session.phase().is_ending() {
            return of_session;
        }
        let of_side = self.side.as_ref().map(Coordinator::deadline);
        [of_session, of_side, self.pace.deadline(), self.echo.deadline(), self.leaves_by]
            .into_iter()
            .flatten()
            .min()
    }

    /// Where the node stands with its match.
    pub fn phase(&self) -> Phase {
        match self.session.phase() {
            phase if self.leaves_by.is_some() && !phase.is_ending() => Phase::Leaving,
            phase => phase,
        }
    }

    /// What the player can see and know right now.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_in(None)
    }

    /// `None` unless we are in a match with others. Then the last one is still the best.
    ///
    /// It changes only with the score, the round and the players, so it is cheap to keep on disk.
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        let is_worth_keeping = self.phase().is_in_match() && !self.game.rivals.is_empty();
        is_worth_keeping.then(|| Checkpoint::of(&self.game, &*self.session, self.side.as_ref()))
    }

    fn snapshot_in(&self, spare: Option<Snapshot>) -> Snapshot {
        let game = &self.game;
        let viewer = Viewer {
            phase: self.phase(),
            protocol: self.protocol,
            maze: &game.maze,
            who: game.me,
            pose: game.pose(),
            score: game.score(),
            peek: self.peek,
            has_missile_ready: game.is_loaded(),
            last_shot_from: game.last_shot_from,
            deaf: game.deaf.first().copied(),
        };
        let rivals =
            game.rivals.iter().map(|rival| Player::new(rival.who, rival.score, rival.pose));
        // A missile that can no longer tag us would only make us dodge. A snapshot has no time of
        // its own, but the missile's last step is recent enough.
        let is_harmless = |missile: &Missile| {
            let judge =
                self.side.as_ref().map(|side| &side.judge).filter(|_| game.needs_hit_reports);
            judge.is_some_and(|judge| {
                judge.is_harmless(missile.entered, missile.shooter, missile.id)
            })
        };
        let missiles = game.missiles.iter().filter(|missile| !is_harmless(missile));
        let missiles = missiles.map(|missile| MissileView {
            shooter: missile.shooter,
            id: missile.id,
            pose: missile.pose,
        });
        let plain_match = MatchState::default();
        let state = self.match_state().unwrap_or(&plain_match);
        Snapshot::new(&viewer, state, rivals, missiles, spare)
    }

    fn profile(&self) -> Option<PlayerInfo> {
        let is_playing = self.phase().is_in_match();
        let profile = PlayerInfo { who: self.game.me, protocol: self.protocol.code(), is_playing };
        (!self.session.phase().is_ending()).then_some(profile)
    }

    pub(crate) fn match_state(&self) -> Option<&MatchState> {
        self.side.as_ref().map(Coordinator::state)
    }

    /// Where the rival last said it was. A snapshot tells that only while the rival is in sight.
    pub(crate) fn pose_of_rival(&self, id: PlayerId) -> Option<Pose> {
        self.game.rivals.find(id)?.pose
    }

    fn withholds_far_cells(&self) -> bool {
        self.side.as_ref().is_some_and(|it| it.withholds_far_cells)
    }

    fn obey_what_is_due(&mut self, now: Instant) {
        while let Some(command) = self.pace.poll(now) {
            if !self.obey(now, command) {
                self.report(Event::Refused(command));
            } else if command.is_step() {
                self.pace.stepped(now);
            }
            self.with_session(now, |it, world| it.publish_changes(world));
        }
    }

    fn obey(&mut self, now: Instant, command: Command) -> bool {
        let phase = self.phase();
        if phase.is_ending() {
            return false;
        }
        let set = self.match_state().and_then(|state| state.set.as_ref());
        if set.is_some_and(|set| set.awaits(self.game.me.id)) {
            self.handle_side_input(now, Input::Ready);
        }
        let pose = self.game.pose();
        self.peek = None;
        match command {
            Command::Forward => return self.game.step(pose.facing),
            Command::Back => return self.game.step(pose.facing.opposite()),
            Command::Turn(side) => self.game.face(pose.facing.turned(side)),
            Command::AboutFace => self.game.face(pose.facing.opposite()),
            Command::Fire => return phase.is_in_match() && self.game.fire(now),
            Command::Peek(_) if !self.game.maze.is_open(pose.ahead()) => return false,
            Command::Peek(side) => self.peek = Some(side),
            Command::StopPeeking | Command::Leave => {}
            Command::Vote(choice @ 0..3)
                if self.match_state().is_some_and(|it| it.ballot.is_some()) =>
            {
                self.handle_side_input(now, Input::Vote(choice))
            }
            Command::Vote(_) => return false,
            Command::Found => return self.with_session(now, |it, world| it.found_now(world)),
        }
        true
    }

    fn handle_side_input(&mut self, now: Instant, input: Input<'_>) {
        let Some(side) = &mut self.side else { return };
        match side.handle(now, input, &mut self.game, &self.answers) {
            Ok(hit) => {
                _ = self.with_session(now, |it, world| {
                    hit.map(|hit| it.handle_reported_hit(world, hit))
                })
            }
            Err(error) if self.complaints.allow(now) => warn!("dropped a side datagram: {error}"),
            Err(_) => {}
        }
    }

    fn with_session<T>(
        &mut self,
        now: Instant,
        act: impl FnOnce(&mut dyn Session, &mut World<'_>) -> T,
    ) -> T {
        let result = self.act(now, act);
        self.coordinate(now);
        self.collect_events();
        result
    }

    fn act<T>(
        &mut self,
        now: Instant,
        act: impl FnOnce(&mut dyn Session, &mut World<'_>) -> T,
    ) -> T {
        let side = self.side.as_ref().map_or(SidePeers::NONE, |it| &it.channel.peers);
        let world = &mut World {
            now,
            game: &mut self.game,
            rng: &mut self.rng,
            side,
            answers: &self.answers,
            medium: self.medium,
        };
        let result = act(&mut *self.session, world);
        // What the input made due at once need not wait for a timer.
        if self.session.deadline(world.game).is_some_and(|deadline| deadline <= now) {
            self.session.handle_timeout(world);
        }
        result
    }

    /// Lets the side channel and the session act on what the other has just done.
    fn coordinate(&mut self, now: Instant) {
        if self.session.phase().is_ending() {
            return;
        }
        self.update_side(now);
        let may_enter = self.side.as_ref().is_none_or(|it| it.may_enter);
        if may_enter && self.session.join_stage() == JoinStage::Admitted {
            // The player hears of the maze before it hears that it is playing in it.
            self.collect_side_events();
            if let Some(checkpoint) = self.resume.take() {
                checkpoint.restore(
                    now,
                    &mut self.game,
                    &mut *self.session,
                    self.side.as_mut(),
                    &self.acquaintances,
                );
            }
            self.act(now, |it, world| it.enter(world));
            self.update_side(now);
        }
        self.resume.take_if(|_| self.session.join_stage() == JoinStage::Inside);
        if self.has_withheld && !self.withholds_far_cells() {
            self.has_withheld = false;
            self.game.face(self.game.pose().facing);
        }
        self.act(now, |it, world| it.publish_changes(world));
        let is_sending = || self.side.as_ref().is_some_and(|it| it.channel.is_sending());
        if self.leaves_by.is_some_and(|latest| latest <= now || !is_sending()) {
            self.act(now, |it, world| it.leave(world));
        }
    }

    fn update_side(&mut self, now: Instant) {
        let Self { side, session, acquaintances, game, rng, .. } = self;
        acquaintances.clear();
        session.list_acquaintances(now, acquaintances);
        if let Some(side) = side {
            side.update(now, session.join_stage(), acquaintances, game, rng);
        }
    }

    fn collect_events(&mut self) {
        let phase = self.phase();
        if self.reported_phase.replace(phase) != Some(phase) {
            self.report(Event::Phase(phase));
        }
        while let Some(event) = self.game.poll_event() {
            if matches!(event, GameEvent::Tag { victim, .. } if victim == self.game.me) {
                self.lose_place();
            }
            self.report(Event::Game(event));
        }
        self.collect_side_events();
    }

    fn collect_side_events(&mut self) {
        while let Some(event) = self.side.as_mut().and_then(Coordinator::poll_event) {
            if matches!(event, SideEvent::Maze { .. }) {
                self.lose_place();
            }
            self.report(Event::Side(event));
        }
    }

    /// The peek and the waiting commands were meant for a place that we no longer have.
    fn lose_place(&mut self) {
        self.peek = None;
        self.pace.clear();
    }

    fn report(&mut self, event: Event) {
        match &event {
            Event::Side(SideEvent::Maze { maze, .. }) => {
                info!(player = %self.game.me.id, maze = maze.name())
            }
            Event::Refused(_) => trace!(player = %self.game.me.id, ?event),
            _ => info!(player = %self.game.me.id, ?event),
        }
        self.events.push(event);
    }
}
