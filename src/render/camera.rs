//! The eye, and how it projects the maze onto a grid of square pixels.

use std::ops::{Add, Mul, Sub};

use crate::game::{Cell, Pose};

/// From the back of its cell, the eye sees the openings on both sides of that cell.
const SET_BACK: f32 = 0.46;
/// The slope of the horizon at a full lean.
const TILT: f32 = 0.11;

/// A place or a direction on the map, in cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    pub fn centre(cell: Cell) -> Self {
        Self { x: f32::from(cell.x) + 0.5, y: f32::from(cell.y) + 0.5 }
    }

    pub fn cell(self) -> Cell {
        Cell::new(self.x as u16, self.y as u16)
    }

    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn turned_right(self) -> Self {
        Self { x: -self.y, y: self.x }
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f32> for Point {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

/// A pose that need not be on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stance {
    pub place: Point,
    /// In radians, clockwise on the map from north.
    pub angle: f32,
    /// From -1, round a left corner, to 1.
    pub lean: f32,
}

impl Stance {
    pub fn of(pose: Pose) -> Self {
        let (x, y) = pose.facing.offset();
        Self { place: Point::centre(pose.cell), angle: f32::from(y).atan2(x.into()), lean: 0.0 }
    }

    pub fn forward(self) -> Point {
        Point { x: self.angle.cos(), y: self.angle.sin() }
    }
}

/// Where something lands in the picture.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub x: f32,
    pub y: f32,
    pub depth: f32,
    /// Pixels to a cell, at that depth.
    pub scale: f32,
}

/// The eye is half way up walls that are one cell high. A `drop` is a height below the eye.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    pub place: Point,
    pub forward: Point,
    /// Pixels to a cell, at a depth of one cell.
    pub focal: f32,
    pub width: f32,
    pub height: f32,
    tilt: f32,
}

impl Camera {
    pub fn new(eye: Stance, width: u16, height: u16) -> Self {
        let (forward, width, height) = (eye.forward(), f32::from(width), f32::from(height));
        let focal = (0.64 * width).min(0.8 * height);
        Self {
            place: eye.place - forward * SET_BACK,
            forward,
            focal,
            width,
            height,
            tilt: eye.lean * TILT,
        }
    }

    /// The line of sight through pixel column `x`, scaled to go one cell ahead.
    pub fn ray(&self, x: f32) -> Point {
        self.forward + self.forward.turned_right() * ((x - self.width / 2.0) / self.focal)
    }

    /// The pixel row of the horizon, in column `x`.
    pub fn horizon(&self, x: f32) -> f32 {
        self.height / 2.0 - self.tilt * (x - self.width / 2.0)
    }

    /// How far ahead the centre of `cell` is.
    pub fn depth_of(&self, cell: Cell) -> f32 {
        (Point::centre(cell) - self.place).dot(self.forward)
    }

    /// `None` for what is behind the eye, or so near that it would blind it.
    pub fn project(&self, point: Point, drop: f32) -> Option<Spot> {
        let offset = point - self.place;
        let depth = Some(offset.dot(self.forward)).filter(|&depth| depth > 0.3)?;
        let scale = self.focal / depth;
        let x = self.width / 2.0 + offset.dot(self.forward.turned_right()) * scale;
        Some(Spot { x, y: self.horizon(x) + drop * scale, depth, scale })
    }
}
