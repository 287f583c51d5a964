//! The colour of each point on a limb: its light, and the markings of an ear or the eye.

use super::coat::{Coat, Material};
use super::figure::{Direction, Figure};
use super::model::Surface;
use crate::appearance::colour::{Rgb, WHITE, within};
use crate::render::camera::Point;

/// The direction to the lamp, which is above and to the left of the camera.
const LAMP: Direction = Direction { across: Point { x: -0.38, y: -0.55 }, towards_us: 0.74 };
/// The side of the eye that mirrors the lamp.
const GLINT: Direction = Direction { across: Point { x: -0.24, y: -0.3 }, towards_us: 0.923 };
/// An ear's thickness, divided by its width.
const EAR_THICKNESS: f32 = 0.25;
/// An edge is blurred over one pixel divided by this.
const SHARPNESS: f32 = 1.7;
/// An eye of a smaller radius, in pixels, has no room for an iris.
const DETAILED_EYE: f32 = 4.5;

/// Colours one limb.
pub struct Shader {
    /// How thick the limb is towards us, as a share of its width.
    pub thickness: f32,
    coat: Coat,
    surface: Surface,
    /// The side on which an ear or the eye has its markings.
    facing: Direction,
    /// The limb's radius, in pixels.
    radius: f32,
    /// How much brighter the limb is for each pixel that it is nearer to us.
    brightening: f32,
}

impl Shader {
    pub fn new(figure: &Figure, coat: Coat, surface: Surface, radius: f32) -> Self {
        let (facing, thickness) = match surface {
            Surface::Ear(facing) => (figure.view(facing), EAR_THICKNESS),
            Surface::Eye(facing) => (figure.view(facing), 1.0),
            Surface::Plain(_) | Surface::DazedEye => (Direction::default(), 1.0),
        };
        Self { thickness, coat, surface, facing, radius, brightening: 0.55 / figure.height }
    }

    /// The share of a pixel to paint, when the share `covered` lies inside an edge. Exact shares
    /// would blur a small rat.
    pub fn sharpen(&self, covered: f32) -> f32 {
        if self.coat.can_blend() {
            within(SHARPNESS * (covered - 0.45) + 0.5, 0.0, 1.0)
        } else {
            f32::from(covered >= 0.38)
        }
    }

    #[inline]
    pub fn shade(&self, normal: Direction, nearness: f32) -> Rgb {
        let lit = within(normal.dot(LAMP), 0.0, 1.0);
        match self.surface {
            Surface::Plain(Material::Whisker) => self.coat.colour(Material::Whisker, 1.0),
            Surface::Plain(material) => {
                // Nearer limbs are brighter, which sets the snout off from the chest behind it.
                let light = (0.5 + 0.5 * lit) * (0.92 + self.brightening * nearness);
                self.coat.colour(material, light)
            }
            Surface::Ear(_) => self.shade_ear(normal, lit),
            Surface::Eye(_) => self.shade_eye(normal, lit),
            Surface::DazedEye => {
                let Point { x, y } = normal.across;
                let is_on_cross = (x.abs() - y.abs()).abs() < 0.24 && x.abs() < 0.55;
                self.coat.colour(if is_on_cross { Material::Pupil } else { Material::Ivory }, 0.95)
            }
        }
    }

    fn shade_ear(&self, normal: Direction, lit: f32) -> Rgb {
        if self.facing.towards_us < 0.2 {
            return self.coat.colour(Material::Fur, 0.6 + 0.3 * lit);
        }
        let rim = self.coat.colour(Material::Fur, 0.65 + 0.4 * lit);
        // The inside is hollow, so the lamp lights its far side.
        let hollow = self.coat.colour(Material::InnerEar, 1.45 - 0.6 * lit);
        rim.mix(hollow, self.within_ring(normal, 0.66))
    }

    fn shade_eye(&self, normal: Direction, lit: f32) -> Rgb {
        // In dots the eye is a hole, which needs a rim.
        if self.coat.is_ink() && normal.across.length() > 1.0 - 0.9 / self.radius {
            return self.coat.colour(Material::Fur, 1.0);
        }
        let white = self.coat.colour(Material::Ivory, 0.74 + 0.3 * lit);
        let pupil = self.coat.colour(Material::Pupil, 1.0);
        if self.radius < DETAILED_EYE {
            return white.mix(pupil, self.within_ring(normal, 0.45));
        }
        if self.coat.can_blend() && normal.dot(GLINT) > 0.991 {
            return WHITE;
        }
        let iris = self.coat.colour(Material::Iris, 1.3 - 0.5 * lit);
        white.mix(iris, self.within_ring(normal, 0.58)).mix(pupil, self.within_ring(normal, 0.38))
    }

    /// How much of a pixel lies within a ring round the middle of the markings. The ring's `size` is
    /// a share of the limb's.
    fn within_ring(&self, normal: Direction, size: f32) -> f32 {
        let frontness_at_ring = (1.0 - size * size).sqrt();
        self.sharpen((normal.dot(self.facing) - frontness_at_ring) * self.radius / size + 0.5)
    }
}
