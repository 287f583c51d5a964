//! One player: the game and its protocol behind one sans-IO type, and the task that drives that
//! type.
//!
//! A [`Node`] owns three parts, and passes each input to the part that it concerns:
//!
//! - the `Game`, which is our copy of the maze, the rats and the missiles;
//! - a `Session`, which speaks Ratpack or Ma-Pan, and decides who is in the match;
//! - a `Coordinator`, which runs the side channel and the match's rules. A strict node has none.
//!
//! A change in one part often matters to the others. So after each input the node lets all three
//! catch up with each other, in `Node::with_session`.
//!
//! `docs/internals/glossary.md` defines *side channel*, *leader*, *plain*, *deaf* and *absent*.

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

/// Limits the warnings about bad datagrams, so that a flood of noise cannot fill the disk with
/// them.
const COMPLAINTS: Throttle = Throttle::new(Duration::from_millis(200), 100);
/// The longest that we put off our goodbye, so that our last lines of chat can arrive.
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
    /// The side channel and the match's rules, if this node has a side channel.
    side: Option<Coordinator>,
    /// The players who might count us as a member of their match, and so read our positions. The
    /// side channel uses the list to choose a maze that all of them can play. It is refilled after
    /// each input, and is kept here only to spare an allocation for each datagram.
    acquaintances: Vec<Who>,
    /// We have kept a position off the wire, so the others do not know where our rat is.
    has_withheld: bool,
    /// The checkpoint to restore when a match lets us in. It is dropped once we are in any match.
    resume: Option<Checkpoint>,
    echo: Echo,
    /// Once the player has asked to leave: the latest time at which we say goodbye.
    leaves_by: Option<Instant>,
    rng: Rng,
    /// Limits how many datagrams we send in answer to nodes outside our match.
    pub(crate) answers: Answers,
    medium: Medium,
    complaints: Throttle,
    pace: Pace,
    /// The corner that the player is looking round, if any.
    peek: Option<Side>,
    /// The phase that the player was last told of.
    reported_phase: Option<Phase>,
    events: Bounded<Event, 1024>,
}

impl Node {
    /// Starts to search for a match. The first datagram is ready at once.
    pub fn new(config: &NodeConfig, now: Instant) -> Self {
        let mut rng = config.rng();
        // A strict node does only what the specification describes.
        let side = if config.strict { None } else { config.side.clone() };
        let resume = if config.strict { None } else { config.resume.clone() };

        // The id is a placeholder. The session sets the real id when it starts.
        let me = Who { id: PlayerId(0), name: config.name };
        let chosen_maze = side.as_ref().and_then(|side| side.maze.clone());
        let maze = chosen_maze.unwrap_or_else(|| Arc::new(Maze::classic()));
        let mut game = Game::new(maze, me, config.spawn, &mut rng);

        let answers = Answers::default();
        let world = &mut World {
            now,
            game: &mut game,
            rng: &mut rng,
            side: SidePeers::NONE,
            answers: &answers,
            medium: config.medium,
        };
        let former_id = resume.as_ref().map(|checkpoint| checkpoint.id);
        let session = config.protocol.start(world, config.strict, former_id);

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

        // An absent player must say so in its very first beacon, which could otherwise start a
        // round.
        if config.starts_absent {
            node.handle_side_input(now, Input::SetAbsent(true));
        }
        node.catch_up(now);
        node
    }

