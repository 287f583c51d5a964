//! A server's best players.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::dialog;
use crate::appearance::colour::{ACCENT, FAINT};
use crate::game::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ranked {
    pub name: Name,
    pub rounds_won: u32,
    pub tags: u32,
}

/// A heading, and a line for each player, all `width` wide.
pub fn lines(players: &[Ranked], width: usize) -> Vec<String> {
    let line = |rank: &str, name: &str, rounds: &str, tags: &str| {
        let (mut name, room) = (name.to_owned(), width.saturating_sub(3 + 7 + 6));
        while name.width() > room {
            name.pop();
        }
        format!("{rank:>2} {name}{}{rounds:>7}{tags:>6}", " ".repeat(room - name.width()))
    };
    let of_player = |(rank, it): (u8, &Ranked)| {
        line(&rank.to_string(), it.name.as_str(), &it.rounds_won.to_string(), &it.tags.to_string())
    };
    [line("", "", "rounds", "tags")].into_iter().chain((1..).zip(players).map(of_player)).collect()
}

pub fn draw(players: &[Ranked], me: Name, area: Rect, buffer: &mut Buffer) {
    let area = Rect { height: area.height.min(players.len() as u16 + 3), ..area };
    let inside = dialog::draw_inset(" Top ten ", ACCENT, area, buffer).inner(Margin::new(1, 0));
    let style = |it: &Ranked| {
        if it.name == me { Style::new().fg(ACCENT.into()).bold() } else { Style::new() }
    };
    let styles = [Style::new().fg(FAINT.into())].into_iter().chain(players.iter().map(style));
    for ((text, style), row) in
        lines(players, inside.width.into()).into_iter().zip(styles).zip(inside.rows())
    {
        Line::styled(text, style).render(row, buffer);
    }
}
