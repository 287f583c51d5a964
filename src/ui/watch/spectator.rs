//! What a spectator has chosen to look at, and the picture of it.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::board::{self, Board};
use crate::game::{GameEvent, PlayerId};
use crate::node::{Event, Snapshot};
use crate::observer::Observer;
use crate::ui::colour::{ACCENT, FAINT};
use crate::ui::moments::Moments;
use crate::ui::motion::Motion;
use crate::ui::namesakes::Namesakes;
use crate::ui::screen::panel::COLUMN;
use crate::ui::screen::{self, PANEL, overlay, panel, results};
use crate::ui::view::{self, Sight};
use crate::ui::wardrobe::Wardrobe;
use crate::ui::{Look, keys, words};

/// An event that is older than this when we come to it has been skipped over, and gets no effect.
const JUST_NOW: Duration = Duration::from_millis(500);
/// The least room for scores and events under the board.
const ROWS_BELOW: u16 = 5;

#[derive(Debug, Default)]
pub struct Spectator {
    pub wardrobe: Wardrobe,
    followed: Option<PlayerId>,
    eyes: Option<Eyes>,
}

#[derive(Debug)]
struct Eyes {
    snapshot: Snapshot,
    motion: Motion,
    moments: Moments,
    as_of: Instant,
    last_event: u64,
}

impl Spectator {
    /// Says whether the key was one of ours.
    pub fn handle_key(&mut self, key: KeyEvent, observer: &Observer) -> bool {
        let mut ids: Vec<PlayerId> =
            observer.standings().iter().filter(|it| it.is_playing()).map(|it| it.who.id).collect();
        let code = keys::plain(key.code);
        if matches!(code, KeyCode::Tab | KeyCode::BackTab) {
            // Not by score, which would change under the finger.
            ids.sort();
        }
        let after = |ids: &[PlayerId]| {
            let next =
                ids.iter().position(|&id| Some(id) == self.followed).map_or(0, |index| index + 1);
            ids.get(next).or(ids.first()).copied()
        };
        self.followed = match code {
            _ if key.kind == KeyEventKind::Release => return false,
            KeyCode::Tab => after(&ids),
            KeyCode::BackTab => after(&ids.into_iter().rev().collect::<Vec<_>>()),
            KeyCode::Char(digit @ '1'..='9') => {
                ids.get(digit as usize - '1' as usize).copied().or(self.followed)
            }
            KeyCode::Char('m' | '0') => None,
            KeyCode::Esc if self.followed.is_some() => None,
            _ => return false,
        };
        true
    }

    /// Call it before each frame. `now` may go backwards, as it does in a replay.
    pub fn follow(&mut self, observer: &Observer, now: Instant) {
        let Some(mut snapshot) = self.followed.and_then(|id| observer.through_eyes_of(now, id))
        else {
            let playing = observer.standings().into_iter().filter(|rat| rat.is_playing());
            self.wardrobe.dress(&playing.map(|rat| rat.who.id).collect::<Vec<_>>(), board::NAMED);
            return self.eyes = None;
        };
        let namesakes = Namesakes::in_match(observer);
        namesakes.label_snapshot(&mut snapshot);
        self.wardrobe.follow(&snapshot);
        let newest = observer.log().next().map_or(0, |(nth, ..)| nth);
        self.eyes.take_if(|it| {
            now < it.as_of
                || it.snapshot.me.id != snapshot.me.id
                || it.snapshot.maze != snapshot.maze
        });
        let eyes = self.eyes.get_or_insert_with(|| Eyes {
            motion: Motion::new(now, &snapshot),
            moments: Moments::default(),
            snapshot: snapshot.clone(),
            as_of: now,
            last_event: newest,
        });
        for (_, _, event) in
            observer.log().take_while(|&(nth, at, _)| nth > eyes.last_event && now - at < JUST_NOW)
        {
            let mut event = event.clone();
            namesakes.label_event(&mut event);
            if let Event::Game(event) = event {
                eyes.moments.handle_event(now, event, &eyes.snapshot);
            }
        }
        eyes.motion.follow(now, &snapshot);
        (eyes.snapshot, eyes.as_of, eyes.last_event) = (snapshot, now, newest);
    }

