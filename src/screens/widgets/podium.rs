//! The best rats of a round on their steps, or the champions of a set in their crowns.

use ratatui::layout::Constraint::Length;
use ratatui::layout::Flex;
use ratatui::prelude::*;

use super::{medals, picture};
use crate::appearance::Appearance;
use crate::appearance::colour::BACKGROUND;
use crate::bot::ladder::Medal;
use crate::render::{PlayerColours, Portrait};
use crate::screens::standings::Standing;

/// With fewer rows there is no podium.
const LEAST_ROWS: u16 = 5;
const STEPS: usize = 3;
/// Steps are of an odd width, so that a rat can stand in the very middle.
const WIDEST_STEP: u16 = 25;

pub struct Podium<'a> {
    /// The best first. Only the first three are shown.
    pub players: &'a [Standing],
    pub are_champions: bool,
    pub colours: &'a PlayerColours,
    pub appearance: Appearance,
}

impl Podium<'_> {
    /// How many of the rows of `room` it takes. The width of the steps limits the size of the rats.
    pub fn rows(&self, room: Size) -> u16 {
        let rat_rows = Portrait::rows_for(self.step_width(room.width));
        // One more row keeps the ears, or the crown, clear of the headline.
        let wanted = rat_rows + self.tallest_step() + 1;
        if room.height < LEAST_ROWS { 0 } else { wanted.clamp(LEAST_ROWS, room.height) }
    }

    pub fn draw(&self, area: Rect, buffer: &mut Buffer) {
        let mut players = Vec::from_iter(self.players.iter().take(STEPS));
        if players.len() == STEPS {
            // The winner stands in the middle.
            players.swap(0, 1);
        }
        let width = self.step_width(area.width);
        let places = Layout::horizontal(vec![Length(width); players.len()])
            .spacing(1)
            .flex(Flex::Center)
            .split(area);

        let tallest = self.tallest_step().min(if area.height < 7 { 2 } else { 3 });
        let rat_rows = area.height.saturating_sub(tallest);
        for (player, &place) in players.into_iter().zip(places.iter()) {
            let sunk = (player.rank as u16).clamp(1, tallest) - 1;
            let above = Rect { y: place.y + sunk, height: rat_rows, ..place }.intersection(area);
            let portrait =
                Portrait { colour: self.colours.get(player.who.id), has_crown: self.are_champions };
            picture::draw(&portrait.render(self.appearance, picture::extent(above)), above, buffer);
            let step = Rect { y: above.bottom(), ..place }.intersection(area);
            self.draw_step(player, step, buffer);
        }
    }

    fn step_width(&self, room: u16) -> u16 {
        let count = self.players.len().clamp(1, STEPS) as u16;
        (((room + 1) / count).saturating_sub(2) | 1).min(WIDEST_STEP)
    }

    /// In rows. Equal ranks stand equally high, and the lowest step is one row high.
    fn tallest_step(&self) -> u16 {
        let ranks = self.players.iter().take(STEPS).map(|player| player.rank);
        ranks.max().unwrap_or(1).clamp(1, STEPS) as u16
    }

    fn draw_step(&self, player: &Standing, step: Rect, buffer: &mut Buffer) {
        let medal = match player.rank {
            ..=1 => Medal::Gold,
            2 => Medal::Silver,
            _ => Medal::Bronze,
        };
        let style = Style::new().fg(medals::colour(medal).into()).bg(BACKGROUND.into());
        buffer.set_style(step, style.reversed().bold());
        let words = if self.are_champions {
            Line::from(player.who.to_string())
        } else {
            Line::from(format!("{} {}", player.rank, player.who))
        };
        let fits = words.width() <= step.width.into();
        if fits { words.centered() } else { words }.render(step, buffer);
    }
}
