//! The screen between two rounds: a podium, everybody's figures, and whatever comes next.

use std::cmp::Reverse;

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::dialog::draw_dialog;
use super::podium::Podium;
use crate::appearance::Appearance;
use crate::appearance::colour::{ACCENT, FAINT};
use crate::game::Tally;
use crate::render::{PlayerColours, team_colour};
use crate::rules::{ROUNDS_TO_WIN, Round, RoundResult, RoundWinner, SetScore, Victory, Winner};
use crate::screens::standings::{Scoreboard, SetLead, Standing, shortlist};
use crate::screens::text;

/// A narrower view shares the results with the panel.
pub const RESULTS_WIDTH: u16 = 44;
const WIDEST: usize = 52;
/// Of a row, all but the name and the rounds won.
const FIGURES: usize = 27;
/// The width of the column of rounds won, and of the streaks that make way for it in a narrow window.
const SET_COLUMN: usize = 5;
const STREAK_COLUMN: usize = 7;
/// A row leaves at least so much to a name, if it can.
const SHORTEST_NAME: usize = 9;
const LISTED: usize = 8;

pub struct Results<'a> {
    pub round: Round,
    /// `None` during the tally.
    pub result: Option<&'a RoundResult>,
    /// `None` in a match without sets.
    pub set: Option<&'a SetScore>,
    pub scoreboard: &'a Scoreboard,
    pub tally: &'a Tally,
    pub colours: &'a PlayerColours,
    pub appearance: Appearance,
    /// Instead of who has won.
    pub verdict: Option<Line<'static>>,
    /// The vote, or the way on.
    pub next: Vec<Line<'static>>,
    pub footer: String,
}

