//! Square pixels, two to a character.

use super::camera::Point;
use crate::appearance::colour::Rgb;

/// A size in characters. Each is two square pixels, one above the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub width: u16,
    pub height: u16,
}

#[derive(Debug)]
pub struct Canvas {
    width: usize,
    pixels: Vec<Rgb>,
}

impl Canvas {
    /// `colour` is asked about the centre of each pixel.
    pub(super) fn new(size: Extent, colour: impl Fn(Point) -> Rgb) -> Self {
        let width = usize::from(size.width);
        let rows = 0..2 * usize::from(size.height);
        let pixels = rows.flat_map(|y| (0..width).map(move |x| centre(x, y))).map(colour);
        Self { width, pixels: pixels.collect() }
    }

    /// Repaints the pixels within `reach` of `at`. `brush` gets each one's offset from there, and its colour.
    pub(super) fn paint(&mut self, at: Point, reach: f32, brush: impl Fn(Point, Rgb) -> Rgb) {
        let span = |middle: f32, end: usize| {
            (middle - reach).round() as usize..((middle + reach).round() as usize).min(end)
        };
        for y in span(at.y, self.pixels.len() / self.width) {
            for x in span(at.x, self.width) {
                let pixel = &mut self.pixels[y * self.width + x];
                *pixel = brush(centre(x, y) - at, *pixel);
            }
        }
    }

    pub(super) fn set(&mut self, x: u16, y: u16, colour: Rgb) {
        self.pixels[usize::from(y) * self.width + usize::from(x)] = colour;
    }

    /// The upper and the lower pixel of a character.
    pub fn character(&self, x: u16, y: u16) -> [Rgb; 2] {
        [0, 1].map(|half| self.pixels[usize::from(2 * y + half) * self.width + usize::from(x)])
    }
}

fn centre(x: usize, y: usize) -> Point {
    Point { x: x as f32 + 0.5, y: y as f32 + 0.5 }
}
