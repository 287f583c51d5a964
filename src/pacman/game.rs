//! One player's game: its own maze, its pacman, and what it knows of the friend's. It moves in ticks.
//!
//! Each side decides all about its own pacman, wherever that is, and all about its own ghosts.

use rand::rngs::ChaCha8Rng;

use super::friend::Friend;
use super::ghosts::{EATEN, Ghosts};
use super::maze::Level;
use super::movement::{DYING, Pacman};
use super::speed::SECOND;
use super::{Heading, Maze, Message, Mover, Spot, Status, Update};
use crate::util::queue::Bounded;

pub const LIVES: u8 = 3;
const READY: u32 = 3 * SECOND / 2;
/// The wait between levels. The new maze goes out in its middle, so that no `eat` for the old one
/// is still on its way, and none for the new one has set out.
const INTERLUDE: u32 = 3 * SECOND;
/// In points.
const FOOD: u32 = 10;
const PILL: u32 = 50;
const FIRST_GHOST: u32 = 200;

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
    start: Spot,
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

    fn load_level(&mut self) {
        let Level { maze, start, base } = Level::nth(self.first_maze + self.level);
        (self.maze, self.start, self.ghosts) = (maze, start, Ghosts::new(base));
        self.return_to_start();
    }

    pub fn return_to_start(&mut self) {
        if self.pacman.is_away {
            self.outbox.push(Message::PacmanLeft);
        }
        self.pacman = Pacman { shield: 2 * SECOND, ..Pacman::at(self.start) };
    }

    /// The maze that our pacman is in.
    pub fn surroundings(&self) -> &Maze {
        self.friend.as_ref().filter(|_| self.pacman.is_away).map_or(&self.maze, |it| &it.maze)
    }

    pub fn tick(&mut self, rng: &mut ChaCha8Rng) {
        self.ticks = self.ticks.wrapping_add(1);
        self.countdown = self.countdown.saturating_sub(1);
        if let Some(friend) = &mut self.friend {
            friend.since_pill = friend.since_pill.saturating_add(1);
        }
        match (self.status, self.countdown) {
            (Status::Startup | Status::NextLevelWait, 0) => self.enter(Status::Chase),
            (Status::NextLevelWait, left) if left == INTERLUDE / 2 => {
                self.level += 1;
                self.load_level();
                self.outbox.push(Message::MazeUpdate(self.maze.clone().into()));
            }
            (Status::Chase | Status::Frighten, _) => self.play(rng),
            _ => {}
        }
    }

    fn play(&mut self, rng: &mut ChaCha8Rng) {
        let abroad = self.friend.as_ref().filter(|_| self.pacman.is_away);
        if !abroad.map_or(self.ghosts.fright_left > 0, Friend::has_frightened_ghosts) {
            self.pacman.streak = 0;
        }
        self.move_pacman();
        let own =
            Some(self.pacman.mover).filter(|_| !self.pacman.is_away && self.pacman.dying == 0);
        let visitor = self.friend.as_ref().filter(|it| it.is_visiting).and_then(|it| it.pacman);
        let prey: Vec<Mover> = own.into_iter().chain(visitor).collect();
        self.ghosts.tick(&self.maze, &prey, self.level, rng);
        self.meet_ghosts();
        if self.lives == 0 && self.pacman.dying == 0 {
            self.enter(Status::GameOver);
        } else if self.lives > 0 && self.maze.food().next().is_none() {
            self.countdown = INTERLUDE;
            self.enter(Status::NextLevelWait);
        } else if (self.ghosts.fright_left > 0) != (self.status == Status::Frighten) {
            self.enter(if self.ghosts.fright_left > 0 { Status::Frighten } else { Status::Chase });
        }
    }

    pub fn enter(&mut self, status: Status) {
        self.status = status;
        self.outbox.push(Message::StatusUpdate(status));
        self.expel_visitor();
        if !status.is_playing() && self.pacman.is_away {
            self.return_to_start();
        }
    }

    /// The player wants another game. It starts once both do.
    pub fn ask_to_restart(&mut self) {
        if self.status == Status::GameOver {
            self.enter(Status::ReadyToRestart);
        }
        if self.status == Status::ReadyToRestart
            && self.friend.as_ref().is_none_or(|it| it.status == self.status)
        {
            self.restart();
        }
    }

    pub fn restart(&mut self) {
        self.outbox.push(Message::MazeUpdate(self.opening_maze().into()));
        self.begin();
    }

    pub fn lose_friend(&mut self) {
        if self.pacman.is_away {
            self.return_to_start();
        }
        self.friend = None;
        if self.status == Status::ReadyToRestart {
            self.restart();
        }
    }

    pub fn handle_message(&mut self, message: Message) {
        let Some(friend) = &mut self.friend else { return };
        match message {
            Message::MazeUpdate(maze) => {
                (friend.maze, friend.ghosts) = (maze.made_playable(), None);
                friend.is_frightened = false;
                if self.pacman.is_away {
                    self.return_to_start();
                }
            }
            Message::StatusUpdate(status) => self.handle_status(status),
            Message::PacmanArrived => {
                (friend.is_visiting, friend.pacman) = (true, None);
                self.expel_visitor();
            }
            Message::PacmanLeft | Message::ForeignPacmanLeft => {
                (friend.is_visiting, friend.pacman) = (false, None)
            }
            Message::PacmanDied(spot) => {
                (friend.is_visiting, friend.pacman, friend.died) =
                    (false, None, Some((spot, self.ticks)))
            }
            Message::PacmanGoHome => {
                if std::mem::take(&mut self.pacman.is_away) {
                    self.return_to_start();
                }
                self.outbox.push(Message::ForeignPacmanLeft);
            }
            Message::PacmanAteGhost(_, ghost) => self.ghosts.be_eaten(ghost.into()),
            Message::Numbered(_, update) => self.handle_update(update),
        }
    }

    fn handle_status(&mut self, status: Status) {
        let Some(friend) = &mut self.friend else { return };
        friend.status = status;
        match status {
            Status::GameOver if !self.status.is_over() => self.enter(Status::GameOver),
            Status::ReadyToRestart if self.status == status => self.restart(),
            Status::Startup => {
                (friend.score, friend.is_visiting) = (0, false);
                // While we are starting too, it is the answer to our own.
                if self.status != status {
                    self.restart();
                }
            }
            _ => {}
        }
    }

    fn handle_update(&mut self, update: Update) {
        let Some(friend) = &mut self.friend else { return };
        match update {
            Update::Pacman(mover) => friend.pacman = Some(mover),
            Update::Ghosts { is_frightened, ghosts, .. } => {
                friend.handle_ghosts(ghosts, is_frightened);
                self.meet_ghosts();
            }
            // Just after a change of maze, an `eat` may be for the old one. If not, it will be repeated.
            Update::Eat { is_foreign: true, .. }
                if matches!(self.status, Status::Startup | Status::NextLevelWait) => {}
            Update::Eat { is_foreign: false, .. }
                if matches!(friend.status, Status::Startup | Status::NextLevelWait) => {}
            Update::Eat { spot, is_foreign: true, .. } => {
                if self.maze.eat(spot) == Some(true) {
                    self.ghosts.frighten();
                }
            }
            Update::Eat { spot, .. } => {
                if friend.maze.eat(spot) == Some(true) && friend.is_frightened {
                    friend.since_pill = 0;
                }
            }
            Update::Score(score) => friend.score = score,
        }
    }

    fn expel_visitor(&mut self) {
        if !self.status.is_playing() && self.friend.as_ref().is_some_and(|it| it.is_visiting) {
            self.outbox.push(Message::PacmanGoHome);
        }
    }

    fn move_pacman(&mut self) {
        let pacman = &mut self.pacman;
        pacman.shield = pacman.shield.saturating_sub(1);
        if pacman.dying > 0 {
            pacman.dying -= 1;
            if pacman.dying == 0 && self.lives > 0 {
                self.return_to_start();
            }
            return;
        }
        let mut pacman = self.pacman;
        let has_stepped = pacman.advance(self.surroundings(), self.level);
        self.pacman = pacman;
        if has_stepped {
            self.eat();
            self.take_tunnel();
            self.meet_ghosts();
        }
    }

    fn eat(&mut self) {
        let (spot, is_foreign) = (self.pacman.mover.spot, self.pacman.is_away);
        let abroad = self.friend.as_mut().filter(|_| is_foreign);
        let Some(is_pill) = abroad.map_or(&mut self.maze, |it| &mut it.maze).eat(spot) else {
            return;
        };
        self.score = self.score.saturating_add(if is_pill { PILL } else { FOOD });
        self.outbox.push(Message::Numbered(0, Update::Eat { spot, is_foreign, is_pill }));
        if is_pill {
            self.pacman.streak = 0;
            match self.friend.as_mut().filter(|_| is_foreign) {
                Some(friend) => friend.since_pill = 0,
                None => self.ghosts.frighten(),
            }
        }
    }

    /// End A leads to the other maze's B. While that is closed, it leads to our own.
    fn take_tunnel(&mut self) {
        let here = self.pacman.mover.spot;
        let Some(end) = self.surroundings().ends.iter().position(|&it| it == here) else { return };
        if self.pacman.is_away || self.friend.as_ref().is_some_and(|it| it.status.is_playing()) {
            self.pacman.is_away ^= true;
            let is_away = self.pacman.is_away;
            self.outbox.push(if is_away { Message::PacmanArrived } else { Message::PacmanLeft });
        }
        let (maze, heading) = (self.surroundings(), self.pacman.mover.heading);
        let spot = maze.ends[1 - end];
        let way_in =
            [heading].into_iter().chain(Heading::ALL).find(|&way| maze.ahead(spot, way).is_some());
        (self.pacman.mover.spot, self.pacman.mover.heading) = (spot, way_in.unwrap_or(heading));
        self.eat();
    }

    /// It runs after either has moved, so the two never pass through each other.
    pub fn meet_ghosts(&mut self) {
        for index in 0..self.ghosts.movers.len() {
            let (spot, abroad) =
                (self.pacman.mover.spot, self.friend.as_mut().filter(|_| self.pacman.is_away));
            let (ghost, is_frightened) = match &abroad {
                Some(friend) => (friend.uneaten_ghost(index), friend.has_frightened_ghosts()),
                None => (Some(self.ghosts.movers[index]), self.ghosts.fright_left > 0),
            };
            let is_met = ghost.is_some_and(|ghost| {
                ghost.spot == spot && !(is_frightened && ghost.speed == EATEN)
            });
            if !is_met || self.pacman.dying > 0 || !self.status.is_playing() {
                continue;
            } else if !is_frightened {
                self.be_caught();
                continue;
            }
            match abroad {
                Some(friend) => {
                    friend.eaten[index] = true;
                    self.outbox.push(Message::PacmanAteGhost(spot, index as u8));
                }
                None => self.ghosts.be_eaten(index),
            }
            self.score = self.score.saturating_add(FIRST_GHOST << self.pacman.streak.min(3));
            self.pacman.streak += 1;
        }
    }

    fn be_caught(&mut self) {
        if self.pacman.shield == 0 && self.lives > 0 {
            self.lives -= 1;
            (self.pacman.dying, self.pacman.mover.speed) = (DYING, 0);
            if self.pacman.is_away {
                self.outbox.push(Message::PacmanDied(self.pacman.mover.spot));
            }
        }
    }
}
