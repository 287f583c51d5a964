//! Joins a node's side channel, the rules of its match and its game.
//!
//! `docs/internals/glossary.md` defines *beacon*, *charter*, *member*, *joiner*, *founder*, *plain*
//! and *deaf*. A *report* is the part of a beacon that says what its sender believes of the match.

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

/// How long we wait for the match's maze. That is long enough to overhear the maze being multicast,
/// and well within the 7 s for which Ratpack players hold their join lock for us.
const PATIENCE: Duration = Duration::from_secs(3);
/// One run of the rules may change the game, and that change calls for another run. For example, a
/// point that wins a round takes three runs.
const MOST_UPDATES_IN_A_ROW: usize = 4;

/// An input for the side channel or the rules, from the network or from the player.
#[derive(Debug)]
pub enum Input<'a> {
    /// A datagram has arrived on the side channel, from this address.
    Datagram(SocketAddrV4, &'a [u8]),
    /// The player says a line of chat.
    Say(&'a str),
    /// The player, who is the leader, asks for another maze, another mode or other rounds.
    Propose(Proposal),
    /// The player votes for one of the mazes on the ballot.
    Vote(u8),
    SetAbsent(bool),
    /// The player has pressed a key on the champion's screen, and so is ready for the next set.
    Ready,
}

/// The mediator between three parts that do not drive each other: the side channel, which only
/// carries messages; the rules, which know no bytes; and the game.
///
/// It passes the members' reports to the rules, applies the rules' orders to the game, and puts our
/// own report into our beacon. It also decides when a joiner knows enough to enter the match.
///
/// 1. Give it each of its inputs with [`handle`](Self::handle).
/// 2. Call [`update`](Self::update) after every input, whether that went to the coordinator or to
///    the game's protocol, and at the [`deadline`](Self::deadline).
/// 3. Take the player's news from [`poll_event`](Self::poll_event), and the datagrams to send from
///    the [`channel`](Self::channel).
#[derive(Debug)]
pub struct Coordinator {
    pub channel: SideChannel,
    pub judge: Judge,
    /// We have been admitted and may now send our first position. Either we know the match's maze
    /// and our game has moved into it, or we have waited long enough.
    pub may_enter: bool,
    /// A player who may be plain can hear us, so no cell beyond the classic board may go on the
    /// wire.
    pub withholds_far_cells: bool,
    participant: Participant,
    /// The maze, mode and rounds that our player chose. They apply if we become the founder.
    choice: Proposal,
    announcer: Announcer,
    events: Bounded<SideEvent, 256>,
    /// What the last run of the rules was based on. An input that calls for a new run sets this to
    /// `None`.
    basis: Option<Basis>,
    /// When the rules must run again, even if their basis has not changed.
    next_update: Instant,
    join_stage: JoinStage,
    join_stage_began: Instant,
    /// When we last had a seat, or else when we started. Our beacon says how long we have waited
    /// since then, because a seat in a full match goes to the player who has waited longest.
    last_seated: Instant,
}

/// All that a run of the rules reads of the game and its protocol. It serves as a cache key.
///
/// Most datagrams only move a rat and change none of these fields, so the run can be skipped. We
/// cannot forget to list an input here, because [`Coordinator::run_match`] is given nothing else of
/// the game.
#[derive(Debug, PartialEq, Eq)]
struct Basis {
    join_stage: JoinStage,
    acquaintances: Vec<Who>,
    game: GameView,
    /// How many shields we have left. The judge can break a shield between two runs of the rules.
    shields: u8,
    maze: Arc<Maze>,
    deaf: Vec<Who>,
}

impl Coordinator {
    /// `salt` goes into our client id, to tell apart nodes that start in the same instant.
    pub fn new(now: Instant, config: &SideConfig, salt: u32) -> Self {
        // The time of day goes into the id too, so that a node that restarts with the same seed,
        // and so with the same salt, is a new client to the others.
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

    /// Takes one input. If that is a report of a hit on our rat, and the judge can rule on it, this
    /// returns the ruling. The caller must pass the ruling on to the game's protocol.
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

        // Every input calls for a run of the rules, except for datagrams that cannot affect them,
        // such as our own echo or a hit report.
        if is_news {
            self.basis = None;
        }

        match self.take_heard(now) {
            Some(Heard::Hit(hit)) => {
                let shields = &mut self.participant.shields;
                Ok(self.judge.judge(now, hit, game, shields, &mut self.channel))
            }
            Some(Heard::Answer { victim, answer }) => {
                self.judge.handle_answer(now, victim, answer, game, &mut self.channel);
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    /// Runs the rules if their input has changed or a timer is due, and applies the outcome to
    /// `game`.
    ///
    /// `acquaintances` are all the players who may take our position messages for those of a player
    /// in their match.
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
            let is_up_to_date = now < self.next_update && self.basis.as_ref() == Some(&basis);
            if is_up_to_date {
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

    /// Lets our score from before a restart count for the present round, and gives us back the
    /// `lives` that we had left.
    pub fn resume(&mut self, now: Instant, lives: Option<u8>) {
        self.participant.resume(now, lives);
        self.basis = None;
    }

    /// The rounds that we have won in the present set.
    pub fn wins(&self) -> &Wins {
        &self.participant.own_set.wins
    }

    /// Takes over the rounds that we won before a restart. They count if the set is still the same.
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

    /// When to call [`update`](Self::update) again, if no input comes first.
    pub fn deadline(&self) -> Instant {
        match self.channel.hit_reports.deadline() {
            Some(next_report) => next_report.min(self.next_update),
            None => self.next_update,
        }
    }

    pub fn poll_event(&mut self) -> Option<SideEvent> {
        self.channel.poll_event().or_else(|| self.judge.poll_event()).or_else(|| self.events.pop())
    }

    /// Passes the reports, countdowns and mazes that the channel has heard to the rules. Stops at a
    /// message about a hit, and returns that message, because it is for the judge.
    fn take_heard(&mut self, now: Instant) -> Option<Heard> {
        let rules = &mut self.participant.rules;
        while let Some(heard) = self.channel.poll_heard() {
            match heard {
                // A player who cannot hear us is not playing with us. Once we have a charter, such
                // a player does not get to change it.
                Heard::Report { hears_us: false, .. } if rules.round_id().is_some() => {}
                Heard::Report { report, age, .. } => {
                    rules.handle_report(now, &report, age, self.channel.all_reports(now))
                }
                Heard::Countdown(notice) => rules.handle_countdown(now, notice),
                Heard::Maze(maze) => rules.handle_maze(maze),
                Heard::Hit(_) | Heard::Answer { .. } => return Some(heard),
            }
        }
        None
    }

    /// Notes how far our join has got. If we have just come into a match, this tells the rules.
    fn follow_join_stage(&mut self, now: Instant, join_stage: JoinStage) {
        let former = self.join_stage;
        let was_inside = former == JoinStage::Inside;
        let is_inside = join_stage == JoinStage::Inside;

        self.join_stage = join_stage;
        if former != join_stage {
            self.join_stage_began = now;
        }
        if was_inside || is_inside {
            self.last_seated = now;
        }

        if is_inside && !was_inside {
            // If we are inside without anybody having admitted us, we have founded the match.
            if former == JoinStage::Outside {
                self.participant.found(now, &self.choice);
            }
            self.participant.take_seat(now, &self.channel.reports());
        }
    }

    /// Runs the rules once, and tells the player and the other members the outcome.
    ///
    /// Returns the rules' orders for the game, and the new maze if the game must move into one.
    fn run_match(&mut self, now: Instant, basis: &Basis) -> (GameOrders, Option<Arc<Maze>>) {
        // Find out who is in the match. A new member's beacon may have come before that member
        // joined, in which case the channel passes its report on only now.
        let me = basis.game.me.id;
        self.channel.update_members(now, me, &basis.acquaintances);
        self.take_heard(now);
        self.follow_join_stage(now, basis.join_stage);
        let is_playing = self.join_stage == JoinStage::Inside;

        // Run the rules.
        let others = self.channel.reports();
        let limits = self.limits(now, basis);
        let actions = self.participant.update(now, is_playing, &others, limits, &basis.game);

        // Only the report of a member who is playing can brief a joiner on the match's charter. If
        // we have no report at all, the match may be plain, and then no briefing will come.
        let is_briefed = others.is_empty() || others.iter().any(|member| member.is_playing);
        self.guard_entry(now, is_briefed);

        // Tell the player.
        let new_maze = self.maze_to_play().filter(|maze| *maze != basis.maze);
        if let Some(maze) = &new_maze {
            self.announce_maze(Arc::clone(maze));
        }
        if is_playing {
            for event in self.announcer.news(self.participant.state(), Some(me)) {
                self.events.push(event);
            }
        }

        // Tell the other members.
        if let Some(notice) = actions.countdown {
            self.channel.send_countdown(notice);
        }
        let maze = new_maze.as_ref().unwrap_or(&basis.maze);
        self.publish(now, actions.report, maze, is_briefed, basis);

        let channel_deadline = self.channel.deadline(now);
        self.next_update = match self.participant.deadline() {
            Some(rules_deadline) => rules_deadline.min(channel_deadline),
            None => channel_deadline,
        };
        (actions.orders, new_maze)
    }

    /// Decides whether we may enter the match, and which of our positions may go on the wire.
    fn guard_entry(&mut self, now: Instant, is_briefed: bool) {
        let state = self.participant.state();
        // A player is in doubt while we wait for its beacon, because it may turn out to be plain.
        let has_doubts = self.channel.members.doubts(now) != 0;

        let is_ready = !has_doubts && is_briefed && state.maze.is_some();
        let has_waited_enough = now - self.join_stage_began >= PATIENCE;
        self.may_enter = self.join_stage == JoinStage::Admitted && (is_ready || has_waited_enough);

        self.withholds_far_cells = has_doubts || state.is_maze_fallback;
    }

    /// The maze that our game should be in. `None` means that the game keeps the maze that it has.
    fn maze_to_play(&self) -> Option<Arc<Maze>> {
        let maze = self.participant.state().maze.as_ref();
        if self.may_enter {
            // A joiner that has waited in vain for the match's maze starts in `classic`.
            Some(Arc::clone(maze.unwrap_or(self.participant.rules.mazes.classic())))
        } else if self.join_stage == JoinStage::Inside {
            // When two matches merge, we play on in our old maze until the new maze has arrived.
            maze.cloned()
        } else {
            None
        }
    }

    /// Gives the side channel all that our beacon is to say, and lets the channel send what is due.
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

        // Our beacon can ask members to send their own beacons at once.
        let asks = match self.join_stage {
            JoinStage::Admitted if !is_briefed => Asks::Everybody,
            // If the maze is `classic` anyway, there is no hurry to learn whether an unheard player
            // is plain. That player's ordinary beacons will come soon enough.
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
                Hearing::Deaf(who) => {
                    if game.rivals.find(who.id).is_some() {
                        game.mark_deaf(who);
                    }
                }
                Hearing::Restored(id) => game.clear_deaf(|deaf| deaf == id),
            }
        }

        // Ma-Pan sends names only during a join. After two matches have merged, a rival's beacon is
        // the only source of its name.
        if game.rivals.iter().any(|rival| rival.who.name.as_str() == Name::UNNAMED) {
            for report in self.channel.reports() {
                game.rivals.rename(report.who);
            }
        }
    }

    /// Collects the reasons to fall back to `classic` that only this node can see.
    fn limits(&self, now: Instant, basis: &Basis) -> Limits {
        // If we hear nothing, we cannot rule out that a plain player is listening to us.
        let is_deaf = basis.deaf.iter().any(|who| who.id == basis.game.me.id);

        let lacks_maze = self.participant.rules.charter_maze().is_none();
        let wanted_since = self.channel.maze_transfer.wanted_since();
        let is_maze_overdue =
            lacks_maze && wanted_since.is_some_and(|since| now - since >= PATIENCE);

        Limits {
            plain_members: self.channel.members.count_plain(now),
            has_plain: self.channel.members.has_plain(now),
            is_confined_to_classic: is_deaf || is_maze_overdue,
        }
    }

    /// Tells the player that we move into `maze`, and whether that overrules the player's choice.
    fn announce_maze(&mut self, maze: Arc<Maze>) {
        let state = self.participant.state();
        let is_fallback = state.is_maze_fallback;
        let differs_from_choice = self.choice.maze.as_ref().is_some_and(|choice| *choice != maze);

        // Once the leader or a vote has revised the charter, the maze that our player chose at the
        // start is out of date, and another maze does not overrule that choice.
        let is_revised = self.join_stage == JoinStage::Inside
            && state.charter.is_some_and(|charter| charter.seniority.revision != 0);
        let overrules_us = differs_from_choice && (is_fallback || !is_revised);

        self.events.push(SideEvent::Maze { maze, is_fallback, overrules_us });
    }
}
