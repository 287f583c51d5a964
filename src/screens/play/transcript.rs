//! Chat, and the notices that stand among it.

use std::time::{Duration, Instant};

use ratatui::text::Line;

use crate::queue::Bounded;

/// How long a line stays over the view.
const READING: Duration = Duration::from_secs(9);

#[derive(Debug, Default)]
pub struct Transcript(Bounded<(Instant, Line<'static>), 64>);

impl Transcript {
    pub fn push(&mut self, now: Instant, line: Line<'static>) {
        self.0.push((now + READING, line));
    }

    /// Newest first. With a time, only those that are still fresh then.
    pub fn lines(&self, now: Option<Instant>) -> impl Iterator<Item = &Line<'static>> {
        let lines =
            self.0.iter().rev().take_while(move |(fades, _)| now.is_none_or(|now| now < *fades));
        lines.map(|(_, line)| line)
    }

    pub fn next_fading(&self, now: Instant) -> Option<Instant> {
        self.0.iter().map(|&(fades, _)| fades).find(|&fades| now < fades)
    }
}
