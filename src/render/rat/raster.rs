//! Turns the limbs of a rat into pixels, with a depth buffer.

use std::ops::Range;

use super::coat::{Coat, Material};
use super::figure::{Direction, Figure};
use super::model::{Ball, Limb, Surface, Vector};
use super::shader::Shader;
use super::sweep::{Disc, Sweep};
use crate::appearance::colour::within;
use crate::render::camera::Point;
use crate::render::layer::{Layer, Texel};

/// A limb that is one rat's height nearer to us is drawn larger by this share.
const PERSPECTIVE: f32 = 0.14;
/// So many pixels of a column are sampled in one go.
const LANES: usize = 16;
/// The least radius of a limb, in pixels, so that no whisker fades away.
const THINNEST: f32 = 0.21;

/// A picture of a rat that is being drawn, and how near to us each of its pixels is.
struct Raster {
    layer: Layer,
    nearness: Vec<f32>,
}

/// A limb at a few pixels that lie one below the other. With an array for each quantity, the
/// processor can work several out at once.
#[derive(Default)]
struct Samples {
    /// The share of each pixel that lies within the limb's outline.
    inside: [f32; LANES],
    nearness: [f32; LANES],
    /// The surface's normal.
    right: [f32; LANES],
    down: [f32; LANES],
    towards_us: [f32; LANES],
}

pub fn draw(figure: &Figure, limbs: &[Limb], coat: Coat) -> Layer {
    let mut projected = Vec::from_iter(
        limbs.iter().map(|limb| (limb.ends.map(|end| project(figure, end)), limb.surface)),
    );
    // With the nearest limbs first, few pixels are shaded only to be painted over.
    let nearness = |ends: &[Disc; 2]| ends[0].nearness + ends[1].nearness;
    projected.sort_by(|one, other| nearness(&other.0).total_cmp(&nearness(&one.0)));

    let discs = Vec::from_iter(projected.iter().flat_map(|(ends, _)| *ends));
    // The margin is for the outline.
    let (columns, rows) = bounds(&discs, 3.5);
    let nearness = vec![f32::MIN; columns.len() * rows.len()];
    let mut raster = Raster { layer: Layer::transparent(columns, rows), nearness };
    let (whiskers, body): (Vec<_>, Vec<_>) = projected
        .into_iter()
        .partition(|(_, surface)| matches!(surface, Surface::Plain(Material::Whisker)));
    for (ends, surface) in body {
        raster.draw_limb(ends, &Shader::new(figure, coat, surface, ends[0].radius));
    }
    coat.outline(&mut raster.layer);
    for (ends, surface) in whiskers {
        raster.draw_limb(ends, &Shader::new(figure, coat, surface, ends[0].radius));
    }
    raster.layer
}

impl Raster {
    fn draw_limb(&mut self, ends: [Disc; 2], shader: &Shader) {
        let sweep = Sweep::new(ends);
        let (columns, _) = bounds(&ends, 0.5);
        let Range { start: top, end: bottom } = self.layer.rows;
        for x in columns {
            let touched = sweep.rows_in(x as f32 + 0.5);
            let first_row = touched.start.clamp(top, bottom);
            let rows =
                (first_row - top) as usize..(touched.end.clamp(first_row, bottom) - top) as usize;
            let column = (x - self.layer.columns.start) as usize * self.layer.rows.len();
            let nearnesses = self.nearness[column..][rows.clone()].chunks_mut(LANES);
            let texels = self.layer.column_mut(x)[rows].chunks_mut(LANES);
            let mut pixel = Point { x: x as f32 + 0.5, y: first_row as f32 + 0.5 };
            for (texels, nearnesses) in texels.zip(nearnesses) {
                let samples = Samples::new(&sweep, pixel, texels.len(), shader.thickness);
                samples.paint(shader, texels, nearnesses);
                pixel.y += LANES as f32;
            }
        }
    }
}

impl Samples {
    /// Samples `count` pixels, of which the topmost has its middle at `first`. The loop has no branch, so
    /// that it vectorises.
    fn new(sweep: &Sweep, first: Point, count: usize, thickness: f32) -> Self {
        let mut samples = Self::default();
        for lane in 0..count.min(LANES) {
            let pixel = Point { y: first.y + lane as i32 as f32, ..first };
            let Disc { centre, nearness, radius } = sweep.disc_seen_at(pixel);
            let offset = pixel - centre;
            let distance = offset.length();
            let bulge = within(radius * radius - distance * distance, 0.0, f32::MAX).sqrt();
            let scale = within(distance, radius, f32::MAX).recip();
            // A limb that is thinner than a pixel covers no more of the pixel than its own width.
            samples.inside[lane] = within(radius - distance + 0.5, 0.0, 2.0 * radius);
            samples.nearness[lane] = nearness + thickness * bulge;
            samples.right[lane] = offset.x * scale;
            samples.down[lane] = offset.y * scale;
            samples.towards_us[lane] = bulge * scale;
        }
        samples
    }

    /// `nearnesses` is the depth buffer at the `texels`.
    fn paint(&self, shader: &Shader, texels: &mut [Texel], nearnesses: &mut [f32]) {
        for (lane, (texel, nearness)) in (0..LANES).zip(texels.iter_mut().zip(nearnesses)) {
            // The line along which two limbs meet is smoothed as their edges are.
            let lead = self.nearness[lane] - *nearness + 0.5;
            let is_hidden = lead <= 0.0 && texel.cover > 0.999;
            if self.inside[lane] <= 0.0 || is_hidden {
                continue;
            }
            let across = Point { x: self.right[lane], y: self.down[lane] };
            let normal = Direction { across, towards_us: self.towards_us[lane] };
            let colour = shader.shade(normal, self.nearness[lane]);
            if self.inside[lane] >= 1.0 && lead >= 1.0 {
                *texel = Texel { colour, cover: 1.0 };
                *nearness = self.nearness[lane];
                continue;
            }
            let cover = shader.sharpen(self.inside[lane]);
            let in_front = shader.sharpen(lead);
            texel.paint_behind(colour, cover * (1.0 - in_front));
            texel.paint(colour, cover * in_front);
            if cover > 0.0 && in_front >= 0.5 {
                *nearness = self.nearness[lane];
            }
        }
    }
}

fn project(figure: &Figure, ball: Ball) -> Disc {
    let from_middle = figure.view(Vector { up: ball.centre.up - 0.5, ..ball.centre });
    let scale = figure.height * (1.0 + PERSPECTIVE * from_middle.towards_us);
    Disc {
        centre: figure.centre + from_middle.across * scale,
        nearness: from_middle.towards_us * figure.height,
        radius: (ball.radius * scale).max(THINNEST),
    }
}

/// The columns and the rows of the pixels that come within `margin` of any of the `discs`.
fn bounds(discs: &[Disc], margin: f32) -> (Range<i32>, Range<i32>) {
    let span = |along: fn(Point) -> f32| {
        let starts = discs.iter().map(|disc| along(disc.centre) - disc.radius - margin);
        let ends = discs.iter().map(|disc| along(disc.centre) + disc.radius + margin);
        starts.fold(f32::MAX, f32::min).round() as i32..ends.fold(f32::MIN, f32::max).round() as i32
    };
    (span(|point| point.x), span(|point| point.y))
}
