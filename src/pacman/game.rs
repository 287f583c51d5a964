//! One player's game: its own maze, its pacman, and what it knows of the friend's. It moves in ticks.
//!
//! Each side decides all about its own pacman, wherever that is, and all about its own ghosts.

use super::friend::Friend;
use super::ghosts::Ghosts;
use super::maze::Level;
use super::movement::Pacman;
use super::speed::SECOND;
use super::{Maze, Message, Spot, Status};
use crate::queue::Bounded;

pub const LIVES: u8 = 3;
const READY: u32 = 3 * SECOND / 2;

#[derive(Clone, Debug)]
pub struct Game {
    pub status: Status,
    /// Ticks until a status that ends by itself does.
    pub countdown: u32,
    pub ticks: u32,
    pub level: u32,
    pub lives: u8,
    pub score: u32,
    pub maze: Maze,
    pub ghosts: Ghosts,
    pub pacman: Pacman,
    pub friend: Option<Friend>,
    /// For the friend, if there is one. The link fills in each SEQ.
    pub outbox: Bounded<Message, 64>,
    pub(super) start: Spot,
    /// Which of the mazes comes first, so that host and guest differ.
    first_maze: u32,
}

impl Game {
    pub fn new(first_maze: u32) -> Self {
        let Level { maze, start, base } = Level::nth(first_maze);
        Self {
            status: Status::Startup,
            countdown: READY,
            ticks: 0,
            level: 0,
            lives: LIVES,
            score: 0,
            maze,
            ghosts: Ghosts::new(base),
            pacman: Pacman::at(start),
            friend: None,
            outbox: Bounded::default(),
            start,
            first_maze,
        }
    }

    /// The maze with which a new game starts.
    pub fn opening_maze(&self) -> Maze {
        Level::nth(self.first_maze).maze
    }

    /// Starts a new game. The friend must have been sent the opening maze.
    pub fn begin(&mut self) {
        (self.level, self.lives, self.score, self.countdown) = (0, LIVES, 0, READY);
        self.load_level();
        self.enter(Status::Startup);
    }

    pub(super) fn load_level(&mut self) {
        let Level { maze, start, base } = Level::nth(self.first_maze + self.level);
        (self.maze, self.start, self.ghosts) = (maze, start, Ghosts::new(base));
        self.return_to_start();
    }

    pub(super) fn return_to_start(&mut self) {
        if self.pacman.is_away {
            self.outbox.push(Message::PacmanLeft);
        }
        self.pacman = Pacman { shield: 2 * SECOND, ..Pacman::at(self.start) };
    }

    /// The maze that our pacman is in.
    pub fn surroundings(&self) -> &Maze {
        self.friend.as_ref().filter(|_| self.pacman.is_away).map_or(&self.maze, |it| &it.maze)
    }
}
