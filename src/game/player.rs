//! Who a player is: an id for machines and a name for people.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// Tells the players of a match apart. Ratpack's have 32 bits, and print as eight hexadecimal
/// digits. Ma-Pan's are UUIDs, and print as such.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlayerId(pub u128);

impl PlayerId {
    /// Enough of it to tell the players of one match apart, nearly always.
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

    /// Cuts `text` to size between characters, puts `?` for each one that could steer a
    /// terminal, and drops invisible marks.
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

    /// Ma-Pan's name for a player whose name was missed.
    pub(crate) const UNNAMED: &str = "Unnamed";

    /// At most `bytes` of it, cut between characters.
    pub(crate) fn cut_to(self, bytes: usize) -> Self {
        let text = self.as_str();
        Self::new((0..=bytes).rev().find_map(|end| text.get(..end)).unwrap_or_default())
    }

    /// The protocols have no field for it, so a bot says what it is in its name, where any client shows it.
    pub(crate) const BOT_MARK: &str = " (bot)";

    /// Whether the name ends in ` (bot)`.
    pub fn is_bot(&self) -> bool {
        self.as_str().ends_with(Self::BOT_MARK)
    }

    /// Without a bot's mark, and without blanks round it.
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

/// `character`, or `?` if it would move the cursor or break the line. A mark that shows nothing, and
/// could only reorder the text round it or make two names look alike, is dropped.
pub(crate) fn harmless(character: char) -> Option<char> {
    match character {
        // The two joiners between these stay: emoji and Persian need them.
        '\u{200b}' | '\u{200e}' | '\u{200f}' => None,
        '\u{ad}' | '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}' => {
            None
        }
        '\u{2028}' | '\u{2029}' | char::REPLACEMENT_CHARACTER => Some('?'),
        _ => Some(if character.is_control() { '?' } else { character }),
    }
}

/// An id with its name, which stays meaningful after the player has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Who {
    /// The id on the wire.
    pub id: PlayerId,
    /// The name that the player chose. Names need not be unique.
    pub name: Name,
}

/// The name to show: without a bot's mark, and never blank, which the protocols allow.
impl fmt::Display for Who {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name.bare() {
            blank if blank.width() == 0 => f.pad(&format!("rat {:.8}", self.id.to_string())),
            name => f.pad(name),
        }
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
