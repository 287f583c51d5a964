//! The title bar and the line of keys.

use std::time::Instant;

use ratatui::prelude::*;

use crate::appearance::colour::{ACCENT, BACKGROUND, BAD, BAR, FAINT};
use crate::game::Name;
use crate::observer::Observer;
use crate::rules::{Mode, Round};
use crate::screens::text;

/// What the title bar says of a match.
pub struct Heading {
    pub maze: Name,
    pub mode: Mode,
    pub rats: usize,
    pub round: Option<Round>,
}

impl Heading {
    pub fn of(observer: &Observer) -> Self {
        Self {
            maze: observer.maze_name(),
            mode: observer.state.mode,
            rats: observer.playing().count(),
            round: observer.state.round,
        }
    }
}

pub fn draw_heading(
    heading: Heading,
    right: Line<'_>,
    now: Instant,
    area: Rect,
    buffer: &mut Buffer,
) {
    let round = heading.round.map_or(String::new(), |it| format!("  {}", text::round(it, now)));
    let mode = (heading.mode != Mode::Classic).then(|| format!(" · {}", heading.mode.name()));
    let left =
        heading.round.and_then(|it| text::seconds_left(it.ends?, now).filter(|_| !it.is_over));
    let is_ending = left.is_some_and(|it| it <= 10);
    let parts = vec![
        format!(" {}{}", heading.maze, mode.unwrap_or_default()).fg(FAINT),
        format!(" · {}", text::count_rats(heading.rats)).fg(FAINT),
        if is_ending { round.fg(BAD).bold() } else { round.bold() },
    ];
    draw_title(parts, right, area, buffer);
}

/// The last of the `parts` matters most, and is the last to be left out.
pub fn draw_title(parts: Vec<Span<'_>>, right: Line<'_>, area: Rect, buffer: &mut Buffer) {
    buffer.set_style(area, Style::new().bg(BAR.into()));
    let name = " MAZEWAR ".fg(ACCENT).bg(BACKGROUND).reversed().bold();
    let mut title = Line::from_iter([name].into_iter().chain(parts));
    while title.width() + right.width() + 2 > area.width.into() && title.spans.len() > 2 {
        title.spans.remove(title.spans.len() - 2);
    }
    if title.width() + right.width() + 2 > area.width.into() {
        title.spans.remove(0);
    }
    let title_width = title.width() as u16;
    title.render(area, buffer);
    let width = (right.width() as u16).min(area.width.saturating_sub(title_width + 2));
    right.render(Rect { x: area.right() - width - 1, width, ..area }, buffer);
}

/// Each hint is some keys and what they do.
pub fn draw_hints(mut hints: Vec<(String, &str)>, area: Rect, buffer: &mut Buffer) {
    let line = |hints: &[(String, &str)]| -> Line<'static> {
        hints
            .iter()
            .flat_map(|(keys, meaning)| {
                [format!(" {keys}").fg(ACCENT), format!(" {meaning} ").fg(FAINT)]
            })
            .collect()
    };
    // The last two stay, since they lead to all the rest.
    while line(&hints).width() > area.width.into() && hints.len() > 2 {
        hints.remove(hints.len() - 3);
    }
    line(&hints).bg(BAR).render(area, buffer);
}
