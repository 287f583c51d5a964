//! Where the letters are on a keyboard, for terminals that report only letters.

use clap::ValueEnum;

/// The three rows of letters of a US keyboard. A character of these names a key's *position*.
const POSITIONS: &str = "qwertyuiopasdfghjkl;zxcvbnm,./";
const GREEK: &str = ";ςερτυθιοπασδφγηξκλ´ζχψωβνμ,./";
const RUSSIAN: &str = "йцукенгшщзфывапролджячсмитьбю.";
/// The letters in which the Ukrainian and the Belarusian layout differ from the Russian.
const OTHER_CYRILLIC: [(char, char); 2] = [('і', 's'), ('ў', 'o')];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum KeyboardLayout {
    #[default]
    Qwerty,
    Azerty,
    Qwertz,
    Dvorak,
    Colemak,
    Greek,
}

impl KeyboardLayout {
    /// A layout that has `letter` at `position`.
    pub fn with(letter: char, position: char) -> Option<Self> {
        Self::value_variants().iter().copied().find(|it| it.letter_at(position) == letter)
    }

    /// Greek and Cyrillic letters have their places whatever the layout, since people switch.
    pub fn position_of(self, letter: char) -> char {
        let scripts = [GREEK, RUSSIAN].into_iter().flat_map(|it| it.chars().zip(POSITIONS.chars()));
        let foreign = scripts.chain(OTHER_CYRILLIC).filter(|(it, _)| !it.is_ascii());
        let mut keys = self.letters().chars().zip(POSITIONS.chars()).chain(foreign);
        keys.find(|&(it, _)| it == letter).map_or(letter, |(_, position)| position)
    }

    pub fn letter_at(self, position: char) -> char {
        POSITIONS.find(position).and_then(|nth| self.letters().chars().nth(nth)).unwrap_or(position)
    }

    fn letters(self) -> &'static str {
        match self {
            Self::Qwerty => POSITIONS,
            Self::Azerty => "azertyuiopqsdfghjklmwxcvbn,;:!",
            Self::Qwertz => "qwertzuiopasdfghjklöyxcvbnm,.-",
            Self::Dvorak => "',.pyfgcrlaoeuidhtns;qjkxbmwvz",
            Self::Colemak => "qwfpgjluy;arstdhneiozxcvbkm,./",
            Self::Greek => GREEK,
        }
    }
}
