//! Paints the stone theme's rats, shields, missiles, sparks and cheese.

use super::camera::Point;
use super::layer::Layer;
use super::palette::Palette;
use super::projection::Sprite;
use super::rat;
use super::scene::Kind;
use crate::appearance::colour::{BLACK, Rgb, SHIELD, WHITE};

/// How far the glow round a missile or a marker reaches, in its radii.
const HALO: f32 = 3.0;
/// Where a pixel is sampled twice across or down, these are the places.
pub const HALVES: [f32; 2] = [0.25, 0.75];
/// The radius, in pixels, below which a shape is put on the grid, and not smoothed.
const TINY: f32 = 2.0;

/// A sprite that is ready to be painted, one column after another.
pub struct Painting {
    pub sprite: Sprite,
    palette: Palette,
    /// A rat is drawn once, beforehand.
    rat: Option<Layer>,
    /// How far a rat's shields, or any other sprite and its glow, reach from the centre, in pixels.
    reach: f32,
}

impl Painting {
    pub fn new(mut sprite: Sprite, palette: Palette) -> Self {
        let rat =
            sprite.figure().map(|figure| rat::draw(figure, palette.coat(sprite.thing.colour)));
        if sprite.radius < TINY {
            sprite.spot.x = sprite.spot.x.floor() + 0.5;
            sprite.spot.y = sprite.spot.y.floor() + 0.5;
        }
        let reach = match sprite.thing.kind {
            Kind::Rat { .. } => sprite.shield_rings().last().map_or(0.0, |ring| 1.05 * ring + 1.5),
            Kind::Missile { .. } => sprite.radius * HALO + 0.75,
            Kind::Marker => sprite.radius * 0.7 * HALO + 0.75,
            Kind::Spark => sprite.radius + 0.75,
        };
        Self { sprite, palette, rat, reach }
    }

    /// Paints the part of the sprite that is in `pixels`, which are column `x` of the picture.
    pub fn paint(&self, x: u16, pixels: &mut [Rgb]) {
        let spot = self.sprite.spot;
        let across = f32::from(x) + 0.5 - spot.x;
        if across.abs() < self.reach {
            let half = (self.reach * self.reach - across * across).sqrt();
            let rows = pixels.iter_mut().enumerate().take((spot.y + half + 0.5) as usize);
            for (row, pixel) in rows.skip((spot.y - half) as usize) {
                *pixel = self.pixel(*pixel, Point { x: across, y: row as f32 + 0.5 - spot.y });
            }
        }
        if let Some(rat) = &self.rat {
            rat.blend_column(x.into(), pixels);
        }
    }

    /// `offset` is from the sprite's centre to the pixel's.
    fn pixel(&self, behind: Rgb, offset: Point) -> Rgb {
        let radius = self.sprite.radius;
        if self.rat.is_some() {
            return self.shields(behind, offset.length());
        }
        let is_near_edge = offset.length() < 2.2 * radius;
        if !self.palette.can_blend() || radius < TINY || !is_near_edge {
            return self.sample(behind, offset * radius.recip());
        }
        let mut sum = BLACK;
        for x in HALVES {
            for y in HALVES {
                let place = offset + Point { x: x - 0.5, y: y - 0.5 };
                sum = sum + self.sample(behind, place * radius.recip()) * 0.25;
            }
        }
        sum
    }

    /// The colour at `place`, which is in radii from the sprite's centre.
    fn sample(&self, behind: Rgb, place: Point) -> Rgb {
        let colour = self.sprite.thing.colour;
        let off_centre = place.length();
        let can_blend = self.palette.can_blend();
        let glow = |strength: f32, reach: f32| {
            let nearness = if can_blend { (1.0 - off_centre / reach).max(0.0) } else { 0.0 };
            behind + colour * self.palette.in_steps(strength * nearness * nearness)
        };
        match self.sprite.thing.kind {
            Kind::Marker => match wedge(place.x, place.y) {
                Some(light) if can_blend => colour * light,
                Some(..0.7) => colour * 0.7,
                Some(_) => colour,
                None => glow(0.3, 0.7 * HALO),
            },
            Kind::Missile { .. } if off_centre < 0.6 => WHITE,
            Kind::Missile { .. } if is_in_star(place) && can_blend => {
                WHITE.mix(colour, off_centre - 0.3)
            }
            Kind::Missile { .. } if is_in_star(place) => colour,
            Kind::Missile { .. } => glow(0.9, HALO),
            Kind::Spark if off_centre < 1.0 => colour,
            Kind::Spark | Kind::Rat { .. } => behind,
        }
    }

    /// Bright rings, with a faint bubble inside them. `distance` is from the rat's centre, in pixels.
    fn shields(&self, behind: Rgb, distance: f32) -> Rgb {
        let rings = || self.sprite.shield_rings();
        let to_nearest_ring = rings().map(|ring| (ring - distance).abs()).fold(f32::MAX, f32::min);
        let ring_width = (0.035 * self.sprite.radius).max(0.8);
        let brightness = 1.0 - to_nearest_ring / ring_width;
        if !self.palette.can_blend() {
            return if brightness > 0.4 { SHIELD } else { behind };
        }
        let bubble = match rings().find(|&ring| distance < ring) {
            Some(ring) => 0.06 + 0.2 * (distance / ring).powi(4),
            None => 0.0,
        };
        behind.mix(SHIELD, self.palette.in_steps((1.2 * brightness).max(bubble)))
    }
}

/// A missile is a star with four points, which nothing else in the maze resembles. `place` is in
/// radii from its centre, and the points reach about two of those.
pub fn is_in_star(place: Point) -> bool {
    (place.x.abs() + 0.3) * (place.y.abs() + 0.3) < 0.72
}

/// The light on a marker, which is a wedge, where there is any. `right` and `down` run from -1 to 1.
pub fn wedge(right: f32, down: f32) -> Option<f32> {
    const HOLES: [(f32, f32, f32); 3] = [(0.5, 0.2, 0.2), (-0.05, 0.4, 0.14), (-0.55, 0.35, 0.11)];
    let is_hole = HOLES.iter().any(|&(x, y, radius)| (right - x).hypot(down - y) < radius);
    let (top, edge) = (
        -0.75 + 0.4 * (right - 0.6).abs() * if right > 0.6 { 2.2 } else { 1.2 },
        -0.18 - 0.2 * right,
    );
    (right.abs() < 1.0 && (top..0.7).contains(&down)).then_some(if down < edge {
        1.15
    } else if is_hole {
        0.55
    } else {
        0.88
    })
}
