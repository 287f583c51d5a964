//! Bytes from a terminal to keys, pastes and replies. They may be cut anywhere, and be anything.

use std::mem;
use std::time::{Duration, Instant};

use super::input::{Chord, Input, Key, KeyCode, KeyKind};
use super::sequence::{Parameters, character_key, sequence_key};

const ESC: u8 = 0x1b;
const CTRL_C: u8 = 0x03;
const BELL: u8 = 0x07;
const END_OF_PASTE: &[u8] = b"\x1b[201~";
/// Longer than a network pulls the bytes of one key apart, and shorter than a person notices.
const ESCAPE_TIMEOUT: Duration = Duration::from_millis(35);
/// After this, the rest of a sequence or a paste is not coming, and keys work again.
const SEQUENCE_TIMEOUT: Duration = Duration::from_millis(700);
/// So many bytes at once are no keys, even if they are all the same.
const LONG_PIECE: usize = 64;
/// The bytes that are kept of a sequence or a paste. The rest is read and dropped.
const LONGEST: usize = 2048;
/// The kitty keyboard protocol's flag for reporting repeats and releases.
const EVENT_TYPES: u32 = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parsed {
    Input(Input),
    /// The answer to [`STATUS_QUERY`](super::modes::STATUS_QUERY).
    Status,
    /// The answer to [`COLOUR_QUERY`](super::modes::COLOUR_QUERY), if it means true colour.
    Truecolor,
    /// The answer to [`IDENTITY_QUERY`](super::modes::IDENTITY_QUERY), from a terminal that may be
    /// asked about its colours.
    Identity,
    /// The answer to [`WIDTH_QUERY`](super::modes::WIDTH_QUERY), if the symbols took more than two
    /// columns.
    WideSymbols,
    /// The answers to [`images::QUERY`](super::images::QUERY). The size is in pixels, width first.
    Graphics,
    CharacterSize(u16, u16),
}

#[derive(Debug, Default)]
pub struct Parser {
    state: State,
    bytes: Vec<u8>,
    /// The start of a sequence, or the last piece of a paste. A held key must not put it off.
    since: Option<Instant>,
    last_byte: u8,
    reports_releases: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Text,
    Escape,
    /// After `ESC [` or `ESC O`.
    Sequence,
    /// After `ESC [ [`, as the Linux console sends F1 to F5.
    ConsoleKey,
    /// In a reply that ends with a bell or `ESC \`.
    String,
    /// With how many bytes of [`END_OF_PASTE`] have come.
    Paste(usize),
}

impl Parser {
    pub fn handle_bytes(&mut self, now: Instant, bytes: &[u8]) -> Vec<Parsed> {
        let mut parsed = Vec::new();
        if matches!(self.state, State::Paste(_)) {
            let is_held_key =
                bytes.iter().all(|it| *it == self.last_byte) || bytes.starts_with(&[ESC]);
            self.since.take_if(|_| !is_held_key || bytes.len() >= LONG_PIECE);
            // By itself it is a key, and the end of the paste has been lost.
            if bytes == [CTRL_C] {
                self.enter(State::Text);
            }
        }
        bytes.iter().for_each(|&byte| self.handle_byte(byte, &mut parsed));
        self.since.get_or_insert(now);
        self.last_byte = bytes.last().copied().unwrap_or(self.last_byte);
        parsed
    }

    pub fn deadline(&self) -> Option<Instant> {
        match self.state {
            State::Text => None,
            State::Escape => Some(self.since? + ESCAPE_TIMEOUT),
            _ => Some(self.since? + SEQUENCE_TIMEOUT),
        }
    }

    /// Call it at the [`deadline`](Self::deadline).
    pub fn handle_timeout(&mut self) -> Option<Input> {
        match (mem::take(&mut self.state), mem::take(&mut self.bytes)) {
            (State::Escape, _) => Some(Input::Key(KeyCode::Esc.into())),
            (State::Paste(_), text) => Some(paste(&text)),
            _ => None,
        }
    }

    fn handle_byte(&mut self, byte: u8, parsed: &mut Vec<Parsed>) {
        let key = |key: Key| Parsed::Input(Input::Key(key));
        match (self.state, byte) {
            (State::Paste(matched), _) => self.handle_pasted(matched, byte, parsed),
            (State::Escape, ESC) => parsed.push(key(KeyCode::Esc.into())),
            (State::String, ESC | BELL) => {
                parsed.extend(says_truecolor(&self.bytes).then_some(Parsed::Truecolor));
                parsed.extend((self.bytes == b"Gi=31;OK").then_some(Parsed::Graphics));
                self.enter(if byte == ESC { State::Escape } else { State::Text });
            }
            (_, ESC) => self.enter(State::Escape),
            (State::Text, _) => parsed.extend(self.decode(byte).and_then(character_key).map(key)),
            (State::Escape, b'[' | b'O') => self.enter(State::Sequence),
            (State::Escape, b'P' | b']' | b'_') => self.enter(State::String),
            // The end of a reply.
            (State::Escape, b'\\') => self.enter(State::Text),
            (State::Escape, b' '..=b'~') => {
                self.enter(State::Text);
                let code = KeyCode::Char(byte.into());
                parsed.push(key(Key { chord: Some(Chord::Alt), ..code.into() }));
            }
            (State::Sequence, b'[') => self.enter(State::ConsoleKey),
            (State::Sequence, b' '..=b'?') => self.keep(&[byte]),
            (State::Sequence, b'@'..=b'~') => self.finish_sequence(byte, parsed),
            (State::ConsoleKey, b'A'..=b'E') => {
                self.enter(State::Text);
                parsed.push(key(KeyCode::F(1 + byte - b'A').into()));
            }
            (State::String, b' '..) => self.keep(&[byte]),
            // A byte that cannot belong ends the sequence, so that Ctrl-C always gets through.
            (state, _) => {
                parsed.extend((state == State::Escape).then(|| key(KeyCode::Esc.into())));
                self.enter(State::Text);
                self.handle_byte(byte, parsed);
            }
        }
    }

