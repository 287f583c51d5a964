//! What every frame goes through: a background, a check of the size, and fitting it to the terminal.

use ratatui::prelude::{Buffer, Rect, Size, Style, Widget};
use ratatui::widgets::{Paragraph, Wrap};
use unicode_width::UnicodeWidthStr;

use crate::appearance::colour::{BACKGROUND, TEXT};
use crate::appearance::{Appearance, Depth};

/// Fills `buffer` by `draw`, if it has at least the `smallest` size, and gives what that gives.
pub fn compose<T: Default>(
    appearance: Appearance,
    smallest: Size,
    buffer: &mut Buffer,
    draw: impl FnOnce(Rect, &mut Buffer) -> T,
) -> T {
    let area = buffer.area;
    buffer.set_style(area, Style::new().fg(TEXT.into()).bg(BACKGROUND.into()));
    let result = if area.width < smallest.width || area.height < smallest.height {
        let text =
            format!("Window too small. Mazewar needs {} x {}.", smallest.width, smallest.height);
        Paragraph::new(text).wrap(Wrap { trim: true }).render(area, buffer);
        T::default()
    } else {
        draw(area, buffer)
    };
    degrade(appearance, buffer);
    result
}

/// Replaces the colours and symbols that the terminal lacks. Names keep their own letters.
fn degrade(Appearance { depth, ascii, .. }: Appearance, frame: &mut Buffer) {
    if matches!(depth, Depth::Auto | Depth::Truecolor) && !ascii {
        return;
    }
    for cell in &mut frame.content {
        (cell.fg, cell.bg) = (depth.reduce(cell.fg), depth.reduce(cell.bg));
        if ascii && let Some(plain) = in_ascii(cell.symbol()) {
            cell.set_char(plain);
        }
    }
}

/// For a terminal that gives two columns to the characters whose width Unicode leaves open. Even in
/// ASCII a frame may have some, such as the accented letters of a name.
pub fn replace_ambiguous_widths(frame: &mut Buffer) {
    for cell in &mut frame.content {
        let is_european_letter = |letter: char| matches!(letter, '\u{a1}'..='\u{4ff}');
        let symbol = cell.symbol();
        if symbol.width_cjk() != symbol.width() || symbol.starts_with(is_european_letter) {
            cell.set_char('?');
        }
    }
}

fn in_ascii(symbol: &str) -> Option<char> {
    Some(match symbol {
        "─" | "·" => '-',
        "│" | "┃" => '|',
        "━" => '=',
        "╭" | "╮" | "╰" | "╯" | "├" | "┤" => '+',
        "◆" => '$',
        "░" | "■" | "█" => '#',
        "●" | "•" | "★" | "♥" => '*',
        "◉" => '@',
        "○" => 'o',
        "▲" | "↑" => '^',
        "▼" | "↓" => 'v',
        "▽" => 'V',
        "◄" | "←" => '<',
        "►" | "→" => '>',
        "…" => '~',
        "×" => 'x',
        _ => return None,
    })
}
