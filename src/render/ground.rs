//! The stone theme's floor and ceiling: tiles, lamps, shadows, and the light of missiles.
//!
//! The loop over every pixel has no branch, so that it vectorises. A lamp, a shadow or a glow then
//! visits only the rows that it touches.

use std::ops::Range;

use super::camera::{Camera, Point};
use super::palette::{LAMP, Palette, Surface};
use super::scene::{Kind, RAT_RADIUS, Scene};
use super::surfaces::{Column, GLOW, glow, glowing, lighting, line};
use crate::appearance::colour::{Rgb, WHOLE, within};
use crate::game::{Cell, Direction};

/// How much lighter every other tile is.
const CHEQUER: f32 = 0.09;
const LAMP_RADIUS: f32 = 0.15;
/// Of the pool of light above and below a lamp.
const POOL: f32 = 0.5;
const SHADOW: f32 = 1.3 * RAT_RADIUS;

/// Paints the floor and the ceiling of one column after another.
pub struct Ground<'a> {
    scene: &'a Scene<'a>,
    camera: &'a Camera,
    palette: Palette,
    /// For each row. They hold for every column with this horizon, which is all but in a lean.
    horizon: f32,
    depths: Vec<f32>,
    ambient: Vec<f32>,
    /// For each row of the present column.
    lights: Vec<f32>,
}

impl<'a> Ground<'a> {
    pub fn new(scene: &'a Scene<'a>, camera: &'a Camera, palette: Palette) -> Self {
        let [depths, ambient, lights] = [(); 3].map(|()| vec![0.0; camera.height as usize]);
        Self { scene, camera, palette, horizon: f32::NAN, depths, ambient, lights }
    }

    /// `cells` are those that the column's ray crosses.
    pub fn paint(&mut self, column: &Column, cells: &[Cell], pixels: &mut [Rgb]) {
        if column.horizon != self.horizon {
            self.measure_rows(column.horizon);
        }
        let near = (column.half_height - 0.5).max(0.0);
        let ceiling = (Surface::Ceiling, column.rows(f32::MIN, -near));
        for (surface, rows) in [ceiling, (Surface::Floor, column.rows(near, f32::MAX))] {
            if self.palette.is_flat {
                self.paint_flat(column, surface, rows, pixels);
            } else {
                self.lay_tiles(column, surface, rows.clone());
                if surface == Surface::Floor {
                    self.cast_shadows(column);
                }
                self.palette.shade_all(surface, &self.lights[rows.clone()], &mut pixels[rows]);
            }
            for &cell in cells.iter().filter(|&&it| self.has_lamp(it)) {
                self.light_lamp(column, surface, Point::centre(cell), pixels);
            }
            for thing in glowing(self.scene).filter(|_| self.palette.can_blend()) {
                for row in self.rows_near(column, surface, thing.place, GLOW) {
                    pixels[row] = pixels[row] + glow(thing, self.point(column, row), self.palette);
                }
            }
        }
    }

    fn measure_rows(&mut self, horizon: f32) {
        self.horizon = horizon;
        for (row, (depth, light)) in self.depths.iter_mut().zip(&mut self.ambient).enumerate() {
            let below = (row as i32 as f32 + 0.5 - horizon).abs();
            *depth = 0.5 * self.camera.focal / within(below, 0.25, f32::MAX);
            *light = lighting(self.scene, *depth);
        }
    }

    fn lay_tiles(&mut self, column: &Column, surface: Surface, rows: Range<usize>) {
        let (eye, ray, per_pixel) = (self.camera.place, column.ray, self.camera.focal.recip());
        let chequer = if surface == Surface::Floor { CHEQUER } else { 0.0 };
        let of_rows = self.depths[rows.clone()].iter().zip(&self.ambient[rows.clone()]);
        for (light, (&depth, &ambient)) in self.lights[rows].iter_mut().zip(of_rows) {
            let Point { x, y } = eye + ray * depth;
            let across = depth * per_pixel;
            let lengthwise = 2.0 * depth * across;
            let joint = |place: f32, ray: f32| line(place, 0.025, across + lengthwise * ray.abs());
            let is_odd = ((x - 0.5 + WHOLE).to_bits() ^ (y - 0.5 + WHOLE).to_bits()) & 1 == 1;
            let tile = if is_odd { -chequer } else { chequer } / (1.0 + lengthwise * lengthwise);
            *light = ambient * (1.0 + tile - 0.5 * within(joint(x, ray.x), joint(y, ray.y), 1.0));
        }
    }

