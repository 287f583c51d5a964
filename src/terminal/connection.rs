//! A [`Device`] in use: its modes, the frames on their way out, and the bytes on their way in.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use crossterm::Command;
use crossterm::clipboard::CopyToClipboard;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Rect, Size};
use tokio::time::timeout_at;

use super::device::{Device, Event};
use super::frame::replace_ambiguous_widths;
use super::images::{self, Image, Images};
use super::input::{Input, Key, KeyCode};
use super::modes::{
    COLOUR_QUERY, ENTER, IDENTITY_QUERY, RESET, RESTORE_TITLE, SAVE_TITLE, STATUS_QUERY,
    WIDTH_QUERY,
};
use super::pacer::Pacer;
use super::painter::Painter;
use super::parser::{Parsed, Parser};
use super::paste::PasteDetector;
use super::wheel::WheelDetector;
use crate::appearance::{Conditions, FRAME, Load, Pixels};
use crate::util::clock::{now, sleep_until};

/// With this many writes unfinished, one that the pacer does not govern is left out.
const MOST_UNPACED: usize = 4;
/// A bound on the frame's memory, beyond any real screen.
const LARGEST: Size = Size::new(1000, 400);
/// How long giving the terminal back waits for its replies, which the shell would take for keys.
const LAST_REPLY: Duration = Duration::from_millis(800);
/// More than the exact picture of the largest window costs.
const OVERDRAFT: Duration = Duration::from_secs(1);
/// How long it waits for a terminal that has stopped reading.
const LAST_WRITE: Duration = Duration::from_secs(2);
/// An overloaded process leaves so long between frames, unless one answers a key.
const OVERLOADED_FRAME: Duration = Duration::from_millis(250);
/// And so long between queries, since the reply to one costs about as much as a key.
const OVERLOADED_QUERY: Duration = Duration::from_millis(900);
/// Time enough to type ssh's `~.` after Enter.
const SSH_ESCAPE: Duration = Duration::from_secs(5);

/// Why a frame is wanted. The later reasons are the more urgent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    Animation,
    /// Something has happened in the match. The frame may overdraw the device's allowance.
    News,
    /// The player has pressed a key. The frame is drawn even by an overloaded process.
    Answer,
}

pub struct Connection<D> {
    device: D,
    is_taken: bool,
    is_closed: bool,
    has_set_title: bool,
    parser: Parser,
    pastes: PasteDetector,
    wheel: WheelDetector,
    /// From one event of the device, which is asked for the next only when this is empty.
    inputs: VecDeque<Input>,
    painter: Painter,
    images: Images,
    /// What the screen wants, and whether that means images on this device.
    pixels: (Pixels, bool),
    pacer: Pacer,
    area: Rect,
    frame: Buffer,
    unfinished_writes: usize,
    awaits_identity: bool,
    has_truecolor: bool,
    has_asked_width: bool,
    has_wide_symbols: bool,
    /// The device wants no frame before this.
    rested: Instant,
    /// ssh takes `~.` only directly after Enter, so a reply of the terminal must not come between
    /// them. No query is sent until this time, or until the next key.
    queries_resume: Instant,
    last_query: Instant,
}

/// What a terminal can do beside showing a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// To the clipboard, by OSC 52, which works over ssh too.
    Copy(String),
    Bell,
    /// For somebody who is in another window: the bell, the title and a desktop notification.
    Alert(String),
    /// Gives the title back.
    EndAlert,
}

#[derive(Debug)]
pub enum Wake {
    Input(Input),
    /// The terminal may be ready for a frame sooner than it was.
    Progress,
    /// In its size, its colours or its images.
    Changed,
    Suspending,
    Resumed,
    Closed,
}

impl<D: Device> Connection<D> {
    pub fn new(device: D) -> Self {
        Self {
            pastes: PasteDetector::new(device.is_console()),
            wheel: WheelDetector::default(),
            device,
            is_taken: false,
            is_closed: false,
            has_set_title: false,
            parser: Parser::default(),
            inputs: VecDeque::new(),
            painter: Painter::default(),
            images: Images::default(),
            pixels: (Pixels::Off, false),
            pacer: Pacer::new(now()),
            area: Rect::ZERO,
            frame: Buffer::default(),
            unfinished_writes: 0,
            awaits_identity: false,
            has_truecolor: false,
            has_asked_width: false,
            has_wide_symbols: false,
            rested: now(),
            queries_resume: now(),
            last_query: now(),
        }
    }

    pub fn device(&mut self) -> &mut D {
        &mut self.device
    }

    /// Puts the terminal in raw mode, on its alternate screen.
    pub fn take(&mut self) -> io::Result<()> {
        self.device.set_raw(true)?;
        (self.is_taken, self.pacer) = (true, Pacer::new(now()));
        self.measure();
        let input = self.device.input_modes().enter();
        let colours = if self.device.may_ask_colours() { IDENTITY_QUERY } else { "" };
        self.awaits_identity = !colours.is_empty();
        self.write([ENTER, colours, input].concat().into());
        Ok(())
    }

