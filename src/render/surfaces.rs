//! What the stone theme's walls, floor and ceiling have in common: a line of sight, light and lines.

use std::ops::Range;

use super::camera::{Camera, Point};
use super::palette::Palette;
use super::ray::Hit;
use super::scene::{Kind, Scene, Thing};
use crate::appearance::colour::{Rgb, WHOLE, within};

/// How far the light of a missile or a marker reaches, in cells.
pub const GLOW: f32 = 1.05;

/// One vertical line of the picture.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub ray: Point,
    pub hit: Hit,
    pub horizon: f32,
    /// Of the wall, in pixels.
    pub half_height: f32,
    height: usize,
}

impl Column {
    pub fn new(camera: &Camera, x: f32, hit: Hit) -> Self {
        let (horizon, half_height) = (camera.horizon(x), 0.5 * camera.focal / hit.depth);
        Self { ray: camera.ray(x), hit, horizon, half_height, height: camera.height as usize }
    }

    /// The rows whose centres are from `top` to `bottom` pixels below the horizon.
    pub fn rows(&self, top: f32, bottom: f32) -> Range<usize> {
        let [start, end] =
            [top, bottom].map(|it| ((self.horizon + it + 0.5) as usize).min(self.height));
        start..end.max(start)
    }
}

/// How much light reaches `depth`, with that of our muzzle flash.
pub fn lighting(scene: &Scene<'_>, depth: f32) -> f32 {
    let light = 0.1 + 1.02 / (1.0 + 0.16 * depth + 0.022 * depth * depth);
    light + scene.muzzle_flash * 0.55 / (1.0 + 0.3 * depth * depth)
}

pub fn glowing<'a>(scene: &'a Scene<'_>) -> impl Iterator<Item = &'a Thing> {
    scene.things.iter().filter(|it| matches!(it.kind, Kind::Missile { .. } | Kind::Marker))
}

/// The light that `thing` throws on `point`.
pub fn glow(thing: &Thing, point: Point, palette: Palette) -> Rgb {
    let offset = thing.place - point;
    let nearness = within(1.0 - offset.dot(offset) / (GLOW * GLOW), 0.0, 1.0);
    thing.colour * palette.in_steps(0.22 * nearness * nearness)
}

/// How much of a pixel is covered by lines at every whole `position`. Averaging over the pixel's
/// `footprint` makes distant lines fade rather than flicker.
pub fn line(position: f32, half_width: f32, footprint: f32) -> f32 {
    let distance = (position - (position + WHOLE - WHOLE)).abs();
    let covered = within(half_width + footprint / 2.0 - distance, 0.0, 2.0 * half_width);
    within(covered / footprint, 0.0, 1.0)
}
