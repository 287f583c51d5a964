//! Turns the limbs of a rat into pixels, with a depth buffer.

use std::ops::Range;

use super::Figure;
use super::coat::{Coat, Material};
use super::model::{Ball, Limb, Surface, Vector};
use super::sweep::{Disc, Sweep};
use crate::appearance::colour::{Rgb, WHITE, within};
use crate::render::camera::Point;
use crate::render::layer::Layer;

/// The direction to the lamp, which is above and to the left of the camera.
const LAMP: Direction = Direction { across: Point { x: -0.38, y: -0.55 }, towards_us: 0.74 };
/// The side of the eye that mirrors the lamp.
const GLINT: Direction = Direction { across: Point { x: -0.24, y: -0.3 }, towards_us: 0.923 };
/// By so much a limb looks larger for each height of the rat that it is nearer to us.
const PERSPECTIVE: f32 = 0.14;
/// An ear is so much thinner than it is wide.
const EAR_THICKNESS: f32 = 0.25;
/// An edge is blurred over one pixel divided by this.
const SHARPNESS: f32 = 1.7;
/// The least radius of a limb, in pixels, so that no whisker fades away.
const THINNEST: f32 = 0.21;
/// An eye of a smaller radius, in pixels, has no room for an iris.
const DETAILED_EYE: f32 = 4.5;

/// A direction as the camera sees it.
#[derive(Clone, Copy, Debug)]
struct Direction {
    across: Point,
    towards_us: f32,
}

/// A picture of a rat that is being drawn, and how near to us each of its pixels is.
struct Raster<'a> {
    figure: &'a Figure,
    coat: Coat,
    layer: Layer,
    nearness: Vec<f32>,
}

pub fn draw(figure: &Figure, limbs: &[Limb], coat: Coat) -> Layer {
    let mut projected = Vec::from_iter(
        limbs.iter().map(|limb| (limb.ends.map(|end| project(figure, end)), limb.surface)),
    );
    // The soft edge of a limb needs whatever is behind it to be there already.
    let nearness = |ends: &[Disc; 2]| ends[0].nearness + ends[1].nearness;
    projected.sort_by(|one, other| nearness(&one.0).total_cmp(&nearness(&other.0)));

    let discs = Vec::from_iter(projected.iter().flat_map(|(ends, _)| *ends));
    // The margin is for the outline.
    let (columns, rows) = bounds(&discs, 3.5);
    let nearness = vec![f32::MIN; columns.len() * rows.len()];
    let mut raster = Raster { figure, coat, layer: Layer::transparent(columns, rows), nearness };
    let (whiskers, body): (Vec<_>, Vec<_>) = projected
        .into_iter()
        .partition(|(_, surface)| matches!(surface, Surface::Plain(Material::Whisker)));
    for (ends, surface) in body {
        raster.draw_limb(ends, surface);
    }
    coat.outline(&mut raster.layer);
    for (ends, surface) in whiskers {
        raster.draw_limb(ends, surface);
    }
    raster.layer
}

