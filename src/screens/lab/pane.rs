//! One player's half of the lab: what its node believes, and where the other rat really is.

use std::time::Instant;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use crate::appearance::Appearance;
use crate::appearance::colour::{ACCENT, BAD, BAR, FAINT, PLAYERS, Rgb};
use crate::game::{Cell, Pose};
use crate::lab::{Experiment, Peer};
use crate::protocol::Phase;
use crate::render::FirstPerson;
use crate::render::map::Map;
use crate::screens::widgets::dialog::draw_strip;
use crate::screens::widgets::picture;

/// It marks where the other rat really is.
const TRUTH: char = '×';

pub struct Pane<'a> {
    pub peer: Peer,
    pub view: Option<&'a FirstPerson>,
    pub experiment: &'a Experiment,
    pub appearance: Appearance,
}

impl Pane<'_> {
    pub fn draw(&self, now: Instant, area: Rect, buffer: &mut Buffer) {
        let [heading, body, footer] = Layout::vertical([Length(1), Fill(1), Length(1)]).areas(area);
        let middle = body.centered_vertically(Length(1));
        buffer.set_style(footer, Style::new().bg(BAR.into()));
        let [heading, footer] = [heading, footer].map(|row| row.inner(Margin::new(1, 0)));
        let title = format!("{}'s screen", self.peer.name());
        title.fg(colour_of(self.peer)).bold().render(heading, buffer);
        let Some(view) = self.view else {
            return Line::from("not started yet").fg(FAINT).centered().render(middle, buffer);
        };
        scores(view).right_aligned().render(heading, buffer);

        let truth = self.experiment.correction_for(self.peer);
        let map_width = (body.width / 3) & !1;
        let [eyes, map] = Layout::horizontal([Fill(1), Length(map_width)]).spacing(1).areas(body);
        picture::draw_bare(view, now, self.appearance, eyes, buffer);
        self.draw_map(view, truth, now, map, buffer);
        self.belief(truth).render(footer, buffer);
        if let Some((state, colour)) = self.state(view) {
            draw_strip(state, colour, eyes, buffer);
        }
    }

    fn draw_map(
        &self,
        view: &FirstPerson,
        truth: Option<Pose>,
        now: Instant,
        area: Rect,
        buffer: &mut Buffer,
    ) {
        let map = Map::close_up(&view.snapshot.maze, picture::extent(area), self.appearance);
        let mut picture = map.render(view, now, &[]);
        picture.labels.clear();
        picture.glyphs.extend(truth.map(|pose| map.pin(view, pose.cell, TRUTH, ACCENT)));
        picture::draw(&picture, area, buffer);
    }

    /// The key to the map: where the node has the other rat, and where that rat is if that differs.
    fn belief(&self, truth: Option<Pose>) -> Line<'static> {
        let other = self.peer.other().name();
        let place = |Cell { x, y }: Cell| format!("{x},{y}");
        let believed = match self.experiment.belief_of(self.peer) {
            Some(pose) => {
                format!("◉ {other} at {}", place(pose.cell)).fg(colour_of(self.peer.other()))
            }
            None => format!("{other} is unknown").fg(FAINT),
        };
        let really = truth.map(|pose| format!("  {TRUTH} really at {}", place(pose.cell)));
        Line::from_iter([believed, really.unwrap_or_default().fg(ACCENT).bold()])
    }

    fn state(&self, view: &FirstPerson) -> Option<(&'static str, Rgb)> {
        match view.snapshot.phase {
            Phase::Over(_) => Some(("game over: R restarts", BAD)),
            _ if self.experiment.is_asleep(self.peer) => Some(("asleep", FAINT)),
            Phase::Searching(_) => Some(("looking for a match", ACCENT)),
            Phase::Reconnecting => Some(("reconnecting", ACCENT)),
            Phase::Playing | Phase::Leaving => None,
        }
    }
}

pub fn colour_of(peer: Peer) -> Rgb {
    PLAYERS[peer as usize]
}

/// The scores as this node has them, with Alice's first on both screens.
fn scores(view: &FirstPerson) -> Line<'static> {
    let mut players = Vec::from_iter(view.snapshot.players());
    players.sort_by_key(|player| player.who.to_string());
    let mut line = Line::default();
    for player in players {
        line.push_span(
            format!(" {} {}", player.who, player.score).fg(view.colours.get(player.who.id)),
        );
    }
    line
}
