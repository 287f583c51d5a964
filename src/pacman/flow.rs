//! The six game states, and what each of the friend's messages does to our game.

use rand::rngs::ChaCha8Rng;

use super::friend::Friend;
use super::game::Game;
use super::speed::SECOND;
use super::{Message, Mover, Status, Update};

/// The wait between levels. The new maze goes out in its middle, so that no `eat` for the old one
/// is still on its way, and none for the new one has set out.
const INTERLUDE: u32 = 3 * SECOND;

impl Game {
    pub fn tick(&mut self, rng: &mut ChaCha8Rng) {
        self.ticks = self.ticks.wrapping_add(1);
        self.countdown = self.countdown.saturating_sub(1);
        self.friend.iter_mut().for_each(|it| it.since_pill = it.since_pill.saturating_add(1));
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
                *friend = Friend {
                    maze: maze.made_playable(),
                    ghosts: None,
                    is_frightened: false,
                    ..friend.clone()
                };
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
}
