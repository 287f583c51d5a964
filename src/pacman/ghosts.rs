//! The four ghosts of our own maze. They hunt whichever pacman is in it.

use rand::rngs::ChaCha8Rng;
use rand::seq::IteratorRandom;

use super::speed::{CELL, SECOND, pace};
use super::{Heading, Maze, Mover, Spot};

pub const FRIGHT: u32 = 7 * SECOND;
/// The speed on the wire of a ghost that has been eaten.
pub const EATEN: u8 = 3;
/// Of each such period, they spend the start in their corners and the rest on the hunt.
const PERIOD: u32 = 26 * SECOND;
const SCATTER: u32 = 6 * SECOND;
/// Between one leaving the base and the next.
const RELEASE: u32 = 2 * SECOND;

/// In the order of the wire: red, blue, yellow, pink.
const BEHAVIOURS: [Behaviour; 4] =
    [Behaviour::Hunter, Behaviour::Keeper, Behaviour::Drifter, Behaviour::Ambusher];
const CORNERS: [(u8, u8); 4] = [(24, 0), (24, 24), (0, 24), (0, 0)];

#[derive(Clone, Copy, Debug)]
enum Behaviour {
    /// Takes the shortest way to you.
    Hunter,
    /// Guards the food that is nearest to you: a pill, while there is one.
    Keeper,
    /// Wanders, until you come close.
    Drifter,
    /// Makes for where your corridor ends.
    Ambusher,
}

#[derive(Clone, Debug)]
pub struct Ghosts {
    pub movers: [Mover; 4],
    /// In ticks. Those who are eaten come back when it runs out.
    pub fright_left: u32,
    progress: [u32; 4],
    base: Spot,
    /// It stands still during a fright.
    clock: u32,
}

impl Ghosts {
    pub fn new(base: Spot) -> Self {
        Self {
            movers: [Mover { spot: base, ..Mover::default() }; 4],
            fright_left: 0,
            progress: [0; 4],
            base,
            clock: 0,
        }
    }

    pub fn frighten(&mut self) {
        self.fright_left = FRIGHT;
        self.movers.iter_mut().for_each(|ghost| ghost.heading = ghost.heading.opposite());
    }

    pub fn be_eaten(&mut self, ghost: usize) {
        if self.fright_left > 0 {
            self.movers[ghost].speed = EATEN;
        }
    }

    pub fn tick(&mut self, maze: &Maze, prey: &[Mover], level: u32, rng: &mut ChaCha8Rng) {
        self.clock += u32::from(self.fright_left == 0);
        self.fright_left = self.fright_left.saturating_sub(1);
        for index in 0..self.movers.len() {
            let ghost = &mut self.movers[index];
            let step;
            (ghost.speed, step) = match (ghost.speed, self.fright_left) {
                (EATEN, 0) => {
                    ghost.spot = self.base;
                    (0, 0)
                }
                (EATEN, _) => (EATEN, if ghost.spot == self.base { 0 } else { CELL * 2 / 5 }),
                _ if self.clock < RELEASE * index as u32 => (0, 0),
                (_, 0) => (2, pace(level) * (84 + 3 * level.min(6)) / 100),
                _ => (1, pace(level) / 2),
            };
            self.progress[index] += step;
            if self.progress[index] >= CELL {
                self.progress[index] -= CELL;
                self.step(index, maze, prey, rng);
            }
        }
    }

    fn step(&mut self, index: usize, maze: &Maze, prey: &[Mover], rng: &mut ChaCha8Rng) {
        let ghost = self.movers[index];
        let ways =
            Heading::ALL.into_iter().filter_map(|way| Some((way, maze.ahead(ghost.spot, way)?)));
        let ways = ways.filter(|(_, spot)| !maze.ends.contains(spot));
        // Only the eaten may turn round, unless there is no other way.
        let onward = ways
            .clone()
            .filter(|&(way, _)| ghost.speed == EATEN || way != ghost.heading.opposite());
        let choice = match self.target(index, maze, prey) {
            Some(target) => {
                let distances = maze.distances([target]);
                onward.min_by_key(|(_, spot)| (distances[spot.index()], spot.distance(target)))
            }
            None => onward.choose(rng),
        };
        if let Some((heading, spot)) = choice.or_else(|| ways.clone().next()) {
            self.movers[index] = Mover { spot, heading, ..ghost };
        }
    }

    /// `None` for a ghost that goes anywhere.
    fn target(&self, index: usize, maze: &Maze, prey: &[Mover]) -> Option<Spot> {
        let ghost = self.movers[index];
        let nearest = prey.iter().min_by_key(|it| it.spot.distance(ghost.spot));
        let Some(prey) =
            nearest.filter(|_| self.fright_left == 0 && self.clock % PERIOD >= SCATTER)
        else {
            return match self.fright_left {
                _ if ghost.speed == EATEN => Some(self.base),
                0 => {
                    let (x, y) = CORNERS[index];
                    let corner = Spot::new(x, y)?;
                    Spot::all().filter(|&it| maze.is_open(it)).min_by_key(|it| it.distance(corner))
                }
                _ => None,
            };
        };
        match BEHAVIOURS[index] {
            Behaviour::Hunter => Some(prey.spot),
            _ if prey.spot.distance(ghost.spot) <= 3 => Some(prey.spot),
            Behaviour::Keeper => {
                maze.food().min_by_key(|it| (!maze.pills.contains(it), it.distance(prey.spot)))
            }
            Behaviour::Drifter => (prey.spot.distance(ghost.spot) <= 7).then_some(prey.spot),
            Behaviour::Ambusher => {
                std::iter::successors(Some(prey.spot), |&it| maze.ahead(it, prey.heading))
                    .take(7)
                    .last()
            }
        }
    }
}
