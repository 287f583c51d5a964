//! What the person at a terminal does.

use super::keyboard::KeyboardLayout;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    Key(Key),
    Paste(String),
    /// Text that came faster than anybody types: a paste that the terminal did not mark as one.
    Burst(String),
    /// From now on, the releases of keys that are down may go elsewhere.
    FocusLost,
    FocusGained,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    /// The character that this key has on a US keyboard, if the terminal says so.
    pub position: Option<char>,
    pub chord: Option<Chord>,
    pub kind: KeyKind,
    /// Whether the terminal will say when the key is let go.
    pub will_release: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyCode {
    Char(char),
    Up,
    Down,
    Left,
    Right,
    Enter,
    Tab,
    BackTab,
    Backspace,
    Esc,
    Home,
    End,
    PageUp,
    PageDown,
    Insert,
    Delete,
    F(u8),
}

/// A modifier that is held with a key. Shift is none: it is in the character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chord {
    Ctrl,
    Alt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    Press,
    Repeat,
    Release,
}

impl From<KeyCode> for Key {
    fn from(code: KeyCode) -> Self {
        Self { code, position: None, chord: None, kind: KeyKind::Press, will_release: false }
    }
}

impl KeyCode {
    pub fn lowercase(self) -> Self {
        let Self::Char(letter) = self else { return self };
        letter.to_lowercase().next().map_or(self, Self::Char)
    }
}

impl Key {
    /// For a key that is chosen for its letter, as Q is for quit: the key without Caps Lock, and on
    /// a layout of another script the Latin letter that is printed beside it.
    pub fn latin(self) -> KeyCode {
        match self.code.lowercase() {
            KeyCode::Char(letter) if !letter.is_ascii() => {
                KeyCode::Char(self.position.unwrap_or(KeyboardLayout::Qwerty.position_of(letter)))
            }
            code => code,
        }
    }

    /// Whether Ctrl and `letter` have just been pressed.
    pub fn is_control(self, letter: char) -> bool {
        (self.kind, self.chord, self.latin())
            == (KeyKind::Press, Some(Chord::Ctrl), KeyCode::Char(letter))
    }
}
