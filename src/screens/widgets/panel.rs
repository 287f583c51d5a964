//! The scoreboard, the situation and the latest events.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::situation::Situation;
use crate::appearance::colour::{ACCENT, BAD, BAR, FAINT, Rgb, SHIELD, TEXT};
use crate::game::Team;
use crate::render::{PlayerColours, team_colour};
use crate::rules::{Mode, TeamScores};
use crate::screens::standings::{Scoreboard, Standing, Status, shortlist};
use crate::screens::text;

const RULE: Rgb = Rgb::new(60, 66, 84);
/// So many events are recent enough to be drawn bright.
const FRESH: usize = 2;
/// The least width of a column of scores, with the gap after it.
pub const COLUMN: u16 = 25;
/// A crowd's scoreboard leaves this many rows to the events, where the panel is tall.
const EVENT_ROWS: u16 = 6;

/// A shorter list goes without its heading, and a narrower one without remarks.
const ROOMY: Size = Size::new(24, 5);

/// Where the parts of a panel go.
#[derive(Clone, Copy, Debug)]
pub struct Parts {
    pub scores: Rect,
    /// It is empty if the events could not spare the rows.
    pub situation: Rect,
    pub events: Rect,
}

pub fn split(area: Rect, scoreboard: &Scoreboard, situation: Situation) -> Parts {
    let gap = u16::from(area.height >= 18);
    let players = scoreboard.standings.len() as u16;
    let score_rows = (1 + players).min(area.height - gap * (EVENT_ROWS + 2));
    let facts = situation.lines(scoreboard, area.width).len() as u16;
    let is_roomy =
        area.width >= COLUMN && area.height >= 3 * gap + score_rows + facts + ROOMY.height;
    let facts = if is_roomy { facts } else { 0 };
    let rows = [gap, score_rows, gap.min(facts), facts, gap].map(Length);
    let [_, scores, _, situation, _, events] =
        Layout::vertical(rows.into_iter().chain([Fill(1)])).areas(area);
    Parts { scores, situation, events }
}

/// Draws all but the events.
pub fn draw(
    scoreboard: &Scoreboard,
    situation: Situation,
    colours: &PlayerColours,
    parts: Parts,
    buffer: &mut Buffer,
) {
    let mut summary = Line::default();
    if parts.situation.is_empty() {
        summary.extend(situation.in_brief());
    }
    for (team, total) in scoreboard.team_scores.into_iter().flat_map(TeamScores::ranked) {
        let name =
            if parts.scores.width < ROOMY.width { String::new() } else { format!(" {team}") };
        let total = format!(" {}{name} {total}", symbol(Some(team)));
        summary.push_span(total.fg(team_colour(team)).bold());
    }
    // A short list gives the row of its heading to a player, unless the heading holds the teams'
    // totals or the cheese's time.
    let has_heading = parts.scores.height >= ROOMY.height
        || usize::from(parts.scores.height) > scoreboard.standings.len()
        || summary.width() > 0;
    let [heading, list] =
        Layout::vertical([Length(has_heading.into()), Fill(1)]).areas(parts.scores);
    let [left, right] =
        Layout::horizontal([Fill(1), Length(summary.width() as u16)]).areas(heading);
    // `classic` is also the name of a maze, and adds no rules to tell of.
    let mode = if situation.mode == Mode::Classic { "scores" } else { situation.mode.name() };
    let mode = mode.to_uppercase();
    if usize::from(left.width) >= mode.len() {
        draw_heading(&mode, left, buffer);
    }
    summary.render(right, buffer);
    draw_scores(&scoreboard.standings, colours, list, buffer);
    Text::from(situation.lines(scoreboard, parts.situation.width)).render(parts.situation, buffer);
}

/// Whether a long one would be read whole among the `events`.
pub fn has_room_for_notices(events: Rect) -> bool {
    events.width >= ROOMY.width && events.height >= ROOMY.height
}

/// `events` come newest first. One that has happened several times is shown once, with a count.
pub fn draw_events(events: impl Iterator<Item = Line<'static>>, area: Rect, buffer: &mut Buffer) {
    let events = count_repeats(events, area.height.into());
    let mut rows = area.rows();
    if let Some(row) = rows.next().filter(|_| area.height > 1 && !events.is_empty()) {
        draw_heading("EVENTS", row, buffer);
    }
    for (age, (mut line, count)) in events.into_iter().enumerate() {
        if count > 1 {
            line.push_span(format!(" ×{count}").bold());
        }
        let colour = line.style.fg.unwrap_or(if age < FRESH { TEXT } else { FAINT }.into());
        let line = line.fg(colour);
        for (part, row) in text::wrap(&line, area.width.into()).into_iter().zip(rows.by_ref()) {
            part.render(row, buffer);
        }
    }
}

