//! Following a line of sight to the first wall.

use super::camera::Point;
use crate::game::{Cell, Direction, Maze};

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// In lengths of the ray. That makes it the depth, which keeps walls straight.
    pub depth: f32,
    pub wall: Cell,
    /// The way that the ray was stepping when it entered the wall.
    pub inwards: Direction,
}

impl Hit {
    /// Whether the face runs along y, and so faces north or south.
    pub fn faces_x(&self) -> bool {
        matches!(self.inwards, Direction::North | Direction::South)
    }

    /// The same for every hit on one flat stretch of wall.
    pub fn plane(&self) -> (Direction, u16) {
        (self.inwards, if self.faces_x() { self.wall.x } else { self.wall.y })
    }
}

pub fn cast(maze: &Maze, from: Point, ray: Point) -> Hit {
    trace(maze, from, ray, |_| {})
}

/// Shows each cell on the way to `visit`. Walks from grid line to grid line. It ends, because
/// everything outside the maze is wall.
pub fn trace(maze: &Maze, from: Point, ray: Point, mut visit: impl FnMut(Cell)) -> Hit {
    let mut cell = from.cell();
    let to_first_line = |place: f32, speed: f32| {
        (if speed < 0.0 { place.fract() } else { 1.0 - place.fract() }) / speed.abs()
    };
    let (mut next_x, mut next_y) = (to_first_line(from.x, ray.x), to_first_line(from.y, ray.y));
    loop {
        visit(cell);
        let depth = next_x.min(next_y).max(0.01);
        let inwards = if next_x < next_y {
            next_x += ray.x.abs().recip();
            if ray.x < 0.0 { Direction::South } else { Direction::North }
        } else {
            next_y += ray.y.abs().recip();
            if ray.y < 0.0 { Direction::West } else { Direction::East }
        };
        cell = cell.step(inwards);
        if !maze.is_open(cell) {
            return Hit { depth, wall: cell, inwards };
        }
    }
}
