//! Chat over the foot of the view.

use ratatui::prelude::*;
use ratatui::text::StyledGrapheme;
use unicode_width::UnicodeWidthStr;

use super::dialog::clear;
use crate::appearance::colour::{BACKGROUND, TEXT};

/// Draws as many of `lines`, which come newest first, as fit in `area`, from its foot upwards.
pub fn draw_transcript<'a>(
    lines: impl Iterator<Item = &'a Line<'static>>,
    area: Rect,
    buffer: &mut Buffer,
) {
    let rows =
        lines.flat_map(|line| wrap(line, area.width.saturating_sub(2).into()).into_iter().rev());
    for (row, place) in rows.zip(area.rows().rev()) {
        let place = Rect { width: place.width.min(row.width() as u16 + 2), ..place };
        clear(place, buffer);
        buffer.set_style(place, Style::new().fg(TEXT.into()).bg(BACKGROUND.into()));
        row.render(place.inner(Margin::new(1, 0)), buffer);
    }
}

/// Breaks `line` at spaces, or anywhere in a word that is too long.
pub fn wrap(line: &Line<'_>, width: usize) -> Vec<Line<'static>> {
    let letters: Vec<StyledGrapheme<'_>> = line.styled_graphemes(Style::new()).collect();
    let (mut rest, mut rows) = (&letters[..], Vec::new());
    while !rest.is_empty() {
        let mut used = 0;
        let overflow = rest.iter().position(|letter| {
            used += letter.symbol.width();
            used > width
        });
        let last_space = |end: usize| {
            rest[..=end].iter().rposition(|it| it.symbol == " ").filter(|&it| 2 * it > end)
        };
        let end = overflow.map_or(rest.len(), |end| last_space(end).unwrap_or(end).max(1));
        let span = |it: &StyledGrapheme<'_>| Span::styled(it.symbol.to_owned(), it.style);
        rows.push(rest[..end].iter().map(span).collect());
        rest = &rest[end + usize::from(rest.get(end).is_some_and(|it| it.symbol == " "))..];
    }
    rows
}
