//! What a spectator has chosen to look at, and the picture of it.

use std::time::{Duration, Instant};

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::director::Director;
use crate::appearance::colour::{ACCENT, FAINT};
use crate::appearance::{Appearance, FRAME};
use crate::game::{GameEvent, PlayerId, Who};
use crate::node::Event;
use crate::observer::Observer;
use crate::protocol::side::SideEvent;
use crate::render::overview::{self, Overview};
use crate::render::{Extent, FirstPerson, PlayerColours};
use crate::rules::Round;
use crate::screens::namesakes::Namesakes;
use crate::screens::standings::Scoreboard;
use crate::screens::text;
use crate::screens::widgets::layout::{self, PANEL, Places};
use crate::screens::widgets::panel::{self, COLUMN, Parts};
use crate::screens::widgets::results::{RESULTS_WIDTH, Results};
use crate::screens::widgets::situation::Situation;
use crate::screens::widgets::{dialog, picture};
use crate::terminal::{Image, Key, KeyCode, KeyKind};

/// An event that is older than this when we come to it has been skipped over, and gets no effect.
const JUST_NOW: Duration = Duration::from_millis(500);
/// The least room for scores and events under the board.
const ROWS_BELOW: u16 = 5;

#[derive(Debug, Default)]
pub struct Spectator {
    pub colours: PlayerColours,
    followed: Option<PlayerId>,
    /// It chooses whom to follow, until a key does.
    director: Option<Director>,
    eyes: Option<Eyes>,
}

#[derive(Debug)]
struct Eyes {
    view: FirstPerson,
    as_of: Instant,
    last_event: u64,
}

impl Spectator {
    pub fn directed() -> Self {
        Self { director: Some(Director::default()), ..Self::default() }
    }

