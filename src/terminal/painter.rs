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

/// Marks ASCII text that starts at the left edge and runs on through whole rows, and which the player
/// must be able to select as one line. It is never sent as an attribute.
pub const WRAPPED: Modifier = Modifier::RAPID_BLINK;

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
    /// Afterwards `frame` holds old cells. `more` is what is to appear in the same instant.
    pub fn paint(
        &mut self,
        frame: &mut Buffer,
        budget: usize,
        output: &mut Vec<u8>,
        more: &str,
    ) -> bool {
        let start = output.len();
        output.extend(BEGIN_FRAME);
        if self.shown.area != frame.area {
            (self.shown, self.first_row) = (Buffer::empty(frame.area), 0);
            output.extend(b"\x1b[2J");
        }
        let (width, height) = (usize::from(frame.area.width), usize::from(frame.area.height));
        let (mut pen, mut unpainted, mut is_unwrapped) = (Pen::default(), None, false);
        for y in (self.first_row..height).chain(0..self.first_row) {
            if output.len() - start > budget.max(BEGIN_FRAME.len()) {
                unpainted = Some(y);
                break;
            }
            let row = y * width..(y + 1) * width;
            let (old, new) = (&mut self.shown.content[row.clone()], &mut frame.content[row]);
            let before = output.len();
            paint_row(y, old, new, &mut pen, output);
            is_unwrapped |= output.len() > before && new[0].modifier.contains(WRAPPED);
            old.swap_with_slice(new);
        }
        self.first_row = unpainted.unwrap_or(0);
        if is_unwrapped
            && let Some(start) =
                self.shown.content.iter().position(|it| it.modifier.contains(WRAPPED))
        {
            paint_wrapped(&self.shown, start, output);
        }
        output.extend(more.as_bytes());
        match output.len() - start == BEGIN_FRAME.len() {
            true => output.truncate(start),
            false => output.extend(END_FRAME),
        }
        unpainted.is_none()
    }
}

fn paint_row(y: usize, old: &[Cell], new: &[Cell], pen: &mut Pen, output: &mut Vec<u8>) {
    // The cells under a wide character are skipped, and those that one may have covered are repainted.
    let (mut cursor, mut covered_until, mut spoilt_until) = (None, 0, 0);
    for (x, (old, new)) in old.iter().zip(new).enumerate() {
        let (old_symbol, symbol, modifier) = (old.symbol(), new.symbol(), new.modifier);
        let is_same =
            (old.bg, old.fg, old.modifier) == (new.bg, new.fg, modifier) && old_symbol == symbol;
        if x < covered_until {
            spoilt_until = spoilt_until.max(x + widest(old_symbol));
            continue;
        }
        let is_sure = is_narrow_everywhere(symbol);
        covered_until = x + if is_sure { 1 } else { symbol.width().max(1) };
        if is_same && x >= spoilt_until {
            continue;
        }
        spoilt_until = spoilt_until.max(x + widest(old_symbol).max(widest(symbol)));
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
        if !is_sure {
            // The terminal may take it for narrower than we do, and leave the rest as it was.
            output.extend((x..covered_until).map(|_| b' '));
            escape(output, &[y + 1, x + 1], b'H');
        }
        output.extend(symbol.as_bytes());
        cursor = is_sure.then_some(x + 1);
    }
}

/// Writes the cells from `start` as one run that the terminal wraps, so that it selects them as one line.
fn paint_wrapped(frame: &Buffer, start: usize, output: &mut Vec<u8>) {
    let (Cell { fg, bg, modifier, .. }, width) =
        (&frame.content[start], usize::from(frame.area.width));
    let cells = frame.content[start..].iter().take_while(|it| it.modifier.contains(WRAPPED));
    let text: String = cells.map(Cell::symbol).collect();
    output.extend(b"\x1b[m");
    Pen::default().change_to(Pen { fg: *fg, bg: *bg, modifier: *modifier }, output);
    // Erased cells are not selected, as blanks would be.
    for y in (start / width..=(start + text.len() - 1) / width).rev() {
        escape(output, &[y + 1, 1], b'H');
        output.extend(b"\x1b[K");
    }
    output.extend(format!("\x1b[?7h{text}\x1b[?7l").as_bytes());
}

/// Terminals disagree about clusters, emoji and whatever is new in Unicode.
fn is_narrow_everywhere(symbol: &str) -> bool {
    let mut characters = symbol.chars();
    let is_plain = |it: char| matches!(it, ' '..='~' | '─'..='◼' | '®'..='ɏ' | 'Α'..='ҁ' | '←'..='↓' | '⠀'..='⣿' | '•' | '…' | '★' | '♥');
    // The first two are nearly every cell of a frame.
    symbol.len() == 1
        || symbol == "▄"
        || (characters.next().is_some_and(is_plain) && characters.next().is_none())
}

/// The most columns that any terminal gives `symbol`.
fn widest(symbol: &str) -> usize {
    if is_narrow_everywhere(symbol) { 1 } else { 2 * symbol.chars().count() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paint(painter: &mut Painter, letter: &str, budget: usize) -> (bool, String) {
        let (mut frame, mut output) =
            (Buffer::with_lines([(); 3].map(|()| letter.repeat(50))), Vec::new());
        (painter.paint(&mut frame, budget, &mut output, ""), String::from_utf8(output).unwrap())
    }

    /// The emulator adds up the widths of a cluster's characters, as tmux does.
    #[test]
    fn a_character_of_doubtful_width_leaves_nothing_behind() {
        for text in ["❤️❤️❤️", "👩‍👩‍👧", "👍🏽!", "a\u{ad}b", "鼠"] {
            let (mut painter, mut terminal) = (Painter::default(), vt100::Parser::default());
            let mut show = |line: String| {
                let mut output = Vec::new();
                let mut frame = Buffer::empty(Rect::new(0, 0, 20, 1));
                frame.set_string(0, 0, line, ratatui::style::Style::new());
                painter.paint(&mut frame, usize::MAX, &mut output, "");
                terminal.process(&output);
                terminal.screen().contents()
            };
            let maze = "#".repeat(20);
            show(maze.clone());
            let shown = show(format!("{text}{maze}"));
            assert_eq!(shown.matches('#').count(), 20 - text.width(), "{shown}");
            assert_eq!(show(maze.clone()), maze, "{text}");
        }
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
