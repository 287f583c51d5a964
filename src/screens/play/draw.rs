//! The whole play screen. Drawing changes nothing: the same state and time give the same frame.

use std::time::Instant;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::state::PlayState;
use super::{bars, dialogs, overlays};
use crate::render::map::Map;
use crate::screens::widgets::layout::{self, SMALLEST};
use crate::screens::widgets::{panel, picture};
use crate::screens::{standings, text};
use crate::terminal::compose;

/// A narrower view shares the results with the panel.
const RESULTS_WIDTH: u16 = 44;

pub fn draw(state: &PlayState, now: Instant, buffer: &mut Buffer) {
    let appearance = state.options.appearance;
    compose(appearance, SMALLEST, buffer, |area, buffer| {
        let [title, body, status, keys] =
            Layout::vertical([Length(1), Fill(1), Length(1), Length(1)]).areas(area);
        bars::draw_title(state, now, title, buffer);
        match state.watched() {
            Some(it) => it.spectator.draw(&it.observer, now, appearance, body, buffer),
            None => draw_body(state, now, body, buffer),
        }
        bars::draw_status(state, status, buffer);
        bars::draw_keys(state, keys, buffer);
        dialogs::draw(state, body, buffer);
    });
}

fn draw_body(state: &PlayState, now: Instant, body: Rect, buffer: &mut Buffer) {
    let (appearance, snapshot, colours) =
        (state.options.appearance, &state.view.snapshot, &state.view.colours);
    let map = Map::fit(&snapshot.maze, layout::room_for_map(body), appearance);
    let [scene, map_area, side] = layout::split(body, map.extent);
    picture::draw_first_person(&state.view, now, appearance, scene, buffer);
    let shot = state.news.drama.replay.as_ref().map_or(&[][..], |it| &it.flight);
    picture::draw(&map.render(snapshot, colours, shot), map_area, buffer);
    let events = state.news.events.iter().rev();
    let events = events.filter_map(|&event| text::event(event, Some(snapshot.me.id), colours));
    panel::draw(&standings::of(snapshot), events, colours, side, buffer);
    overlays::draw_over_view(state, now, scene, buffer);
    if let Some(round) = snapshot.round.filter(|it| it.is_over) {
        overlays::draw_results(
            state,
            now,
            round,
            if scene.width >= RESULTS_WIDTH { scene } else { body },
            buffer,
        );
        state.news.drama.confetti.inspect(|it| it.draw(now, appearance, body, buffer));
    }
}
