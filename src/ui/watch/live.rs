//! Watching a match as it is played.

use std::io;
use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossterm::event::Event;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::spectator::Spectator;
use crate::game::Maze;
use crate::net::Packet;
use crate::observer::{Classifier, Observer};
use crate::ui::app::FRAME;
use crate::ui::colour::{ACCENT, BAD, FAINT};
use crate::ui::screen::SMALLEST;
use crate::ui::screen::bars::{self, Heading};
use crate::ui::{Console, Look, Wake, words};

/// How late a silent player's timeout may be shown.
const IDLE_FRAME: Duration = Duration::from_secs(1);

/// A match that is followed from its datagrams.
#[derive(Debug)]
pub struct Overheard {
    pub observer: Observer,
    pub(in crate::ui) spectator: Spectator,
    classifier: Classifier,
}

impl Overheard {
    pub fn new(group: SocketAddrV4, maze: Option<Arc<Maze>>) -> Self {
        Self {
            observer: Observer::new(group, maze),
            spectator: Spectator::default(),
            classifier: Classifier::new(Some(group.port())),
        }
    }

    pub fn handle_packet(&mut self, now: Instant, packet: &Packet) {
        if let Some(content) = self.classifier.classify(packet) {
            self.observer.handle(now, packet.to, &content);
        }
    }

    /// Gives the time of the frame after this one, if no datagram comes before.
    pub fn prepare_frame(&mut self, now: Instant) -> Instant {
        self.observer.handle_timeout(now);
        self.spectator.follow(&self.observer, now);
        let tick = self.observer.round(now).and_then(|round| words::next_second(round, now));
        if self.spectator.is_moving(&self.observer, now) {
            now + FRAME
        } else {
            tick.unwrap_or(now + IDLE_FRAME)
        }
    }

    pub(super) fn draw(
        &self,
        now: Instant,
        look: Look,
        warning: Option<&str>,
        buffer: &mut Buffer,
    ) {
        look.frame(SMALLEST, buffer, |area, buffer| {
            let status = Length(warning.is_some().into());
            let [title, body, status, keys] =
                Layout::vertical([Length(1), Fill(1), status, Length(1)]).areas(area);
            let live = Line::from_iter(["●".fg(BAD), " live".fg(FAINT)]);
            bars::draw_heading(Heading::of(&self.observer, now), live, now, title, buffer);
            self.spectator.draw(&self.observer, now, look, body, buffer);
            Line::from(format!(" {}", warning.unwrap_or_default()))
                .fg(ACCENT)
                .render(status, buffer);
            bars::draw_hints(
                [&super::hints()[..], &[("Q".to_owned(), "quit")]].concat(),
                keys,
                buffer,
            );
        });
    }
}

/// What the watch screen is told from outside.
pub enum Feed {
    Packet(Packet),
    Warning(String),
    End,
}

pub async fn watch(
    mut overheard: Overheard,
    look: Look,
    mut feed: impl AsyncFnMut() -> Feed,
    on_interrupt: impl Fn() + Send + 'static,
) -> io::Result<()> {
    let mut console = Console::open(on_interrupt)?;
    let (mut last_frame, mut next_frame, mut warning) = (Instant::now(), Instant::now(), None);
    let result = loop {
        if console.is_ready() && Instant::now() >= next_frame {
            last_frame = Instant::now();
            next_frame = overheard.prepare_frame(last_frame);
            console.show(|frame| overheard.draw(last_frame, look, warning.as_deref(), frame));
        }
        match console.wait(console.is_ready().then_some(next_frame), feed()).await {
            Ok(Wake::Time) => continue,
            Ok(Wake::Other(Feed::Packet(packet))) => {
                overheard.handle_packet(Instant::now(), &packet)
            }
            Ok(Wake::Other(Feed::Warning(text))) => warning = Some(text),
            Ok(Wake::Input(Event::Key(key)))
                if overheard.spectator.handle_key(key, &overheard.observer) => {}
            Ok(Wake::Input(input)) if !super::is_quit(&input) => {}
            other => break other.map(drop),
        }
        next_frame = next_frame.min(last_frame + FRAME);
    };
    super::close(console, result, &overheard.observer).await
}
