//! Our pacman's moves: turning, eating, the tunnel and meeting a ghost.

use super::game::Game;
use super::ghosts::EATEN;
use super::movement::DYING;
use super::{Heading, Message, Update};

const FOOD: u32 = 10;
const PILL: u32 = 50;
const FIRST_GHOST: u32 = 200;

impl Game {
    pub(super) fn move_pacman(&mut self) {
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
        let Some(end) =
            self.surroundings().ends.iter().position(|&it| it == self.pacman.mover.spot)
        else {
            return;
        };
        if self.pacman.is_away || self.friend.as_ref().is_some_and(|it| it.status.is_playing()) {
            self.pacman.is_away ^= true;
            self.outbox.push(if self.pacman.is_away {
                Message::PacmanArrived
            } else {
                Message::PacmanLeft
            });
        }
        let (maze, heading) = (self.surroundings(), self.pacman.mover.heading);
        let spot = maze.ends[1 - end];
        let way_in =
            [heading].into_iter().chain(Heading::ALL).find(|&way| maze.ahead(spot, way).is_some());
        (self.pacman.mover.spot, self.pacman.mover.heading) = (spot, way_in.unwrap_or(heading));
        self.eat();
    }

    /// It runs after either has moved, so the two never pass through each other.
    pub(super) fn meet_ghosts(&mut self) {
        for index in 0..self.ghosts.movers.len() {
            let (spot, abroad) =
                (self.pacman.mover.spot, self.friend.as_mut().filter(|_| self.pacman.is_away));
            let (ghost, is_frightened) = match &abroad {
                Some(it) => (
                    it.ghosts.filter(|_| !it.eaten[index]).map(|all| all[index]),
                    it.has_frightened_ghosts(),
                ),
                None => (Some(self.ghosts.movers[index]), self.ghosts.fright_left > 0),
            };
            let is_met =
                ghost.is_some_and(|it| it.spot == spot && !(is_frightened && it.speed == EATEN));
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
