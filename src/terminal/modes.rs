//! The modes that a screen needs. A terminal ignores those that it does not know.

pub const ENTER: &str = concat!(
    "\x1b[?1049h", // the alternate screen
    "\x1b[?7l",    // no wrapping: a character that is wider than we think could scroll the screen
    "\x1b[?25l",   // no cursor
    "\x1b[?1004h", // report the focus
    "\x1b[?2004h", // mark pastes
    "\x1b[>31u",   // the kitty keyboard protocol, with releases, positions and text
);

pub const LEAVE: &str = "\x1b[<1u\x1b[?2004l\x1b[?1004l\x1b[m\x1b[?7h\x1b[?1049l\x1b[?25h";

/// Asks which parts of the kitty keyboard protocol are on.
pub const KEYBOARD_QUERY: &str = "\x1b[?u";

/// A terminal answers this when it has dealt with all that came before.
pub const STATUS_QUERY: &str = "\x1b[5n";

/// Sets bold and a colour that no palette has, and asks what is set (DECRQSS).
pub const COLOUR_QUERY: &str = "\x1b[1;38;2;1;2;3m\x1bP$qm\x1b\\\x1b[m";

/// Puts the window's title on the terminal's stack.
pub const SAVE_TITLE: &str = "\x1b[22;2t";
/// A terminal with no such stack takes the empty title for its default.
pub const RESTORE_TITLE: &str = "\x1b]2;\x07\x1b[23;2t";
