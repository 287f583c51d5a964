//! The other player's maze, pacman and ghosts, as its messages have described them.

use super::speed::SECOND;
use super::{Maze, Mover, Spot, Status};

#[derive(Clone, Debug)]
pub struct Friend {
    pub maze: Maze,
    pub status: Status,
    pub score: u32,
    /// Only our own clients tell.
    pub lives: Option<u8>,
    pub pacman: Option<Mover>,
    pub is_visiting: bool,
    pub ghosts: Option<[Mover; 4]>,
    pub is_frightened: bool,
    /// In ticks, since a pill was eaten in its maze.
    pub since_pill: u32,
    /// Its ghosts that we have eaten in this fright, which it may not know yet.
    pub eaten: [bool; 4],
    /// Where its pacman died in our maze, and in which tick.
    pub died: Option<(Spot, u32)>,
}

impl Friend {
    pub fn new(maze: Maze) -> Self {
        Self {
            maze,
            status: Status::Chase,
            score: 0,
            lives: None,
            pacman: None,
            is_visiting: false,
            ghosts: None,
            is_frightened: false,
            since_pill: u32::MAX,
            eaten: [false; 4],
            died: None,
        }
    }

    /// After our own pill we predict the fright, before its update confirms it.
    pub fn has_frightened_ghosts(&self) -> bool {
        self.is_frightened || self.since_pill < SECOND / 2
    }

    pub fn uneaten_ghost(&self, index: usize) -> Option<Mover> {
        self.ghosts.filter(|_| !self.eaten[index]).map(|ghosts| ghosts[index])
    }

    pub fn handle_ghosts(&mut self, ghosts: [Mover; 4], is_frightened: bool) {
        if is_frightened && !self.is_frightened && self.since_pill > SECOND {
            self.since_pill = 0;
        }
        (self.is_frightened, self.ghosts) = (is_frightened, Some(ghosts));
        if !self.has_frightened_ghosts() {
            self.eaten = [false; 4];
        }
    }
}
