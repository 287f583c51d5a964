//! A rendered picture into a frame.

use std::time::Instant;

use ratatui::buffer::Cell;
use ratatui::layout::Constraint::Length;
use ratatui::prelude::*;
use ratatui::widgets::{Block, BorderType};

use super::dialog::clear;
use crate::appearance::colour::{BACKGROUND, BLACK, FAINT};
use crate::appearance::{Appearance, Depth};
use crate::render::{Extent, FirstPerson, Label, Picture};
use crate::terminal::Image;

/// How many rows a label may be from its rat.
const LABEL_REACH: u16 = 4;
/// A colour with no channel this bright has no match among the 16.
const DIM: u8 = 150;

pub fn extent(area: Rect) -> Extent {
    Extent { width: area.width, height: area.height }
}

/// Gives the view as an image, if it is to be one. Its cells then let that through.
pub fn draw_first_person(
    view: &FirstPerson,
    now: Instant,
    appearance: Appearance,
    mut area: Rect,
    buffer: &mut Buffer,
) -> Option<Image> {
    if appearance.graphics.is_some() {
        let Picture { canvas, labels, .. } = view.render(now, appearance, extent(area));
        buffer.set_style(area, Style::new().bg(Color::Reset));
        draw_labels(&labels, area, buffer);
        return canvas.map(|it| Image { area, width: it.width, pixels: it.pixels });
    } else if !appearance.is_shaded() {
        let border =
            Block::bordered().border_type(BorderType::Rounded).border_style(Color::from(FAINT));
        (&border).render(area, buffer);
        area = border.inner(area);
    }
    draw_bare(view, now, appearance, area, buffer);
    None
}

/// In characters, and without the border that line art gets.
pub fn draw_bare(
    view: &FirstPerson,
    now: Instant,
    appearance: Appearance,
    area: Rect,
    buffer: &mut Buffer,
) {
    let appearance = Appearance { graphics: None, ..appearance };
    draw(&view.render(now, appearance, extent(area)), area, buffer);
    if appearance.is_shaded() && appearance.depth == Depth::Ansi16 {
        area.positions().for_each(|it| stipple(&mut buffer[it]));
    }
}

/// Draws `picture` in the middle of `room`.
pub fn draw(picture: &Picture, room: Rect, buffer: &mut Buffer) {
    let area = room.centered(Length(picture.extent.width), Length(picture.extent.height));
    if let Some(canvas) = &picture.canvas {
        // The lower half block is the one that fonts draw without a gap.
        let symbols = [Cell::new("▄"), Cell::new(" ")];
        for (y, row) in (0..).zip(area.rows().filter(|it| !it.is_empty())) {
            let start = buffer.index_of(row.x, row.y);
            for (x, cell) in (0..row.width).zip(&mut buffer.content[start..]) {
                let [upper, lower] =
                    canvas.character(x, y).map(|[red, green, blue]| Color::Rgb(red, green, blue));
                *cell = symbols[usize::from(upper == lower)].clone();
                (cell.bg, cell.fg) = (upper, lower);
            }
        }
    }
    for glyph in picture.glyphs.iter().filter(|it| it.x < area.width && it.y < area.height) {
        let cell = &mut buffer[(area.x + glyph.x, area.y + glyph.y)];
        cell.set_char(glyph.symbol).set_fg(glyph.colour.into());
        if let Some(background) = glyph.background {
            cell.set_bg(background.into()).modifier = Modifier::BOLD;
        }
    }
    draw_labels(&picture.labels, area, buffer);
}

/// No label touches another. One that finds no free place is left out.
fn draw_labels(labels: &[Label], area: Rect, buffer: &mut Buffer) {
    let subject = |Label { columns, rows, .. }: &Label| {
        let (width, height) = (columns.end - columns.start, rows.end - rows.start);
        Rect::new(area.x + columns.start, area.y + rows.start, width, height)
    };
    let (subjects, mut taken): (Vec<Rect>, Vec<Rect>) =
        (labels.iter().map(subject).collect(), Vec::new());
    for (label, &subject) in labels.iter().zip(&subjects) {
        let line = Line::from(&*label.text).fg(label.colour).bg(BACKGROUND).bold();
        let is_free = |place: &Rect| !taken.iter().any(|it| it.intersects(*place));
        let places =
            places_near(subject, line.width() as u16).map(|it| it.clamp(area)).filter(is_free);
        let covered = |place: &Rect| subjects.iter().filter(|it| it.intersects(*place)).count();
        if let Some(place) = places.min_by_key(covered) {
            clear(place, buffer);
            line.render(place, buffer);
            taken.push(Rect { x: place.x.saturating_sub(1), width: place.width + 2, ..place });
        }
    }
}

/// The best first: above, below, beside, and then further above.
fn places_near(subject: Rect, width: u16) -> impl Iterator<Item = Rect> {
    let centred = (subject.x + subject.width / 2).saturating_sub(width / 2);
    let above = move |rows: u16| (centred, subject.y.saturating_sub(rows));
    let next_to = [
        above(1),
        (centred, subject.bottom()),
        (subject.right() + 1, subject.y),
        (subject.x.saturating_sub(width + 1), subject.y),
    ];
    let places = next_to.into_iter().chain((2..=LABEL_REACH).map(above));
    places.map(move |(x, y)| Rect::new(x, y, width, 1))
}

/// The 16 colours have no dim shades, so a dim area becomes a pattern of its colour on black. A
/// pattern fills its character, so beside a bright pixel a dim one is black.
fn stipple(cell: &mut Cell) {
    let brightness = |colour: Color| match colour {
        Color::Rgb(red, green, blue) => red.max(green).max(blue),
        _ => u8::MAX,
    };
    if !matches!(cell.symbol(), " " | "▄") || !cell.modifier.is_empty() {
        return;
    }
    let brighter = std::cmp::max_by_key(cell.bg, cell.fg, |&it| brightness(it));
    match brightness(brighter) {
        ..50 => {}
        50..95 => _ = cell.set_char('░').set_fg(brighter).set_bg(BLACK.into()),
        95..DIM => _ = cell.set_char('▒').set_fg(brighter).set_bg(BLACK.into()),
        _ => {
            let black_if_dim = |it: Color| if brightness(it) < DIM { BLACK.into() } else { it };
            (cell.fg, cell.bg) = (black_if_dim(cell.fg), black_if_dim(cell.bg));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terminal::testing::as_screen;

    #[test]
    fn the_labels_of_rats_in_a_huddle_stay_whole_and_cover_no_rat() {
        let names = ["Whiskers", "Nibbles", "Scratch", "Cheddar", "Squint"];
        let label = |(nth, name): (u16, &str)| Label {
            text: name.to_owned(),
            colour: FAINT,
            columns: 14 + 2 * nth..16 + 2 * nth,
            rows: 5..6,
        };
        let mut frame = Buffer::empty(Rect::new(0, 0, 40, 9));
        draw_labels(&(0..).zip(names).map(label).collect::<Vec<_>>(), frame.area, &mut frame);
        assert!((14..24).all(|x| frame[(x, 5)].symbol() == " "));
        let screen = as_screen(frame);
        assert!(
            names.iter().all(|name| screen.split_whitespace().any(|it| it == *name)),
            "{screen}"
        );
    }
}