    /// Says whether the key was one of ours.
    pub fn handle_key(&mut self, key: Key, observer: &Observer) -> bool {
        let mut ids: Vec<PlayerId> =
            observer.standings().iter().filter(|it| it.is_playing()).map(|it| it.who.id).collect();
        let code = match key.latin() {
            KeyCode::Char('e') => KeyCode::Tab,
            code => code,
        };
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
            _ if key.kind == KeyKind::Release => return false,
            KeyCode::Tab => after(&ids),
            KeyCode::BackTab => after(&ids.into_iter().rev().collect::<Vec<_>>()),
            KeyCode::Char(digit @ '1'..='9') => {
                ids.get(digit as usize - '1' as usize).copied().or(self.followed)
            }
            KeyCode::Char('m' | '0' | 'd') => None,
            KeyCode::Esc if self.followed.is_some() => None,
            _ => return false,
        };
        self.director = (code == KeyCode::Char('d')).then(Director::default);
        true
    }

    /// Call it before each frame. `now` may go backwards, as it does in a replay.
    pub fn follow(&mut self, observer: &Observer, now: Instant) {
        self.colours.follow(observer.playing().map(|rat| (rat.who, rat.role)));
        if let Some(director) = &mut self.director {
            self.followed = director.choose(observer, now);
        }
        let Some(mut snapshot) = self.followed.and_then(|id| observer.through_eyes_of(now, id))
        else {
            return self.eyes = None;
        };
        let namesakes = Namesakes::in_match(observer);
        namesakes.label_snapshot(&mut snapshot);
        let newest = observer.log().next().map_or(0, |(nth, ..)| nth);
        self.eyes.take_if(|it| now < it.as_of || it.view.snapshot.me.id != snapshot.me.id);
        let eyes = self.eyes.get_or_insert_with(|| Eyes {
            view: FirstPerson::new(now, snapshot.clone()),
            as_of: now,
            last_event: newest,
        });
        for (_, _, event) in
            observer.log().take_while(|&(nth, at, _)| nth > eyes.last_event && now - at < JUST_NOW)
        {
            let mut event = event.clone();
            namesakes.label_event(&mut event);
            match event {
                Event::Game(event) => eyes.view.handle_event(now, event),
                Event::Side(event) => eyes.view.handle_side_event(now, &event),
                _ => {}
            }
        }
        eyes.view.follow(now, snapshot);
        eyes.view.colours.clone_from(&self.colours);
        (eyes.as_of, eyes.last_event) = (now, newest);
    }

    /// When the picture will next differ, with no new datagram.
    pub fn next_change(
        &self,
        observer: &Observer,
        now: Instant,
        appearance: Appearance,
    ) -> Option<Instant> {
        let of_eyes = || self.eyes.as_ref()?.view.next_change(now, appearance);
        overview::is_moving(observer, now).then_some(now + FRAME).or_else(of_eyes)
    }

    /// `news` stands in for the observer's events.
    pub fn draw(
        &self,
        observer: &Observer,
        news: Option<Vec<Line<'static>>>,
        now: Instant,
        appearance: Appearance,
        body: Rect,
        buffer: &mut Buffer,
    ) -> Option<Image> {
        let Some(maze) = observer.maze() else {
            draw_notice(
                &format!("Waiting to overhear the maze {}", observer.maze_name()),
                body,
                buffer,
            );
            return None;
        };
        let colours = &self.colours;
        let scoreboard = &Scoreboard::observed(observer, self.followed);
        let standings = &scoreboard.standings;
        let situation = Situation::observed(observer, now);
        let namesakes = Namesakes::in_match(observer);
        let events = observer
            .log()
            .filter_map(|(.., event)| self.line_for(observer, &namesakes, event.clone()));
        let fit = |room: Extent| Overview::fit(maze, room, appearance);
        let beside = layout::split(body, Extent::default());
        let [in_scene, above] = [
            fit(picture::extent(beside.scene)),
            fit(Extent { width: body.width, height: body.height - ROWS_BELOW }),
        ];
        let name = |who: Who| Some(format!("{:.12}", namesakes.label(who)));

        let mut image = None;
        let (stage, parts) = if let Some(Eyes { view, .. }) = &self.eyes {
            let snapshot = &view.snapshot;
            let board = fit(layout::room_for_map(body));
            let Places { scene, map, panel } = layout::split(body, board.extent());
            image = picture::draw_first_person(view, now, appearance, scene, buffer);
            picture::draw(&board.render(observer, colours, now, |_| None), map, buffer);
            let (name, colour) = (format!("Eyes of {}", snapshot.me), colours.get(snapshot.me.id));
            let foot = Rect { y: scene.bottom() - 1, height: 1, ..scene };
            dialog::draw_strip(&name, colour, foot, buffer);
            (scene, panel::split(panel, scoreboard, situation))
        } else if above.extent().width > in_scene.extent().width {
            let spare = (body.height - above.extent().height - ROWS_BELOW).min(4) / 2;
            let [stage, below] =
                Layout::vertical([Length(above.extent().height + spare), Fill(1)]).areas(body);
            let below = below
                .centered_horizontally(Length(above.extent().width.max(78).min(body.width - 2)));
            let needed = (standings.len() as u16).div_ceil(below.height - 1);
            let width = match below.width / COLUMN {
                ..2 => below.width,
                columns => (COLUMN * needed.min(columns - 1)).max(PANEL),
            };
            picture::draw(&above.render(observer, colours, now, name), stage, buffer);
            let gap = if width < below.width { 2 } else { 0 };
            let [scores, events] =
                Layout::horizontal([Length(width), Fill(1)]).spacing(gap).areas(below);
            (stage, Parts { scores, situation: Rect::ZERO, events })
        } else {
            picture::draw(&in_scene.render(observer, colours, now, name), beside.scene, buffer);
            (beside.scene, panel::split(beside.panel, scoreboard, situation))
        };
        panel::draw(scoreboard, situation, colours, parts, buffer);
        match news {
            Some(news) => panel::draw_events(news.into_iter(), parts.events, buffer),
            None => panel::draw_events(events, parts.events, buffer),
        }
        if let Some(mut round) = observer.state.round.filter(|round| round.is_over) {
            namesakes.label_round(&mut round);
            let left = round.ends.and_then(|ends| text::seconds_left(ends, now)).unwrap_or(0);
            let set = observer.state.set.as_deref();
            let players = standings.iter().map(|standing| standing.who);
            let awaited =
                Vec::from_iter(players.filter(|who| set.is_some_and(|set| set.awaits(who.id))));
            let next = Vec::from_iter(
                text::waiting_for(&awaited).map(|words| Line::from(words).fg(FAINT)),
            );
            let footer = text::next_round_in(left, set);
            let result = observer.state.podium();
            Results {
                round,
                result,
                set,
                scoreboard,
                tally: &observer.tally,
                colours,
                appearance,
                verdict: None,
                next,
                footer,
            }
            .draw(
                if stage.width >= RESULTS_WIDTH && stage.height == body.height {
                    stage
                } else {
                    body
                },
                buffer,
            );
        } else if standings.is_empty() {
            draw_notice(&format!("Nobody is playing on {} yet", observer.group), stage, buffer);
        }
        image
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
            // A result gets its line when the podium names a winner, or else when it is settled.
            Event::Side(
                SideEvent::Round(Round { is_over: true, ends: None, .. })
                | SideEvent::RoundSettled(Round { winner: Some(_), ends: Some(_), .. }),
            ) => None,
            Event::Side(SideEvent::RoundSettled(round)) => {
                Some(text::notice(SideEvent::Round(round)))
            }
            Event::Side(event) => Some(text::side_event(&event, None, &self.colours)),
            Event::Game(event) => text::event(event, None, &self.colours),
            _ => None,
        }
    }
}

fn draw_notice(text: &str, area: Rect, buffer: &mut Buffer) {
    let lines = text::wrap(&Line::from(text).fg(ACCENT), area.width.saturating_sub(4).into());
    dialog::draw_lines(lines, FAINT, area.y + area.height / 2 - 1, area, buffer);
}
