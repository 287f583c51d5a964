//! Boxes that float above the picture.

use ratatui::layout::Constraint::Length;
use ratatui::prelude::*;
use ratatui::widgets::{Block, BorderType, Clear, Padding, Paragraph};

use crate::appearance::colour::{ACCENT, BACKGROUND, BAR, FAINT, Rgb, TEXT};
use crate::screens::text;

/// `keys` are some keys and what they do, and `notes` follow them.
pub fn draw_help<'a>(
    keys: impl IntoIterator<Item = (String, &'a str)>,
    notes: Vec<Line<'a>>,
    within: Rect,
    buffer: &mut Buffer,
) {
    let keys: Vec<_> = keys.into_iter().collect();
    let line = |(keys, meaning): &(String, &'a str)| {
        Line::from_iter([format!("{keys:>9}  ").fg(ACCENT), Span::from(*meaning)])
    };
    let mut lines: Vec<_> = keys.iter().map(line).collect();
    let (width, height) = size_for(&lines);
    let room = usize::from(within.width.saturating_sub(4));
    if width > within.width || height > within.height {
        lines = run_together(&keys, room);
    }
    let (listed, notes) = (lines.len(), notes.iter().map(|it| text::wrap(it, room)));
    for note in notes {
        if lines.len() + note.len() + 2 <= within.height.into() {
            lines.extend(note);
        }
    }
    if listed < lines.len() && lines.len() + 2 < within.height.into() {
        lines.insert(listed, Line::default());
    }
    draw_dialog(" Help ", " any key closes ", lines, within, buffer);
}

/// For a small window: one key of each, a letter if there is one, and the gist of its meaning.
fn run_together(keys: &[(String, &str)], width: usize) -> Vec<Line<'static>> {
    let mut lines = vec![Line::default()];
    for (keys, meaning) in keys {
        let is_letter = |key: &&str| key.len() == 1 && key.chars().all(char::is_alphabetic);
        let key = keys.split(' ').find(is_letter).unwrap_or(keys);
        let gist = meaning.split(',').next().unwrap_or_default();
        let entry = Line::from_iter([key.to_owned().fg(ACCENT), format!(" {gist}  ").into()]);
        match lines.last_mut().filter(|it| it.width() + entry.width() <= width + 2) {
            Some(line) => line.spans.extend(entry.spans),
            None => lines.push(entry),
        }
    }
    lines
}

/// Words on a band of `colour`, from the top of `area` down. It hides less than a box does.
pub fn draw_strip(text: &str, colour: Rgb, area: Rect, buffer: &mut Buffer) {
    let lines = text::wrap(&text.into(), area.width.saturating_sub(2).into());
    let width = lines.iter().map(Line::width).max().unwrap_or(0) as u16 + 2;
    for (line, row) in lines.into_iter().zip(area.centered_horizontally(Length(width)).rows()) {
        clear(row, buffer);
        line.centered().fg(colour).bg(BACKGROUND).reversed().bold().render(row, buffer);
    }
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
