//! Square pixels: two to a character, or an image's.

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
    pub width: usize,
    /// Red, green and blue, row by row.
    pub pixels: Vec<[u8; 3]>,
}

impl Canvas {
    /// `colour` is asked about the centre of each pixel.
    pub(super) fn new(size: Extent, colour: impl Fn(Point) -> Rgb) -> Self {
        let width = usize::from(size.width);
        let rows = 0..2 * usize::from(size.height);
        let centres = rows.flat_map(|y| (0..width).map(move |x| centre(x, y)));
        Self { width, pixels: centres.map(|it| colour(it).channels()).collect() }
    }

    pub(super) fn black(width: u16, height: u16) -> Self {
        Self { width: width.into(), pixels: vec![[0; 3]; usize::from(width) * usize::from(height)] }
    }

    /// Makes each pixel `block` pixels each way, and cuts that to `size`.
    pub(super) fn enlarged(self, block: u16, size: Extent) -> Self {
        if block == 1 {
            return self;
        }
        let (block, width) = (usize::from(block), usize::from(size.width));
        let places =
            (0..2 * usize::from(size.height)).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self {
            width,
            pixels: places.map(|(x, y)| self.pixels[y / block * self.width + x / block]).collect(),
        }
    }

    /// Repaints the pixels within `reach` of `at`. `brush` gets each one's offset from there, and its colour.
    pub(super) fn paint(&mut self, at: Point, reach: f32, brush: impl Fn(Point, Rgb) -> Rgb) {
        let span = |middle: f32, end: usize| {
            (middle - reach).round() as usize..((middle + reach).round() as usize).min(end)
        };
        for y in span(at.y, self.pixels.len() / self.width) {
            for x in span(at.x, self.width) {
                self.pixels[y * self.width + x] =
                    brush(centre(x, y) - at, self.get(x, y)).channels();
            }
        }
    }

    pub(super) fn set_column(&mut self, x: u16, colours: &[Rgb]) {
        for (row, colour) in self.pixels.chunks_exact_mut(self.width).zip(colours) {
            row[usize::from(x)] = colour.channels();
        }
    }

    /// The upper and the lower pixel of a character.
    pub fn character(&self, x: u16, y: u16) -> [[u8; 3]; 2] {
        [0, 1].map(|half| self.pixels[usize::from(2 * y + half) * self.width + usize::from(x)])
    }

    fn get(&self, x: usize, y: usize) -> Rgb {
        let [red, green, blue] = self.pixels[y * self.width + x];
        Rgb::new(red, green, blue)
    }
}

fn centre(x: usize, y: usize) -> Point {
    Point { x: x as f32 + 0.5, y: y as f32 + 0.5 }
}