    /// Takes one datagram from the multicast group. Any bytes are safe to pass.
    pub fn handle_datagram(&mut self, now: Instant, datagram: &[u8]) {
        // Any datagram at all proves that we can hear.
        let was_deaf = self.echo.hear();
        if was_deaf {
            self.game.deaf.retain(|who| who.id != self.game.me.id);
        }
        self.handle_timeout(now);

        let result =
            self.with_session(now, |session, world| session.handle_datagram(world, datagram));
        if let Err(error) = result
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

    /// Sends a line of chat to the match. The line comes back as a [`SideEvent::Chat`], or else a
    /// [`SideEvent::Unsaid`] says why it was not sent.
    pub fn handle_chat(&mut self, now: Instant, text: &str) {
        self.handle_timeout(now);
        match self.side {
            Some(_) if self.phase().is_in_match() => self.handle_side_input(now, Input::Say(text)),
            Some(_) => self.report(Event::Side(SideEvent::Unsaid(Unsaid::NotInMatch))),
            None => self.report(Event::Side(SideEvent::Unsaid(Unsaid::NoSideChannel))),
        }
    }

    /// Asks for another maze, another mode or other rounds. This fails unless we are the match's
    /// leader. The method is not part of the API.
    #[doc(hidden)]
    pub fn handle_proposal(
        &mut self,
        now: Instant,
        proposal: Proposal,
    ) -> Result<(), Box<SideEvent>> {
        self.handle_timeout(now);

        let leader = self.match_state().and_then(|state| state.leader);
        if leader != Some(self.game.me) {
            return Err(SideEvent::NotLeader(leader).into());
        }
        self.handle_side_input(now, Input::Propose(proposal));
        Ok(())
    }

    /// Does what the player asks.
    ///
    /// A rat walks at most ten cells a second. A step that comes too soon waits, and later commands
    /// wait in order behind it. A second step replaces the waiting step, unless commands are
    /// waiting behind that; then the second step is dropped. A command that is replaced or dropped,
    /// or that the rules do not allow, comes back as [`Event::Refused`].
    pub fn handle_command(&mut self, now: Instant, command: Command) {
        self.handle_timeout(now);

        if command == Command::Leave {
            // `coordinate` says goodbye, as soon as our chat has been delivered.
            self.leaves_by.get_or_insert(now + LAST_CHAT);
            self.catch_up(now);
        } else if let Some(dropped) = self.pace.offer(command) {
            self.report(Event::Refused(dropped));
        }
        self.obey_what_is_due(now);
    }

    /// Puts an absent player's rat into the maze, because the player has pressed its first key. The
    /// method is not part of the API.
    #[doc(hidden)]
    pub fn wake(&mut self, now: Instant) {
        self.handle_timeout(now);

        // Our rat must not appear out of nowhere in front of a rival.
        if self.game.own_role().is_absent {
            self.game.leave_sight(&mut self.rng);
        }
        self.handle_side_input(now, Input::SetAbsent(false));
    }

    /// Does all that is due by `now`. It is harmless to call this early.
    ///
    /// The other `handle_*` methods call this one first, so that their input meets a game that is
    /// up to date.
    pub fn handle_timeout(&mut self, now: Instant) {
        let is_due = self.poll_timeout().is_some_and(|deadline| deadline <= now);
        if !is_due {
            return;
        }

        // If not even our own multicast comes back, we will never hear an answer to our search.
        let has_gone_deaf = self.echo.handle_timeout(now);
        if has_gone_deaf {
            self.game.mark_deaf(self.game.me);
            self.call_session(now, |session, world| session.found_now(world));
        }

        self.with_session(now, |session, world| session.handle_timeout(world));
        self.obey_what_is_due(now);
    }

    /// The next datagram to multicast.
    pub fn poll_transmit(&mut self) -> Option<Bytes> {
        loop {
            let transmit = self.session.poll_transmit()?;
            // A cell beyond the classic board can crash a stock client. While such a client may be
            // listening, we drop the datagram, and `coordinate` sends our position again later.
            let must_withhold = transmit.is_far && self.withholds_far_cells();
            if !must_withhold {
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
        let session_deadline = self.session.deadline(&self.game);
        if self.session.phase().is_ending() {
            return session_deadline;
        }

        let deadlines = [
            session_deadline,
            self.side.as_ref().map(Coordinator::deadline),
            self.pace.deadline(),
            self.echo.deadline(),
            self.leaves_by,
        ];
        deadlines.into_iter().flatten().min()
    }

    /// Where the node stands with its match.
    pub fn phase(&self) -> Phase {
        let phase = self.session.phase();
        // The session plays on while our last chat is delivered, but the player has left already.
        let is_about_to_leave = self.leaves_by.is_some() && !phase.is_ending();
        if is_about_to_leave { Phase::Leaving } else { phase }
    }

    /// What the player can see and know right now.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_in(None)
    }

    /// What a new node would need to take this node's place after a crash.
    ///
    /// This is `None` unless we are in a match with other players. While it is `None`, keep the
    /// last checkpoint that you got, which is still the best to resume from.
    ///
    /// A checkpoint changes only with the score, the round and the players, so it is cheap to keep
    /// on disk.
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        if !self.phase().is_in_match() || self.game.rivals.is_empty() {
            return None;
        }
        Some(Checkpoint::of(&self.game, &*self.session, self.side.as_ref()))
    }

    /// Takes a snapshot, and builds it in the memory of the `spare` snapshot if there is one.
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
        // A missile that can no longer tag us is hidden, since it would only make the player dodge.
        let missiles = game.missiles.iter().filter(|missile| !self.is_harmless(missile));
        let missiles = missiles.map(|missile| MissileView {
            shooter: missile.shooter,
            id: missile.id,
            pose: missile.pose,
        });

        let plain_match = MatchState::default();
        let state = self.match_state().unwrap_or(&plain_match);
        Snapshot::new(&viewer, state, rivals, missiles, spare)
    }