    /// Restores the terminal, and leaves `text` in the shell.
    pub async fn give_back(&mut self, text: &str) {
        let leave = std::mem::take(&mut self.is_taken).then(|| self.device.input_modes().leave());
        let leave = leave.unwrap_or_default();
        let title = if std::mem::take(&mut self.has_set_title) { RESTORE_TITLE } else { "" };
        let bytes =
            [self.images.forget(), title, &leave, &text.replace('\n', "\r\n")].concat().into();
        if leave.is_empty() {
            self.write_unpaced(bytes);
        } else {
            self.write(bytes);
            let deadline = self.pacer.awaits_reply_since().unwrap_or_else(now) + LAST_REPLY;
            self.wait_while(deadline, |it| it.pacer.awaits_reply_since().is_some()).await;
            // It fails only when the terminal is gone.
            let _ = self.device.set_raw(false);
        }
        self.wait_while(now() + LAST_WRITE, |it| it.unfinished_writes > 0).await;
        self.inputs.clear();
    }

    /// When the next frame may be shown. Until then, frames are skipped.
    pub fn ready_at(&self, urgency: Urgency) -> Option<Instant> {
        let debt = self.device.allowance().map_or(Duration::ZERO, |it| it.debt);
        let wait = if urgency > Urgency::Animation { debt.saturating_sub(OVERDRAFT) } else { debt };
        let paid = (!wait.is_zero()).then(|| now() + wait);
        let mut ready = self.pacer.ready_at().max(self.rested);
        if urgency < Urgency::Answer && self.device.load() == Load::Overloaded {
            ready = ready.max(self.rested + OVERLOADED_FRAME);
        }
        (self.is_taken && self.unfinished_writes == 0)
            .then(|| paid.map_or(ready, |it| it.max(ready)))
    }

    pub fn conditions(&self) -> Conditions {
        Conditions {
            throughput: self.pacer.bytes_per_second() / self.area.area() as f32,
            load: self.device.load(),
            allowance: self.device.allowance(),
            has_truecolor: self.has_truecolor,
            has_wide_symbols: self.has_wide_symbols,
            graphics: self.images.graphics().filter(|_| self.pixels.1),
        }
    }

    /// Asks the terminal for images, if `pixels` call for that.
    pub fn want(&mut self, pixels: Pixels) {
        if pixels != self.pixels.0 {
            let is_auto = pixels == Pixels::Auto && self.device.may_ask_graphics();
            self.pixels = (pixels, (is_auto || pixels == Pixels::On) && !self.device.is_console());
            self.images.start_over();
        }
        if self.pixels.1 && !std::mem::replace(&mut self.images.was_asked, true) {
            self.write(images::QUERY.into());
        }
    }

    /// Says whether the whole frame was sent. On a slow link a large change takes several.
    pub fn show(&mut self, draw: impl FnOnce(&mut Buffer) -> Option<Image>) -> bool {
        let started = now();
        self.frame.resize(self.area);
        self.frame.reset();
        let (mut image, mut output) = (draw(&mut self.frame), Vec::new());
        self.ask_width();
        if self.has_wide_symbols {
            replace_ambiguous_widths(&mut self.frame);
        }
        image.iter_mut().for_each(|it| it.paint_backgrounds(&self.frame));
        let image_commands = self.images.send(image, &mut output);
        if !output.is_empty() {
            self.images.adapt(self.pacer.bytes_per_second());
        }
        let is_whole =
            self.painter.paint(&mut self.frame, self.pacer.budget(), &mut output, &image_commands);
        self.rested = started + self.device.account_for_frame(started);
        if !output.is_empty() {
            self.write(output);
        }
        is_whole
    }

    /// The question is asked before the first frame that has blocks or lines, so a screen in ASCII
    /// sends nothing else.
    fn ask_width(&mut self) {
        let is_drawing =
            |cell: &Cell| cell.symbol().starts_with(|symbol| ('─'..='◼').contains(&symbol));
        if !self.has_asked_width
            && !self.device.is_console()
            && self.frame.content.iter().any(is_drawing)
        {
            self.has_asked_width = true;
            self.write(WIDTH_QUERY.into());
            self.painter.forget();
        }
    }

    /// Another program has written to the terminal, so the next frame is painted whole.
    pub fn repaint(&mut self) {
        // A key that is held must not pile writes up.
        if self.unfinished_writes < MOST_UNPACED && !self.device.is_console() {
            self.write_unpaced(RESET.into());
        }
        self.measure();
    }

