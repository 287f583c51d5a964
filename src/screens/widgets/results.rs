//! The screen between two rounds.

use std::time::Instant;

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::dialog::draw_dialog;
use crate::appearance::colour::{ACCENT, FAINT};
use crate::protocol::side::Round;
use crate::render::PlayerColours;
use crate::screens::standings::{Standing, shortlist};
use crate::screens::text;

const LISTED: usize = 8;
const BAR_WIDTH: i64 = 12;

pub fn draw(
    round: Round,
    standings: &[Standing],
    colours: &PlayerColours,
    now: Instant,
    area: Rect,
    buffer: &mut Buffer,
) {
    let (headline, note) = match round.winner {
        Some(winner) => (
            Line::from_iter([
                "★ ".fg(ACCENT),
                winner.who.to_string().fg(colours.get(winner.who.id)),
                format!(" wins with {}", winner.score).into(),
                " ★".fg(ACCENT),
            ]),
            if winner.is_tied { "a tie, settled by a coin" } else { "" },
        ),
        None => (Line::from("And the winner is…"), ""),
    };
    let mut lines =
        vec![Line::default(), headline.bold().centered(), Line::from(note).fg(FAINT).centered()];
    let ranking = shortlist(standings, LISTED);
    let width = ranking.iter().map(|it| it.who.to_string().width()).fold(10, usize::max);
    let best = ranking.first().map_or(1, |player| player.score.max(1));
    lines.extend(ranking.iter().map(|player| {
        let (name, colour) = (player.who.to_string(), colours.get(player.who.id));
        let length = (BAR_WIDTH * i64::from(player.score.max(0)) / i64::from(best)) as usize;
        Line::from_iter([
            format!("{:2}  ", player.rank).fg(FAINT),
            format!("{name}{}", " ".repeat(width - name.width())).fg(colour),
            format!(" {:5}  ", player.score).bold(),
            format!("{:1$}", "■".repeat(length), BAR_WIDTH as usize).fg(colour),
        ])
    }));
    lines.push(Line::default());
    let footer = format!(" next round in {} ", text::seconds_left(round, now).unwrap_or(0));
    draw_dialog(&format!(" Round {} ", round.number), &footer, lines, area, buffer);
}
