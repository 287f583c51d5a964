//! The strokes of line-drawing characters.
//!
//! A character has an *arm* for each side of its cell that its strokes reach. For example, `└` has
//! the arms `UP | RIGHT`. A set of arms is a bit mask.

pub const UP: u8 = 1;
pub const DOWN: u8 = 2;
pub const LEFT: u8 = 4;
pub const RIGHT: u8 = 8;
pub const VERTICAL: u8 = UP | DOWN;
pub const HORIZONTAL: u8 = LEFT | RIGHT;

/// The arms of `character`, or 0 if it draws no line. It makes no difference whether a line is
/// light, heavy, double, dashed or rounded.
pub fn arms(character: char) -> u8 {
    match character {
        '-' | '_' | '=' | '–' | '—' | '─' | '━' | '┄' | '┅' | '┈' | '┉' | '╌' | '╍' | '═' => {
            HORIZONTAL
        }
        '|' | '¦' | '│' | '┃' | '┆' | '┇' | '┊' | '┋' | '╎' | '╏' | '║' => {
            VERTICAL
        }
        '┌'..='┏' | '╒'..='╔' | '╭' => DOWN | RIGHT,
        '┐'..='┓' | '╕'..='╗' | '╮' => DOWN | LEFT,
        '└'..='┗' | '╘'..='╚' | '╰' => UP | RIGHT,
        '┘'..='┛' | '╛'..='╝' | '╯' => UP | LEFT,
        '├'..='┣' | '╞'..='╠' => VERTICAL | RIGHT,
        '┤'..='┫' | '╡'..='╣' => VERTICAL | LEFT,
        '┬'..='┳' | '╤'..='╦' => HORIZONTAL | DOWN,
        '┴'..='┻' | '╧'..='╩' => HORIZONTAL | UP,
        '┼'..='╋' | '╪'..='╬' => HORIZONTAL | VERTICAL,
        '╴' | '╸' => LEFT,
        '╵' | '╹' => UP,
        '╶' | '╺' => RIGHT,
        '╷' | '╻' => DOWN,
        _ => 0,
    }
}

/// Whether `character` has at least one of the arms in `any_of`.
pub fn has(character: char, any_of: u8) -> bool {
    arms(character) & any_of != 0
}
