//! The stone theme's walls: their bricks, corners and banners.

use super::camera::Camera;
use super::district::{self, District};
use super::palette::Palette;
use super::scene::Scene;
use super::surfaces::{Column, glow, glowing, lighting, line};
use crate::appearance::colour::{Rgb, within};
use crate::game::Direction;

/// Half of a banner's width, in cells. Its emblem fills a square of that width at its top. A wider
/// banner beside the player would show at the edge of the view, and look like the alarm.
const BANNER_REACH: f32 = 0.19;
/// How far the middle of the emblem is above the eye, in heights of the wall.
const EMBLEM_HEIGHT: f32 = 0.15;

/// Paints the wall of one column after another.
pub struct Walls<'a> {
    scene: &'a Scene<'a>,
    camera: &'a Camera,
    palette: Palette,
    /// A factor on the light, for each row.
    textures: Vec<f32>,
}

/// Where a ray meets a wall, measured along it, and how much of it one pixel covers.
#[derive(Clone, Copy)]
struct Patch {
    along: f32,
    footprint: f32,
}

impl<'a> Walls<'a> {
    pub fn new(scene: &'a Scene<'a>, camera: &'a Camera, palette: Palette) -> Self {
        Self { scene, camera, palette, textures: vec![1.0; camera.height as usize] }
    }

    /// The floor and the ceiling must be there, to be blended with the wall's top and foot.
    pub fn paint(&mut self, column: &Column, pixels: &mut [Rgb]) {
        let Self { scene, camera, palette, .. } = *self;
        let Column { ray, hit, half_height, .. } = *column;
        let point = camera.place + ray * hit.depth;
        let (along, approach, frontal) = match hit.faces_x() {
            true => (point.y, ray.x, camera.forward.x),
            false => (point.x, ray.y, camera.forward.y),
        };
        let patch = Patch { along, footprint: hit.depth / camera.focal / approach.abs().max(0.02) };
        let reach = half_height + if palette.smooths_edges() { 0.5 } else { 0.0 };
        let rows = column.rows(-reach, reach);
        if rows.is_empty() {
            return;
        }
        let edges = [rows.start, rows.end - 1].map(|row| (row, pixels[row]));

        if !palette.is_flat {
            self.lay_bricks(column, patch);
        }
        let light = lighting(
            scene,
            if palette.can_blend() { hit.depth } else { camera.depth_of(hit.wall) },
        );
        palette.shade_wall(
            frontal * frontal,
            light,
            &self.textures[rows.clone()],
            &mut pixels[rows.clone()],
        );
        self.hang_banner(column, patch, light, pixels);
        if palette.can_blend() {
            let lit = glowing(scene).fold(Rgb::default(), |sum, it| sum + glow(it, point, palette));
            if lit != Rgb::default() {
                pixels[rows].iter_mut().for_each(|pixel| *pixel = *pixel + lit);
            }
            for (row, behind) in edges.into_iter().filter(|_| palette.smooths_edges()) {
                let covered = reach - (row as f32 + 0.5 - column.horizon).abs();
                pixels[row] = behind.mix(pixels[row], covered);
            }
        }
    }

    /// Course by course, since the pixels of one lie in one brick.
    fn lay_bricks(&mut self, column: &Column, patch: Patch) {
        let ((courses, bricks), height) = (self.palette.look.bricks, 2.0 * column.half_height);
        let (course_footprint, brick_footprint) = (courses / height, patch.footprint * bricks);
        // Detail that is smaller than a few pixels would only shimmer.
        let detail = within(1.5 - 2.2 * course_footprint, 0.0, 1.0);
        let corner = 1.0 + self.corner(column, patch);
        let dimming = if self.palette.can_blend() { 0.9 } else { 0.0 };
        // The first and the last take in the pixel at the wall's edge.
        let top_of = |course: u32| match course as f32 {
            0.0 => -column.half_height - 1.0,
            it if it >= courses => column.half_height + 1.0,
            it => height * (it / courses - 0.5),
        };
        for course in 0..courses as u32 {
            let brick = patch.along * bricks + 0.5 * (course % 2) as f32 + 0.25;
            let joint = line(brick, 0.025, brick_footprint);
            let tint = noise(brick as u32, course + 8 * u32::from(column.hit.plane().1)) - 0.5;
            let face = 1.0 + detail * 0.2 * tint / (1.0 + brick_footprint);
            let rows = column.rows(top_of(course), top_of(course + 1));
            let (first, step) =
                (0.5 + (rows.start as f32 + 0.5 - column.horizon) / height, height.recip());
            for (nth, texture) in self.textures[rows].iter_mut().enumerate() {
                let down = first + nth as i32 as f32 * step;
                let mortar = within(line(down * courses, 0.06, course_footprint), joint, 1.0);
                let shade = 1.0 - dimming * (down - 0.42) * (down - 0.42);
                *texture = (face - 0.5 * detail * mortar) * shade * corner;
            }
        }
    }

    /// Brightens an outer corner and darkens an inner one.
    fn corner(&self, Column { hit, .. }: &Column, Patch { along, footprint }: Patch) -> f32 {
        let nearer_end = if hit.faces_x() { Direction::East } else { Direction::North };
        let nearer_end = if along.fract() < 0.5 { nearer_end.opposite() } else { nearer_end };
        let next = hit.wall.step(nearer_end);
        if self.scene.maze.is_open(next) {
            0.5 * line(along, 0.035, footprint)
        } else if self.scene.maze.is_open(next.step(hit.inwards.opposite())) {
            -0.4 * line(along, 0.022, footprint)
        } else {
            // A seam between cells lets you count them.
            -0.5 * line(along, 0.03, footprint)
        }
    }

    fn hang_banner(&self, column: &Column, patch: Patch, light: f32, pixels: &mut [Rgb]) {
        let wall = column.hit.wall;
        let right = (patch.along.fract() - 0.5) / BANNER_REACH;
        let is_too_thin = patch.footprint >= 2.0 * BANNER_REACH;
        if right.abs() >= 1.0 || is_too_thin || !district::has_banner(wall) {
            return;
        }
        let District { colour, ink, emblem } = District::of(self.scene.maze, wall);
        // These are in pixels, from the horizon.
        let reach = 2.0 * column.half_height * BANNER_REACH;
        let middle = -2.0 * column.half_height * EMBLEM_HEIGHT;
        let pointed_foot = middle + reach * (1.6 - 0.6 * right.abs());
        for row in column.rows(middle - reach, pointed_foot) {
            let down = (row as f32 + 0.5 - column.horizon - middle) / reach;
            let pixels_inside = emblem.depth_at(right, down) * reach;
            let cloth = if self.palette.smooths_edges() {
                colour.mix(ink, 2.0 * pixels_inside + 0.5)
            } else if pixels_inside >= 0.0 {
                ink
            } else {
                colour
            };
            pixels[row] = self.palette.shade_colour(cloth, light * (0.92 - 0.1 * down));
        }
    }
}

/// From 0 to 1, and always the same for one brick.
fn noise(x: u32, y: u32) -> f32 {
    let mixed =
        (x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0xc2b2_ae35);
    (mixed >> 24) as f32 / 255.0
}
