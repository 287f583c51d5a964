//! The ladder's medals, in words and colours.

use ratatui::prelude::*;

use crate::appearance::colour::Rgb;
use crate::bot::ladder::{Medal, Stage};

pub fn colour(medal: Medal) -> Rgb {
    [Rgb::new(214, 134, 70), Rgb::new(204, 214, 230), Rgb::new(255, 214, 64)][medal as usize]
}

pub fn name(medal: Medal) -> Span<'static> {
    format!("● {medal}").fg(colour(medal)).bold()
}

/// What each takes in `stage`.
pub fn scores(stage: &Stage) -> Line<'static> {
    let entry = |medal: Medal| match stage.scores[medal as usize] {
        0 => format!("{medal}: a win  ").fg(colour(medal)),
        score => format!("{medal}: {score}  ").fg(colour(medal)),
    };
    Line::from_iter(Medal::ALL.map(entry))
}
