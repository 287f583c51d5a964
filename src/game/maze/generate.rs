//! Making a maze from a seed.
//!
//! A randomised depth-first search digs a tree. Loops are then added, or every chase would end in
//! a dead end.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use super::{Flaw, Maze};
use crate::game::{Cell, Direction, Name, Rng};

/// The chance that digging goes straight on where it can, which makes corridors to shoot along.
const STRAIGHTNESS: f64 = 0.55;
/// The chance that a junction gets one more opening than it needs.
const SHORTCUTS: f64 = 0.08;

pub fn generate(width: usize, height: usize, seed: u64) -> Result<Maze, Flaw> {
    Maze::check_size(width, height)?;
    // Junctions lie on odd coordinates, which takes odd sides.
    let odd = |side: usize| side - 1 + side % 2;
    let mut dig = Dig {
        maze: Maze {
            name: Name::default(),
            width: odd(width) as u16,
            height: odd(height) as u16,
            open: vec![false; odd(width) * odd(height)],
        },
        rng: Rng::seed_from_u64(seed),
    };
    dig.tree();
    dig.loops();
    // An even side repeats a line between two lines of junctions.
    let source = |at: usize, side: usize| {
        (at - usize::from(side.is_multiple_of(2) && at > side / 4 * 2)) as u16
    };
    let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let open = cells.map(|(x, y)| dig.maze.is_open(Cell::new(source(x, width), source(y, height))));
    Maze::from_cells(&format!("seed {seed}"), width, open.collect())
}

struct Dig {
    maze: Maze,
    rng: Rng,
}

impl Dig {
    fn tree(&mut self) {
        let mut trail = vec![(Cell::new(1, 1), Direction::North)];
        while let Some(&(here, heading)) = trail.last() {
            self.open(here);
            let is_rock = |way: &Direction| !self.maze.is_open(here.step(*way).step(*way));
            let ways: Vec<Direction> = self.ways(here).filter(is_rock).collect();
            let way = match ways.contains(&heading) && self.rng.random_bool(STRAIGHTNESS) {
                true => Some(heading),
                false => ways.into_iter().choose(&mut self.rng),
            };
            match way {
                Some(way) => {
                    self.open(here.step(way));
                    trail.push((here.step(way).step(way), way));
                }
                None => _ = trail.pop(),
            }
        }
    }

    fn loops(&mut self) {
        let is_junction = |cell: &Cell| cell.x % 2 == 1 && cell.y % 2 == 1;
        for here in self.maze.floor().filter(is_junction).collect::<Vec<_>>() {
            let (open, shut): (Vec<Cell>, Vec<Cell>) =
                self.ways(here).map(|way| here.step(way)).partition(|&it| self.maze.is_open(it));
            if (open.len() == 1 || self.rng.random_bool(SHORTCUTS))
                && let Some(wall) = shut.into_iter().choose(&mut self.rng)
            {
                self.open(wall);
            }
        }
    }

    /// The directions in which `junction` has another beside it.
    fn ways(&self, junction: Cell) -> impl Iterator<Item = Direction> + '_ {
        Direction::ALL.into_iter().filter(move |&way| {
            let next = junction.step(way).step(way);
            next.x < self.maze.width && next.y < self.maze.height
        })
    }

    fn open(&mut self, cell: Cell) {
        let index = self.maze.index(cell);
        self.maze.open[index] = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_gives_a_valid_maze_of_that_size_with_no_dead_end() {
        for width in Maze::SIDES {
            for height in [5, 6, 7, 8, 21, 63, 64] {
                let maze = Maze::generate(width, height, (width * height) as u64).unwrap();
                assert_eq!((maze.width.into(), maze.height.into()), (width, height));
                let exits = |cell: Cell| {
                    Direction::ALL.into_iter().filter(|&way| maze.is_open(cell.step(way))).count()
                };
                assert!(maze.floor().all(|cell| exits(cell) >= 2), "{:#?}", maze.rows());
            }
        }
    }

    #[test]
    fn the_seed_decides() {
        let rows = |seed| Maze::generate(21, 15, seed).unwrap().rows();
        assert!(rows(1) == rows(1) && rows(1) != rows(2));
    }
}
