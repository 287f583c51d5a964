//! What the play screen remembers between frames. Sans-IO, like the node.

use std::time::{Duration, Instant};

use super::held_keys::HeldKeys;
use super::line_editor::LineEditor;
use super::menu::Menu;
use super::options::Options;
use super::transcript::Transcript;
use crate::appearance::Conditions;
use crate::appearance::colour::Rgb;
use crate::game::{GameEvent, advice_on_deafness};
use crate::net::{Packet, Reach};
use crate::node::task::{Hint, Invite, Notice, Update};
use crate::node::{Command, Event, Snapshot};
use crate::play::BotOrder;
use crate::protocol::side::SideEvent;
use crate::protocol::{Phase, Search};
use crate::queue::Bounded;
use crate::render::FirstPerson;
use crate::screens::text;
use crate::screens::watch::LiveMatch;
use crate::terminal::Next;

const BANNER: Duration = Duration::from_millis(1800);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Command(Command),
    Say(String),
    BotOrder(BotOrder),
}

#[derive(Clone, Copy, Debug)]
pub enum Overlay {
    Help,
    Menu(Menu),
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
    /// What is to go to the clipboard.
    pub copied: Option<String>,
    pub overlay: Option<Overlay>,
    pub(super) held: HeldKeys,
    pub(super) outputs: Bounded<Output, 16>,
    /// With the time at which it goes.
    banner: Option<(Instant, (String, Rgb))>,
    /// The match as we overhear it, while we are not in it.
    overheard: Option<LiveMatch>,
}

impl PlayState {
    pub fn new(now: Instant, options: Options, snapshot: Snapshot) -> Self {
        Self {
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
            copied: None,
            overlay: None,
            held: HeldKeys::default(),
            outputs: Bounded::default(),
            banner: None,
            overheard: None,
        }
    }

    pub fn handle_update(&mut self, now: Instant, mut update: Update) -> Next {
        update.label_namesakes();
        let Update { notices, snapshot } = update;
        let mut next = if snapshot == self.view.snapshot { Next::Wait } else { Next::Draw };
        for notice in &notices {
            if let &Notice::Event(Event::Game(event)) = notice {
                self.view.handle_event(now, event);
            }
        }
        self.view.follow(now, snapshot);
        for notice in notices {
            next = next.max(self.handle_notice(now, notice));
        }
        let phase = self.view.snapshot.phase;
        self.overheard.take_if(|_| phase.is_in_match());
        if phase.is_ending() { Next::Quit } else { next }
    }

    fn handle_notice(&mut self, now: Instant, notice: Notice) -> Next {
        match notice {
            Notice::Reach(reach) => self.reach = Some(reach),
            Notice::Event(Event::Game(event)) => self.handle_event(now, event),
            Notice::Event(Event::Side(event)) => {
                if let SideEvent::Blocked(is_blocked) = event {
                    self.is_side_blocked = is_blocked;
                }
                self.transcript.push(now, text::side_event(&event, &self.view.colours));
            }
            Notice::Invite(invite) => self.invite = Some(invite),
            Notice::Hint(hint) => self.hint = hint,
            Notice::Warning(warning) => self.transcript.push(now, text::notice(warning)),
            Notice::Overheard(packet) => return self.overhear(now, &packet),
            _ => return Next::Wait,
        }
        Next::Draw
    }

    fn handle_event(&mut self, now: Instant, event: GameEvent) {
        let me = self.view.snapshot.me.id;
        if let Some(banner) = text::banner(event, me) {
            self.banner = Some((now + BANNER, banner));
        }
        // The status line says it for as long as it lasts, but for one player only.
        if let GameEvent::Deaf(who) = event
            && self.view.snapshot.deaf != Some(who)
        {
            self.transcript.push(now, text::notice(advice_on_deafness(who, me)));
        }
        if text::event(event, Some(me), &self.view.colours).is_some() {
            self.has_lost_touch = matches!(event, GameEvent::TimedOut(_));
            self.events.push(event);
        }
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

    pub fn banner(&self, now: Instant) -> Option<(&str, Rgb)> {
        let (ends, (text, colour)) = self.banner.as_ref()?;
        (now < *ends).then_some((text, *colour))
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if let Some(command) = self.held.poll(now) {
            self.outputs.push(Output::Command(command));
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.held.deadline()
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop()
    }

    /// Gives the time at which the picture will next change by itself.
    pub fn prepare_frame(&mut self, now: Instant, conditions: Conditions) -> Option<Instant> {
        self.options.appearance.adapt_to(conditions);
        let appearance = self.options.appearance;
        let changes = [
            self.watched_mut().map(|it| it.prepare_frame(now, appearance)),
            self.view.next_change(now, appearance),
            self.banner.as_ref().map(|&(ends, _)| ends).filter(|&ends| now < ends),
            self.transcript.next_fading(now),
            self.view.snapshot.round.and_then(|round| text::next_second(round, now)),
        ];
        changes.into_iter().flatten().min()
    }
}

fn is_waiting_for_seat(snapshot: &Snapshot) -> bool {
    snapshot.phase == Phase::Searching(Search::Full)
}
