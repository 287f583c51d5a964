//! What the screen remembers between frames. Sans-IO, like the node.

use std::time::{Duration, Instant};

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyEventKind};
use ratatui::text::Line;

use super::held::HeldKeys;
use super::keys::Action;
use super::menu::{Item, Menu};
use super::moments::Moments;
use super::motion::Motion;
use super::talk::{Draft, Transcript};
use super::view::Sight;
use super::wardrobe::Wardrobe;
use super::watch::Overheard;
use super::{Options, Order, words};
use crate::game::{GameEvent, Side, advice_on_deafness};
use crate::net::Reach;
use crate::node::task::{Notice, Update};
use crate::node::{Command, Event, Snapshot};
use crate::protocol::side::SideEvent;
use crate::protocol::{Phase, Protocol, Search};
use crate::queue::Bounded;

/// Between the frames of an animation: four to a step.
pub const FRAME: Duration = Duration::from_millis(25);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Command(Command),
    Say(String),
    Order(Order),
}

#[derive(Clone, Copy, Debug)]
pub enum Overlay {
    Help,
    Menu(Menu),
}

/// Give it each input with `handle_*`, then take [`poll_output`](Self::poll_output) and draw if
/// [`poll_frame`](Self::poll_frame) says so. It needs waking only at its [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct App {
    pub options: Options,
    pub snapshot: Snapshot,
    pub reach: Option<Reach>,
    /// The last to go timed out, and may well be back.
    pub has_lost_touch: bool,
    pub feed: Bounded<Line<'static>, 128>,
    pub transcript: Transcript,
    pub draft: Option<Draft>,
    pub is_side_blocked: bool,
    /// The protocol of a match that we could hear while we were alone.
    pub neighbours: Option<Protocol>,
    pub overlay: Option<Overlay>,
    pub wardrobe: Wardrobe,
    pub motion: Motion,
    pub moments: Moments,
    /// The match as we overhear it, while we are not in it.
    overheard: Option<Overheard>,
    held: HeldKeys,
    outputs: Bounded<Output, 16>,
    is_stale: bool,
    next_frame: Option<Instant>,
}

impl App {
    pub fn new(now: Instant, options: Options, snapshot: Snapshot) -> Self {
        Self {
            options,
            reach: None,
            has_lost_touch: false,
            feed: Bounded::default(),
            transcript: Transcript::default(),
            draft: None,
            is_side_blocked: false,
            neighbours: None,
            overlay: None,
            wardrobe: Wardrobe::of(&snapshot),
            motion: Motion::new(now, &snapshot),
            moments: Moments::default(),
            overheard: None,
            held: HeldKeys::default(),
            outputs: Bounded::default(),
            is_stale: true,
            next_frame: None,
            snapshot,
        }
    }

    pub fn handle_update(&mut self, now: Instant, mut update: Update) {
        update.label_namesakes();
        let before = std::mem::replace(&mut self.snapshot, update.snapshot);
        self.is_stale |= before != self.snapshot;
        self.wardrobe.follow(&self.snapshot);
        if before.maze != self.snapshot.maze {
            self.motion = Motion::new(now, &self.snapshot);
        }
        self.motion.follow(now, &self.snapshot);
        for notice in update.notices {
            match notice {
                Notice::Reach(reach) => self.reach = Some(reach),
                Notice::Event(Event::Game(event)) => self.handle_event(now, event, &before),
                Notice::Event(Event::Side(event)) => {
                    if let SideEvent::Blocked(is_blocked) = event {
                        self.is_side_blocked = is_blocked;
                    }
                    self.transcript.push(now, words::side_event(&event, &self.wardrobe));
                }
                Notice::Neighbours(protocol) => self.neighbours = Some(protocol),
                Notice::Warning(text) => self.transcript.push(now, words::notice(text)),
                Notice::Overheard(packet) => {
                    if let Some(group) = self.options.group {
                        self.overheard
                            .get_or_insert_with(|| Overheard::new(group, None))
                            .handle_packet(now, &packet);
                    }
                    // Nothing is drawn for it unless we are watching, and then not for every datagram.
                    if self.gallery().is_some() {
                        self.next_frame =
                            Some(self.next_frame.map_or(now + FRAME, |due| due.min(now + FRAME)));
                    }
                    continue;
                }
                _ => continue,
            }
            self.is_stale = true;
        }
        self.overheard.take_if(|_| self.snapshot.phase.is_in_match());
    }

    /// The match that we watch while it is full.
    pub fn gallery(&self) -> Option<&Overheard> {
        self.overheard.as_ref().filter(|_| self.snapshot.phase == Phase::Searching(Search::Full))
    }

