//! A replay's controls, and its timeline.

use std::time::{Duration, Instant};

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use crate::appearance::colour::{ACCENT, FAINT, Rgb, WHITE};
use crate::game::PlayerId;
use crate::node::STEP;
use crate::render::PlayerColours;
use crate::screens::text;
use crate::terminal::{Key, KeyCode, KeyKind};

const SPEEDS: [f32; 8] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0];
const NORMAL: usize = 2;
const SHORT_SEEK: Duration = Duration::from_secs(5);
const LONG_SEEK: Duration = Duration::from_secs(60);
/// A jump to a tag lands this long before it, so that the shot is seen.
const RUN_UP: Duration = Duration::from_secs(2);
const AHEAD: Rgb = Rgb::new(60, 66, 84);

#[derive(Debug)]
pub struct Playback {
    pub position: Duration,
    length: Duration,
    speed: usize,
    /// When the position was last right, unless it is paused.
    running_since: Option<Instant>,
}

impl Playback {
    pub fn new(now: Instant, position: Duration, length: Duration) -> Self {
        Self { position, length, speed: NORMAL, running_since: Some(now) }
    }

    pub fn is_running(&self) -> bool {
        self.running_since.is_some()
    }

    pub fn advance(&mut self, now: Instant) {
        if let Some(since) = self.running_since {
            self.position =
                self.length.min(self.position + (now - since).mul_f32(SPEEDS[self.speed]));
            self.running_since = (self.position < self.length).then_some(now);
        }
    }

    pub fn handle_key(&mut self, now: Instant, key: Key, tags: &[(Duration, PlayerId)]) {
        self.advance(now);
        let (here, code) = (self.position, key.latin());
        let mut run_ups = tags.iter().map(|(time, _)| time.saturating_sub(RUN_UP));
        let target = match code {
            _ if key.kind == KeyKind::Release => return,
            KeyCode::Char(' ') => {
                self.running_since = self.running_since.xor(Some(now));
                if here == self.length { Duration::ZERO } else { here }
            }
            KeyCode::Up | KeyCode::Char('+' | '=') => {
                return self.speed = (self.speed + 1).min(SPEEDS.len() - 1);
            }
            KeyCode::Down | KeyCode::Char('-') => return self.speed = self.speed.saturating_sub(1),
            KeyCode::Char(step @ ('.' | ',')) => {
                self.running_since = None;
                if step == '.' { here + STEP } else { here.saturating_sub(STEP) }
            }
            KeyCode::Right => here + SHORT_SEEK,
            KeyCode::Left => here.saturating_sub(SHORT_SEEK),
            KeyCode::PageDown => here + LONG_SEEK,
            KeyCode::PageUp => here.saturating_sub(LONG_SEEK),
            KeyCode::Home => Duration::ZERO,
            KeyCode::End => self.length,
            KeyCode::Char('n') => run_ups.find(|&time| time > here).unwrap_or(here),
            KeyCode::Char('p') => run_ups.rfind(|&time| time + RUN_UP / 2 < here).unwrap_or(here),
            _ => return,
        };
        self.position = target.min(self.length);
    }

    pub fn state(&self) -> Line<'static> {
        let speed = format!(" {}x", SPEEDS[self.speed]).fg(FAINT);
        match self.running_since {
            Some(_) => Line::from_iter(["► replay".fg(ACCENT), speed]),
            None if self.position == self.length => Line::from_iter(["the end".fg(ACCENT), speed]),
            None => Line::from_iter(["paused".fg(ACCENT), speed]),
        }
    }

    /// Each tag is a dot in its shooter's colour.
    pub fn draw(
        &self,
        tags: &[(Duration, PlayerId)],
        colours: &PlayerColours,
        area: Rect,
        buffer: &mut Buffer,
    ) {
        let end = format!(" {} ", text::clock(self.length.as_secs()));
        let now = format!(
            "{:>1$}.{2} ",
            text::clock(self.position.as_secs()),
            end.len() - 1,
            self.position.subsec_millis() / 100
        );
        let [left, bar, right] =
            Layout::horizontal([Length(now.len() as u16), Fill(1), Length(end.len() as u16)])
                .areas(area);
        now.bold().render(left, buffer);
        end.fg(FAINT).render(right, buffer);
        let column = |time: Duration| {
            bar.x + (time.div_duration_f64(self.length) * f64::from(bar.width - 1)) as u16
        };
        for place in bar.positions() {
            let (symbol, colour) =
                if place.x < column(self.position) { ('━', FAINT) } else { ('─', AHEAD) };
            buffer[place].set_char(symbol).set_fg(colour.into());
        }
        // One look-up for each column, however many tags there are.
        for place in bar.positions() {
            let first = tags.get(tags.partition_point(|&(time, _)| column(time) < place.x));
            if let Some(&(_, shooter)) = first.filter(|&&(time, _)| column(time) == place.x) {
                buffer[place].set_char('•').set_fg(colours.get(shooter).into());
            }
        }
        buffer[(column(self.position), bar.y)].set_char('┃').set_fg(WHITE.into());
    }
}
