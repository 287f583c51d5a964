//! Terminals for tests: an emulator in memory, at the far end of a link of any speed.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossterm::event::{self, KeyEvent, KeyEventKind, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, sleep_until};

use super::device::{Device, Event};
use super::input::Input;
use super::modes::STATUS_QUERY;
use super::painter::Painter;
use super::windows_keys::ConsoleKeys;
use crate::appearance::{Appearance, Depth, Draft, Load, Pixels, Theme};

pub const STONE: Appearance = Appearance {
    is_depth_chosen: false,
    theme: Theme::Stone,
    depth: Depth::Truecolor,
    ascii: false,
    reduced_motion: false,
    skips_glides: false,
    draft: Draft::EXACT,
    lead: Duration::ZERO,
    pixels: Pixels::Off,
    graphics: None,
};
pub const ASCII: Appearance = Appearance { ascii: true, ..STONE };

/// Like ssh, it takes any amount at once.
#[derive(Clone, Copy)]
pub struct Link {
    pub bytes_per_second: f64,
    pub round_trip: Duration,
    pub answers_queries: bool,
    pub has_alternate_screen: bool,
    /// Keys come as the records of the Windows console.
    pub is_console: bool,
    pub load: Load,
}

pub const LOCAL: Link = Link {
    bytes_per_second: 1e8,
    round_trip: Duration::ZERO,
    answers_queries: true,
    has_alternate_screen: true,
    is_console: false,
    load: Load::Light,
};

pub struct MemoryTerminal {
    size: Size,
    events: mpsc::UnboundedReceiver<Event>,
    remote: Remote,
    /// When the link will have sent all that it has taken.
    drained: Instant,
    /// Each write, and when it arrives.
    output: mpsc::UnboundedSender<(Instant, Vec<u8>)>,
}

/// The player's end.
#[derive(Clone)]
pub struct Remote {
    link: Link,
    events: mpsc::UnboundedSender<Event>,
    emulator: Arc<Mutex<vt100::Parser>>,
    has_kitty_keyboard: Arc<AtomicBool>,
}

impl MemoryTerminal {
    pub fn new(width: u16, height: u16, link: Link) -> (Self, Remote) {
        let ((sender, events), (output, mut arrivals)) =
            (mpsc::unbounded_channel(), mpsc::unbounded_channel::<(Instant, Vec<u8>)>());
        let remote = Remote {
            link,
            events: sender,
            emulator: Mutex::new(emulator(width, height)).into(),
            has_kitty_keyboard: Arc::default(),
        };
        let far_end = remote.clone();
        tokio::spawn(async move {
            while let Some((at, bytes)) = arrivals.recv().await {
                sleep_until(at).await;
                far_end.show(String::from_utf8_lossy(&bytes).into_owned());
                if link.answers_queries && bytes.ends_with(STATUS_QUERY.as_bytes()) {
                    far_end.press("\x1b[0n");
                }
            }
        });
        let (size, drained) = (Size::new(width, height), Instant::now());
        (Self { size, events, remote: remote.clone(), drained, output }, remote)
    }
}

impl Device for MemoryTerminal {
    fn size(&self) -> Size {
        self.size
    }

    fn write(&mut self, bytes: Vec<u8>) {
        let link = self.remote.link;
        let sending = Duration::from_secs_f64(bytes.len() as f64 / link.bytes_per_second);
        self.drained = self.drained.max(Instant::now()) + sending;
        self.output.send((self.drained + link.round_trip / 2, bytes)).unwrap();
        self.remote.events.send(Event::Written).unwrap();
    }

    async fn next_event(&mut self) -> Event {
        self.events.recv().await.unwrap()
    }

    fn load(&self) -> Load {
        self.remote.link.load
    }

    fn is_console(&self) -> bool {
        self.remote.link.is_console
    }
}

impl Remote {
    fn show(&self, mut output: String) {
        if !self.link.has_alternate_screen {
            output = output.replace("\x1b[?1049", "\x1b[?0");
        }
        self.has_kitty_keyboard.fetch_or(output.contains("\x1b[>31u"), Ordering::Relaxed);
        self.emulator.lock().unwrap().process(output.as_bytes());
    }

    pub fn press(&self, keys: &str) {
        let event = match self.link.is_console {
            true => Event::Inputs(self.as_records(keys)),
            false => Event::Bytes(keys.into()),
        };
        let remote = self.clone();
        tokio::spawn(async move {
            sleep(remote.link.round_trip / 2).await;
            remote.events.send(event)
        });
    }

    /// The console does not know the kitty keyboard protocol, and spells its sequences out as keys.
    fn as_records(&self, keys: &str) -> Vec<Input> {
        let records = |key: char| {
            let (letter, modifiers) = match key {
                '\x03' => ('c', KeyModifiers::CONTROL),
                _ => (key, KeyModifiers::NONE),
            };
            let (text, modifiers) = match self.has_kitty_keyboard.load(Ordering::Relaxed) {
                true => (format!("[{0};;{0}u", u32::from(letter)), KeyModifiers::NONE),
                false => (letter.to_string(), modifiers),
            };
            let tap = |it: char| {
                [KeyEventKind::Press, KeyEventKind::Release]
                    .map(|kind| KeyEvent::new_with_kind(event::KeyCode::Char(it), modifiers, kind))
            };
            text.chars().flat_map(tap).collect::<Vec<_>>()
        };
        let events = keys.chars().flat_map(records).map(event::Event::Key);
        ConsoleKeys::default().translate_all(events.collect())
    }

    pub fn screen(&self) -> vt100::Screen {
        self.emulator.lock().unwrap().screen().clone()
    }
}

fn emulator(width: u16, height: u16) -> vt100::Parser {
    vt100::Parser::new(NonZero::new(height).unwrap(), NonZero::new(width).unwrap(), 0)
}

/// All that a terminal is sent for `frame`.
pub fn escapes(mut frame: Buffer) -> String {
    let mut output = Vec::new();
    Painter::default().paint(&mut frame, usize::MAX, &mut output, "");
    String::from_utf8(output).unwrap()
}

/// What a terminal would show for `frame`. A shaded character shows as its brightness, from ` ` to `@`.
pub fn as_screen(frame: Buffer) -> String {
    let Rect { width, height, .. } = frame.area;
    let mut terminal = emulator(width, height);
    terminal.process(escapes(frame).as_bytes());
    let line =
        |y| (0..width).map(|x| as_text(terminal.screen().cell(y, x).unwrap())).collect::<String>();
    (0..height).map(|y| line(y).trim_end().to_owned() + "\n").collect()
}

fn as_text(cell: &vt100::Cell) -> String {
    const RAMP: &[u8] = b" .:-=+*#@";
    match (cell.contents(), cell.bgcolor()) {
        _ if cell.is_wide_continuation() => String::new(),
        ("" | " " | "▄", vt100::Color::Rgb(red, green, blue)) => {
            let brightness = usize::from(red.max(green).max(blue)).saturating_sub(24);
            char::from(RAMP[brightness / 26]).into()
        }
        ("" | " " | "▄", vt100::Color::Idx(index @ 1..16)) => format!("{index:x}"),
        ("" | " " | "▄", vt100::Color::Idx(grey @ 232..)) => {
            char::from(RAMP[usize::from(grey.saturating_sub(234)) / 3]).into()
        }
        ("" | " " | "▄", vt100::Color::Idx(16..)) => "+".into(),
        ("" | "▄", _) => " ".into(),
        (text, _) => text.into(),
    }
}
