//! The big screen: a match from above or through a player's eyes, as it is played.

mod director;
mod feed;
pub(super) mod help;
mod live_match;
pub(super) mod spectator;

use std::io;
use std::time::{Duration, Instant};

pub use feed::{FEED_QUEUE, Feed, follow_lan};
use help::Help;
pub use live_match::LiveMatch;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;
use tokio::sync::mpsc;

use super::widgets::bars::{self, Heading};
use super::widgets::dialog;
use super::widgets::layout::SMALLEST;
use super::{standings, text};
use crate::appearance::colour::{ACCENT, BAD, FAINT};
use crate::appearance::{Appearance, Conditions, Pixels};
use crate::observer::Observer;
use crate::terminal::{Image, Input, Next, Screen, compose};
use crate::util::clock::now;

pub struct WatchScreen {
    live: LiveMatch,
    feed: mpsc::Receiver<Feed>,
    appearance: Appearance,
    warning: Option<String>,
    help: Help,
    /// If the feed is late: when it starts, and by how much.
    pub shows_from: Option<(Instant, Duration)>,
}

/// The scores of all who played, as they are printed in the shell.
pub fn final_scores(observer: &Observer) -> String {
    standings::final_scores(&standings::Scoreboard::observed(observer, None).standings)
}

/// The keys that every kind of watching has.
pub(super) fn hints() -> [(String, &'static str); 3] {
    [
        ("D".to_owned(), "director"),
        ("Tab".to_owned(), "a player's eyes"),
        ("M".to_owned(), "whole maze"),
    ]
}

impl WatchScreen {
    pub fn new(live: LiveMatch, appearance: Appearance, feed: mpsc::Receiver<Feed>) -> Self {
        Self { live, feed, appearance, warning: None, help: Help::default(), shows_from: None }
    }
}

impl Screen for WatchScreen {
    fn handle_input(&mut self, _: Instant, input: Input) -> Next {
        match input {
            Input::Key(key) if self.help.handle_key(key) || self.live.handle_key(key) => Next::Draw,
            Input::Key(key) if help::is_quit(key) => Next::Quit,
            _ => Next::Wait,
        }
    }

    async fn receive(&mut self) -> Next {
        let Some(news) = self.feed.recv().await else { return Next::Quit };
        match news {
            Feed::Packet(packet) => self.live.handle_packet(now(), &packet),
            Feed::Switch(observer) => self.live = LiveMatch::from(*observer),
            Feed::Warning(text) => self.warning = Some(text),
        }
        Next::DrawSoon
    }

    fn prepare_frame(
        &mut self,
        now: Instant,
        conditions: Conditions,
    ) -> io::Result<Option<Instant>> {
        self.appearance.adapt_to(conditions);
        Ok(Some(self.live.prepare_frame(now, self.appearance)))
    }

    fn draw(&self, now: Instant, frame: &mut Buffer) -> Option<Image> {
        let LiveMatch { observer, spectator, .. } = &self.live;
        compose(self.appearance, SMALLEST, frame, |area, buffer| {
            let status = Length(self.warning.is_some().into());
            let [title, body, status, keys] =
                Layout::vertical([Length(1), Fill(1), status, Length(1)]).areas(area);
            let live = match self.shows_from {
                Some((_, delay)) => format!("○ {} s late", delay.as_secs()).fg(FAINT).into(),
                None => Line::from_iter(["●".fg(BAD), " live".fg(FAINT)]),
            };
            bars::draw_heading(Heading::of(observer), live, now, title, buffer);
            let image = match self.shows_from.and_then(|it| text::seconds_left(it.0, now)) {
                None => spectator.draw(observer, None, now, self.appearance, body, buffer),
                Some(left) => {
                    let why = Line::from("It is shown late, for fair play.").fg(FAINT);
                    let lines = vec![Line::from(format!("The match appears in {left} s.")), why];
                    dialog::draw_dialog("", "", lines, body, buffer);
                    None
                }
            };
            let warning = self.warning.as_deref().unwrap_or_default();
            Line::from(format!(" {warning}")).fg(ACCENT).render(status, buffer);
            let last = [("?".to_owned(), "help"), ("Q".to_owned(), "quit")];
            bars::draw_hints([&hints()[..], &last].concat(), keys, buffer);
            self.help.draw(&[], body, buffer);
            image
        })
    }

    fn pixels(&self) -> Pixels {
        self.appearance.pixels
    }

    fn summary(&self) -> String {
        final_scores(&self.live.observer)
    }
}
