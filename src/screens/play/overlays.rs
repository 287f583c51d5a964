//! What floats above the game: banners, the help and the menu.

use std::time::Instant;

use ratatui::prelude::*;

use super::menu::{Item, Menu};
use super::options::Options;
use super::state::{Overlay, PlayState};
use crate::appearance::colour::{ACCENT, FAINT};
use crate::node::task::Invite;
use crate::protocol::{Phase, Search};
use crate::screens::keymap::Action;
use crate::screens::standings;
use crate::screens::widgets::dialog::{self, draw_banner, draw_dialog};
use crate::screens::widgets::{chat, results};

/// What floats over the first-person view.
pub fn draw_over_view(state: &PlayState, now: Instant, scene: Rect, buffer: &mut Buffer) {
    let is_alone = matches!(
        state.view.snapshot.phase,
        Phase::Playing | Phase::Searching(Search::Asking { .. })
    ) && state.view.snapshot.rivals.is_empty();
    let has_no_friend = state.view.snapshot.rivals.iter().all(|it| it.who.name.is_bot());
    if let Some((text, colour)) = state.banner(now) {
        draw_banner(
            Line::from(text).fg(colour).bold(),
            colour,
            scene.y + scene.height / 16,
            scene,
            buffer,
        );
    } else if let Some(invite) = state.invite.as_ref().filter(|_| has_no_friend) {
        let lines = invite_lines(invite, &state.options, scene.width.saturating_sub(4));
        let top = Rect { y: scene.y + scene.height / 16, height: lines.len() as u16 + 2, ..scene };
        draw_dialog(" Invite ", "", lines, top.intersection(scene), buffer);
    } else if is_alone && let Some(key) = state.options.keymap.labels(Action::AddBot).next() {
        let line =
            Line::from_iter(["Press ".into(), key.fg(ACCENT).bold(), " to fight a bot".into()]);
        draw_banner(line, ACCENT, scene.y + scene.height / 16, scene, buffer);
    }
    if let Some(round) = state.view.snapshot.round.filter(|round| round.is_over) {
        results::draw(
            round,
            &standings::of(&state.view.snapshot),
            &state.view.colours,
            now,
            scene,
            buffer,
        );
    }
    // The newest lines fade by themselves. While the player types, the older ones come back.
    let (fresh_at, height) = match state.draft {
        Some(_) => (None, scene.height / 2),
        None => (Some(now), scene.height / 4),
    };
    let foot = Rect { y: scene.bottom() - height, height, ..scene };
    chat::draw_transcript(state.transcript.lines(fresh_at), foot, buffer);
}

pub fn draw_dialogs(state: &PlayState, body: Rect, buffer: &mut Buffer) {
    match state.overlay {
        Some(Overlay::Help) => draw_help(&state.options, body, buffer),
        Some(Overlay::Menu(menu)) => {
            let mut lines = menu_lines(menu, &state.options);
            if let Some(invite) = &state.invite {
                lines.push(Line::default());
                lines.extend(invite_lines(invite, &state.options, body.width.saturating_sub(8)));
            }
            draw_dialog(" Menu ", " the match goes on ", lines, body, buffer);
        }
        None => {}
    }
}

/// The code is broken only after a hyphen, unless it is a long one.
fn invite_lines(invite: &Invite, options: &Options, width: u16) -> Vec<Line<'static>> {
    let mut rows = vec![String::new()];
    for part in invite
        .command
        .split_inclusive([' ', '-'])
        .flat_map(|it| it.as_bytes().chunks(width.max(1).into()))
    {
        match rows.last_mut().filter(|row| row.len() + part.len() <= width.into()) {
            Some(row) => *row += &String::from_utf8_lossy(part),
            None => rows.push(String::from_utf8_lossy(part).into_owned()),
        }
    }
    let key = options.keymap.labels(Action::Invite).next();
    let heading = Line::from_iter([
        "Friends type".fg(FAINT),
        key.map_or(String::new(), |key| format!(" ({key} copies it)")).fg(FAINT),
    ]);
    [heading]
        .into_iter()
        .chain(rows.into_iter().map(|row| Line::from(row).fg(ACCENT).bold()))
        .collect()
}

fn draw_help(options: &Options, body: Rect, buffer: &mut Buffer) {
    let keys = options.keymap.help().into_iter().chain([("Ctrl-C".to_owned(), "leave")]);
    let notes = vec![
        Line::default(),
        Line::from("A shot costs 1, a tag wins 11, being tagged costs 5."),
        Line::from("A rat marked ◉ is looking at you; ○ has its back turned.").fg(FAINT),
    ];
    dialog::draw_help(keys, notes, body, buffer);
}

fn menu_lines(menu: Menu, options: &Options) -> Vec<Line<'static>> {
    let line = |item: Item| {
        let value = item.value(options).map_or(String::new(), |value| format!("◄ {value} ►"));
        let line = Line::from(format!(" {:17}{value:>12} ", item.label()));
        if item == menu.selected() { line.fg(ACCENT).reversed().bold() } else { line }
    };
    Item::ALL.map(line).into()
}
