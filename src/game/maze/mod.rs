//! The board: which cells are floor, and what can be seen from them.

mod catalogue;
mod generate;
mod import;
mod picture;

use std::collections::VecDeque;
use std::iter;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use catalogue::CATALOGUE;
pub use import::Import;
pub use picture::MazeError;

use super::{Cell, Direction, Name, Pose, Side};
use crate::util::problem::Problem;

/// A walled rectangle in which every floor cell can be reached from every other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Maze {
    name: Name,
    width: u16,
    height: u16,
    /// Line by line, `true` for floor.
    open: Vec<bool>,
}

/// Why a grid of cells is no maze.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("the maze is {0} x {1}")]
    Size(usize, usize),
    #[error("there is a hole in the border")]
    Hole(Cell),
    #[error("this room is sealed off from the rest")]
    Sealed(Cell),
    #[error("there is no room to walk")]
    NoCorridor,
}

impl Flaw {
    pub fn problem(self) -> Problem {
        match self {
            Self::Size(..) => Problem::new(self).hint("it must be from 5 x 5 to 64 x 64"),
            Self::NoCorridor => {
                Problem::new(self).hint("a maze needs two floor cells side by side")
            }
            Self::Hole(_) | Self::Sealed(_) => Problem::new(self),
        }
    }
}

impl Maze {
    /// The least and the most cells along either side.
    pub(crate) const SIDES: RangeInclusive<usize> = 5..=64;

    /// The 32 x 16 board that every Mazewar client has.
    pub fn classic() -> Self {
        Self::built_in("classic").expect("it is in the catalogue")
    }

    /// One of the mazes that `mazewar maze list` names.
    pub fn built_in(name: &str) -> Option<Self> {
        static PARSED: [OnceLock<Maze>; CATALOGUE.len()] = [const { OnceLock::new() }; _];
        let nth = CATALOGUE.iter().position(|((known, _), _)| known.eq_ignore_ascii_case(name))?;
        let ((name, picture), _) = CATALOGUE[nth];
        let parse = || Self::parse(picture, name).expect("a test reads every built-in maze");
        Some(PARSED[nth].get_or_init(parse).clone())
    }

    /// The name of each built-in maze, and what it is like to play.
    pub(crate) fn catalogue() -> impl Iterator<Item = (&'static str, &'static str)> {
        CATALOGUE.iter().map(|&((name, _), character)| (name, character))
    }

