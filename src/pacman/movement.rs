//! Our pacman, and how it turns and steps in a maze.

use super::speed::{CELL, SECOND, pace};
use super::{Heading, Maze, Mover, Spot};

pub const DYING: u32 = SECOND;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pacman {
    pub mover: Mover,
    pub is_away: bool,
    /// The turn that waits for its corner.
    pub next_turn: Option<Heading>,
    /// In ticks: until it is back from being caught, and until it can be caught again.
    pub dying: u32,
    pub shield: u32,
    pub progress: u32,
    /// Each ghost eaten since the last pill doubles the next one's worth.
    pub streak: u32,
}

impl Pacman {
    pub fn at(spot: Spot) -> Self {
        Self { mover: Mover { spot, ..Mover::default() }, ..Self::default() }
    }

    /// Moves for one tick, and says whether that completed a step.
    pub fn advance(&mut self, maze: &Maze, level: u32) -> bool {
        let spot = self.mover.spot;
        let leaves_by_tunnel = |way: Heading| maze.ends.contains(&spot) && spot.step(way).is_none();
        let is_free = |&way: &Heading| maze.ahead(spot, way).is_some() || leaves_by_tunnel(way);
        let Some(way) = self.next_turn.into_iter().chain([self.mover.heading]).find(is_free) else {
            // Against a wall it saves up one step, so that it answers the next key at once.
            (self.mover.speed, self.progress) = (0, (self.progress + pace(level)).min(CELL));
            return false;
        };
        (self.mover.speed, self.mover.heading) = (2, way);
        self.progress = (self.progress + pace(level)).min(2 * CELL);
        let has_stepped = self.progress >= CELL;
        if has_stepped {
            self.progress -= CELL;
            self.next_turn.take_if(|turn| *turn == way);
            self.mover.spot = maze.ahead(spot, way).unwrap_or(spot);
        }
        has_stepped
    }
}
