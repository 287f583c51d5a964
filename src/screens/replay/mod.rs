//! Watching a recorded match.

mod playback;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Seek};
use std::time::{Duration, Instant};

use playback::Playback;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::watch::final_scores;
use super::watch::help::{self, Help};
use super::watch::spectator::Spectator;
use super::widgets::bars::{self, Heading};
use super::widgets::layout::SMALLEST;
use crate::appearance::{Appearance, Conditions, FRAME, Pixels};
use crate::observer::Replay;
use crate::terminal::{Image, Input, Next, Screen, compose};

const HINTS: [(&str, &str); 9] = [
    ("Space", "pause"),
    ("←→", "seek"),
    ("↑↓", "speed"),
    ("Tab", "eyes"),
    ("N/P", "tag"),
    (", .", "step"),
    ("M", "maze"),
    ("?", "help"),
    ("Q", "quit"),
];

const HELP: [(&str, &str); 7] = [
    ("Space", "pause, or play on"),
    ("← →", "5 s back or ahead"),
    ("PgUp PgDn", "a minute back or ahead"),
    ("Home End", "the start or the end"),
    ("↑ ↓", "faster or slower"),
    (", .", "one step back or ahead"),
    ("N P", "the next or the previous tag"),
];

/// Sans-IO but for the file.
pub struct ReplayScreen<R> {
    replay: Replay<R>,
    appearance: Appearance,
    playback: Playback,
    spectator: Spectator,
    help: Help,
}

impl<R: Read + Seek> ReplayScreen<R> {
    pub fn new(now: Instant, replay: Replay<R>, appearance: Appearance) -> Self {
        // A recording often starts with many seconds of somebody's search.
        let playback =
            Playback::new(now, replay.first_rat.unwrap_or(Duration::ZERO), replay.length);
        Self {
            replay,
            appearance,
            playback,
            spectator: Spectator::default(),
            help: Help::default(),
        }
    }
}

impl<R: Read + Seek> Screen for ReplayScreen<R> {
    fn handle_input(&mut self, now: Instant, input: Input) -> Next {
        let Input::Key(key) = input else { return Next::Wait };
        if self.help.handle_key(key) || self.spectator.handle_key(key, self.replay.view().0) {
            return Next::Draw;
        }
        self.playback.handle_key(now, key, &self.replay.tags);
        if help::is_quit(key) { Next::Quit } else { Next::Draw }
    }

    async fn receive(&mut self) -> Next {
        std::future::pending().await
    }

    fn prepare_frame(
        &mut self,
        now: Instant,
        conditions: Conditions,
    ) -> io::Result<Option<Instant>> {
        self.appearance.adapt_to(conditions);
        self.playback.advance(now);
        if !self.playback.is_running() {
            // A paused picture is looked at for long, so it must be no draft.
            self.appearance.adapt_to(Conditions::IDEAL);
        }
        self.replay.go_to(self.playback.position).map_err(io::Error::other)?;
        let (observer, then) = self.replay.view();
        self.spectator.follow(observer, then);
        Ok(self.playback.is_running().then(|| now + FRAME))
    }

    fn draw(&self, _: Instant, frame: &mut Buffer) -> Option<Image> {
        let (observer, then) = self.replay.view();
        compose(self.appearance, SMALLEST, frame, |area, buffer| {
            let [title, body, timeline, keys] =
                Layout::vertical([Length(1), Fill(1), Length(1), Length(1)]).areas(area);
            bars::draw_heading(Heading::of(observer), self.playback.state(), then, title, buffer);
            let image = self.spectator.draw(observer, None, then, self.appearance, body, buffer);
            self.playback.draw(&self.replay.tags, &self.spectator.colours, timeline, buffer);
            bars::draw_hints(HINTS.map(|(keys, it)| (keys.to_owned(), it)).into(), keys, buffer);
            self.help.draw(&HELP, body, buffer);
            image
        })
    }

    fn pixels(&self) -> Pixels {
        self.appearance.pixels
    }

    fn summary(&self) -> String {
        final_scores(&self.replay.ending)
    }
}
