//! A Windows console that knows no escape sequences: Wine's, and Windows' own in its legacy mode.
//! Ours are carried out through the console's functions, in 16 colours.

use std::io::{self, Write};
use std::sync::OnceLock;

use crossterm::cursor::{self, Hide, MoveRight, MoveTo, Show};
use crossterm::style::{Color, Colors, SetColors};
use crossterm::terminal::{Clear, ClearType, DisableLineWrap, EnableLineWrap};
use crossterm::{Command, ansi_support};

/// In the order of their numbers.
const COLOURS: [Color; 16] = {
    use Color::*;
    [
        Black,
        DarkRed,
        DarkGreen,
        DarkYellow,
        DarkBlue,
        DarkMagenta,
        DarkCyan,
        Grey,
        DarkGrey,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        White,
    ]
};

/// Wine agrees to read escape sequences and then prints them, so we see whether one moves the cursor.
pub fn is_in_use() -> bool {
    static IS_LEGACY: OnceLock<bool> = OnceLock::new();
    let probe = || -> io::Result<bool> {
        // Asking switches them on, in the consoles that start without them.
        ansi_support::supports_ansi();
        let before = cursor::position()?;
        print("\x1b[m")?;
        let has_moved = cursor::position()? != before;
        if has_moved {
            print("\r   \r")?;
        }
        Ok(has_moved)
    };
    *IS_LEGACY.get_or_init(|| probe().unwrap_or(false))
}

/// `output` holds whole sequences, and starts with the default colours, as all that we write does.
pub fn write(output: &str) -> io::Result<()> {
    let (mut pieces, mut pen) = (output.split('\x1b'), Pen::DEFAULT);
    print(pieces.next().unwrap_or_default())?;
    // The others are strings, such as a title, which nothing follows.
    for piece in pieces.filter_map(|it| it.strip_prefix('[')) {
        let Some(end) = piece.find(|it: char| it.is_ascii_alphabetic()) else { continue };
        let (sequence, text) = piece.split_at(end + 1);
        let numbers: Vec<u16> =
            sequence[..end].split(';').map(|it| it.parse().unwrap_or(0)).collect();
        let place = |nth: usize| numbers.get(nth).map_or(0, |it| it.saturating_sub(1));
        // A frame for a window that has just shrunk names places beyond it.
        let _ = match (sequence, &sequence[end..]) {
            ("?7h", _) => EnableLineWrap.execute_winapi(),
            ("?7l", _) => DisableLineWrap.execute_winapi(),
            ("?25h", _) => Show.execute_winapi(),
            ("?25l", _) => Hide.execute_winapi(),
            (_, "H") => MoveTo(place(1), place(0)).execute_winapi(),
            (_, "C") => MoveRight(numbers[0]).execute_winapi(),
            (_, "J") => Clear(ClearType::All).execute_winapi(),
            (_, "K") => Clear(ClearType::UntilNewLine).execute_winapi(),
            (_, "m") => SetColors(pen.change(&numbers)).execute_winapi(),
            _ => Ok(()),
        };
        print(text)?;
    }
    Ok(())
}

fn print(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
}

#[derive(Clone, Copy)]
struct Pen {
    fg: u16,
    bg: u16,
    is_reversed: bool,
}

impl Pen {
    const DEFAULT: Self = Self { fg: 7, bg: 0, is_reversed: false };

    fn change(&mut self, codes: &[u16]) -> Colors {
        // What follows one of these is a colour that the console lacks.
        for &code in codes.iter().take_while(|it| !matches!(it, 38 | 48)) {
            match code {
                0 => *self = Self::DEFAULT,
                7 => self.is_reversed = true,
                30..=37 => self.fg = code - 30,
                39 => self.fg = Self::DEFAULT.fg,
                40..=47 => self.bg = code - 40,
                49 => self.bg = Self::DEFAULT.bg,
                90..=97 => self.fg = code - 82,
                100..=107 => self.bg = code - 92,
                _ => {}
            }
        }
        let [fg, bg] = [self.fg, self.bg].map(|it| COLOURS[usize::from(it)]);
        if self.is_reversed { Colors::new(bg, fg) } else { Colors::new(fg, bg) }
    }
}
