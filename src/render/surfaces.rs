//! The stone theme's walls, floor and ceiling: their bricks, tiles and lamps, and the light on them.

use super::camera::{Camera, Point};
use super::look;
use super::palette::{LAMP, Palette, Surface};
use super::ray::{self, Hit};
use super::scene::{Kind, RAT_RADIUS, Scene, Thing};
use crate::appearance::colour::Rgb;
use crate::game::{Cell, Direction};

/// Half of a banner's width, in cells; and its top, in heights of the wall.
const BANNER: (f32, f32) = (0.17, 0.14);

/// One vertical line of the picture. All that its pixels share is worked out once.
pub struct Column<'a> {
    scene: &'a Scene<'a>,
    camera: &'a Camera,
    palette: Palette,
    ray: Point,
    horizon: f32,
    pub hit: Hit,
    /// Of the wall, in pixels.
    half_height: f32,
    wall_light: f32,
    /// Where the ray meets the wall, measured along it, and how much of it one pixel covers.
    along: f32,
    footprint: f32,
    /// From 0, for a wall that runs away from the eye, to 1.
    facing: f32,
    /// Brightens an outer corner and darkens an inner one.
    corner: f32,
    /// Its colour, and how far down it hangs here.
    banner: Option<(Rgb, f32)>,
    /// The last cell that was looked at for a lamp, and whether it has one.
    last_cell: std::cell::Cell<(Cell, bool)>,
}

impl<'a> Column<'a> {
    pub fn new(scene: &'a Scene<'a>, camera: &'a Camera, palette: Palette, x: f32) -> Self {
        let ray = camera.ray(x);
        let hit = ray::cast(scene.maze, camera.place, ray);
        let point = camera.place + ray * hit.depth;
        let (along, approach, frontal) = if hit.faces_x() {
            (point.y, ray.x, camera.forward.x)
        } else {
            (point.x, ray.y, camera.forward.y)
        };
        let footprint = hit.depth / camera.focal / approach.abs().max(0.02);

        let nearer_end = if hit.faces_x() { Direction::East } else { Direction::North };
        let nearer_end = if along.fract() < 0.5 { nearer_end.opposite() } else { nearer_end };
        let next = hit.wall.step(nearer_end);
        let corner = if scene.maze.is_open(next) {
            0.5 * line(along, 0.035, footprint)
        } else if scene.maze.is_open(next.step(hit.inwards.opposite())) {
            -0.4 * line(along, 0.022, footprint)
        } else {
            // A seam between cells lets you count them.
            -0.5 * line(along, 0.03, footprint)
        };
        let off_centre = (along.fract() - 0.5).abs();
        let has_banner =
            off_centre < BANNER.0 && footprint < 2.0 * BANNER.0 && look::has_banner(hit.wall);
        let banner =
            has_banner.then(|| (look::district(scene.maze, hit.wall), 0.56 - 0.7 * off_centre));
        let depth = if palette.can_blend() { hit.depth } else { camera.depth_of(hit.wall) };
        let (light, flash) = lighting(scene, depth);
        Self {
            scene,
            camera,
            palette,
            ray,
            horizon: camera.horizon(x),
            hit,
            half_height: 0.5 * camera.focal / hit.depth,
            wall_light: light + flash,
            along,
            footprint,
            facing: frontal * frontal,
            corner,
            banner,
            last_cell: (Cell::new(0, 0), false).into(),
        }
    }

    /// The colour of the pixel round `y`, blended where the top or the foot of the wall crosses it.
    pub fn colour(&self, y: f32) -> Rgb {
        let (outwards, beyond) =
            ((y - self.horizon).signum(), (y - self.horizon).abs() - self.half_height);
        if beyond.abs() >= 0.5 || !self.palette.can_blend() {
            return self.sample(y);
        }
        let edge = y - outwards * beyond;
        self.sample(edge - outwards * 0.25).mix(self.sample(edge + outwards * 0.25), 0.5 + beyond)
    }

    fn sample(&self, y: f32) -> Rgb {
        let below = y - self.horizon;
        let is_wall = below.abs() <= self.half_height;
        let depth = if is_wall { self.hit.depth } else { 0.5 * self.camera.focal / below.abs() };
        let point = self.camera.place + self.ray * depth;
        let lit = if is_wall {
            let down = 0.5 + 0.5 * below / self.half_height;
            match self.banner.filter(|it| (BANNER.1..it.1).contains(&down)) {
                Some((colour, _)) => {
                    self.palette.shade_colour(colour, self.wall_light * (1.1 - 0.6 * down))
                }
                None => {
                    self.palette.shade_wall(self.facing, self.wall_light, self.wall_texture(down))
                }
            }
        } else {
            self.ground(point, depth, if below > 0.0 { Surface::Floor } else { Surface::Ceiling })
        };
        let glows = |it: &&Thing| {
            matches!(it.kind, Kind::Missile { .. } | Kind::Marker) && self.palette.can_blend()
        };
        self.scene.things.iter().filter(glows).fold(lit, |lit, missile| {
            let offset = missile.place - point;
            lit + missile.colour * (0.22 * (1.0 - offset.dot(offset) / 1.1).max(0.0).powi(2))
        })
    }

