//! The line above the view and the two below it.

use std::time::Instant;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::state::PlayState;
use crate::appearance::colour::{ACCENT, BAD, BAR, FAINT, GOOD, SHIELD};
use crate::bot::ladder::STAGES;
use crate::game::Side;
use crate::net::Reach;
use crate::node::{Command, Snapshot};
use crate::protocol::Phase;
use crate::screens::keymap::{Action, NARROW};
use crate::screens::widgets::bars::{self as title_bar, Heading, draw_heading, draw_hints};
use crate::screens::{text, watch};

pub fn draw_title(state: &PlayState, now: Instant, area: Rect, buffer: &mut Buffer) {
    let snapshot = &state.view.snapshot;
    let (light, colour, network) = match (snapshot.phase, state.reach) {
        (_, Some(Reach::Offline)) => ("○", FAINT, "offline"),
        (_, Some(Reach::Room)) => ("●", GOOD, state.options.room.as_deref().unwrap_or_default()),
        (_, Some(Reach::Nowhere)) => ("○", BAD, "no network"),
        (Phase::Searching(_), _) | (_, None) => ("○", ACCENT, "searching"),
        (Phase::Reconnecting, _) => ("○", ACCENT, "reconnecting"),
        _ if state.news.is_side_blocked => ("●", ACCENT, "no side channel"),
        (_, Some(Reach::ThisMachine)) => ("●", ACCENT, "this machine only"),
        (_, Some(Reach::LanRefused)) => ("●", BAD, "LAN refused"),
        (_, Some(Reach::NoRelay)) => ("●", BAD, "no relay"),
        (_, Some(Reach::Internet)) => ("●", GOOD, "internet"),
        (_, Some(Reach::Lan)) => ("●", GOOD, "LAN"),
    };
    let right = Line::from_iter([light.fg(colour), format!(" {network}").fg(FAINT)]);
    if let Some(index) = state.options.stage_index() {
        return draw_stage_title(index, snapshot, state.time.at(now), area, buffer);
    }
    match state.watched() {
        Some(it) => draw_heading(Heading::of(&it.observer), right, now, area, buffer),
        None => {
            let heading = Heading {
                maze: snapshot.maze.title(),
                mode: snapshot.mode,
                rats: snapshot.players().count(),
                round: snapshot.round,
            };
            draw_heading(heading, right, state.time.at(now), area, buffer);
        }
    }
}

/// A stage is always offline and has one round, so its name and its target take those places.
fn draw_stage_title(
    index: usize,
    snapshot: &Snapshot,
    time: Instant,
    area: Rect,
    buffer: &mut Buffer,
) {
    let stage = &STAGES[index];
    let running = snapshot.round.filter(|round| !round.is_over).and_then(|round| round.ends);
    let left = running.and_then(|ends| text::seconds_left(ends, time));
    let clock = left.map_or(String::new(), text::clock);
    let clock =
        if left.is_some_and(|seconds| seconds <= 10) { clock.fg(BAD) } else { clock.into() };
    let parts = vec![
        format!(" {}. {}", index + 1, stage.name).bold(),
        format!(" · {}", stage.target()).fg(ACCENT),
    ];
    title_bar::draw_title(parts, clock.bold().into(), area, buffer);
}

pub fn draw_status(state: &PlayState, area: Rect, buffer: &mut Buffer) {
    if let Some(draft) = &state.keyboard.draft {
        return draft.draw(" Say: ", area, buffer);
    }
    let snapshot = &state.view.snapshot;
    let mut status = status(state).unwrap_or_default();
    // In a narrow window, whole sentences.
    while status.width() > area.width.into()
        && let Some(end) = status.content.rfind(". ")
    {
        status.content.to_mut().truncate(end + 1);
    }
    let mut missile = if snapshot.can_fire {
        Line::from_iter(["●".fg(state.view.colours.get(snapshot.me.id)), " missile ready ".into()])
    } else {
        Line::from("○ missile in flight ").fg(FAINT)
    };
    missile
        .spans
        .insert(0, snapshot.lives.map(|it| text::lives(it) + "  ").unwrap_or_default().fg(BAD));
    if snapshot.shields > 0 {
        let words = if snapshot.shields == 1 { "shield" } else { "shields" };
        missile
            .spans
            .insert(0, format!("{} {words}  ", text::shields(snapshot.shields)).fg(SHIELD).bold());
    }
    let has_room = status.width() + missile.width() < area.width.into();
    status.render(area, buffer);
    if snapshot.phase.is_in_match()
        && !snapshot.is_out()
        && !snapshot.is_absent
        && has_room
        && !snapshot.round.is_some_and(|it| it.is_over)
    {
        let width = missile.width() as u16;
        missile.render(Rect { x: area.right() - width, width, ..area }, buffer);
    }
}