    /// One shade to a cell.
    fn paint_flat(
        &self,
        column: &Column,
        surface: Surface,
        rows: Range<usize>,
        pixels: &mut [Rgb],
    ) {
        if surface == Surface::Ceiling {
            return pixels[rows].fill(self.palette.shade(surface, 0.6));
        }
        for row in rows {
            let cell = self.point(column, row).cell();
            let chequer = if (cell.x ^ cell.y) & 1 == 0 { CHEQUER } else { -CHEQUER };
            let light = lighting(self.scene, self.camera.depth_of(cell));
            pixels[row] = self.palette.shade(surface, light + chequer);
        }
    }

    fn cast_shadows(&mut self, column: &Column) {
        for rat in self.scene.things.iter().filter(|it| matches!(it.kind, Kind::Rat { .. })) {
            for row in self.rows_near(column, Surface::Floor, rat.place, SHADOW) {
                let inside = (SHADOW - (rat.place - self.point(column, row)).length()) / RAT_RADIUS;
                self.lights[row] *= 1.0 - 0.8 * within(inside, 0.0, 1.0);
            }
        }
    }

    fn light_lamp(&self, column: &Column, surface: Surface, lamp: Point, pixels: &mut [Rgb]) {
        for row in self.rows_near(column, surface, lamp, POOL) {
            let (depth, distance) = (self.depths[row], (self.point(column, row) - lamp).length());
            let (bulb, glow) = if surface == Surface::Ceiling {
                let blur = 0.03 + depth * depth / self.camera.focal / 2.0;
                let bulb = within((LAMP_RADIUS - distance) / blur + 0.5, 0.0, 1.0);
                (bulb, bulb.max(0.3 * (1.0 - distance / POOL).powi(2)))
            } else {
                (0.0, 0.2 * (1.0 - (distance / POOL).powi(2)))
            };
            let light = glow * self.ambient[row].sqrt();
            pixels[row] = match self.palette {
                it if it.can_blend() => pixels[row] + LAMP * it.in_steps(light),
                it if bulb > 0.5 => it.bulb(),
                it if it.is_flat => pixels[row],
                it => it.shade(surface, self.lights[row] + 3.0 * light),
            };
        }
    }

    /// A lamp hangs wherever three or more ways meet.
    fn has_lamp(&self, cell: Cell) -> bool {
        Direction::ALL.into_iter().filter(|&way| self.scene.maze.is_open(cell.step(way))).count()
            > 2
    }

    fn point(&self, column: &Column, row: usize) -> Point {
        self.camera.place + column.ray * self.depths[row]
    }

    /// The rows of `surface` that are within `radius` of `centre`, and before the wall.
    fn rows_near(
        &self,
        column: &Column,
        surface: Surface,
        centre: Point,
        radius: f32,
    ) -> Range<usize> {
        let (offset, ray) = (centre - self.camera.place, column.ray);
        let nearest = offset.dot(ray) / ray.dot(ray);
        let square = nearest * nearest - (offset.dot(offset) - radius * radius) / ray.dot(ray);
        if square <= 0.0 {
            return 0..0;
        }
        let below = |depth: f32| 0.5 * self.camera.focal / within(depth, 0.001, column.hit.depth);
        let (far, near) = (below(nearest + square.sqrt()), below(nearest - square.sqrt()));
        if surface == Surface::Floor { column.rows(far, near) } else { column.rows(-near, -far) }
    }
}