    pub fn sight(&self) -> Sight<'_> {
        let Self { snapshot, wardrobe, motion, moments, .. } = self;
        Sight { snapshot, wardrobe, motion, moments, look: self.options.look }
    }

    fn handle_event(&mut self, now: Instant, event: GameEvent, before: &Snapshot) {
        self.moments.handle_event(now, event, before);
        // The status line says it for as long as it lasts, but for one player only.
        if let GameEvent::Deaf(who) = event
            && self.snapshot.deaf != Some(who)
        {
            self.transcript.push(now, words::notice(advice_on_deafness(who, self.snapshot.me.id)));
        }
        if let Some(line) = words::event(event, Some(self.snapshot.me.id), &self.wardrobe) {
            self.has_lost_touch = matches!(event, GameEvent::TimedOut(_));
            self.feed.push(line);
        }
    }

    pub fn handle_input(&mut self, now: Instant, input: &Input) {
        match *input {
            Input::Key(key) if self.draft.is_some() => self.handle_typing(key),
            Input::Key(key) => self.handle_key(now, key),
            // Outside the chat line, pasted text must not be taken for keys.
            Input::Paste(ref text) => {
                self.draft.iter_mut().for_each(|draft| draft.insert(text));
                self.is_stale = true;
            }
            _ => {
                self.held.release_all();
                self.is_stale = true;
            }
        }
    }

    fn handle_key(&mut self, now: Instant, key: KeyEvent) {
        let action = self.options.keymap.action(key);
        if self.overlay.is_none()
            && self.gallery().is_some()
            && self.overheard.as_mut().is_some_and(|it| it.spectator.handle_key(key, &it.observer))
        {
            self.is_stale = true;
        } else if let (Some(Action::Play(command)), None) = (action, self.overlay) {
            // No frame yet: the one that shows the command comes with the node's update.
            if self.held.handle_key(now, command, key.kind) {
                self.outputs.push(Output::Command(command));
            }
        } else if key.kind == KeyEventKind::Press {
            self.is_stale = true;
            match (self.overlay.take(), action) {
                (Some(Overlay::Menu(menu)), _) => self.handle_menu_key(menu, key.code, action),
                (_, Some(Action::AddBot)) => self.add_bot(),
                (None, Some(Action::Chat)) => {
                    self.held.release_all();
                    self.draft = Some(Draft::default());
                }
                (None, Some(Action::Help)) => self.open(Overlay::Help),
                (None, Some(Action::Menu)) => self.open(Overlay::Menu(Menu::default())),
                (Some(Overlay::Help), Some(Action::Play(_))) => self.handle_key(now, key),
                _ => {}
            }
        }
    }

    fn handle_typing(&mut self, key: KeyEvent) {
        let Some(draft) = &mut self.draft else { return };
        self.is_stale = true;
        match (key.code, key.kind) {
            (_, KeyEventKind::Release) | (KeyCode::Enter, KeyEventKind::Repeat) => {}
            (KeyCode::Esc, _) => self.draft = None,
            (KeyCode::Enter, _) if draft.text().trim().is_empty() => self.draft = None,
            // The line is kept until there is a match to say it to.
            (KeyCode::Enter, _) if !self.snapshot.phase.is_in_match() => {}
            (KeyCode::Enter, _) => {
                self.outputs.push(Output::Say(draft.text()));
                self.draft = None;
            }
            _ => draft.handle_key(key),
        }
    }

    fn handle_menu_key(&mut self, mut menu: Menu, key: KeyCode, action: Option<Action>) {
        let command = if let Some(Action::Play(command)) = action { Some(command) } else { None };
        let chosen = menu.selected();
        match (key, command) {
            _ if key == KeyCode::Esc || action == Some(Action::Menu) => return,
            (KeyCode::Up, _) | (_, Some(Command::Forward)) => menu.select(Side::Left),
            (KeyCode::Down, _) | (_, Some(Command::Back)) => menu.select(Side::Right),
            (_, Some(Command::Turn(side))) => self.adjust(chosen, side),
            (KeyCode::Enter, _) | (_, Some(Command::Fire)) => match chosen {
                Item::Resume => return,
                Item::Help => return self.open(Overlay::Help),
                Item::AddBot => self.add_bot(),
                Item::RemoveBot => _ = self.outputs.push(Output::Order(Order::RemoveBot)),
                Item::Leave => _ = self.outputs.push(Output::Command(Command::Leave)),
                Item::Skill | Item::Theme | Item::Motion => self.adjust(chosen, Side::Right),
            },
            _ => {}
        }
        self.open(Overlay::Menu(menu));
    }

    fn adjust(&mut self, item: Item, side: Side) {
        item.adjust(&mut self.options, side);
        if item == Item::Skill {
            self.outputs.push(Output::Order(Order::SetSkill(self.options.skill)));
        }
    }

    fn open(&mut self, overlay: Overlay) {
        self.held.release_all();
        self.overlay = Some(overlay);
    }

    fn add_bot(&mut self) {
        if self.snapshot.players().count() == self.snapshot.protocol.seats() {
            self.feed.push(Line::from("No seat is free for a bot"));
        } else {
            // Who asks for a bot wants a fight now. If there is a match out there, the two will merge.
            self.outputs.push(Output::Command(Command::Found));
            self.outputs.push(Output::Order(Order::AddBot));
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if let Some(command) = self.held.poll(now) {
            self.outputs.push(Output::Command(command));
        }
        self.is_stale |= self.next_frame.take_if(|&mut due| due <= now).is_some();
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_frame.into_iter().chain(self.held.deadline()).min()
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop()
    }

    /// Whether to draw a frame now.
    pub fn poll_frame(&mut self, now: Instant) -> bool {
        if self.is_stale {
            let is_watching = self.gallery().is_some();
            let watched = self.overheard.as_mut().filter(|_| is_watching);
            let of_gallery = watched.map(|it| it.prepare_frame(now));
            let is_moving = self.motion.is_moving(now) || self.moments.is_moving(now);
            let is_animating = is_moving && !self.options.look.reduced_motion;
            let changes = [
                is_animating.then_some(now + FRAME),
                of_gallery,
                self.moments.banner_ends(now),
                self.transcript.next_fading(now),
                self.snapshot.round.and_then(|round| words::next_second(round, now)),
            ];
            self.next_frame = changes.into_iter().flatten().min();
        }
        std::mem::take(&mut self.is_stale)
    }
}
