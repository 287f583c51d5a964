//! Where the letters are on a keyboard, for terminals that report only letters.

use clap::ValueEnum;

/// The three rows of letters of a US keyboard. A character of these names a key's *position*.
const POSITIONS: &str = "qwertyuiopasdfghjkl;zxcvbnm,./";
const GREEK: &str = ";ςερτυθιοπασδφγηξκλ´ζχψωβνμ,./";
/// The layouts and input methods that give one letter for a key, in the order of [`POSITIONS`].
const SCRIPTS: [&str; 7] = [
    GREEK,
    "йцукенгшщзфывапролджячсмитьбю.",
    "ㅂㅈㄷㄱㅅㅛㅕㅑㅐㅔㅁㄴㅇㄹㅎㅗㅓㅏㅣ;ㅋㅌㅊㅍㅠㅜㅡ",
    "ㄆㄊㄍㄐㄔㄗㄧㄛㄟㄣㄇㄋㄎㄑㄕㄘㄨㄜㄠㄤㄈㄌㄏㄒㄖㄙㄩㄝㄡㄥ",
    "ๆไำพะัีรนยฟหกดเ้่าสวผปแอิืทมใฝ",
    "ضصثقفغعهخحشسيبلاتنمكئءؤر.ىةوزظ",
    "/'קראטוןםפשדגכעיחלךףזסבהנמצתץ.",
];
/// Ukrainian and Belarusian where they differ from Russian, Korean with Shift, and the Japanese vowels.
const OTHER_LETTERS: (&str, &str) = ("іўㅃㅉㄸㄲㅆㅒㅖあいうえお", "soqwertopaiueo");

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

    /// The letters of other scripts have their places whatever the layout, since people switch.
    pub fn position_of(self, letter: char) -> char {
        let letter = half_width(letter);
        let scripts = SCRIPTS.map(|it| (it, POSITIONS)).into_iter().chain([OTHER_LETTERS]);
        let foreign =
            scripts.flat_map(|(letters, positions)| letters.chars().zip(positions.chars()));
        let foreign = foreign.filter(|(it, _)| !it.is_ascii());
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

/// Input methods for Chinese and Japanese type ASCII in wide forms.
fn half_width(character: char) -> char {
    match character {
        '\u{3000}' => ' ',
        '！'..='～' => char::from(b'!' + (u32::from(character) - u32::from('！')) as u8),
        _ => character,
    }
}
