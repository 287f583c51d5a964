//! The game and its link to the friend, behind one sans-IO type.

use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::friend::Friend;
use super::game::Game;
use super::ghosts::EATEN;
use super::link::Link;
use super::speed::SECOND;
use super::{DecodeError, Message, Status, Tile, Update};

pub const TICK: Duration = Duration::from_millis(20);
/// In ticks, so that they stand still while our own process does.
const HANDSHAKE: u32 = 5 * SECOND;
const STALL: u32 = 2 * SECOND;
const NOTICE_TIME: u32 = 10 * SECOND;
/// A friend need not tell of its ghosts while we are at home. After this long, they are out of date.
const STALE: u32 = SECOND / 2;
/// So many messages of unknown types are discarded before we give up on their sender.
const MAX_DISCARDED: u32 = 256;
/// What may wait for a peer that does not read.
const BACKLOG: usize = 64 << 10;

/// Why the game goes on without the friend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Parting {
    #[error("your friend has left")]
    Left,
    #[error("the other side hung up at once, as a host does that has a guest already")]
    TurnedAway,
    #[error("the connection broke: {0}")]
    Broken(String),
    #[error("the other side sent no maze within 5 s")]
    NoMaze,
    #[error("the other side has stopped reading what we send")]
    Stalled,
    #[error("the other side does not speak Pacman: it sent {0}")]
    Rubbish(DecodeError),
}

/// After each `handle_*`, send what [`link`](Self::link) holds. An error means: close the connection.
#[derive(Debug)]
pub struct Engine {
    pub game: Game,
    pub link: Option<Link>,
    /// What the player should know about the connection.
    pub notice: Option<String>,
    /// In ticks, for a notice that passes.
    notice_left: u32,
    rng: ChaCha8Rng,
    next_tick: Instant,
    /// For how long we have been waiting for a message that is due.
    silent_ticks: u32,
    ghosts_age: u32,
    discarded: u32,
}

impl Engine {
    pub fn new(now: Instant, first_maze: u32, seed: u64) -> Self {
        let (game, rng) = (Game::new(first_maze), ChaCha8Rng::seed_from_u64(seed));
        Self {
            game,
            rng,
            link: None,
            notice: None,
            notice_left: 0,
            next_tick: now + TICK,
            silent_ticks: 0,
            ghosts_age: 0,
            discarded: 0,
        }
    }

    /// The game in progress goes on until the other side proves to be a player.
    pub fn connect(&mut self) {
        let link = self.link.insert(Link::default());
        link.send(Message::MazeUpdate(self.game.opening_maze().into()));
        (self.silent_ticks, self.discarded) = (0, 0);
    }

    pub fn disconnect(&mut self, why: &Parting) {
        self.link = None;
        self.game.lose_friend();
        (self.notice, self.notice_left) = (Some(format!("You play alone: {why}.")), 0);
    }

    /// Shows `text` for a while.
    pub fn show_notice(&mut self, text: String) {
        (self.notice, self.notice_left) = (Some(text), NOTICE_TIME);
    }

    pub fn is_friend_stalled(&self) -> bool {
        self.game.friend.is_some() && self.silent_ticks > STALL
    }

    pub fn deadline(&self) -> Instant {
        self.next_tick
    }

    pub fn handle_timeout(&mut self, now: Instant) -> Result<(), Parting> {
        if now < self.next_tick {
            return Ok(());
        }
        // After a pause the game goes on where it was, rather than rush through what it missed.
        self.next_tick = (self.next_tick + TICK).max(now + TICK / 2);
        self.notice.take_if(|_| self.notice_left == 1);
        self.notice_left = self.notice_left.saturating_sub(1);
        self.game.tick(&mut self.rng);
        self.flush();
        self.silent_ticks += u32::from(self.link.is_some());
        let Some(link) = &mut self.link else { return Ok(()) };
        let Some(friend) = &mut self.game.friend else {
            return if self.silent_ticks > HANDSHAKE { Err(Parting::NoMaze) } else { Ok(()) };
        };
        // With both at home, the specification lets it say nothing. Only TCP tells whether it lives.
        if !self.game.pacman.is_away && !friend.is_visiting {
            self.silent_ticks = 0;
        }
        self.ghosts_age = self.ghosts_age.saturating_add(1);
        if self.ghosts_age > STALE && !self.game.pacman.is_away {
            (friend.ghosts, friend.is_frightened) = (None, false);
            friend.pacman.take_if(|_| !friend.is_visiting);
        }
        let Game { pacman, ghosts, score, ticks, lives, .. } = &self.game;
        let alive = ghosts.movers.iter().filter(|ghost| ghost.speed != EATEN).count() as u8;
        let of_ghosts =
            Update::Ghosts { alive, is_frightened: ghosts.fright_left > 0, ghosts: ghosts.movers };
        link.tick(*ticks, *lives, [Update::Pacman(pacman.mover), of_ghosts, Update::Score(*score)]);
        if link.stream.len() > BACKLOG { Err(Parting::Stalled) } else { Ok(()) }
    }

