//! Cells, compass directions, and the pair of them that places a rat.

use std::fmt;

/// A square of the maze. On the map, `x` is the column and `y` is the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    /// Grows towards the north.
    pub x: u16,
    /// Grows towards the east.
    pub y: u16,
}

impl Cell {
    /// The cell in column `x` of line `y`.
    pub const fn new(x: u16, y: u16) -> Self {
        Self { x, y }
    }

    /// The number of steps to `other` if there were no walls (the Manhattan distance).
    pub(crate) fn distance(self, other: Self) -> u16 {
        self.x.abs_diff(other.x).saturating_add(self.y.abs_diff(other.y))
    }

    /// Whether the cell lies within the bounds of the maze `classic`. A position outside those
    /// bounds can crash a stock client.
    pub(crate) fn is_on_classic_board(self) -> bool {
        self.x < 32 && self.y < 16
    }

    /// The next cell towards `direction`. A step below zero wraps round, to a cell that is outside
    /// every maze.
    #[must_use]
    pub fn step(self, direction: Direction) -> Self {
        let (dx, dy) = direction.offset();
        Self::new(self.x.wrapping_add_signed(dx), self.y.wrapping_add_signed(dy))
    }
}

/// A heading, as Mazewar clients have always had it: north points *right* on the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Towards a larger `x`.
    North,
    /// Towards a smaller `x`.
    South,
    /// Towards a larger `y`.
    East,
    /// Towards a smaller `y`.
    West,
}

impl Direction {
    /// Every direction.
    pub const ALL: [Self; 4] = [Self::North, Self::South, Self::East, Self::West];

    /// The heading after a quarter turn to `side`.
    #[must_use]
    pub fn turned(self, side: Side) -> Self {
        let left = match self {
            Self::North => Self::West,
            Self::West => Self::South,
            Self::South => Self::East,
            Self::East => Self::North,
        };
        match side {
            Side::Left => left,
            Side::Right => left.opposite(),
        }
    }

    /// The heading after an about-face.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::North => Self::South,
            Self::South => Self::North,
            Self::East => Self::West,
            Self::West => Self::East,
        }
    }

    /// What one step adds to `x` and to `y`.
    pub(crate) fn offset(self) -> (i16, i16) {
        match self {
            Self::North => (1, 0),
            Self::South => (-1, 0),
            Self::East => (0, 1),
            Self::West => (0, -1),
        }
    }

    /// How the direction is spelled in flags and in JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::North => "north",
            Self::South => "south",
            Self::East => "east",
            Self::West => "west",
        }
    }
}

/// A rat's own left or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Anticlockwise on the map.
    Left,
    /// Clockwise on the map.
    Right,
}

/// Where a rat or a missile is, and which way it points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pose {
    /// The cell that the rat or missile is in.
    pub cell: Cell,
    /// The direction in which the rat or missile points.
    pub facing: Direction,
}

impl Pose {
    /// The pose in cell (`x`, `y`) that points towards `facing`.
    pub const fn new(x: u16, y: u16, facing: Direction) -> Self {
        Self { cell: Cell::new(x, y), facing }
    }

    /// The cell straight ahead.
    pub fn ahead(self) -> Cell {
        self.cell.step(self.facing)
    }

    /// The direction that leads from here straight to `cell`. If `cell` is this very cell, or lies
    /// in neither its line nor its column, the result is the present heading.
    pub(crate) fn heading_to(self, cell: Cell) -> Direction {
        let sign = |to: u16, from: u16| to.cmp(&from) as i16;
        let offset = (sign(cell.x, self.cell.x), sign(cell.y, self.cell.y));
        Direction::ALL.into_iter().find(|way| way.offset() == offset).unwrap_or(self.facing)
    }

    /// Where the eye is during a peek: one cell ahead, looking to `side`.
    pub(crate) fn peeking(self, side: Side) -> Self {
        Self { cell: self.ahead(), facing: self.facing.turned(side) }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.x, self.y)
    }
}

impl fmt::Display for Pose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.cell, self.facing.name())
    }
}
