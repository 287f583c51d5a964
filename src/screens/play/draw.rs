//! The whole play screen. Drawing changes nothing: the same state and time give the same frame.

use std::time::Instant;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::state::PlayState;
use super::{bars, dialogs, intermission, overlays};
use crate::render::map::Map;
use crate::screens::watch::LiveMatch;
use crate::screens::widgets::layout::{self, Places, SMALLEST};
use crate::screens::widgets::situation::Situation;
use crate::screens::widgets::{panel, picture};
use crate::terminal::{Image, compose};

/// A lower window shows the keys in the status line, while that has nothing to say.
const KEY_ROW_HEIGHT: u16 = 20;

pub fn draw(state: &PlayState, now: Instant, buffer: &mut Buffer) -> Option<Image> {
    let appearance = state.options.appearance;
    compose(appearance, SMALLEST, buffer, |area, buffer| {
        let has_key_row = area.height >= KEY_ROW_HEIGHT;
        let [title, body, status, keys] =
            Layout::vertical([Length(1), Fill(1), Length(1), Length(has_key_row.into())])
                .areas(area);
        bars::draw_title(state, now, title, buffer);
        let image = match state.watched() {
            Some(LiveMatch { observer, spectator, .. }) => {
                // A rat that is out has seen more of the match than it has overheard since.
                let is_out = state.view.snapshot.phase.is_in_match();
                let news = is_out.then(|| state.news.transcript.for_panel(now).collect());
                spectator.draw(observer, news, now, appearance, body, buffer)
            }
            None => draw_body(state, now, body, buffer),
        };
        if has_key_row {
            bars::draw_status(state, status, buffer);
            bars::draw_keys(state, keys, buffer);
        } else {
            bars::draw_status_or_keys(state, status, buffer);
        }
        dialogs::draw(state, body, buffer);
        image
    })
}

fn draw_body(state: &PlayState, now: Instant, body: Rect, buffer: &mut Buffer) -> Option<Image> {
    let (appearance, snapshot, colours) =
        (state.options.appearance, &state.view.snapshot, &state.view.colours);
    let map = Map::fit(&snapshot.maze, layout::room_for_map(body), appearance);
    let Places { scene, map: map_area, panel } = layout::split(body, map.extent);
    let image = picture::draw_first_person(&state.view, now, appearance, scene, buffer);
    let shot = state.news.drama.replay.as_ref().map_or(&[][..], |it| &it.flight);
    picture::draw(&map.render(&state.view, now, shot), map_area, buffer);
    let scoreboard = state.scoreboard();
    let situation = Situation::of(snapshot, state.time.at(now));
    let has_room = panel::has_room_for_notices(panel::split(panel, &scoreboard, situation).events);
    let rest = overlays::draw_replay(state, now, panel, buffer);
    let parts = panel::split(rest, &scoreboard, situation);
    panel::draw(&scoreboard, situation, colours, parts, buffer);
    panel::draw_events(state.news.transcript.for_panel(now), parts.events, buffer);
    if let Some(round) = snapshot.round.filter(|round| round.is_over) {
        let side = if scene.height == body.height {
            Rect { x: panel.x, width: panel.width, ..body }
        } else {
            Rect { y: scene.bottom(), height: body.height - scene.height, ..body }
        };
        intermission::draw(state, now, round, scene, side, buffer);
    }
    // The players talk between rounds, so their chat lies over the results.
    overlays::draw_over_view(state, now, scene, has_room, buffer);
    image
}