    pub fn is_moving(&self, observer: &Observer, now: Instant) -> bool {
        board::is_moving(observer, now)
            || self
                .eyes
                .as_ref()
                .is_some_and(|it| it.motion.is_moving(now) || it.moments.is_moving(now))
    }

    pub fn draw(
        &self,
        observer: &Observer,
        now: Instant,
        look: Look,
        body: Rect,
        buffer: &mut Buffer,
    ) {
        let Some(maze) = observer.maze() else {
            return draw_notice(
                &format!("Waiting to overhear the maze {}", observer.maze_name()),
                body,
                buffer,
            );
        };
        let (wardrobe, standings) = (&self.wardrobe, super::standings(observer, self.followed));
        let namesakes = Namesakes::in_match(observer);
        let events = observer
            .log()
            .filter_map(|(.., event)| self.line_for(observer, &namesakes, event.clone()));
        let fit = |room: Size| Board::fit(maze, room, look);
        let beside = fit(Size::new(body.width - PANEL - 3, body.height));
        let above = fit(Size::new(body.width, body.height - ROWS_BELOW));

        let stage = if let Some(Eyes { snapshot, motion, moments, .. }) = &self.eyes {
            let board = fit(screen::room_for_map(body));
            let [scene, map, side] = screen::split(body, board.size());
            view::draw(Sight { snapshot, wardrobe, motion, moments, look }, now, scene, buffer);
            board.draw(observer, wardrobe, now, false, map, buffer);
            panel::draw(&standings, events, wardrobe, side, buffer);
            let name = Line::from(format!("Through the eyes of {}", snapshot.me))
                .fg(wardrobe.colour(snapshot.me.id))
                .bold();
            overlay::draw_banner(
                name,
                wardrobe.colour(snapshot.me.id),
                scene.bottom() - 3,
                scene,
                buffer,
            );
            scene
        } else if above.size().width > beside.size().width {
            let spare = (body.height - above.size().height - ROWS_BELOW).min(4) / 2;
            let [stage, below] =
                Layout::vertical([Length(above.size().height + spare), Fill(1)]).areas(body);
            let below =
                below.centered_horizontally(Length(above.size().width.max(78).min(body.width - 2)));
            let needed = (standings.len() as u16).div_ceil(below.height - 1);
            let width = (COLUMN * needed.min(below.width / COLUMN - 1)).max(PANEL);
            let [scores, news] =
                Layout::horizontal([Length(width), Fill(1)]).spacing(2).areas(below);
            above.draw(observer, wardrobe, now, true, stage, buffer);
            panel::draw_scores(&standings, wardrobe, scores, buffer);
            panel::draw_events(events, news, buffer);
            stage
        } else {
            let [stage, _, side] = screen::split(body, Size::ZERO);
            beside.draw(observer, wardrobe, now, true, stage, buffer);
            panel::draw(&standings, events, wardrobe, side, buffer);
            stage
        };
        if let Some(mut round) = observer.round(now).filter(|round| round.is_over) {
            namesakes.label_round(&mut round);
            results::draw(round, &standings, wardrobe, now, stage, buffer);
        } else if standings.is_empty() {
            draw_notice(&format!("Nobody is playing on {} yet", observer.group), stage, buffer);
        }
    }

    /// A player is named as we know it now, which may be better than when the event was logged.
    fn line_for(
        &self,
        observer: &Observer,
        namesakes: &Namesakes,
        mut event: Event,
    ) -> Option<Line<'static>> {
        if let Event::Game(GameEvent::Joined(who)) = &mut event {
            *who = Some(observer.who(who.id))
                .filter(|it| !it.name.as_str().is_empty())
                .unwrap_or(*who);
        }
        namesakes.label_event(&mut event);
        match event {
            Event::Side(event) => Some(words::side_event(&event, &self.wardrobe)),
            Event::Game(event) => words::event(event, None, &self.wardrobe),
            _ => None,
        }
    }
}

fn draw_notice(text: &str, area: Rect, buffer: &mut Buffer) {
    overlay::draw_banner(
        Line::from(text).fg(ACCENT),
        FAINT,
        area.y + area.height / 2 - 1,
        area,
        buffer,
    );
}
