//! What the renderer makes: pixels, with characters and labels over them.

use std::ops::Range;

use super::canvas::Canvas;
pub use super::canvas::Extent;
use crate::appearance::colour::{FAINT, Rgb};
use crate::game::Direction;

/// It stands for one shield, on a name tag and wherever else shields are counted.
pub const SHIELD_SYMBOL: &str = "▽";

#[derive(Debug, Default)]
pub struct Picture {
    pub extent: Extent,
    /// Line art has none.
    pub canvas: Option<Canvas>,
    /// A later one covers an earlier one.
    pub glyphs: Vec<Glyph>,
    /// An earlier one has the first choice of a place.
    pub labels: Vec<Label>,
}

#[derive(Clone, Copy, Debug)]
pub struct Glyph {
    pub x: u16,
    pub y: u16,
    pub symbol: char,
    pub colour: Rgb,
    /// A rat or a missile has one, and is bold.
    pub background: Option<Rgb>,
}

impl Glyph {
    /// A cell of wall on a map that has no pixels.
    pub fn wall(x: u16, y: u16) -> Self {
        Self { x, y, symbol: '░', colour: FAINT, background: None }
    }
}

/// Text that belongs next to what covers these characters.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    pub colour: Rgb,
    pub columns: Range<u16>,
    pub rows: Range<u16>,
}

/// As seen from above. The protocols' north is the map's right.
pub fn arrow(facing: Direction) -> char {
    match facing {
        Direction::North => '►',
        Direction::South => '◄',
        Direction::East => '▼',
        Direction::West => '▲',
    }
}
