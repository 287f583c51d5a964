//! The modes that a screen needs. A terminal ignores those that it does not know.

pub const ENTER: &str = concat!(
    "\x1b[?1049h", // the alternate screen
    "\x1b[?7l",    // no wrapping: a character that is wider than we think could scroll the screen
    "\x1b[?25l",   // no cursor
    "\x1b[?1007s", // remember whether the mouse wheel sends arrow keys
    "\x1b[?1007l", // and stop that
);

/// Undoes what another program's output may have changed.
pub const RESET: &str = concat!(
    "\x1b[m",     // the usual colours
    "\x0f\x1b(B", // the usual character set
    "\x1b[r",     // no scrolling region
    "\x1b[4l",    // characters replace others, and are not inserted
    "\x1b[?7l\x1b[?25l",
);

/// Which of the modes that change what the terminal sends are switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputModes {
    /// The Windows console decodes keys itself, and would spell sequences out as keys.
    None,
    /// An ssh connection can break, and then nobody switches a mode off. So the terminal gets only
    /// those under which the shell still works.
    Harmless,
    All,
}

impl InputModes {
    pub fn new(is_console: bool, is_over_ssh: bool) -> Self {
        match (is_console, is_over_ssh) {
            (true, _) => Self::None,
            (false, true) => Self::Harmless,
            (false, false) => Self::All,
        }
    }

    pub fn enter(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Harmless => "\x1b[?2004h", // mark pastes
            Self::All => concat!(
                "\x1b[?1004h", // report the focus
                "\x1b[?2004h", // mark pastes
                "\x1b[>31u",   // the kitty keyboard protocol, with releases, positions and text
                "\x1b[?u",     // say which of those are on
            ),
        }
    }

    /// Undoes these modes, and [`ENTER`].
    pub fn leave(self) -> String {
        let input = match self {
            Self::None => "",
            Self::Harmless => "\x1b[?2004l",
            Self::All => "\x1b[<1u\x1b[?2004l\x1b[?1004l",
        };
        // Without an alternate screen, as in mosh, the last picture would stay.
        let clear = "\x1b[m\x1b[H\x1b[J";
        // Those that have this mode and cannot remember it have it on by default.
        let wheel = "\x1b[?1007h\x1b[?1007r";
        format!("{input}{wheel}{clear}\x1b[?7h\x1b[?1049l\x1b[?25h")
    }
}

/// A terminal answers this when it has dealt with all that came before.
pub const STATUS_QUERY: &str = "\x1b[5n";

/// Asks which terminal it is (DA2). The answer says whether it may be sent the [`COLOUR_QUERY`].
pub const IDENTITY_QUERY: &str = "\x1b[>c";

/// Sets bold and a colour that no palette has, and asks what is set (DECRQSS).
pub const COLOUR_QUERY: &str = "\x1b[1;38;2;1;2;3m\x1bP$qm\x1b\\\x1b[m";

/// Puts the window's title on the terminal's stack.
pub const SAVE_TITLE: &str = "\x1b[22;2t";
/// A terminal with no such stack takes the empty title for its default.
pub const RESTORE_TITLE: &str = "\x1b]2;\x07\x1b[23;2t";

/// Prints a block and a circle at the start of row 2, asks where the cursor then is, and erases them.
/// Unicode leaves the width of both open, and terminals for East Asian text give them two columns.
/// A reply from row 1 would look like the key F3.
pub const WIDTH_QUERY: &str = "\x1b[2;1H▄●\x1b[6n\x1b[2K";