/// For a window that has one row for both.
pub fn draw_status_or_keys(state: &PlayState, area: Rect, buffer: &mut Buffer) {
    match state.keyboard.draft.is_some() || status(state).is_some() {
        true => draw_status(state, area, buffer),
        false => {
            let [keys, missile] = Layout::horizontal([Fill(1), Length(2)]).areas(area);
            draw_keys(state, keys, buffer);
            let Snapshot { can_fire, me, .. } = state.view.snapshot;
            let light =
                if can_fire { "● ".fg(state.view.colours.get(me.id)) } else { "○ ".fg(FAINT) };
            light.bg(BAR).render(missile, buffer);
        }
    }
}

fn status(state: &PlayState) -> Option<Span<'static>> {
    let snapshot = &state.view.snapshot;
    match (state.objection, snapshot.peek) {
        (Some((_, reason)), _) => Some(format!(" {reason}").fg(ACCENT).bold()),
        (None, Some(side)) => {
            let words = if side == Side::Left { "◄ Peeking left" } else { "► Peeking right" };
            let wall =
                if snapshot.maze.is_open(snapshot.eye().ahead()) { "" } else { ", at a wall" };
            Some(format!(" {words}{wall}").fg(ACCENT))
        }
        (None, None) => {
            let hint = state.hint.as_ref().map(|it| it.message.clone());
            let words =
                hint.or_else(|| text::status(snapshot, state.reach, state.news.has_lost_touch));
            words.map(|it| format!(" {it}").into())
        }
    }
}

pub fn draw_keys(state: &PlayState, area: Rect, buffer: &mut Buffer) {
    if state.keyboard.draft.is_some() {
        let send = if state.view.snapshot.phase.is_in_match() {
            "send"
        } else {
            "send, once you are in a match"
        };
        return draw_hints(
            vec![("Enter".to_owned(), send), ("Esc".to_owned(), "cancel")],
            area,
            buffer,
        );
    }
    let keymap = &state.options.keymap;
    let key = |action: Action| keymap.label(action, area.width).unwrap_or_default();
    let pair = |one: Command, other: Command| {
        let (one, other) = (key(Action::Play(one)), key(Action::Play(other)));
        let slash = if one.is_ascii() { "/" } else { "" };
        format!("{one}{slash}{other}")
    };
    let mut hints = vec![
        (pair(Command::Forward, Command::Back), "move"),
        (pair(Command::Turn(Side::Left), Command::Turn(Side::Right)), "turn"),
        (key(Action::Play(Command::Fire)), "fire"),
        (pair(Command::Peek(Side::Left), Command::Peek(Side::Right)), "peek"),
        (key(Action::Chat), "chat"),
        (key(Action::Play(Command::AboutFace)), "about-face"),
        (key(Action::AddBot), "bot"),
        (key(Action::Help), "help"),
        (key(Action::Menu), "menu"),
    ];
    // A narrow window drops the later ones, so these must be short.
    if area.width < NARROW {
        let moves = [
            Command::Forward,
            Command::Turn(Side::Left),
            Command::Back,
            Command::Turn(Side::Right),
        ];
        hints.splice(..2, [(moves.map(|it| key(Action::Play(it))).concat(), "go")]);
    }
    hints.retain(|it| it.1 != "bot" || state.options.stage.is_none());
    match state.watched() {
        Some(_) => {
            draw_hints([&watch::hints()[..], &hints[hints.len() - 2..]].concat(), area, buffer)
        }
        None => draw_hints(hints, area, buffer),
    }
}
