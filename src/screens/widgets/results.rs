//! The screen between two rounds: a podium, everybody's figures, and whatever comes next.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::dialog::draw_dialog;
use crate::appearance::colour::{ACCENT, FAINT};
use crate::game::Tally;
use crate::render::{PlayerColours, team_colour};
use crate::rules::{Round, Winner};
use crate::screens::standings::{Standing, shortlist, team_totals};
use crate::screens::text;

const WIDTH: usize = 52;
/// Of a step of the podium, and the name above it.
const STEP: usize = 14;
const NAME: usize = 20;
const LISTED: usize = 8;

pub struct Results<'a> {
    pub round: Round,
    pub standings: &'a [Standing],
    pub tally: &'a Tally,
    pub colours: &'a PlayerColours,
    /// The vote, or the way on.
    pub next: Vec<Line<'static>>,
    pub footer: String,
}

impl Results<'_> {
    pub fn draw(self, area: Rect, buffer: &mut Buffer) {
        let standings = self.standings;
        let mut lines = vec![self.headline().bold().centered()];
        // The figures matter more than the podium, where there is no room for both.
        let room = usize::from(area.height).saturating_sub(5 + self.next.len());
        if room >= 5 + standings.len().min(4) {
            lines.extend(self.podium(standings));
        }
        lines.push(Line::from(format!("{:1$} score  tags  aim  streak", "", NAME + 4)).fg(FAINT));
        let listed = shortlist(standings, (room + 2).saturating_sub(lines.len()).min(LISTED));
        lines.extend(listed.iter().map(|it| self.row(it)));
        lines.push(Line::from(" ".repeat(WIDTH)));
        lines.extend(self.next);
        draw_dialog(&format!(" Round {} ", self.round.number), &self.footer, lines, area, buffer);
    }

    fn headline(&self) -> Line<'static> {
        let star = |text: &'static str| text.fg(ACCENT);
        match (team_totals(self.standings), self.round.winner) {
            (_, None) => Line::from("And the winner is…"),
            (Some([(_, best), (_, other)]), _) if best == other => {
                Line::from(format!("A draw at {best}"))
            }
            (Some([(team, best), (_, other)]), _) => Line::from_iter([
                star("★ "),
                team.to_string().fg(team_colour(team)),
                format!(" wins, {best} to {other}").into(),
                star(" ★"),
            ]),
            (None, Some(winner)) => Line::from_iter([
                star("★ "),
                format!("{:.NAME$}", winner.who.to_string()).fg(self.colours.get(winner.who.id)),
                format!(
                    " {}{}",
                    self.feat(winner),
                    if winner.is_tied { ", by a coin" } else { "" }
                )
                .into(),
                star(" ★"),
            ]),
        }
    }

    fn feat(&self, winner: Winner) -> String {
        let survivors = self.standings.iter().filter(|it| it.lives > Some(0)).count();
        match self.standings.first().and_then(|it| it.lives) {
            Some(0) => "wins a double knock-out on points".to_owned(),
            Some(_) if survivors == 1 => "is the last rat standing".to_owned(),
            Some(lives) => format!("wins with {} and {}", text::lives(lives), winner.score),
            None => format!("wins with {}", winner.score),
        }
    }

    fn podium(&self, standings: &[Standing]) -> impl Iterator<Item = Line<'static>> {
        let step = |row: usize, place: usize| {
            let Some(player) = standings.get(place) else { return " ".repeat(STEP).into() };
            let colour = self.colours.get(player.who.id);
            match row.checked_sub(place + 1) {
                None => " ".repeat(STEP).into(),
                Some(0) => centred(&player.who.to_string()).fg(colour).bold(),
                Some(1) => centred(&(place + 1).to_string()).fg(colour).reversed().bold(),
                Some(_) => " ".repeat(STEP).fg(colour).reversed(),
            }
        };
        (0..5).map(move |row| {
            Line::from_iter([step(row, 1), " ".into(), step(row, 0), " ".into(), step(row, 2)])
                .centered()
        })
    }

    fn row(&self, player: &Standing) -> Line<'static> {
        let (name, figures) = (fit(&player.who.to_string(), NAME), self.tally.get(player.who.id));
        let aim = figures.accuracy().map_or("-".to_owned(), |it| format!("{it}%"));
        Line::from_iter([
            format!("{:2}  ", player.rank).fg(FAINT),
            format!("{name}{}", " ".repeat(NAME - name.width()))
                .fg(self.colours.get(player.who.id)),
            format!(" {:5}", player.score).bold(),
            format!("{:6}{aim:>5}{:8}", figures.tags, figures.best_streak).into(),
        ])
    }
}

fn fit(text: &str, width: usize) -> String {
    let mut text = text.to_owned();
    while text.width() > width {
        text.pop();
    }
    text
}

fn centred(text: &str) -> String {
    let text = fit(text, STEP);
    let spare = STEP - text.width();
    format!("{}{text}{}", " ".repeat(spare / 2), " ".repeat(spare - spare / 2))
}
