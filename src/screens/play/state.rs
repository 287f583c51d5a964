//! What the play screen remembers between frames. Sans-IO, like the node.

use std::time::{Duration, Instant};

use super::held_keys::HeldKeys;
use super::line_editor::LineEditor;
use super::menu::Menu;
use super::news::{self, News};
use super::options::Options;
use super::stats::stat_event;
use crate::appearance::Conditions;
use crate::clock::MatchTime;
use crate::net::{Packet, Reach};
use crate::node::task::{Hint, Invite, Notice, Update};
use crate::node::{Command, Event, Snapshot};
use crate::play::BotOrder;
use crate::play::profile::{Change, StatEvent};
use crate::protocol::side::Proposal;
use crate::protocol::{Phase, Search};
use crate::queue::Bounded;
use crate::render::FirstPerson;
use crate::screens::watch::LiveMatch;
use crate::screens::{namesakes, text};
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
    pub news: News,
    pub draft: Option<LineEditor>,
    pub hint: Option<Hint>,
    pub invite: Option<Invite>,
    pub time: MatchTime,
    pub awaits_first_key: bool,
    pub ending: Ending,
    pub(super) effects: Bounded<Effect, 4>,
    has_counted_match: bool,
    pub(super) invite_asked: Option<Instant>,
    gathering_ends: Option<Instant>,
    pub overlay: Option<Overlay>,
    pub(super) held: HeldKeys,
    pub(super) outputs: Bounded<Output, 64>,
    /// The match as we overhear it, while we are not in it.
    overheard: Option<LiveMatch>,
}

impl PlayState {
    pub fn new(now: Instant, options: Options, snapshot: Snapshot) -> Self {
        Self {
            awaits_first_key: options.can_pause,
            gathering_ends: options.can_pause.then(|| now + GATHERING),
            news: News { is_on_ladder: options.stage.is_some(), ..News::default() },
            options,
            view: FirstPerson::new(now, snapshot),
            reach: None,
            draft: None,
            hint: None,
            invite: None,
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

    pub fn handle_update(&mut self, now: Instant, mut update: Update) -> Next {
        // The statistics keep the names that players gave themselves.
        self.count_stats(&update);
        namesakes::label_update(&mut update);
        let Update { notices, snapshot } = update;
        let mut next = if snapshot == self.view.snapshot { Next::Wait } else { Next::Draw };
        // While a victim is still where it was tagged.
        for notice in &notices {
            if let &Notice::Event(Event::Game(event)) = notice {
                self.view.handle_event(now, event);
                self.news.dramatise(now, event, &self.view.snapshot, &snapshot);
            }
        }
        if let Some(words) = self.news.drama.follow(now, &self.view.snapshot, &snapshot) {
            self.news.tell(now, words);
        }
        self.view.follow(now, snapshot);
        for notice in notices {
            next = next.max(self.handle_notice(now, notice));
        }
        self.update_pause(now);
        let phase = self.view.snapshot.phase;
        self.overheard.take_if(|_| phase.is_in_match());
        if phase.is_ending() { Next::Quit } else { next }
    }

    fn count_stats(&mut self, Update { notices, snapshot }: &Update) {
        if !self.has_counted_match && !self.awaits_first_key && !snapshot.rivals.is_empty() {
            self.has_counted_match = true;
            self.outputs.push(Output::Save(Change::Stat(StatEvent::Match)));
        }
        let stage = self.options.stage.map(|(index, _)| index);
        for notice in notices {
            if let Notice::Event(event) = notice
                && let Some(stat) = stat_event(event, snapshot, &self.news.drama.tally, stage)
            {
                self.outputs.push(Output::Save(Change::Stat(stat)));
            }
        }
    }

    fn handle_notice(&mut self, now: Instant, notice: Notice) -> Next {
        let me = self.view.snapshot.me.id;
        if self.options.has_bell && matches!(&notice, Notice::Event(it) if news::rings_bell(it, me))
        {
            self.effects.push(Effect::Bell);
        }
        match notice {
            Notice::Reach(reach) => self.reach = Some(reach),
            Notice::Event(Event::Game(event)) => self.news.handle_event(now, event, &self.view),
            Notice::Event(Event::Side(event)) => {
                self.news.handle_side_event(now, &event, &self.view, !self.awaits_first_key)
            }
            Notice::Invite(invite) => self.invite = Some(invite),
            Notice::Hint(hint) => self.hint = hint,
            Notice::Warning(warning) => self.news.tell(now, warning),
            Notice::Overheard(packet) => return self.overhear(now, &packet),
            _ => return Next::Wait,
        }
        Next::Draw
    }

    fn overhear(&mut self, now: Instant, packet: &Packet) -> Next {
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
            self.news.drama.prepare_frame(now, appearance),
            self.news.transcript.next_fading(now),
            next_second(self.view.snapshot.round.and_then(|it| it.ends)),
            next_second(self.view.snapshot.countdown.map(|it| it.ends)),
        ];
        changes.into_iter().flatten().min()
    }
}

fn is_waiting_for_seat(snapshot: &Snapshot) -> bool {
    snapshot.phase == Phase::Searching(Search::Full)
}
