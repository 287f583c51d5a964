//! The layout of the lab's screen, and all of it but the players' panes.

use std::time::Instant;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::LabScreen;
use super::pane::{Pane, colour_of};
use crate::appearance::colour::{ACCENT, BAD, BAR, FAINT};
use crate::lab::{Fate, Peer, Progress, Row, Rulebook};
use crate::screens::text;
use crate::screens::widgets::bars::{draw_hints, draw_title};
use crate::terminal::compose;

const SMALLEST: Size = Size::new(80, 24);
/// What a row of the diagram needs beside its arrow: the time, both names and a remark.
const BESIDE_ARROW: u16 = 38;
/// Longer lines are hard to read.
const WIDEST_TEXT: u16 = 110;

const SCRIPT_KEYS: [(&str, &str); 8] = [
    ("Enter", "next"),
    ("P", "pause"),
    (".", "step"),
    ("T", "slow"),
    ("H", "all rows"),
    ("R", "restart"),
    ("Tab", "play"),
    ("Esc", "quit"),
];
const CLOCK_KEYS: [(&str, &str); 6] = [
    ("P", "pause"),
    (".", "step"),
    ("T", "slow"),
    ("H", "all rows"),
    ("R", "restart"),
    ("Esc", "quit"),
];
const NETWORK_KEYS: [[(&str, &str); 3]; 2] = [
    [("[ ]", "less or more delay"), ("N", "lose next datagram"), ("B", "Bob sleeps or wakes")],
    [("- +", "less or more loss"), ("C", "cut or mend the link"), ("L", "restart, other rules")],
];

pub fn screen(lab: &LabScreen, now: Instant, frame: &mut Buffer) {
    compose(lab.appearance, SMALLEST, frame, |area, buffer| {
        let rows = [Length(1), Fill(11), Fill(7), Length(4), Length(1)];
        let [title, panes, diagram, caption, keys] = Layout::vertical(rows).areas(area);
        let name = format!(" lab {}", lab.playback.scene.name).bold();
        let rulebook = match lab.playback.experiment.setup.rulebooks {
            [Rulebook::Letter, Rulebook::Letter] => " · strict rules",
            [Rulebook::Recovery, Rulebook::Recovery] => " · default rules",
            _ => " · mixed rules",
        };
        draw_title(vec![name, rulebook.fg(FAINT)], link_state(lab), title, buffer);

        let halves: [Rect; 2] = Layout::horizontal([Fill(1); 2]).spacing(2).areas(panes);
        for (peer, half) in Peer::BOTH.into_iter().zip(halves) {
            let view = lab.views[peer as usize].as_ref();
            let experiment = &lab.playback.experiment;
            Pane { peer, view, experiment, appearance: lab.appearance }.draw(now, half, buffer);
        }

        let column = |area: Rect| area.centered_horizontally(Length(WIDEST_TEXT));
        draw_diagram(lab, column(diagram), buffer);
        buffer.set_style(caption, Style::new().bg(BAR.into()));
        draw_caption(lab, column(caption).inner(Margin::new(1, 0)), buffer);
        let is_free_play = lab.playback.progress == Progress::FreePlay;
        let hints = if is_free_play { &CLOCK_KEYS[..] } else { &SCRIPT_KEYS };
        draw_hints(
            hints.iter().map(|&(key, meaning)| (key.to_owned(), meaning)).collect(),
            keys,
            buffer,
        );
    });
}

fn link_state(lab: &LabScreen) -> Line<'static> {
    let experiment = &lab.playback.experiment;
    let quality = experiment.network.quality;
    let mut line = Line::from(format!("delay {} ms · ", quality.delay.as_millis()));
    line.push_span(if experiment.is_cut() {
        "link cut".fg(BAD).bold()
    } else if experiment.loses_next {
        "lose one".fg(BAD).bold()
    } else {
        format!("loss {:.0}%", 100.0 * quality.loss).into()
    });
    line.push_span(" · ");
    let speed = match (lab.playback.speed / lab.slowdown).max(1) {
        _ if !lab.is_running() => "paused".to_owned(),
        100 => "running".to_owned(),
        percent => format!("×{}", f64::from(percent) / 100.0),
    };
    line.push_span(speed.fg(ACCENT));
    let seconds = (experiment.now() - experiment.diagram.origin).as_secs_f64();
    line.push_span(format!(" {seconds:5.2} s").bold());
    line
}