    pub fn produce(&mut self, effect: Effect) {
        // These are not paced, so a terminal that has stopped reading must not pile them up.
        if !self.is_taken || self.unfinished_writes >= MOST_UNPACED {
            return;
        }
        let mut sequence = String::new();
        match effect {
            Effect::Copy(text) => {
                self.device.copy(&text);
                _ = CopyToClipboard::to_clipboard_from(text).write_ansi(&mut sequence)
            }
            Effect::Bell => sequence.push('\x07'),
            Effect::Alert(text) => {
                let save =
                    if std::mem::replace(&mut self.has_set_title, true) { "" } else { SAVE_TITLE };
                let notify = if self.device.notifies_by_osc_777() {
                    "777;notify;Mazewar;"
                } else {
                    "9;Mazewar: "
                };
                sequence = format!("{save}\x1b]2;Mazewar: {text}\x07\x1b]{notify}{text}\x07\x07");
            }
            Effect::EndAlert if std::mem::take(&mut self.has_set_title) => {
                sequence += RESTORE_TITLE
            }
            Effect::EndAlert => return,
        }
        self.write(sequence.into());
    }

    /// Dropping the future loses nothing.
    pub async fn wait(&mut self) -> Wake {
        if let Some(input) = self.inputs.pop_front() {
            return Wake::Input(input);
        }
        let event = tokio::select! {
            biased;
            event = self.device.next_event() => event,
            () = sleep_until(self.parser.deadline()) => {
                return self.parser.handle_timeout().map_or(Wake::Progress, Wake::Input);
            }
        };
        match event {
            Event::Bytes(bytes) => {
                let before = (self.has_truecolor, self.has_wide_symbols, self.images.graphics());
                self.handle_bytes(&bytes);
                if (self.has_truecolor, self.has_wide_symbols, self.images.graphics()) != before {
                    return Wake::Changed;
                }
            }
            Event::Inputs(inputs) => self.handle_inputs(now(), &inputs),
            Event::Written => self.unfinished_writes -= 1,
            Event::Resized => {
                self.measure();
                return Wake::Changed;
            }
            Event::Suspending => return Wake::Suspending,
            Event::Resumed => return Wake::Resumed,
            Event::Closed => {
                self.is_closed = true;
                return Wake::Closed;
            }
        }
        self.inputs.pop_front().map_or(Wake::Progress, Wake::Input)
    }

    fn handle_bytes(&mut self, bytes: &[u8]) {
        let (now, mut inputs) = (now(), Vec::new());
        for parsed in self.parser.handle_bytes(now, bytes) {
            match parsed {
                Parsed::Input(input) => {
                    let is_enter = matches!(input, Input::Key(Key { code: KeyCode::Enter, .. }));
                    let may_escape = is_enter && self.device.is_over_ssh();
                    self.queries_resume = if may_escape { now + SSH_ESCAPE } else { now };
                    inputs.push(input);
                }
                Parsed::Truecolor => self.has_truecolor = self.device.may_ask_colours(),
                Parsed::Identity => {
                    if std::mem::take(&mut self.awaits_identity) && self.is_taken {
                        self.write(COLOUR_QUERY.into());
                    }
                }
                Parsed::WideSymbols => {
                    self.has_wide_symbols = true;
                    self.painter.forget();
                }
                Parsed::Graphics if self.images.was_asked => {
                    self.images.has_answered = true;
                    self.device.expect_images();
                }
                Parsed::Graphics => {}
                Parsed::CharacterSize(width, height) => {
                    self.images.character = Some((width, height))
                }
                Parsed::Status => {
                    self.pacer.handle_reply(now);
                    // What went out before the first reply has no query behind it yet.
                    self.write(Vec::new());
                }
            }
        }
        self.handle_inputs(now, &inputs);
    }

    fn handle_inputs(&mut self, now: Instant, inputs: &[Input]) {
        if !self.wheel.is_wheel(now, inputs) {
            self.inputs = self.pastes.filter(now, inputs).into();
        }
    }

    fn measure(&mut self) {
        let Size { width, height } = self.device.size();
        self.area = Rect::new(0, 0, width.min(LARGEST.width), height.min(LARGEST.height));
        self.painter.forget();
        // The font may have changed too.
        self.images.was_asked = false;
        let delete = self.images.forget();
        self.write_unpaced(delete.into());
    }

    fn write(&mut self, mut bytes: Vec<u8>) {
        // While the pacer takes the link for slow, only replies can tell it better.
        let can_save_query = self.device.load() == Load::Overloaded
            && now() < self.last_query + OVERLOADED_QUERY
            && self.pacer.time_for(bytes.len()) < FRAME / 3;
        if self.is_taken && (can_save_query || now() < self.queries_resume) {
            self.pacer.handle_unqueried_write(now(), bytes.len());
        } else if !self.device.is_console() && self.pacer.handle_write(now(), bytes.len()) {
            bytes.extend(STATUS_QUERY.as_bytes());
            self.last_query = now();
        }
        self.write_unpaced(bytes);
    }

    fn write_unpaced(&mut self, bytes: Vec<u8>) {
        if !bytes.is_empty() {
            self.unfinished_writes += 1;
            self.device.write(bytes);
        }
    }

    async fn wait_while(&mut self, deadline: Instant, holds: impl Fn(&Self) -> bool) {
        let wait = async {
            while holds(self) && !self.is_closed {
                self.wait().await;
            }
        };
        let _ = timeout_at(deadline.into(), wait).await;
    }
}