    /// Takes a byte of UTF-8, and gives the character that it completes.
    fn decode(&mut self, byte: u8) -> Option<char> {
        let is_continuation = byte & 0xc0 == 0x80;
        if !is_continuation {
            self.bytes.clear();
        }
        self.keep(&[byte]);
        let character = str::from_utf8(&self.bytes).ok()?.chars().next();
        self.bytes.clear();
        character
    }

    fn finish_sequence(&mut self, last: u8, parsed: &mut Vec<Parsed>) {
        let numbers = String::from_utf8_lossy(&self.bytes).into_owned();
        self.enter(State::Text);
        match (numbers.as_str(), last) {
            ("0" | "3", b'n') => parsed.push(Parsed::Status),
            // PuTTY has true colour, calls itself a plain xterm, and does not say what is set.
            (">0;136;0", b'c') => parsed.push(Parsed::Truecolor),
            // macOS's Terminal would print the colour query.
            (">1;95;0", b'c') => {}
            (reply, b'c') if reply.starts_with('>') => parsed.push(Parsed::Identity),
            (reply, b'R') if reply.starts_with("2;") => {
                let is_wide = reply[2..].parse().is_ok_and(|column: u16| column > 3);
                parsed.extend(is_wide.then_some(Parsed::WideSymbols));
            }
            ("", b'I') => parsed.push(Parsed::Input(Input::FocusGained)),
            ("", b'O') => parsed.push(Parsed::Input(Input::FocusLost)),
            (reply, b't') if reply.starts_with("6;") => {
                let size = reply[2..].split_once(';');
                let size =
                    size.and_then(|(height, width)| width.parse().ok().zip(height.parse().ok()));
                parsed.extend(size.map(|(width, height)| Parsed::CharacterSize(width, height)));
            }
            ("200", b'~') => self.enter(State::Paste(0)),
            (reply, b'u') if reply.starts_with('?') => {
                self.reports_releases =
                    reply[1..].parse().is_ok_and(|it: u32| it & EVENT_TYPES != 0);
            }
            (numbers, _) => {
                let Some(key) = sequence_key(Parameters(numbers), last) else { return };
                self.reports_releases |= key.kind != KeyKind::Press;
                // Text from an input method has the key number 0, and no release.
                let will_release = self.reports_releases && !numbers.starts_with("0;");
                let keys = [Key { will_release, ..key }].into_iter();
                let keys = keys.chain(Parameters(numbers).further_keys());
                parsed.extend(keys.map(|key| Parsed::Input(Input::Key(key))));
            }
        }
    }

    fn handle_pasted(&mut self, matched: usize, byte: u8, parsed: &mut Vec<Parsed>) {
        if byte != END_OF_PASTE[matched] {
            self.keep(&END_OF_PASTE[..matched]);
            self.state = State::Paste((byte == ESC).into());
            if byte != ESC {
                self.keep(&[byte]);
            }
        } else if matched + 1 < END_OF_PASTE.len() {
            self.state = State::Paste(matched + 1);
        } else {
            parsed.push(Parsed::Input(paste(&self.bytes)));
            self.enter(State::Text);
        }
    }

    fn enter(&mut self, state: State) {
        (self.state, self.since) = (state, None);
        self.bytes.clear();
    }

    fn keep(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes.iter().take(LONGEST - self.bytes.len()));
    }
}

/// Whether `bytes` are answers to status queries, and no key.
pub fn is_only_replies(bytes: &[u8]) -> bool {
    bytes.chunks(4).all(|it| it == b"\x1b[0n")
}

/// Terminals differ in their separators and their order. xterm.js has true colour, and is known by
/// saying that nothing is set: one that only lacked the colour would name the bold.
fn says_truecolor(reply: &[u8]) -> bool {
    let reply = String::from_utf8_lossy(reply).replace(':', ";").replace(";;", ";");
    reply.strip_prefix("1$r").is_some_and(|it| it == "0m" || it.contains("38;2;1;2;3"))
}

fn paste(bytes: &[u8]) -> Input {
    Input::Paste(String::from_utf8_lossy(bytes).into_owned())
}

#[cfg(test)]
mod tests;