    /// Reads a picture in which `#` or `█` is wall and `.` or a space is floor. The maze is called
    /// by the title above the picture, or else `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self, MazeError> {
        picture::parse(text, name)
    }

    /// A maze without dead ends. The same size and seed give the same maze.
    pub(crate) fn generate(width: usize, height: usize, seed: u64) -> Result<Self, Flaw> {
        generate::generate(width, height, seed)
    }

    /// The one way to make a maze, so that files, the network and the generator meet the same checks.
    pub(crate) fn from_cells(name: &str, width: usize, open: Vec<bool>) -> Result<Self, Flaw> {
        let height = open.len().checked_div(width).unwrap_or(0);
        Self::check_size(width, height)?;
        let maze = Self { name: Name::new(name), width: width as u16, height: height as u16, open };
        if let Some(hole) = maze.floor().find(|&it| maze.is_on_border(it)) {
            return Err(Flaw::Hole(hole));
        }
        let mut rooms = maze.rooms();
        // The largest is the maze that was meant, so the error names another.
        rooms.sort_by_key(|&(cell, size)| (size, maze.index(cell)));
        match rooms[..] {
            [(sealed, _), _, ..] => Err(Flaw::Sealed(sealed)),
            [(_, 2..)] => Ok(maze),
            _ => Err(Flaw::NoCorridor),
        }
    }

    fn check_size(width: usize, height: usize) -> Result<(), Flaw> {
        let fits = Self::SIDES.contains(&width) && Self::SIDES.contains(&height);
        if fits { Ok(()) } else { Err(Flaw::Size(width, height)) }
    }

    fn is_on_border(&self, cell: Cell) -> bool {
        [0, self.width - 1].contains(&cell.x) || [0, self.height - 1].contains(&cell.y)
    }

    /// The first cell and the size of each connected part of the floor.
    fn rooms(&self) -> Vec<(Cell, usize)> {
        let mut is_counted = vec![false; self.open.len()];
        let mut rooms = Vec::new();
        for first in self.floor() {
            if !is_counted[self.index(first)] {
                let cells: Vec<usize> = self.spread(first).map(|(it, _)| self.index(it)).collect();
                cells.iter().for_each(|&index| is_counted[index] = true);
                rooms.push((first, cells.len()));
            }
        }
        rooms
    }

    /// Line by line, `true` for floor.
    pub(crate) fn cells(&self) -> &[bool] {
        &self.open
    }

    /// What players call this maze.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    pub(crate) fn title(&self) -> Name {
        self.name
    }

    /// The number of columns.
    pub fn width(&self) -> u16 {
        self.width
    }

    /// The number of lines.
    pub fn height(&self) -> u16 {
        self.height
    }

    /// Whether `cell` is floor.
    pub fn is_open(&self, cell: Cell) -> bool {
        cell.x < self.width && cell.y < self.height && self.open[self.index(cell)]
    }

    /// Every floor cell, line by line.
    pub fn floor(&self) -> impl Iterator<Item = Cell> + '_ {
        (0..self.height)
            .flat_map(|y| (0..self.width).map(move |x| Cell::new(x, y)))
            .filter(|&cell| self.is_open(cell))
    }

    /// The maze as a picture: `#` for wall and `.` for floor.
    pub fn rows(&self) -> Vec<String> {
        let draw = |row: &[bool]| row.iter().map(|&open| if open { '.' } else { '#' }).collect();
        self.open.chunks(self.width.into()).map(draw).collect()
    }

    /// The place of `cell` in a table that holds the maze line by line.
    pub(crate) fn index(&self, cell: Cell) -> usize {
        usize::from(cell.y) * usize::from(self.width) + usize::from(cell.x)
    }

    /// The cell of `from` and those straight ahead of it, up to the wall.
    pub(crate) fn line(&self, from: Pose) -> impl Iterator<Item = Cell> + '_ {
        iter::successors(Some(from.cell), move |cell| Some(cell.step(from.facing)))
            .take_while(|&cell| self.is_open(cell))
    }

    /// Every cell that can be reached from `start`, with the number of steps to it, nearest first.
    pub(crate) fn spread(&self, start: Cell) -> impl Iterator<Item = (Cell, u16)> + '_ {
        let mut unvisited = self.open.clone();
        let mut frontier = VecDeque::from([(start, 0)]);
        iter::from_fn(move || {
            loop {
                let (cell, steps) = frontier.pop_front()?;
                if self.is_open(cell) && std::mem::take(&mut unvisited[self.index(cell)]) {
                    frontier.extend(Direction::ALL.map(|to| (cell.step(to), steps + 1)));
                    return Some((cell, steps));
                }
            }
        })
    }

    /// The cells of a shortest way, from the one after `start` to `goal`.
    pub(crate) fn route(&self, start: Cell, goal: Cell) -> Vec<Cell> {
        let mut nearer: Vec<_> = self.spread(goal).take_while(|it| it.0 != start).collect();
        // Of the cells beside one, the nearest to the goal came first.
        let mut step = |from: &Cell| {
            let next = nearer.iter().position(|it| it.0.distance(*from) == 1)?;
            nearer.drain(next..).next().map(|it| it.0)
        };
        iter::successors(Some(start), &mut step).skip(1).collect()
    }

    /// Whether `target` lies within 45 degrees of the way `eye` looks, with no wall between.
    ///
    /// A line that only grazes a corner is blocked, so a rat round a corner stays hidden until
    /// you peek.
    pub(crate) fn is_in_sight(&self, eye: Pose, target: Cell) -> bool {
        let dx = i32::from(target.x) - i32::from(eye.cell.x);
        let dy = i32::from(target.y) - i32::from(eye.cell.y);
        let (ahead_x, ahead_y) = eye.facing.offset();
        let ahead = dx * i32::from(ahead_x) + dy * i32::from(ahead_y);
        if ahead < dx.abs().max(dy.abs()) || !self.is_open(target) {
            return false;
        }
        // A cell touches the line between the two centres when its own centre is this near it.
        let touches_line = |cell: Cell| {
            let x = i32::from(cell.x) - i32::from(eye.cell.x);
            let y = i32::from(cell.y) - i32::from(eye.cell.y);
            2 * (x * dy - y * dx).abs() <= dx.abs() + dy.abs()
        };
        // From the eye outwards, since a wall is usually near. Only three cells across can touch the line.
        let (right_x, right_y) = eye.facing.turned(Side::Right).offset();
        let aside = dx * i32::from(right_x) + dy * i32::from(right_y);
        (0..=ahead).all(|forward| {
            let middle = aside * forward / ahead.max(1);
            ((middle - 1).max(aside.min(0))..=(middle + 1).min(aside.max(0))).all(|right| {
                let along = |from: u16, ahead: i16, side: i16| {
                    from.wrapping_add_signed(ahead * forward as i16 + side * right as i16)
                };
                let cell = Cell::new(
                    along(eye.cell.x, ahead_x, right_x),
                    along(eye.cell.y, ahead_y, right_y),
                );
                self.is_open(cell) || !touches_line(cell)
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Direction::{East, North, South};

    #[test]
    fn the_classic_maze_is_32_by_16_and_draws_as_its_file() {
        let maze = Maze::classic();
        assert_eq!((maze.width(), maze.height()), (32, 16));
        assert_eq!(
            maze.rows(),
            include_str!("../../../mazes/classic.txt").lines().collect::<Vec<_>>()
        );
        assert!(!maze.is_open(Cell::new(33, 0)), "x must not spill into the next line");
    }

    #[test]
    fn sight_runs_down_a_corridor_but_not_backwards_or_through_walls() {
        let maze = Maze::classic();
        assert!(maze.is_in_sight(Pose::new(3, 6, North), Cell::new(30, 6)));
        assert!(!maze.is_in_sight(Pose::new(4, 6, South), Cell::new(30, 6)));
        assert!(!maze.is_in_sight(Pose::new(1, 6, North), Cell::new(3, 6)));
    }

    #[test]
    fn a_rat_just_round_the_corner_is_hidden() {
        assert!(!Maze::classic().is_in_sight(Pose::new(1, 2, East), Cell::new(2, 3)));
    }

    #[test]
    fn sight_is_blocked_by_exactly_the_walls_that_touch_its_line() {
        let maze = Maze::built_in("arena").unwrap();
        let walls: Vec<_> = (0..15)
            .flat_map(|y| (0..23).map(move |x| Cell::new(x, y)))
            .filter(|&it| !maze.is_open(it))
            .collect();
        for (from, to) in maze.floor().flat_map(|from| maze.floor().map(move |to| (from, to))) {
            let offset = |it: Cell| {
                (i32::from(it.x) - i32::from(from.x), i32::from(it.y) - i32::from(from.y))
            };
            let (dx, dy) = offset(to);
            let blocks = |(x, y): (i32, i32)| {
                x * (x - dx) <= 0
                    && y * (y - dy) <= 0
                    && 2 * (x * dy - y * dx).abs() <= dx.abs() + dy.abs()
            };
            let is_seen = Direction::ALL
                .into_iter()
                .any(|facing| maze.is_in_sight(Pose { cell: from, facing }, to));
            assert_eq!(is_seen, !walls.iter().map(|&it| offset(it)).any(blocks), "{from} to {to}");
        }
    }

    #[test]
    fn sight_crosses_an_open_room_at_a_slant() {
        let room = Maze { name: Name::default(), width: 5, height: 5, open: vec![true; 25] };
        assert!(room.is_in_sight(Pose::new(0, 0, North), Cell::new(4, 3)));
        assert!(!room.is_in_sight(Pose::new(0, 0, North), Cell::new(3, 4)));
    }

    #[test]
    fn a_route_is_as_short_as_can_be_and_has_no_gap() {
        for maze in ["classic", "arena"].map(|it| Maze::built_in(it).unwrap()) {
            let start = maze.floor().next().unwrap();
            for (goal, steps) in maze.spread(start) {
                let way = [vec![start], maze.route(start, goal)].concat();
                assert_eq!((way.len(), way.last()), (usize::from(steps) + 1, Some(&goal)));
                assert!(way.windows(2).all(|it| it[0].distance(it[1]) == 1 && maze.is_open(it[1])));
            }
        }
    }
}
