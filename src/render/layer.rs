//! A small transparent picture, which is drawn by itself and then laid over a larger one.

use std::ops::Range;

use crate::appearance::colour::Rgb;

/// A pixel that covers only a part of what is behind it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Texel {
    /// The colour, already multiplied by `cover`.
    pub colour: Rgb,
    /// From 0 for a transparent pixel to 1 for an opaque one.
    pub cover: f32,
}

/// A rectangle of texels. Its coordinates are those of the picture that it will lie on.
#[derive(Debug)]
pub struct Layer {
    pub columns: Range<i32>,
    pub rows: Range<i32>,
    /// Column by column, which is the order in which the view is drawn.
    texels: Vec<Texel>,
}

impl Texel {
    pub fn over(self, behind: Rgb) -> Rgb {
        self.colour + behind * (1.0 - self.cover)
    }

    /// Paints `colour` over the share `cover` of this texel.
    pub fn paint(&mut self, colour: Rgb, cover: f32) {
        self.colour = self.colour * (1.0 - cover) + colour * cover;
        self.cover += (1.0 - self.cover) * cover;
    }

    /// Paints `colour` behind the share `cover` of this texel, where that is still transparent.
    pub fn paint_behind(&mut self, colour: Rgb, cover: f32) {
        let added = (1.0 - self.cover) * cover;
        self.colour = self.colour + colour * added;
        self.cover += added;
    }
}

impl Layer {
    pub fn transparent(columns: Range<i32>, rows: Range<i32>) -> Self {
        let texels = vec![Texel::default(); columns.len() * rows.len()];
        Self { columns, rows, texels }
    }

    /// The texels of column `x`, from the top. There are none outside the layer.
    pub fn column(&self, x: i32) -> &[Texel] {
        if self.columns.contains(&x) { &self.texels[self.span_of(x)] } else { &[] }
    }

    /// `x` must be one of the layer's columns.
    pub fn column_mut(&mut self, x: i32) -> &mut [Texel] {
        let span = self.span_of(x);
        &mut self.texels[span]
    }

    /// Paints `colour` over the share `cover` of one of the layer's pixels.
    pub fn paint(&mut self, x: i32, y: i32, colour: Rgb, cover: f32) {
        let row = (y - self.rows.start) as usize;
        self.column_mut(x)[row].paint(colour, cover);
    }

    /// Everything outside the layer is transparent.
    pub fn get(&self, x: i32, y: i32) -> Texel {
        let row = usize::try_from(y - self.rows.start).ok();
        row.and_then(|row| self.column(x).get(row).copied()).unwrap_or_default()
    }

    /// Lays the column `x` over `pixels`, which are the same column of the picture.
    pub fn blend_column(&self, x: i32, pixels: &mut [Rgb]) {
        let rows_above_picture = (-self.rows.start).max(0) as usize;
        let texels = self.column(x).iter().skip(rows_above_picture);
        for (pixel, texel) in pixels.iter_mut().skip(self.rows.start.max(0) as usize).zip(texels) {
            *pixel = texel.over(*pixel);
        }
    }

    /// Darkens the pixels that touch the drawing, so that it stands out from a wall of any colour.
    /// An `opacity` of 1 makes them black.
    pub fn add_outline(&mut self, opacity: f32) {
        let height = self.rows.len();
        // A margin of one column on each side spares the loop below any test for the edges.
        let mut covers = vec![0.0; self.texels.len() + 2 * height];
        for (cover, texel) in covers[height..].iter_mut().zip(&self.texels) {
            *cover = texel.cover;
        }
        for (texel, around) in self.texels.iter_mut().zip(covers.windows(2 * height + 1)) {
            let beside = around[0].max(around[2 * height]);
            let above_or_below = around[height - 1].max(around[height + 1]);
            let neighbour = beside.max(above_or_below);
            // The square keeps a soft edge from getting an outline that is heavier than itself.
            texel.cover += (1.0 - texel.cover) * opacity * neighbour * neighbour;
        }
    }

    fn span_of(&self, x: i32) -> Range<usize> {
        let start = (x - self.columns.start) as usize * self.rows.len();
        start..start + self.rows.len()
    }
}
