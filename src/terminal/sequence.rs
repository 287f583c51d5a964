//! What one byte, or one whole escape sequence, from a terminal means.
//!
//! The sequences are xterm's, and those of the kitty keyboard protocol.

use super::input::{Chord, Key, KeyCode, KeyKind};

const SHIFT: u32 = 1;
const ALT: u32 = 2;
const CTRL: u32 = 4;
/// Super, Hyper and Meta.
const RARE_MODIFIERS: u32 = 8 | 16 | 32;
/// The kitty protocol numbers the keys that have no character from here.
const PRIVATE_USE: std::ops::RangeInclusive<u32> = 0xe000..=0xf8ff;
const KEYPAD_0: u32 = 57399;
const KEYPAD_9: u32 = KEYPAD_0 + 9;
const KEYPAD_ENTER: u32 = 57414;
const KEYPAD_LEFT: u32 = 57417;
/// In the order of their numbers, from [`KEYPAD_LEFT`].
const KEYPAD: [KeyCode; 10] = {
    use KeyCode::*;
    [Left, Right, Up, Down, PageUp, PageDown, Home, End, Insert, Delete]
};

/// The numbers of a sequence: fields between semicolons, each with parts between colons.
#[derive(Clone, Copy)]
pub struct Parameters<'a>(pub &'a str);

impl Parameters<'_> {
    fn get(self, field: usize, part: usize) -> Option<u32> {
        self.0.split(';').nth(field)?.split(':').nth(part)?.parse().ok()
    }

    fn text(self) -> impl Iterator<Item = char> {
        let numbers = self.0.split(';').nth(2).unwrap_or_default().split(':');
        numbers.filter_map(|it| char::from_u32(it.parse().ok()?)).filter(|it| !it.is_control())
    }

    /// The characters after the first, when an input method delivers several with one key.
    pub fn further_keys(self) -> impl Iterator<Item = Key> {
        self.text().skip(1).map(|it| KeyCode::Char(it).into())
    }
}

pub fn character_key(character: char) -> Option<Key> {
    let code = match character {
        '\r' | '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '\x08' | '\x7f' => KeyCode::Backspace,
        '\x1b' => KeyCode::Esc,
        '\x01'..='\x1a' => {
            let letter = KeyCode::Char((b'a' - 1 + character as u8).into());
            return Some(Key { chord: Some(Chord::Ctrl), ..letter.into() });
        }
        _ if character.is_control() => return None,
        _ => KeyCode::Char(character),
    };
    Some(code.into())
}

/// The key in a sequence that ends in `last`.
pub fn sequence_key(parameters: Parameters<'_>, last: u8) -> Option<Key> {
    let modifiers = parameters.get(1, 0).unwrap_or(1).saturating_sub(1);
    let text = parameters.text().next().filter(|_| last == b'u');
    let code = match last {
        b'A' => KeyCode::Up,
        b'B' => KeyCode::Down,
        b'C' => KeyCode::Right,
        b'D' => KeyCode::Left,
        b'F' => KeyCode::End,
        b'H' => KeyCode::Home,
        b'P'..=b'S' => KeyCode::F(1 + last - b'P'),
        b'Z' => KeyCode::BackTab,
        b'~' => numbered_key(parameters.get(0, 0)?)?,
        b'u' => {
            text.map(KeyCode::Char).or_else(|| kitty_key(parameters, modifiers & SHIFT != 0))?
        }
        _ => return None,
    };
    let chord = match modifiers {
        // AltGr may be reported as Alt, or as Ctrl and Alt, but it makes text.
        held if text.is_some() && held & (CTRL | ALT) != CTRL => None,
        held if held & CTRL != 0 => Some(Chord::Ctrl),
        held => (held & (ALT | RARE_MODIFIERS) != 0).then_some(Chord::Alt),
    };
    let kind = match parameters.get(1, 1) {
        Some(2) => KeyKind::Repeat,
        Some(3) => KeyKind::Release,
        _ => KeyKind::Press,
    };
    let position = parameters.get(0, 2).and_then(char::from_u32);
    Some(Key { code, position, chord, kind, will_release: false })
}

fn numbered_key(number: u32) -> Option<KeyCode> {
    const FUNCTION_KEYS: [u32; 12] = [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24];
    Some(match number {
        1 | 7 => KeyCode::Home,
        2 => KeyCode::Insert,
        3 => KeyCode::Delete,
        4 | 8 => KeyCode::End,
        5 => KeyCode::PageUp,
        6 => KeyCode::PageDown,
        _ => KeyCode::F(1 + FUNCTION_KEYS.iter().position(|&it| it == number)? as u8),
    })
}

fn kitty_key(parameters: Parameters<'_>, is_shifted: bool) -> Option<KeyCode> {
    match parameters.get(0, 1).filter(|_| is_shifted).or(parameters.get(0, 0))? {
        9 if is_shifted => Some(KeyCode::BackTab),
        number @ KEYPAD_0..=KEYPAD_9 => char::from_digit(number - KEYPAD_0, 10).map(KeyCode::Char),
        KEYPAD_ENTER => Some(KeyCode::Enter),
        number if PRIVATE_USE.contains(&number) => {
            KEYPAD.get(number.checked_sub(KEYPAD_LEFT)? as usize).copied()
        }
        number => character_key(char::from_u32(number)?).map(|key| key.code),
    }
}
