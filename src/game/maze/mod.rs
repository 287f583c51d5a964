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
    /// The cells, line by line. A cell is `true` if it is floor.
    open: Vec<bool>,
}

/// Why a grid of cells is not a valid maze.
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
    /// How many cells a maze may have along either side.
    pub(crate) const SIDES: RangeInclusive<usize> = 5..=64;

    /// The 32 x 16 board that every Mazewar client has.
    pub fn classic() -> Self {
        Self::built_in("classic").expect("it is in the catalogue")
    }

    /// One of the mazes that `mazewar maze list` names.
    pub fn built_in(name: &str) -> Option<Self> {
        // Each picture is parsed only once, when its maze is first wanted.
        static PARSED: [OnceLock<Maze>; CATALOGUE.len()] = [const { OnceLock::new() }; _];

        let nth = CATALOGUE.iter().position(|((known, _), _)| known.eq_ignore_ascii_case(name))?;
        let ((name, picture), _) = CATALOGUE[nth];
        let parse = || Self::parse(picture, name).expect("a test reads every built-in maze");
        Some(PARSED[nth].get_or_init(parse).clone())
    }

    /// The name of each built-in maze, and a few words on what the maze is like to play in.
    pub(crate) fn catalogue() -> impl Iterator<Item = (&'static str, &'static str)> {
        CATALOGUE.iter().map(|&((name, _), description)| (name, description))
    }

    /// Reads a picture in which `#` or `█` is wall and `.` or a space is floor. The maze is named
    /// after the title above the picture. If there is no title, the maze is called `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self, MazeError> {
        picture::parse(text, name)
    }

    /// A maze without dead ends. The same size and seed give the same maze.
    pub(crate) fn generate(width: usize, height: usize, seed: u64) -> Result<Self, Flaw> {
        generate::generate(width, height, seed)
    }

    /// Makes a maze from its cells, which are given line by line with `true` for floor.
    ///
    /// Every maze that is played comes through here, so a maze meets the same checks whether it is
    /// from a file, the network or the generator.
    pub(crate) fn from_cells(name: &str, width: usize, open: Vec<bool>) -> Result<Self, Flaw> {
        let height = open.len().checked_div(width).unwrap_or(0);
        Self::check_size(width, height)?;

        let maze = Self { name: Name::new(name), width: width as u16, height: height as u16, open };
        if let Some(hole) = maze.floor().find(|&cell| maze.is_on_border(cell)) {
            return Err(Flaw::Hole(hole));
        }

        // If there are several rooms, the largest is the maze that was meant. So the error points
        // at the smallest.
        let mut rooms = maze.rooms();
        rooms.sort_by_key(|&(cell, size)| (size, maze.index(cell)));
        match rooms[..] {
            [(smallest, _), _, ..] => Err(Flaw::Sealed(smallest)),
            [(_, size)] if size >= 2 => Ok(maze),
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

    /// The first cell and the size of each room. A room is a connected part of the floor.
    fn rooms(&self) -> Vec<(Cell, usize)> {
        let mut is_counted = vec![false; self.open.len()];
        let mut rooms = Vec::new();
        for first in self.floor() {
            if is_counted[self.index(first)] {
                continue;
            }

            let mut size = 0;
            for (cell, _) in self.spread(first) {
                is_counted[self.index(cell)] = true;
                size += 1;
            }
            rooms.push((first, size));
        }
        rooms
    }

    /// The cells, line by line. A cell is `true` if it is floor.
    pub(crate) fn cells(&self) -> &[bool] {
        &self.open
    }

    /// What players call this maze.
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// The same as [`name`](Self::name), but as a value that can be copied into a message.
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

    /// The index of `cell` in a table that holds the maze line by line.
    pub(crate) fn index(&self, cell: Cell) -> usize {
        usize::from(cell.y) * usize::from(self.width) + usize::from(cell.x)
    }

    /// The cell of `from`, and then the floor cells straight ahead of it, up to the first wall.
    pub(crate) fn line(&self, from: Pose) -> impl Iterator<Item = Cell> + '_ {
        iter::successors(Some(from.cell), move |cell| Some(cell.step(from.facing)))
            .take_while(|&cell| self.is_open(cell))
    }

    /// Every cell that can be reached from `start`, with the number of steps to it, nearest first.
    /// This is a breadth-first search, which goes only as far as the iterator is read.
    pub(crate) fn spread(&self, start: Cell) -> impl Iterator<Item = (Cell, u16)> + '_ {
        let mut unvisited = self.open.clone();
        let mut frontier = VecDeque::from([(start, 0)]);
        iter::from_fn(move || {
            while let Some((cell, steps)) = frontier.pop_front() {
                if self.is_open(cell) && unvisited[self.index(cell)] {
                    unvisited[self.index(cell)] = false;
                    frontier.extend(Direction::ALL.map(|way| (cell.step(way), steps + 1)));
                    return Some((cell, steps));
                }
            }
            None
        })
    }

    /// The cells of a shortest route. The route leaves out `start`, and ends with `goal`.
    pub(crate) fn route(&self, start: Cell, goal: Cell) -> Vec<Cell> {
        // Search outwards from the goal, until the search reaches the start.
        let from_goal = self.spread(goal).map(|(cell, _)| cell);
        let mut nearer: Vec<Cell> = from_goal.take_while(|&cell| cell != start).collect();

        // Walk back. Of a cell's neighbours, the one that the search found first is nearest to the
        // goal.
        let mut route = Vec::new();
        let mut here = start;
        while let Some(next) = nearer.iter().position(|cell| cell.distance(here) == 1) {
            here = nearer[next];
            route.push(here);
            nearer.truncate(next);
        }
        route
    }

    /// Whether `target` lies within 45 degrees of the way `eye` looks, with no wall between.
    ///
    /// A line that only grazes a corner is blocked, so a rat round a corner stays hidden until
    /// you peek.
    pub(crate) fn is_in_sight(&self, eye: Pose, target: Cell) -> bool {
        let dx = i32::from(target.x) - i32::from(eye.cell.x);
        let dy = i32::from(target.y) - i32::from(eye.cell.y);

        // `ahead` is how many cells the target lies in front of the eye.
        let (ahead_x, ahead_y) = eye.facing.offset();
        let ahead = dx * i32::from(ahead_x) + dy * i32::from(ahead_y);
        let is_in_field_of_view = ahead >= dx.abs().max(dy.abs());
        if !is_in_field_of_view || !self.is_open(target) {
            return false;
        }

        // `aside` is how many cells the target lies to the eye's right. To the left it is negative.
        let (right_x, right_y) = eye.facing.turned(Side::Right).offset();
        let aside = dx * i32::from(right_x) + dy * i32::from(right_y);

        // The cell that lies `forward` cells in front of the eye, and `right` cells to its right.
        let cell_at = |forward: i16, right: i16| {
            Cell::new(
                eye.cell.x.wrapping_add_signed(ahead_x * forward + right_x * right),
                eye.cell.y.wrapping_add_signed(ahead_y * forward + right_y * right),
            )
        };

        // The line of sight joins the centres of the eye's cell and the target's. The cross product
        // measures how far another cell's centre is from that line. The cell touches the line if
        // that is no further than the cell's own corners reach.
        let touches_line = |cell: Cell| {
            let x = i32::from(cell.x) - i32::from(eye.cell.x);
            let y = i32::from(cell.y) - i32::from(eye.cell.y);
            2 * (x * dy - y * dx).abs() <= dx.abs() + dy.abs()
        };

        // Go from the eye outwards, since a wall is usually near. At each distance, only the three
        // cells round the line can touch it, and only those between the eye and the target matter.
        for forward in 0..=ahead {
            let middle = aside * forward / ahead.max(1);
            let leftmost = (middle - 1).max(aside.min(0));
            let rightmost = (middle + 1).min(aside.max(0));
            for right in leftmost..=rightmost {
                let cell = cell_at(forward as i16, right as i16);
                if !self.is_open(cell) && touches_line(cell) {
                    return false;
                }
            }
        }
        true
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
            .filter(|&cell| !maze.is_open(cell))
            .collect();
        for (from, to) in maze.floor().flat_map(|from| maze.floor().map(move |to| (from, to))) {
            let offset = |cell: Cell| {
                (i32::from(cell.x) - i32::from(from.x), i32::from(cell.y) - i32::from(from.y))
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
            let is_blocked = walls.iter().map(|&wall| offset(wall)).any(blocks);
            assert_eq!(is_seen, !is_blocked, "{from} to {to}");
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
        for maze in ["classic", "arena"].map(|name| Maze::built_in(name).unwrap()) {
            let start = maze.floor().next().unwrap();
            for (goal, steps) in maze.spread(start) {
                let way = [vec![start], maze.route(start, goal)].concat();
                assert_eq!((way.len(), way.last()), (usize::from(steps) + 1, Some(&goal)));
                for pair in way.windows(2) {
                    assert!(pair[0].distance(pair[1]) == 1 && maze.is_open(pair[1]));
                }
            }
        }
    }
}