    /// Whether `missile` can no longer tag us, because we have tagged its shooter first.
    fn is_harmless(&self, missile: &Missile) -> bool {
        let Some(side) = &self.side else { return false };
        // A snapshot is not given the time, but the time of the missile's last step is recent
        // enough.
        let now = missile.entered;
        self.game.needs_hit_reports && side.judge.is_harmless(now, missile.shooter, missile.id)
    }

    /// What the transport may tell other machines about our player. `None` once we say goodbye.
    fn profile(&self) -> Option<PlayerInfo> {
        if self.session.phase().is_ending() {
            return None;
        }
        let is_playing = self.phase().is_in_match();
        Some(PlayerInfo { who: self.game.me, protocol: self.protocol.code(), is_playing })
    }

    /// The match's maze, mode, round and so on. `None` if the node has no side channel.
    pub(crate) fn match_state(&self) -> Option<&MatchState> {
        self.side.as_ref().map(Coordinator::state)
    }

    /// Where the rival last said it was. A snapshot tells that only while the rival is in sight.
    pub(crate) fn pose_of_rival(&self, id: PlayerId) -> Option<Pose> {
        self.game.rivals.find(id)?.pose
    }

    fn withholds_far_cells(&self) -> bool {
        self.side.as_ref().is_some_and(|side| side.withholds_far_cells)
    }

    fn is_sending_chat(&self) -> bool {
        self.side.as_ref().is_some_and(|side| side.channel.is_sending())
    }

    fn has_ballot(&self) -> bool {
        self.match_state().is_some_and(|state| state.ballot.is_some())
    }

    /// Carries out each waiting command whose time has come, and tells the other players its
    /// effect.
    fn obey_what_is_due(&mut self, now: Instant) {
        while let Some(command) = self.pace.poll(now) {
            let was_obeyed = self.obey(now, command);
            if !was_obeyed {
                self.report(Event::Refused(command));
            } else if command.is_step() {
                self.pace.stepped(now);
            }
            self.with_session(now, |session, world| session.publish_changes(world));
        }
    }

    /// Carries out one command. Returns false if the command is not possible now.
    fn obey(&mut self, now: Instant, command: Command) -> bool {
        let phase = self.phase();
        if phase.is_ending() {
            return false;
        }

        // After a set, the next set waits for each person to press a key. Any command will do.
        let set = self.match_state().and_then(|state| state.set.as_ref());
        if set.is_some_and(|set| set.awaits(self.game.me.id)) {
            self.handle_side_input(now, Input::Ready);
        }

        // A peek lasts only until the next command.
        self.peek = None;

        let pose = self.game.pose();
        match command {
            Command::Forward => return self.game.step(pose.facing),
            Command::Back => return self.game.step(pose.facing.opposite()),
            Command::Turn(side) => self.game.face(pose.facing.turned(side)),
            Command::AboutFace => self.game.face(pose.facing.opposite()),
            Command::Fire => return phase.is_in_match() && self.game.fire(now),
            Command::Peek(_) if !self.game.maze.is_open(pose.ahead()) => return false,
            Command::Peek(side) => self.peek = Some(side),
            Command::StopPeeking | Command::Leave => {}
            Command::Vote(choice @ 0..3) if self.has_ballot() => {
                self.handle_side_input(now, Input::Vote(choice))
            }
            Command::Vote(_) => return false,
            Command::Found => {
                return self.with_session(now, |session, world| session.found_now(world));
            }
        }
        true
    }

    /// Passes `input` to the coordinator, if the node has one, and lets the other parts catch up.
    fn handle_side_input(&mut self, now: Instant, input: Input<'_>) {
        let Some(side) = &mut self.side else { return };

        match side.handle(now, input, &mut self.game, &self.answers) {
            Ok(Some(hit)) => {
                self.with_session(now, |session, world| session.handle_reported_hit(world, hit))
            }
            Ok(None) => self.catch_up(now),
            Err(error) => {
                if self.complaints.allow(now) {
                    warn!("dropped a side datagram: {error}");
                }
            }
        }
    }

