//! Boxes that float above the picture.

use ratatui::layout::Constraint::Length;
use ratatui::prelude::*;
use ratatui::widgets::{Block, BorderType, Clear, Padding, Paragraph};

use crate::appearance::colour::{ACCENT, BAR, FAINT, Rgb, TEXT};

/// `keys` are some keys and what they do, and `notes` follow them.
pub fn draw_help<'a>(
    keys: impl IntoIterator<Item = (String, &'a str)>,
    notes: Vec<Line<'a>>,
    within: Rect,
    buffer: &mut Buffer,
) {
    let line = |(keys, meaning): (String, &'a str)| {
        Line::from_iter([format!("{keys:>9}  ").fg(ACCENT), meaning.into()])
    };
    let lines = keys.into_iter().map(line).chain(notes).collect();
    draw_dialog(" Help ", " any key closes ", lines, within, buffer);
}

pub fn draw_banner(line: Line<'_>, colour: Rgb, y: u16, scene: Rect, buffer: &mut Buffer) {
    draw_lines(vec![line], colour, y, scene, buffer);
}

pub fn draw_lines(lines: Vec<Line<'_>>, colour: Rgb, y: u16, scene: Rect, buffer: &mut Buffer) {
    let (width, height) = size_for(&lines);
    let area = Rect::new((scene.x + scene.width / 2).saturating_sub(width / 2), y, width, height);
    draw_box(
        Paragraph::new(lines).centered().block(frame(colour)),
        area.intersection(buffer.area),
        buffer,
    );
}

/// Gives the area inside it.
pub fn draw_dialog(
    title: &str,
    footer: &str,
    lines: Vec<Line<'_>>,
    within: Rect,
    buffer: &mut Buffer,
) -> Rect {
    let (width, height) = size_for(&lines);
    let area = within.centered(Length(width.max(title.len() as u16 + 2)), Length(height));
    let block = frame(ACCENT)
        .title(title.bold())
        .title_bottom(Line::from(footer).fg(FAINT).right_aligned());
    let inside = block.inner(area);
    draw_box(Paragraph::new(lines).block(block), area, buffer);
    inside
}

/// An empty frame. Gives the area inside it.
pub fn draw_inset(title: &str, colour: Rgb, area: Rect, buffer: &mut Buffer) -> Rect {
    let block = frame(colour).padding(Padding::ZERO).title(title.fg(colour).bold());
    let inside = block.inner(area);
    draw_box(Paragraph::default().block(block), area, buffer);
    inside
}

fn size_for(lines: &[Line<'_>]) -> (u16, u16) {
    (lines.iter().map(Line::width).max().unwrap_or(0) as u16 + 4, lines.len() as u16 + 2)
}

fn frame(colour: Rgb) -> Block<'static> {
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(Color::from(colour))
        .padding(Padding::horizontal(1))
}

fn draw_box(content: Paragraph<'_>, area: Rect, buffer: &mut Buffer) {
    clear(area, buffer);
    content.fg(TEXT).bg(BAR).render(area, buffer);
}

pub fn clear(area: Rect, buffer: &mut Buffer) {
    // A wide character that began just left of the area would cover its edge.
    for y in (area.top()..area.bottom()).filter(|_| area.x > 0) {
        let neighbour = &mut buffer[(area.x - 1, y)];
        if Span::raw(neighbour.symbol()).width() > 1 {
            neighbour.set_char(' ');
        }
    }
    Clear.render(area, buffer);
}
