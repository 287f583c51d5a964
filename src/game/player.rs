//! Who a player is: an id for machines and a name for people.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// Tells the players of a match apart.
///
/// Ratpack's ids have 32 bits, and print as eight hexadecimal digits. Ma-Pan's ids are UUIDs, and
/// print as such.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlayerId(pub u128);

impl PlayerId {
    /// Sixteen bits of the id, which are nearly always enough to tell the players of a match apart.
    pub(crate) fn short(self) -> u16 {
        (self.0 >> 16) as u16
    }
}

impl fmt::Display for PlayerId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match u32::try_from(self.0) {
            Ok(short) => write!(f, "{short:08x}"),
            Err(_) => write!(f, "{}", uuid::Uuid::from_u128(self.0)),
        }
    }
}

impl fmt::Debug for PlayerId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A player's name. Whatever it was made from, it is safe to print and fits in a datagram.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Name {
    bytes: [u8; Self::MAX_BYTES],
    len: u8,
}

impl Name {
    /// The longest name, in bytes of UTF-8.
    pub const MAX_BYTES: usize = 31;

    /// Makes a name from any text. A character that could control a terminal becomes `?`, and
    /// invisible marks are dropped. A text that is too long is cut between two characters.
    pub fn new(text: &str) -> Self {
        let mut name = Self::default();
        for character in text.chars().filter_map(harmless) {
            let free = &mut name.bytes[usize::from(name.len)..];
            if character.len_utf8() > free.len() {
                break;
            }
            name.len += character.encode_utf8(free).len() as u8;
        }
        name
    }

    /// What Ma-Pan calls a player whose name we have missed.
    pub(crate) const UNNAMED: &str = "Unnamed";

    /// Shortens the name to at most `bytes` bytes, without splitting a character.
    pub(crate) fn cut_to(self, bytes: usize) -> Self {
        let text = self.as_str();
        // `get` refuses an end that is inside a character, or past the end of the text.
        let longest_prefix = (0..=bytes).rev().find_map(|end| text.get(..end));
        Self::new(longest_prefix.unwrap_or_default())
    }

    /// The ending of a bot's name. The protocols have no field that marks a bot, but every client
    /// shows a player's name.
    pub(crate) const BOT_MARK: &str = " (bot)";

    /// Whether the name ends in ` (bot)`.
    pub fn is_bot(&self) -> bool {
        self.as_str().ends_with(Self::BOT_MARK)
    }

    /// The name without a bot's mark, and without blanks at either end.
    pub(crate) fn bare(&self) -> &str {
        self.as_str().strip_suffix(Self::BOT_MARK).unwrap_or(self.as_str()).trim()
    }

    /// The name as text. It may be empty.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..usize::from(self.len)]).expect("built from whole characters")
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

/// Makes one character of untrusted text safe to print.
///
/// A character that would move the cursor or break the line becomes `?`. An invisible mark gives
/// `None`, since it could only reorder the text round it or make two names look alike.
pub(crate) fn harmless(character: char) -> Option<char> {
    match character {
        // The joiners U+200C and U+200D are kept, because emoji and Persian need them.
        '\u{200b}' | '\u{200e}' | '\u{200f}' => None,
        '\u{ad}' | '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}' => {
            None
        }
        '\u{2028}' | '\u{2029}' | char::REPLACEMENT_CHARACTER => Some('?'),
        _ if character.is_control() => Some('?'),
        _ => Some(character),
    }
}

/// A player's id together with its name, so that the player can still be named after it has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Who {
    /// The id on the wire.
    pub id: PlayerId,
    /// The name that the player chose. Names need not be unique.
    pub name: Name,
}

/// Shows the name without a bot's mark. The protocols allow a blank name, which is shown as `rat`
/// and the start of the id.
impl fmt::Display for Who {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.bare();
        if name.width() == 0 {
            return f.pad(&format!("rat {:.8}", self.id.to_string()));
        }
        f.pad(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_is_cut_between_characters() {
        assert_eq!(Name::new(&"ж".repeat(40)).as_str(), "ж".repeat(15));
        assert_eq!(Name::new(&"a".repeat(40)).as_str(), "a".repeat(31));
    }

    #[test]
    fn controls_become_question_marks_and_invisible_marks_vanish() {
        assert_eq!(Name::new("\x1b[2J\u{9b}a\u{202e}b\n鼠").as_str(), "?[2J?ab?鼠");
        assert_eq!(Name::new("\u{feff}Al\u{200b}i\u{200f}").as_str(), "Ali");
        assert_eq!(Name::new("🐈\u{200d}⬛").as_str(), "🐈\u{200d}⬛");
    }
}