impl Results<'_> {
    pub fn draw(self, area: Rect, buffer: &mut Buffer) {
        let standings = &self.table();
        let width = usize::from(area.width).saturating_sub(4).clamp(FIGURES + 1, WIDEST);
        let wrap = |line: &Line<'_>| text::wrap(line, width).into_iter().map(Line::centered);
        let mut lines: Vec<_> =
            wrap(&self.verdict.clone().unwrap_or_else(|| self.headline()).bold()).collect();
        let next: Vec<_> = self.next.iter().flat_map(wrap).collect();
        // The figures matter more than the podium, where there is no room for both.
        let room = usize::from(area.height).saturating_sub(4 + next.len());
        if self.set.is_some() && room > lines.len() + standings.len().min(3) {
            lines.push(Line::from(fit(&self.state_of_set(), width)).fg(ACCENT).centered());
        }
        let is_void = self.round.outcome == Some(RoundWinner::Nobody);
        let above_podium = lines.len();
        let spare = room.saturating_sub(above_podium + standings.len().min(4));
        let champions = self.champions().len();
        let podium = Podium {
            players: if champions > 0 { &standings[..champions] } else { standings },
            are_champions: champions > 0,
            colours: self.colours,
            appearance: self.appearance,
        };
        let podium_rows =
            if is_void { 0 } else { podium.rows(Size::new(width as u16, spare as u16)) };
        lines.resize(above_podium + usize::from(podium_rows), Line::default());
        let listed = shortlist(standings, room.saturating_sub(lines.len()).min(LISTED));
        let columns = self.columns(width);
        lines.push(columns.heading(width));
        lines.extend(listed.iter().map(|standing| self.row(standing, columns)));
        if !next.is_empty() {
            lines.push(Line::default());
        }
        lines.extend(next);
        let title = if self.champions().is_empty() {
            format!(" Round {} ", self.round.number)
        } else {
            format!(" Champion, after round {} ", self.round.number)
        };
        let inside = draw_dialog(&title, &self.footer, lines, area, buffer);
        // During the tally the podium would give the winner away, and it may yet change.
        if podium_rows > 0 && self.round.outcome.is_some() {
            let y = inside.y + above_podium as u16;
            podium.draw(Rect { y, height: podium_rows, ..inside }, buffer);
        }
    }

    /// The champion's screen ranks by the set, and an ordinary podium by the round.
    fn table(&self) -> Vec<Standing> {
        let mut table = self.contestants().to_vec();
        if !self.champions().is_empty() {
            table.sort_by_key(|standing| Reverse(standing.rounds_won));
            let wins = Vec::from_iter(table.iter().map(|standing| standing.rounds_won));
            for standing in &mut table {
                standing.rank = 1 + wins.iter().filter(|&&won| won > standing.rounds_won).count();
            }
        }
        table
    }

    /// Empty unless this round has ended a set.
    fn champions(&self) -> Vec<&Standing> {
        let champions = self.set.map_or(&[][..], |set| &set.champions);
        let is_champion =
            |standing: &&Standing| champions.iter().any(|who| who.id == standing.who.id);
        self.contestants().iter().filter(is_champion).collect()
    }

    /// As in "Alice leads the set 2-1". It is empty during the tally.
    fn state_of_set(&self) -> String {
        let lead = self.scoreboard.set_lead().filter(|_| self.round.outcome.is_some());
        let Some(SetLead { leader, best, second }) = lead else { return String::new() };
        if self.champions().len() > 1 {
            format!("Each has won {ROUNDS_TO_WIN} rounds")
        } else if best == ROUNDS_TO_WIN {
            format!("{best} rounds to {second}")
        } else if self.scoreboard.team_scores.is_some() {
            "New teams, but you keep your stars".to_owned()
        } else if best > second {
            format!("{:.14} leads the set {best}-{second}", leader.who.to_string())
        } else if best > 0 {
            format!("The set is level at {best}-{second}")
        } else {
            format!("First to {ROUNDS_TO_WIN} rounds wins the set")
        }
    }

    fn columns(&self, width: usize) -> Columns {
        let has_set = self.set.is_some();
        let name = width.saturating_sub(FIGURES + if has_set { SET_COLUMN } else { 0 });
        let has_streak = !has_set || name >= SHORTEST_NAME;
        let name = if has_streak { name } else { width + STREAK_COLUMN - FIGURES - SET_COLUMN };
        Columns { name, has_set, has_streak }
    }

    fn contestants(&self) -> &[Standing] {
        &self.scoreboard.standings[..self.scoreboard.contestants]
    }

    fn headline(&self) -> Line<'static> {
        let starred = |name: Span<'static>, feat: String| {
            Line::from_iter(["★ ".fg(ACCENT), name, format!(" {feat}").into(), " ★".fg(ACCENT)])
        };
        if let champions @ [first, ..] = self.champions().as_slice() {
            let name = format!("{:.20}", first.who.to_string()).fg(self.colours.get(first.who.id));
            let feat = match champions {
                [_] => "wins the set".to_owned(),
                [_, second] => format!("and {:.20} win the set", second.who.to_string()),
                _ => format!("and {} more win the set", champions.len() - 1),
            };
            return starred(name, feat);
        }
        match self.round.outcome {
            None => Line::from("Counting the final scores…"),
            Some(RoundWinner::Nobody) => Line::from("Nobody is left to win: the round is void"),
            Some(RoundWinner::Draw { score }) => Line::from(format!("A draw at {score}")),
            Some(RoundWinner::Team { team, score, other_score }) => starred(
                team.to_string().fg(team_colour(team)),
                format!("wins, {score} to {other_score}"),
            ),
            Some(RoundWinner::Player(winner)) => {
                let name = format!("{:.20}", winner.who.to_string());
                starred(name.fg(self.colours.get(winner.who.id)), self.feat(winner))
            }
        }
    }

    fn feat(&self, winner: Winner) -> String {
        match self.result.map(RoundResult::victory) {
            Some(Victory::DoubleKnockOut) => "wins a double knock-out on points".to_owned(),
            Some(Victory::LastStanding) => "is the last rat standing".to_owned(),
            Some(Victory::MostLives) => "wins with the most lives".to_owned(),
            Some(Victory::Points) | None => format!("wins with {}", winner.score),
        }
    }

    fn row(&self, player: &Standing, columns: Columns) -> Line<'static> {
        let name = fit(&player.who.to_string(), columns.name);
        let padding = " ".repeat(columns.name - name.width());
        let figures = self.tally.get(player.who.id);
        let aim = figures.accuracy().map_or("-".to_owned(), |percent| format!("{percent}%"));
        let mut line = Line::from_iter([
            format!("{:2}  ", player.rank).fg(FAINT),
            (name + &padding).fg(self.colours.get(player.who.id)),
        ]);
        if columns.has_set {
            let stars = text::rounds_won(player.rounds_won.unwrap_or(0));
            line.push_span(format!("{stars:>SET_COLUMN$}").fg(ACCENT));
        }
        line.push_span(format!(" {:5}", player.score).bold());
        line.push_span(format!("{:5}{aim:>5}", figures.tags));
        if columns.has_streak {
            line.push_span(format!("{:STREAK_COLUMN$}", figures.best_streak));
        }
        line
    }
}

/// What the table of figures has room for.
#[derive(Clone, Copy)]
struct Columns {
    /// The width of a name.
    name: usize,
    has_set: bool,
    has_streak: bool,
}

impl Columns {
    fn heading(self, width: usize) -> Line<'static> {
        let set = if self.has_set { "set " } else { "" };
        let streak = if self.has_streak { " streak" } else { "" };
        Line::from(format!("{:>width$}", format!("{set}score tags  aim{streak}"))).fg(FAINT)
    }
}

fn fit(text: &str, width: usize) -> String {
    let mut text = text.to_owned();
    while text.width() > width {
        text.pop();
    }
    text
}
