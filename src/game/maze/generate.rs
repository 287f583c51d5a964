//! Making a maze from a seed.
//!
//! The maze starts as solid rock. The cells whose coordinates are both odd are *junctions*, and the
//! cell between two neighbouring junctions is either a wall or an opening. A randomised depth-first
//! search digs a tree that joins all the junctions. Loops are then added, because in a tree every
//! chase would finish in a dead end.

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

    // Junctions with a border all round them need a maze whose sides are odd.
    let odd_width = round_down_to_odd(width);
    let odd_height = round_down_to_odd(height);
    let mut digger = Digger {
        maze: Maze {
            name: Name::default(),
            width: odd_width as u16,
            height: odd_height as u16,
            open: vec![false; odd_width * odd_height],
        },
        rng: Rng::seed_from_u64(seed),
    };
    digger.dig_tree();
    digger.add_loops();

    // Stretch what was dug to the size that was asked for.
    let mut open = Vec::new();
    for y in 0..height {
        for x in 0..width {
            let source = Cell::new(dug_coordinate(x, width), dug_coordinate(y, height));
            open.push(digger.maze.is_open(source));
        }
    }
    Maze::from_cells(&format!("seed {seed}"), width, open)
}

fn round_down_to_odd(side: usize) -> usize {
    if side.is_multiple_of(2) { side - 1 } else { side }
}

/// Which row or column of the dug maze is copied to `coordinate` in the finished maze.
///
/// An even `side` is one longer than what was dug. So one row or column near the middle is copied
/// twice. Its coordinate is even, so it lies between junctions.
fn dug_coordinate(coordinate: usize, side: usize) -> u16 {
    let repeated = side / 4 * 2;
    let is_shifted = side.is_multiple_of(2) && coordinate > repeated;
    let dug = if is_shifted { coordinate - 1 } else { coordinate };
    dug as u16
}

struct Digger {
    maze: Maze,
    rng: Rng,
}

impl Digger {
    /// Digs from junction to junction until every one is reached, and backtracks when stuck.
    fn dig_tree(&mut self) {
        let mut trail = vec![(Cell::new(1, 1), Direction::North)];
        while let Some(&(here, heading)) = trail.last() {
            self.open(here);

            let leads_to_rock = |way: &Direction| !self.maze.is_open(here.step(*way).step(*way));
            let ways: Vec<Direction> = self.ways(here).filter(leads_to_rock).collect();
            let goes_straight = ways.contains(&heading) && self.rng.random_bool(STRAIGHTNESS);
            let way =
                if goes_straight { Some(heading) } else { ways.into_iter().choose(&mut self.rng) };

            if let Some(way) = way {
                self.open(here.step(way));
                trail.push((here.step(way).step(way), way));
            } else {
                trail.pop();
            }
        }
    }

    /// Opens one more wall at every dead end, and at a few other junctions.
    fn add_loops(&mut self) {
        let is_junction = |cell: &Cell| cell.x % 2 == 1 && cell.y % 2 == 1;
        let junctions: Vec<Cell> = self.maze.floor().filter(is_junction).collect();
        for here in junctions {
            let neighbours = self.ways(here).map(|way| here.step(way));
            let (openings, walls): (Vec<Cell>, Vec<Cell>) =
                neighbours.partition(|&cell| self.maze.is_open(cell));

            let is_dead_end = openings.len() == 1;
            if (is_dead_end || self.rng.random_bool(SHORTCUTS))
                && let Some(wall) = walls.into_iter().choose(&mut self.rng)
            {
                self.open(wall);
            }
        }
    }

    /// The directions in which `junction` has another junction beside it.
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
