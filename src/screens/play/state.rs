//! What the play screen remembers between frames. Sans-IO, like the node.

use std::time::{Duration, Instant};

use super::drama::Drama;
use super::held_keys::HeldKeys;
use super::line_editor::LineEditor;
use super::menu::Menu;
use super::options::Options;
use super::transcript::Transcript;
use crate::appearance::Conditions;
use crate::clock::MatchTime;
use crate::game::GameEvent;
use crate::net::{Packet, Reach};
use crate::node::task::{Hint, Invite};
use crate::node::{Command, Snapshot};
use crate::play::BotOrder;
use crate::play::profile::Change;
use crate::protocol::side::Proposal;
use crate::protocol::{Phase, Search};
use crate::queue::Bounded;
use crate::render::FirstPerson;
use crate::screens::text;
use crate::screens::watch::LiveMatch;
use crate::terminal::{Effect, Next};

/// A match that waits for the first key runs for this long, so that its bots can come in.
const GATHERING: Duration = Duration::from_millis(300);

/// What the player wants once the screen has closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Quit,
    Invite,
    /// The stage of the ladder with this index.
    Stage(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Command(Command),
    Say(String),
    Propose(Proposal),
    BotOrder(BotOrder),
    Save(Change),
}

#[derive(Debug)]
pub enum Overlay {
    Help,
    Menu(Menu),
    Name(LineEditor),
}

/// Give it each input with `handle_*`, and then take [`poll_output`](Self::poll_output). Call
/// [`prepare_frame`](Self::prepare_frame) before drawing it.
#[derive(Debug)]
pub struct PlayState {
    pub options: Options,
    pub view: FirstPerson,
    pub reach: Option<Reach>,
    /// The last to go timed out, and may well be back.
    pub has_lost_touch: bool,
    pub events: Bounded<GameEvent, 128>,
    pub transcript: Transcript,
    pub draft: Option<LineEditor>,
    pub is_side_blocked: bool,
    pub hint: Option<Hint>,
    pub invite: Option<Invite>,
    pub drama: Drama,
    pub time: MatchTime,
    pub awaits_first_key: bool,
    pub ending: Ending,
    pub(super) effects: Bounded<Effect, 4>,
    pub(super) has_counted_match: bool,
    pub(super) invite_asked: Option<Instant>,
    gathering_ends: Option<Instant>,
    pub overlay: Option<Overlay>,
    pub(super) held: HeldKeys,
    pub(super) outputs: Bounded<Output, 64>,
    /// The match as we overhear it, while we are not in it.
    pub(super) overheard: Option<LiveMatch>,
}

impl PlayState {
    pub fn new(now: Instant, options: Options, snapshot: Snapshot) -> Self {
        Self {
            awaits_first_key: options.can_pause,
            gathering_ends: options.can_pause.then(|| now + GATHERING),
            options,
            view: FirstPerson::new(now, snapshot),
            reach: None,
            has_lost_touch: false,
            events: Bounded::default(),
            transcript: Transcript::default(),
            draft: None,
            is_side_blocked: false,
            hint: None,
            invite: None,
            drama: Drama::default(),
            time: MatchTime::default(),
            ending: Ending::Quit,
            effects: Bounded::default(),
            has_counted_match: false,
            invite_asked: None,
            overlay: None,
            held: HeldKeys::default(),
            outputs: Bounded::default(),
            overheard: None,
        }
    }

    pub(super) fn overhear(&mut self, now: Instant, packet: &Packet) -> Next {
        if let Some(group) = self.options.group {
            self.overheard
                .get_or_insert_with(|| LiveMatch::new(group, None))
                .handle_packet(now, packet);
        }
        if self.watched().is_some() { Next::DrawSoon } else { Next::Wait }
    }

    /// The match that we watch while it is full.
    pub fn watched(&self) -> Option<&LiveMatch> {
        self.overheard.as_ref().filter(|_| is_waiting_for_seat(&self.view.snapshot))
    }

    pub(super) fn watched_mut(&mut self) -> Option<&mut LiveMatch> {
        self.overheard.as_mut().filter(|_| is_waiting_for_seat(&self.view.snapshot))
    }

    /// Whether a stage of the ladder has been played, and its result is known.
    pub(super) fn is_stage_over(&self) -> bool {
        self.options.stage.is_some()
            && self.view.snapshot.round.is_some_and(|it| it.winner.is_some())
    }

    pub(super) fn update_pause(&mut self, now: Instant) {
        self.gathering_ends.take_if(|ends| *ends <= now);
        let is_waiting = self.awaits_first_key && self.gathering_ends.is_none();
        let is_paused = is_waiting || self.overlay.is_some() || self.is_stage_over();
        self.time.set_paused(
            now,
            self.options.can_pause && is_paused && !self.view.snapshot.phase.is_ending(),
        );
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.update_pause(now);
        if let Some(command) = self.held.poll(now) {
            self.outputs.push(Output::Command(command));
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.held.deadline().into_iter().chain(self.gathering_ends).min()
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop()
    }

    /// Gives the time at which the picture will next change by itself.
    pub fn prepare_frame(&mut self, now: Instant, conditions: Conditions) -> Option<Instant> {
        self.options.appearance.adapt_to(conditions);
        let (appearance, time) = (self.options.appearance, self.time);
        let next_second =
            |ends: Option<Instant>| time.real(text::next_second(ends?, time.at(now))?);
        let changes = [
            self.watched_mut().map(|it| it.prepare_frame(now, appearance)),
            self.view.next_change(now, appearance),
            self.drama.prepare_frame(now, appearance),
            self.transcript.next_fading(now),
            next_second(self.view.snapshot.round.and_then(|it| it.ends)),
            next_second(self.view.snapshot.countdown.map(|it| it.ends)),
        ];
        changes.into_iter().flatten().min()
    }
}

fn is_waiting_for_seat(snapshot: &Snapshot) -> bool {
    snapshot.phase == Phase::Searching(Search::Full)
}