    /// A factor on the light. `down` runs from 0 at the ceiling to 1 at the floor.
    fn wall_texture(&self, down: f32) -> f32 {
        if self.palette.is_flat {
            return 1.0;
        }
        let (courses, bricks) = self.palette.look.bricks;
        let course = down * courses;
        let course_footprint = self.hit.depth / self.camera.focal * courses;
        let brick = self.along * bricks + 0.5 * (course as u32 % 2) as f32 + 0.25;
        let brick_footprint = self.footprint * bricks;
        let mortar = line(course, 0.06, course_footprint).max(line(brick, 0.025, brick_footprint));
        // Detail that is smaller than a few pixels would only shimmer.
        let detail = (1.5 - 2.2 * course_footprint).clamp(0.0, 1.0);
        let tint = noise(brick as u32, course as u32 + 8 * u32::from(self.hit.plane().1)) - 0.5;
        let texture = 1.0 + detail * (0.2 * tint / (1.0 + brick_footprint) - 0.5 * mortar);
        let shade = if self.palette.can_blend() { 1.0 - 0.9 * (down - 0.42).powi(2) } else { 1.0 };
        texture * shade * (1.0 + self.corner)
    }

    fn ground(&self, point: Point, depth: f32, surface: Surface) -> Rgb {
        let (cell, palette) = (point.cell(), self.palette);
        let across = depth / self.camera.focal;
        let lengthwise = 2.0 * depth * across;
        let footprint = |ray: f32| across + lengthwise * ray.abs();
        let joint = line(point.x, 0.025, footprint(self.ray.x)).max(line(
            point.y,
            0.025,
            footprint(self.ray.y),
        ));
        let off_centre = point - Point::centre(cell);
        let is_lit = off_centre.dot(off_centre) < 0.25 && self.is_junction(cell);
        let from_lamp = if is_lit { off_centre.length() } else { 1.0 };
        let chequer = if (cell.x ^ cell.y) & 1 == 0 { 0.09 } else { -0.09 };
        // A factor on the light that falls on the surface, and the light of a lamp.
        let (texture, glow) = if surface == Surface::Ceiling {
            let lamp = ((0.15 - from_lamp) / (0.03 + lengthwise / 4.0) + 0.5).clamp(0.0, 1.0);
            if lamp > 0.5 && !palette.can_blend() {
                return LAMP;
            }
            (1.0 - 0.5 * joint, lamp.max(0.3 * (1.0 - 2.0 * from_lamp).max(0.0).powi(2)))
        } else {
            let open = 1.0 - 0.8 * self.shadow(point);
            let tile = 1.0 + chequer / (1.0 + lengthwise * lengthwise) - 0.5 * joint;
            (tile * open, 0.2 * (1.0 - 4.0 * from_lamp * from_lamp).max(0.0) * open)
        };
        if palette.is_flat {
            let (light, _) = lighting(self.scene, self.camera.depth_of(cell));
            return palette
                .shade(surface, if surface == Surface::Floor { light + chequer } else { 0.6 });
        }
        let (light, flash) = lighting(self.scene, depth);
        if palette.can_blend() {
            palette.shade(surface, (light + flash) * texture) + LAMP * (glow * light.sqrt())
        } else {
            palette.shade(surface, (light + flash) * texture + 3.0 * glow * light.sqrt())
        }
    }

    /// From 0 to 1, right under a rat.
    fn shadow(&self, point: Point) -> f32 {
        let rats = self.scene.things.iter().filter(|thing| matches!(thing.kind, Kind::Rat { .. }));
        let shadows = rats.map(|rat| 1.3 - (rat.place - point).length() / RAT_RADIUS);
        shadows.fold(0.0, f32::max).min(1.0)
    }

    /// A lamp hangs wherever three or more ways meet.
    fn is_junction(&self, cell: Cell) -> bool {
        let (last, was_junction) = self.last_cell.get();
        let is_open = |way: &Direction| self.scene.maze.is_open(cell.step(*way));
        let is_junction = if cell == last {
            was_junction
        } else {
            Direction::ALL.into_iter().filter(is_open).count() > 2
        };
        self.last_cell.set((cell, is_junction));
        is_junction
    }
}

/// How much of the ordinary light, and of our muzzle flash, reaches `depth`.
fn lighting(scene: &Scene<'_>, depth: f32) -> (f32, f32) {
    let light = 0.1 + 1.02 / (1.0 + 0.16 * depth + 0.022 * depth * depth);
    (light, scene.muzzle_flash * 0.55 / (1.0 + 0.3 * depth * depth))
}

/// How much of a pixel is covered by lines at every whole `position`. Averaging over the pixel's
/// `footprint` makes distant lines fade rather than flicker.
fn line(position: f32, half_width: f32, footprint: f32) -> f32 {
    // No position is negative, and without SSE4 `round` is a call.
    let distance = (position - (position + 0.5) as i32 as f32).abs();
    let covered = half_width + footprint / 2.0 - distance;
    if covered <= 0.0 { 0.0 } else { (covered.min(2.0 * half_width) / footprint).min(1.0) }
}

/// From 0 to 1, and always the same for one brick.
fn noise(x: u32, y: u32) -> f32 {
    let mixed =
        (x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0xc2b2_ae35);
    (mixed >> 24) as f32 / 255.0
}
