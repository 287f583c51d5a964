//! King of the hill, with a hill that moves.

use std::time::Duration;

use super::classic::CLASSIC;
use super::{Definition, Marker};
use crate::game::Maze;

/// How long the cheese stays in one place.
const STAY: Duration = Duration::from_secs(30);

pub const CHEESE: Definition = Definition {
    name: "cheese",
    summary: "Stand on the cheese for a point a second.",
    marker: cheese,
    time_per_point: Some(Duration::from_secs(1)),
    ..CLASSIC
};

fn cheese(maze: &Maze, seed: u64, elapsed: Duration) -> Option<Marker> {
    // Steps of the golden ratio along the floor keep one place far from the next.
    let moves = elapsed.as_secs() / STAY.as_secs();
    let place = seed.wrapping_add(moves).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    let cell = maze.floor().nth(((place * maze.floor().count() as u64) >> 32) as usize)?;
    Some(Marker { name: "cheese", cell, until: STAY * (moves as u32 + 1) })
}
