//! The marker: a cell that everybody is shown, and that is worth going to. Players know it as the
//! cheese.
//!
//! The marker's place is never sent. Every node works out the same place from the round and its
//! clock, and each player counts the points that its own rat earns there.

use std::time::{Duration, Instant};

use crate::game::{Cell, Maze};

/// How a mode uses the marker.
#[derive(Clone, Copy, Debug)]
pub struct MarkerRule {
    pub name: &'static str,
    /// How long the marker stays in one place.
    pub stay: Duration,
    pub reward: Reward,
}

/// What a rat on the marker earns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reward {
    /// One point each time that the rat has stood on the marker for this long.
    PointEvery(Duration),
    /// This many points for a touch. Each rat gets them only once in each of the marker's places.
    Once(i32),
}

impl Reward {
    /// How many points are earned at a time.
    pub fn points(self) -> i32 {
        match self {
            Self::PointEvery(_) => 1,
            Self::Once(points) => points,
        }
    }
}

/// The marker at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker {
    pub name: &'static str,
    pub reward: Reward,
    pub cell: Cell,
    /// What the round's clock will show when the marker moves on.
    pub until: Duration,
}

impl MarkerRule {
    /// Where the marker is when the round's clock shows `elapsed`. `seed` stands for the round.
    pub fn place(self, maze: &Maze, seed: u64, elapsed: Duration) -> Option<Marker> {
        let moves = elapsed.as_secs() / self.stay.as_secs();

        // This is Fibonacci hashing. Each move steps along the list of floor cells by the golden
        // ratio of that list's length, which keeps each place far from the next. `fraction` is how
        // far along the list we are, in units of 2^-32.
        let fraction = seed.wrapping_add(moves).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        let index = (fraction * maze.floor().count() as u64) >> 32;
        let cell = maze.floor().nth(index as usize)?;

        let until = self.stay * (moves as u32 + 1);
        Some(Marker { name: self.name, reward: self.reward, cell, until })
    }
}

/// Counts the points that our rat earns on the marker.
///
/// Call [`update`](Self::update) whenever our rat or the marker may have moved, and at the
/// [`deadline`](Self::deadline). Call [`enter_round`](Self::enter_round) for each new round.
#[derive(Debug, Default)]
pub struct Collector {
    /// When our rat earns its next point, if it stays on the marker.
    next_point: Option<Instant>,
    /// The marker whose one-time reward we have had. It is forgotten when the marker moves.
    collected: Option<Marker>,
    /// How many one-time rewards we have had in this round.
    pub rewards: u8,
}

impl Collector {
    /// Gives the points that are due. `own_cell` is `None` while our rat is not in the maze.
    pub fn update(&mut self, now: Instant, marker: Option<Marker>, own_cell: Option<Cell>) -> i32 {
        // A marker that has moved has a new reward. But a fallback to `classic` only hides the
        // marker for a while, and must not let us collect the same reward again.
        if marker.is_some() && marker != self.collected {
            self.collected = None;
        }

        // The wait for a point is lost unless our rat is still on the marker.
        let next_point = self.next_point.take();
        let Some(marker) = marker else { return 0 };
        if own_cell != Some(marker.cell) {
            return 0;
        }

        match marker.reward {
            Reward::PointEvery(period) => match next_point {
                // Our rat has just arrived.
                None => {
                    self.next_point = Some(now + period);
                    0
                }
                Some(due) if now < due => {
                    self.next_point = Some(due);
                    0
                }
                Some(_) => {
                    self.next_point = Some(now + period);
                    1
                }
            },
            Reward::Once(_) if self.has_collected() => 0,
            Reward::Once(points) => {
                self.collected = Some(marker);
                self.rewards = self.rewards.saturating_add(1);
                points
            }
        }
    }

    /// Whether the marker has nothing more for us in its present place.
    pub fn has_collected(&self) -> bool {
        self.collected.is_some()
    }

    /// In a new round the marker has a new reward, even if it is in the same place.
    pub fn enter_round(&mut self) {
        self.collected = None;
        self.rewards = 0;
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_point
    }
}
