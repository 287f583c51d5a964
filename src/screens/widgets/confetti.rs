//! Confetti, for a win.

use std::time::{Duration, Instant};

use ratatui::prelude::*;

use crate::appearance::colour::PLAYERS;
use crate::appearance::{Appearance, FRAME};

const SHOWER: Duration = Duration::from_secs(4);
/// So many cells of the screen for each piece.
const CELLS: u32 = 16;

#[derive(Clone, Copy, Debug)]
pub struct Confetti {
    began: Instant,
}

impl Confetti {
    pub fn new(now: Instant) -> Self {
        Self { began: now }
    }

    pub fn next_change(self, now: Instant, appearance: Appearance) -> Option<Instant> {
        (appearance.is_animated() && now < self.began + SHOWER).then_some(now + 4 * FRAME)
    }

    /// It falls behind any text.
    pub fn draw(self, now: Instant, appearance: Appearance, area: Rect, buffer: &mut Buffer) {
        let progress = (now - self.began).div_duration_f32(SHOWER);
        for piece in
            (0..area.area() / CELLS).filter(|_| self.next_change(now, appearance).is_some())
        {
            // Multiples of irrational numbers spread evenly, and need no generator.
            let [across, delay, pace] =
                [0.618_034, 0.414_213_6, 0.732_050_8].map(|it: f32| (piece as f32 * it).fract());
            let down = (progress - 0.5 * delay) * (2.0 + 1.5 * pace);
            let x = across * f32::from(area.width) + 1.5 * (9.0 * down + 6.0 * pace).sin();
            let place =
                Position::new(area.x + x as u16, area.y + (down * f32::from(area.height)) as u16);
            if down > 0.0 && area.contains(place) && matches!(buffer[place].symbol(), " " | "▄") {
                let colour = PLAYERS[piece as usize % PLAYERS.len()];
                buffer[place].set_char(['•', '■', '★'][piece as usize % 3]).set_fg(colour.into());
            }
        }
    }
}