/// The newest rows that fit, with the oldest of them at the top.
fn draw_diagram(lab: &LabScreen, area: Rect, buffer: &mut Buffer) {
    let rows = lab.playback.experiment.diagram.rows();
    let shown = rows.filter(|row| lab.shows_heartbeats || !row.is_folded);
    let newest = Vec::from_iter(shown.rev().take(area.height.into()));
    for (row, place) in newest.into_iter().rev().zip(area.rows()) {
        row_line(lab, row, usize::from(area.width - BESIDE_ARROW)).render(place, buffer);
    }
}

/// An arrow takes on its sender's colour as far as its datagram has come.
fn row_line(lab: &LabScreen, row: &Row, arrow_width: usize) -> Line<'static> {
    let experiment = &lab.playback.experiment;
    let colour = match row.fate {
        Fate::Lost => BAD,
        Fate::Unheard(_) => FAINT,
        Fate::InFlight | Fate::Arrived => colour_of(row.sender),
    };
    let is_in_flight = row.fate == Fate::InFlight;
    let mut travelled = arrow_width;
    if is_in_flight && !row.delay.is_zero() {
        let share = (experiment.now() - row.sent).div_duration_f32(row.delay);
        travelled = (share * arrow_width as f32) as usize;
    }

    let seconds = (row.sent - experiment.diagram.origin).as_secs_f64();
    let mut line = Line::from_iter([format!("{seconds:6.2}").fg(FAINT), "  Alice ".into()]);
    for (column, symbol) in row.arrow(arrow_width).chars().enumerate() {
        let from_sender = if row.sender == Peer::Alice { column } else { arrow_width - 1 - column };
        line.push_span(symbol.to_string().fg(if from_sender < travelled { colour } else { FAINT }));
    }
    line.push_span(" Bob  ");
    line.push_span(match row.remark() {
        remark if remark.is_empty() && is_in_flight => "on its way".fg(FAINT),
        remark => remark.fg(if row.fate == Fate::Lost { BAD } else { ACCENT }),
    });
    line
}

fn draw_caption(lab: &LabScreen, area: Rect, buffer: &mut Buffer) {
    let playback = &lab.playback;
    let [heading, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
    let mut title =
        format!("{}/{} {}", playback.act + 1, playback.scene.acts.len(), playback.act().title);
    let mut lines = Vec::new();
    match playback.progress {
        Progress::Running => {
            if let Some(caption) = playback.last_caption {
                lines = text::wrap(&caption.text.fg(FAINT).into(), body.width.into());
            }
        }
        Progress::Explaining(caption) => {
            lines = text::wrap(&caption.text.into(), body.width.into());
            let source = Line::from(format!("src/{}", caption.source)).fg(FAINT).right_aligned();
            source.render(Rect { y: body.bottom() - 1, height: 1, ..body }, buffer);
        }
        Progress::Stuck => {
            lines.push("The nodes have not done what the script expects. That is a bug.".into())
        }
        Progress::FreePlay => {
            title = "Your turn. You play Alice with the usual keys: arrows move, Space fires."
                .to_owned();
            for keys in NETWORK_KEYS {
                let entry = |(key, meaning): (&str, &str)| {
                    [format!("{key} ").fg(ACCENT), format!("{meaning:22}").into()]
                };
                lines.push(keys.into_iter().flat_map(entry).collect());
            }
            lines.push(playback.scene.suggestion.fg(FAINT).into());
        }
    }
    Line::from(title).fg(ACCENT).bold().render(heading, buffer);
    for (line, row) in lines.into_iter().zip(body.rows()) {
        line.render(row, buffer);
    }
}
