//! A sheet of dots, two by four to a character, shown as braille or as ASCII strokes.

use super::picture::{Extent, Glyph};
use crate::appearance::colour::Rgb;

/// The bit of each dot in a braille character, by column and row.
const BRAILLE: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

pub struct Dots {
    extent: Extent,
    /// For each character its dots, and the colour of the last one drawn.
    cells: Vec<(u8, Rgb)>,
}

impl Dots {
    pub fn new(extent: Extent) -> Self {
        Self {
            extent,
            cells: vec![
                (0, Rgb::default());
                usize::from(extent.width) * usize::from(extent.height)
            ],
        }
    }

    /// Draws a dot, or with no `ink` rubs one out. Dots off the sheet are ignored.
    pub fn set(&mut self, x: i32, y: i32, ink: Option<Rgb>) {
        let (width, height) = (i32::from(self.extent.width), i32::from(self.extent.height));
        if (0..2 * width).contains(&x) && (0..4 * height).contains(&y) {
            let (dots, colour) = &mut self.cells[(y / 4 * width + x / 2) as usize];
            let bit = BRAILLE[x as usize % 2][y as usize % 4];
            *dots = if ink.is_some() { *dots | bit } else { *dots & !bit };
            *colour = ink.unwrap_or(*colour);
        }
    }

    pub fn vertical(&mut self, x: i32, from: f32, to: f32, ink: Rgb) {
        let last_row = 4 * i32::from(self.extent.height);
        for y in (from.min(to).floor() as i32).max(0)..=(from.max(to).floor() as i32).min(last_row)
        {
            self.set(x, y, Some(ink));
        }
    }

    pub fn glyphs(&self, ascii: bool) -> Vec<Glyph> {
        let Extent { width, height } = self.extent;
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let glyph = |((x, y), &(dots, colour)): (_, &(u8, Rgb))| {
            let braille = char::from_u32(0x2800 + u32::from(dots)).expect("all 256 patterns exist");
            let symbol = if ascii { stroke(dots) } else { braille };
            Glyph { x, y, symbol, colour, background: None }
        };
        places.zip(&self.cells).filter(|(_, cell)| cell.0 != 0).map(glyph).collect()
    }
}

/// The ASCII character that looks most like `dots`.
fn stroke(dots: u8) -> char {
    // For each column, how many dots it has and the sum of their rows.
    let [(left, left_rows), (right, right_rows)] = BRAILLE.map(|column| {
        let rows = (0..4).filter(|&row| dots & column[row] != 0);
        (rows.clone().count(), rows.sum::<usize>())
    });
    let (count, is_slanted) =
        (left + right, left > 0 && right > 0 && left_rows * right != right_rows * left);
    match 2 * (left_rows + right_rows) / count {
        _ if count >= 7 => '#',
        _ if left.max(right) >= 3 => '|',
        _ if is_slanted && left_rows * right < right_rows * left => '\\',
        _ if is_slanted => '/',
        0..=1 => '\'',
        2..=3 => '-',
        4..=5 => '.',
        _ => '_',
    }
}