    /// Takes bytes from TCP, however they were cut.
    pub fn handle_stream(&mut self, bytes: &[u8]) -> Result<(), Parting> {
        for &byte in bytes {
            match self.link.as_mut().and_then(|link| link.read_byte(byte)) {
                Some(Ok(message)) => self.handle_message(message),
                Some(Err(error)) => self.handle_decode_error(error)?,
                None => continue,
            }
            self.flush();
        }
        Ok(())
    }

    /// Takes a datagram that is known to come from the friend.
    pub fn handle_datagram(&mut self, datagram: &[u8]) {
        let (Some(link), Some(friend)) = (&mut self.link, &mut self.game.friend) else { return };
        match Message::decode(datagram) {
            _ if datagram.first().is_none_or(|&first| Message::is_for_tcp(first)) => {}
            Ok(message @ Message::Numbered(sequence, update)) if link.admit(sequence, update) => {
                if matches!(update, Update::Pacman(_)) {
                    friend.lives = link.read_lives(datagram);
                }
                self.handle_message(message)
            }
            Err(DecodeError::Coordinate) => self.end_game(DecodeError::Coordinate),
            _ => {}
        }
        self.flush();
    }

    /// Call it after the player has changed the game.
    pub fn flush(&mut self) {
        let mut link = self.link.as_mut().filter(|_| self.game.friend.is_some());
        while let Some(message) = self.game.outbox.pop() {
            let Some(link) = &mut link else { continue };
            if ends_a_maze(&message) {
                link.forget_eats(false);
            }
            link.send(message);
        }
    }

    fn handle_message(&mut self, message: Message) {
        if let Some(link) = self.link.as_mut().filter(|_| ends_a_maze(&message)) {
            link.forget_eats(true);
        }
        if matches!(message, Message::Numbered(_, Update::Ghosts { .. })) {
            self.ghosts_age = 0;
        }
        match (message, &mut self.game.friend) {
            (Message::MazeUpdate(maze), None) => {
                (self.game.friend, self.notice) = (Some(Friend::new(maze.made_playable())), None);
                self.game.begin();
            }
            (_, None) => return,
            (message, Some(friend)) => {
                if message == Message::StatusUpdate(Status::NextLevelWait) {
                    // It will not repeat its last `eat`, but this says that all was eaten.
                    let food = friend.maze.tiles.iter_mut().filter(|tile| **tile == Tile::Food);
                    food.for_each(|tile| *tile = Tile::Road);
                }
                self.game.handle_message(message);
            }
        }
        self.silent_ticks = 0;
    }

    /// The specification's sanity checks.
    fn handle_decode_error(&mut self, error: DecodeError) -> Result<(), Parting> {
        self.discarded += 1;
        match error {
            DecodeError::Status(_)
                if self.game.friend.is_some() && self.game.status != Status::Startup =>
            {
                self.game.restart()
            }
            DecodeError::Status(_) => self.reply(Status::Startup),
            DecodeError::Coordinate | DecodeError::Tile if self.game.friend.is_none() => {
                self.reply(Status::GameOver);
                return Err(Parting::Rubbish(error));
            }
            DecodeError::Coordinate | DecodeError::Tile => self.end_game(error),
            DecodeError::Type(_) | DecodeError::TooShort => {}
        }
        if self.discarded > MAX_DISCARDED { Err(Parting::Rubbish(error)) } else { Ok(()) }
    }

    fn end_game(&mut self, error: DecodeError) {
        if !self.game.status.is_over() {
            self.game.enter(Status::GameOver);
            self.show_notice(format!("The game was ended because the other side sent {error}."));
        }
    }

    fn reply(&mut self, status: Status) {
        self.link.iter_mut().for_each(|link| link.send(Message::StatusUpdate(status)));
    }
}

/// Whether its sender's maze is done with. At GAME_OVER the last `eat` must still arrive.
fn ends_a_maze(message: &Message) -> bool {
    matches!(
        message,
        Message::MazeUpdate(_)
            | Message::StatusUpdate(
                Status::Startup | Status::NextLevelWait | Status::ReadyToRestart
            )
    )
}
