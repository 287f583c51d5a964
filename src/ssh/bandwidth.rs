//! A guest's budget of bytes, counted on the wire.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ratatui::layout::Size;

use crate::appearance::Allowance;

/// By default, so many bytes a second for each character, within these bounds: 50 kB at 80 x 24.
const FOR_EACH_CHARACTER: f32 = 26.0;
const USUAL: (f32, f32) = (50_000.0, 100_000.0);

#[derive(Debug)]
pub struct Bandwidth {
    /// In kB a second, with 0 for no limit. By default it depends on the window.
    limit: Option<u32>,
    is_compressed: bool,
    /// The connection adds what it sends, a little after the frame that caused it.
    unpaid: Arc<AtomicU64>,
    /// From then on, `unpaid` is being paid.
    since: Instant,
}

impl Bandwidth {
    /// Also gives the count that the connection is to add to.
    pub fn new(now: Instant, limit: Option<u32>, is_compressed: bool) -> (Self, Arc<AtomicU64>) {
        let unpaid = Arc::default();
        (Self { limit, is_compressed, unpaid: Arc::clone(&unpaid), since: now }, unpaid)
    }

    pub fn allowance(&self, now: Instant, window: Size) -> Option<Allowance> {
        let (characters, bytes_per_second) = (characters(window), self.rate(window)?);
        let cost = cost(self.unpaid.load(Ordering::Relaxed), bytes_per_second);
        let debt = (self.since + cost).saturating_duration_since(now);
        Some(Allowance { bytes_per_second, is_compressed: self.is_compressed, characters, debt })
    }

    /// Call it for each frame. A pause earns no credit.
    pub fn start_frame(&mut self, now: Instant, window: Size) {
        let bytes = self.unpaid.swap(0, Ordering::Relaxed);
        self.since =
            now.max(self.since + self.rate(window).map_or(Duration::ZERO, |it| cost(bytes, it)));
    }

    fn rate(&self, window: Size) -> Option<f32> {
        match self.limit {
            None => Some((FOR_EACH_CHARACTER * characters(window)).clamp(USUAL.0, USUAL.1)),
            Some(0) => None,
            Some(kilobytes) => Some(1000.0 * kilobytes as f32),
        }
    }
}

fn characters(window: Size) -> f32 {
    f32::from(window.width) * f32::from(window.height)
}

fn cost(bytes: u64, bytes_per_second: f32) -> Duration {
    Duration::from_secs_f32(bytes as f32 / bytes_per_second)
}

#[cfg(test)]
mod tests;
