//! A second game: two-player Pacman, after Daiqi Wu's specification. Each player has a maze, and a
//! tunnel leads to the other's. `docs/internals/pacman.md` tells how we read the specification.
//!
//! Only the codec is public.
//!
//! ```
//! use mazewar::pacman::{Message, Status};
//!
//! assert_eq!(Message::StatusUpdate(Status::Frighten).encode(), [0b0001_0100]);
//! ```

mod bits;
mod board;
mod codec;
pub(crate) mod command;
mod draw;
mod engine;
mod friend;
mod game;
mod ghosts;
mod link;
mod maze;
mod movement;
mod net;
mod screen;
mod speed;
#[cfg(test)]
mod tests;

pub use codec::{DecodeError, Message, Mover, Status, Update};
pub use maze::{Heading, Maze, Spot, Tile};

/// The TCP and UDP port that the specification names.
pub const PORT: u16 = 27006;