/// The first `limit` different events, and how often each occurs.
fn count_repeats<'a>(events: impl Iterator<Item = Line<'a>>, limit: usize) -> Vec<(Line<'a>, u32)> {
    let mut counted: Vec<(Line<'a>, u32)> = Vec::new();
    for event in events {
        if let Some((_, count)) = counted.iter_mut().find(|(line, _)| *line == event) {
            *count += 1;
        } else if counted.len() < limit {
            counted.push((event, 1));
        }
    }
    counted
}

fn draw_heading(text: &str, area: Rect, buffer: &mut Buffer) {
    Line::from_iter([text.fg(FAINT), " ".into(), "─".repeat(area.width.into()).fg(RULE)])
        .render(area, buffer);
}

/// A crowd gets several columns, where there is room.
fn draw_scores(standings: &[Standing], colours: &PlayerColours, list: Rect, buffer: &mut Buffer) {
    let needed = (standings.len() as u16).div_ceil(list.height.max(1));
    let columns =
        Layout::horizontal(vec![Fill(1); usize::from(needed.min(list.width / COLUMN).max(1))])
            .spacing(2)
            .split(list);
    let shown = shortlist(standings, columns.len() * usize::from(list.height));
    let depth = shown.len().div_ceil(columns.len());
    let rows = columns.iter().flat_map(|column| column.rows().take(depth));
    let score_width = shown.iter().map(|it| it.score.to_string().len()).fold(3, usize::max);
    let rank_width = shown.last().map_or(1, |it| it.rank.to_string().len());
    // The column appears with the first round that is won, and is no wider than it must be.
    let most_won = shown.iter().filter_map(|standing| standing.rounds_won).max().unwrap_or(0);
    for (standing, row) in shown.into_iter().zip(rows) {
        let (colour, remark_colour) = match (standing.status, colours.get(standing.who.id)) {
            (Status::You | Status::Followed, colour) => {
                buffer.set_style(row, Style::new().bg(BAR.into()).bold());
                (colour, TEXT)
            }
            (Status::InSight, colour) => (colour, ACCENT),
            (Status::None | Status::Mate, colour) => (colour, FAINT),
            (Status::Left | Status::TimedOut | Status::Absent, _) => (FAINT, FAINT),
        };
        let remark = format!(" {} ", standing.remark()).replace("  ", " ").fg(remark_colour);
        let remark = if row.width < ROOMY.width { " ".into() } else { remark };
        let lives = standing.lives.map(|it| format!("{:3} ", text::lives(it))).unwrap_or_default();
        let shields = match standing.shields {
            0 => String::new(),
            count => text::shields(count) + " ",
        };
        let stars = "★".repeat(standing.rounds_won.unwrap_or(0).into());
        let stars =
            if most_won == 0 { stars } else { format!("{stars:0$} ", usize::from(most_won)) };
        let right = Line::from_iter([
            remark,
            shields.fg(SHIELD),
            stars.fg(ACCENT),
            lives.fg(BAD),
            format!("{:>score_width$}", standing.score).bold(),
        ]);
        let [name_area, right_area] =
            Layout::horizontal([Fill(1), Length(right.width() as u16)]).areas(row);
        let rank = format!("{:rank_width$} ", standing.rank);
        let name = Line::from_iter([
            if row.width < ROOMY.width { "".into() } else { rank.fg(FAINT) },
            format!("{} ", symbol(standing.team)).fg(colour),
            standing.who.to_string().fg(colour),
        ]);
        draw_cut(name, name_area, buffer);
        right.render(right_area, buffer);
    }
}

/// The teams differ in more than colour.
fn symbol(team: Option<Team>) -> char {
    if team == Some(Team::Blue) { '■' } else { '●' }
}

/// Draws `line`, with an ellipsis at the end if it does not fit.
fn draw_cut(line: Line<'_>, area: Rect, buffer: &mut Buffer) {
    if line.width() > area.width.into() && area.width > 0 {
        let (x, _) = buffer.set_line(area.x, area.y, &line, area.width - 1);
        buffer[(x, area.y)].set_char('…');
    } else {
        line.render(area, buffer);
    }
}