    /// Lets the node's parts catch up with each other, after an input that was not for the session.
    fn catch_up(&mut self, now: Instant) {
        self.with_session(now, |_, _| {});
    }

    /// Runs `action` on the session. Then lets the node's other parts catch up with what the
    /// session has done, and queues the news for the player.
    fn with_session<T>(
        &mut self,
        now: Instant,
        action: impl FnOnce(&mut dyn Session, &mut World<'_>) -> T,
    ) -> T {
        let result = self.call_session(now, action);
        self.coordinate(now);
        self.collect_events();
        result
    }

    /// Runs `action` on the session, and lends the session the game to act on. Unlike
    /// [`with_session`](Self::with_session), this does not involve the coordinator.
    fn call_session<T>(
        &mut self,
        now: Instant,
        action: impl FnOnce(&mut dyn Session, &mut World<'_>) -> T,
    ) -> T {
        let side_peers = match &self.side {
            Some(side) => &side.channel.peers,
            None => SidePeers::NONE,
        };
        let world = &mut World {
            now,
            game: &mut self.game,
            rng: &mut self.rng,
            side: side_peers,
            answers: &self.answers,
            medium: self.medium,
        };
        let result = action(&mut *self.session, world);

        // If the action has made something due at once, do it now and do not wait for a timer.
        if self.session.deadline(world.game).is_some_and(|deadline| deadline <= now) {
            self.session.handle_timeout(world);
        }
        result
    }

    /// Lets the side channel and the session each act on what the other has just done.
    fn coordinate(&mut self, now: Instant) {
        if self.session.phase().is_ending() {
            return;
        }
        self.update_side(now);

        // A joiner that has been admitted holds back its first position until it has the match's
        // maze. A node without a side channel has no maze to wait for.
        let may_enter = self.side.as_ref().is_none_or(|side| side.may_enter);
        if may_enter && self.session.join_stage() == JoinStage::Admitted {
            self.enter_match(now);
        }
        // If we have founded a new match instead of joining, the saved score is of no more use. But
        // our old match may only be out of reach for now, so we must still not reuse a number.
        if self.session.join_stage() == JoinStage::Inside
            && let Some(checkpoint) = self.resume.take()
        {
            checkpoint.skip_used_numbers(&mut self.game, &mut *self.session);
        }

        if self.has_withheld && !self.withholds_far_cells() {
            self.has_withheld = false;
            // Turning to where we already face counts as a move, so the session sends our position.
            self.game.face(self.game.pose().facing);
        }
        self.call_session(now, |session, world| session.publish_changes(world));

        if let Some(latest) = self.leaves_by
            && (latest <= now || !self.is_sending_chat())
        {
            self.call_session(now, |session, world| session.leave(world));
        }
    }

    /// Puts our rat into the match that has admitted us.
    fn enter_match(&mut self, now: Instant) {
        // The player must hear of the match's maze before it hears that it is playing there.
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

        self.call_session(now, |session, world| session.enter(world));
        self.update_side(now);
    }

    /// Tells the coordinator whom the session knows and how far our join has got, and runs the
    /// rules.
    fn update_side(&mut self, now: Instant) {
        self.acquaintances.clear();
        self.session.list_acquaintances(now, &mut self.acquaintances);

        if let Some(side) = &mut self.side {
            let join_stage = self.session.join_stage();
            side.update(now, join_stage, &self.acquaintances, &mut self.game, &mut self.rng);
        }
    }

    /// Moves the news from the session, the game and the side channel into the player's queue.
    fn collect_events(&mut self) {
        let phase = self.phase();
        if self.reported_phase != Some(phase) {
            self.reported_phase = Some(phase);
            self.report(Event::Phase(phase));
        }

        while let Some(event) = self.game.poll_event() {
            if matches!(event, GameEvent::Tag { victim, .. } if victim == self.game.me) {
                self.forget_plans();
            }
            self.report(Event::Game(event));
        }

        self.collect_side_events();
    }

    fn collect_side_events(&mut self) {
        while let Some(event) = self.side.as_mut().and_then(Coordinator::poll_event) {
            if matches!(event, SideEvent::Maze { .. }) {
                self.forget_plans();
            }
            self.report(Event::Side(event));
        }
    }

    /// Drops the peek and the waiting commands, after a tag or a change of maze has moved our rat.
    /// The player meant them for the place where the rat was before.
    fn forget_plans(&mut self) {
        self.peek = None;
        self.pace.clear();
    }

    /// Logs `event`, and queues it for the player.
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