impl Raster<'_> {
    fn draw_limb(&mut self, ends: [Disc; 2], surface: Surface) {
        let (facing, thickness) = match surface {
            Surface::Ear(facing) => (view(self.figure, facing), EAR_THICKNESS),
            Surface::Eye(facing) => (view(self.figure, facing), 1.0),
            Surface::Plain(_) | Surface::DazedEye => (LAMP, 1.0),
        };
        let sweep = Sweep::new(ends);
        let (columns, rows) = bounds(&ends, 0.5);
        for x in columns {
            let column = (x - self.layer.columns.start) as usize * self.layer.rows.len();
            for y in rows_near(ends, x, rows.clone()) {
                let pixel = Point { x: x as f32 + 0.5, y: y as f32 + 0.5 };
                let disc = sweep.disc_seen_at(pixel);
                let offset = pixel - disc.centre;
                let distance = offset.length();
                // A limb that is thinner than a pixel covers only its own width of that.
                let inside = within(disc.radius - distance + 0.5, 0.0, 2.0 * disc.radius);
                if inside == 0.0 {
                    continue;
                }
                let bulge = within(disc.radius.powi(2) - distance.powi(2), 0.0, f32::MAX).sqrt();
                let nearness = disc.nearness + thickness * bulge;
                let row = (y - self.layer.rows.start) as usize;
                // The line along which two limbs meet is smoothed as their edges are.
                let lead = nearness - self.nearness[column + row] + 0.5;
                let cover = self.sharpen(inside.min(lead));
                if cover == 0.0 {
                    continue;
                }
                let scale = disc.radius.max(distance).recip();
                let normal = Direction { across: offset * scale, towards_us: bulge * scale };
                let colour = self.shade(surface, facing, normal, disc);
                self.layer.column_mut(x)[row].paint(colour, cover);
                if cover >= 0.5 {
                    self.nearness[column + row] = nearness;
                }
            }
        }
    }

    /// The share of a pixel to paint, when the share `covered` lies inside an edge. Exact shares
    /// would blur a small rat.
    fn sharpen(&self, covered: f32) -> f32 {
        let sharpened = within(SHARPNESS * (covered - 0.45) + 0.5, 0.0, 1.0);
        if self.coat.can_blend() { sharpened } else { sharpened.round() }
    }

    /// The colour of a `surface` where it has this `normal`. Its markings are on the side `facing`.
    fn shade(&self, surface: Surface, facing: Direction, normal: Direction, disc: Disc) -> Rgb {
        let radius = disc.radius;
        let lit = normal.dot(LAMP).max(0.0);
        // Nearer limbs are brighter, which sets the snout off from the chest behind it.
        let light = (0.5 + 0.5 * lit) * (0.94 + 0.55 * disc.nearness / self.figure.height);
        // Each ring of a marking begins at some angle from its middle, and has a soft edge.
        let frontness = normal.dot(facing);
        let ring = |outside: Rgb, inside: Rgb, sine: f32| {
            let pixels_inside = (frontness - (1.0 - sine * sine).sqrt()) * radius / sine;
            outside.mix(inside, self.sharpen(pixels_inside + 0.5))
        };
        let colour = |material: Material, light: f32| self.coat.colour(material, light);
        match surface {
            Surface::Plain(Material::Whisker) => colour(Material::Whisker, 1.0),
            Surface::Plain(material) => colour(material, light),
            Surface::Ear(_) if facing.towards_us < 0.2 => colour(Material::Fur, 0.6 + 0.3 * lit),
            Surface::Ear(_) => {
                // The inside is hollow, so the lamp lights its far side.
                let hollow = colour(Material::InnerEar, 1.45 - 0.6 * lit);
                ring(colour(Material::Fur, 0.65 + 0.4 * lit), hollow, 0.66)
            }
            // In dots the eye is a hole, which needs a rim.
            Surface::Eye(_)
                if self.coat.is_ink() && normal.across.length() > 1.0 - 0.9 / radius =>
            {
                colour(Material::Fur, 1.0)
            }
            Surface::Eye(_) => {
                let white = colour(Material::Ivory, 0.74 + 0.3 * lit);
                if radius < DETAILED_EYE {
                    return ring(white, colour(Material::Pupil, 1.0), 0.45);
                }
                let iris = ring(white, colour(Material::Iris, 1.3 - 0.5 * lit), 0.58);
                let has_glint = self.coat.can_blend() && normal.dot(GLINT) > 0.991;
                if has_glint { WHITE } else { ring(iris, colour(Material::Pupil, 1.0), 0.38) }
            }
            Surface::DazedEye => {
                let Point { x, y } = normal.across;
                let is_on_cross = (x.abs() - y.abs()).abs() < 0.24 && x.abs() < 0.55;
                colour(if is_on_cross { Material::Pupil } else { Material::Ivory }, 0.95)
            }
        }
    }
}

impl Direction {
    fn dot(self, other: Self) -> f32 {
        self.across.dot(other.across) + self.towards_us * other.towards_us
    }
}

/// Turns a direction of the rat's into the camera's.
fn view(figure: &Figure, vector: Vector) -> Direction {
    let gaze = figure.gaze;
    let right = vector.forward * gaze.x - vector.right * gaze.y;
    let (sin, cos) = figure.posture.roll().sin_cos();
    Direction {
        across: Point { x: right * cos + vector.up * sin, y: right * sin - vector.up * cos },
        towards_us: vector.forward * gaze.y + vector.right * gaze.x,
    }
}

fn project(figure: &Figure, ball: Ball) -> Disc {
    let from_middle = view(figure, Vector { up: ball.centre.up - 0.5, ..ball.centre });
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

/// Those of a limb's `rows` that it can touch in column `x`. A whisker touches only a few.
fn rows_near([from, to]: [Disc; 2], x: i32, rows: Range<i32>) -> Range<i32> {
    let axis = to.centre - from.centre;
    if axis.x.abs() < 1.0 {
        return rows;
    }
    let middle = from.centre.y + (x as f32 + 0.5 - from.centre.x) * axis.y / axis.x;
    let reach = (from.radius.max(to.radius) + 1.0) * axis.length() / axis.x.abs();
    rows.start.max((middle - reach) as i32)..rows.end.min((middle + reach) as i32 + 1)
}
