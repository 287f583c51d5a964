//! Frames to escape sequences: only the cells that changed, and only the colour that changed.
//!
//! Ratatui's backends write something even for an unchanged frame, and spell the 16 basic colours
//! in a way that needs 256.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use unicode_width::UnicodeWidthStr;

use super::pen::{Pen, escape};

/// Terminals that know these show a frame all at once. The others ignore them.
const BEGIN_FRAME: &[u8] = b"\x1b[?2026h";
const END_FRAME: &[u8] = b"\x1b[m\x1b[?2026l";

/// Remembers what the terminal shows.
#[derive(Debug, Default)]
pub struct Painter {
    shown: Buffer,
    /// Where the last frame ran out of bytes. Starting there, every row gets its turn.
    first_row: usize,
}

impl Painter {
    /// The terminal no longer shows what we painted.
    pub fn forget(&mut self) {
        self.shown.resize(Rect::ZERO);
    }

    /// Appends what turns the screen into `frame`, which is nothing if they are the same, and says
    /// whether that is all: it starts no further row once it has spent its `budget` of bytes.
    /// Afterwards `frame` holds old cells.
    #[cfg(test)]
    pub fn paint(&mut self, frame: &mut Buffer, budget: usize, output: &mut Vec<u8>) -> bool {
        self.paint_with(frame, budget, output, |_| {})
    }

    /// The same, and `more` appends what is to appear in the same instant.
    pub fn paint_with(
        &mut self,
        frame: &mut Buffer,
        budget: usize,
        output: &mut Vec<u8>,
        more: impl FnOnce(&mut Vec<u8>),
    ) -> bool {
        let start = output.len();
        output.extend(BEGIN_FRAME);
        if self.shown.area != frame.area {
            (self.shown, self.first_row) = (Buffer::empty(frame.area), 0);
            output.extend(b"\x1b[2J");
        }
        let (width, height) = (usize::from(frame.area.width), usize::from(frame.area.height));
        let (mut pen, mut unpainted) = (Pen::default(), None);
        for y in (self.first_row..height).chain(0..self.first_row) {
            if output.len() - start > budget.max(BEGIN_FRAME.len()) {
                unpainted = Some(y);
                break;
            }
            let row = y * width..(y + 1) * width;
            let (old, new) = (&mut self.shown.content[row.clone()], &mut frame.content[row]);
            paint_row(y, old, new, &mut pen, output);
            old.swap_with_slice(new);
        }
        self.first_row = unpainted.unwrap_or(0);
        more(output);
        match output.len() - start == BEGIN_FRAME.len() {
            true => output.truncate(start),
            false => output.extend(END_FRAME),
        }
        unpainted.is_none()
    }
}

fn paint_row(y: usize, old: &[Cell], new: &[Cell], pen: &mut Pen, output: &mut Vec<u8>) {
    // The cells under a wide character are skipped, and those that an old one covered are repainted.
    let (mut cursor, mut covered_until, mut spoilt_until) = (None, 0, 0);
    for (x, (old, new)) in old.iter().zip(new).enumerate() {
        let (symbol, modifier) = (new.symbol(), new.modifier);
        let is_same =
            (old.bg, old.fg, old.modifier) == (new.bg, new.fg, modifier) && old.symbol() == symbol;
        if x < covered_until {
            spoilt_until = spoilt_until.max(x + columns(old.symbol()));
            continue;
        }
        covered_until = x + columns(symbol);
        if is_same && x >= spoilt_until {
            continue;
        }
        spoilt_until = spoilt_until.max(x + columns(old.symbol()));
        match cursor {
            Some(here) if here == x => {}
            Some(here) => escape(output, &[x - here], b'C'),
            None => escape(output, &[y + 1, x + 1], b'H'),
        }
        let is_blank =
            symbol == " " && !modifier.intersects(Modifier::REVERSED | Modifier::UNDERLINED);
        pen.change_to(
            Pen { fg: if is_blank { pen.fg } else { new.fg }, bg: new.bg, modifier },
            output,
        );
        output.extend(symbol.as_bytes());
        // Terminals disagree about the width of clusters and emoji, so after one we say where we are.
        cursor = (symbol.len() <= 3 && covered_until == x + 1).then_some(x + 1);
    }
}

fn columns(symbol: &str) -> usize {
    if symbol.len() == 1 || symbol == "▄" { 1 } else { symbol.width().max(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paint(painter: &mut Painter, letter: &str, budget: usize) -> (bool, String) {
        let (mut frame, mut output) =
            (Buffer::with_lines([(); 3].map(|()| letter.repeat(50))), Vec::new());
        (painter.paint(&mut frame, budget, &mut output), String::from_utf8(output).unwrap())
    }

    #[test]
    fn a_frame_beyond_the_budget_goes_on_where_the_last_stopped_and_then_nothing_is_written() {
        let mut painter = Painter::default();
        for (letter, row) in [("a", 1), ("b", 2), ("b", 3)] {
            let (is_whole, output) = paint(&mut painter, letter, 40);
            assert!(!is_whole && output.contains(&format!("[{row};1H{}\x1b[m", letter.repeat(50))));
        }
        assert!(paint(&mut painter, "b", 99).0);
        assert_eq!(paint(&mut painter, "b", 99), (true, String::new()));
    }
}
