//! The ways in which a character's lines leave its cell.

pub const UP: u8 = 1;
pub const DOWN: u8 = 2;
pub const LEFT: u8 = 4;
pub const RIGHT: u8 = 8;
pub const VERTICAL: u8 = UP | DOWN;
pub const HORIZONTAL: u8 = LEFT | RIGHT;

/// Light, heavy, double, dashed and rounded lines are all alike.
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

pub fn has(character: char, any_of: u8) -> bool {
    arms(character) & any_of != 0
}
