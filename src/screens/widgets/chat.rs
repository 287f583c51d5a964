//! Chat over the foot of the view.

use ratatui::prelude::*;

use super::dialog::clear;
use crate::appearance::colour::{BACKGROUND, TEXT};
use crate::screens::text;

/// Draws as many of `lines`, which come newest first, as fit in `area`, from its foot upwards.
pub fn draw_transcript<'a>(
    lines: impl Iterator<Item = &'a Line<'static>>,
    area: Rect,
    buffer: &mut Buffer,
) {
    let rows = lines
        .flat_map(|line| text::wrap(line, area.width.saturating_sub(2).into()).into_iter().rev());
    for (row, place) in rows.zip(area.rows().rev()) {
        let place = Rect { width: place.width.min(row.width() as u16 + 2), ..place };
        clear(place, buffer);
        buffer.set_style(place, Style::new().fg(TEXT.into()).bg(BACKGROUND.into()));
        row.render(place.inner(Margin::new(1, 0)), buffer);
    }
}
