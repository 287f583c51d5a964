//! Mazewar for terminals on a LAN, with no server.
//!
//! A [`Node`] is one player: the rules of the game and a protocol, in a state machine that does no
//! I/O. Give it datagrams, commands and the time, and it gives back datagrams and events. This
//! program joins the match on the LAN, and stands there:
//!
//! ```no_run
//! use std::net::{Ipv4Addr, UdpSocket};
//! use std::time::{Duration, Instant};
//! use mazewar::ratpack::{GROUP, PORT};
//! use mazewar::{Node, NodeConfig};
//!
//! let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, PORT))?;
//! socket.join_multicast_v4(&GROUP, &Ipv4Addr::UNSPECIFIED)?;
//! let mut node = Node::new(&NodeConfig::new("Statue", 42), Instant::now());
//! let mut buffer = [0; 2048];
//! while let Some(deadline) = node.poll_timeout() {
//!     while let Some(datagram) = node.poll_transmit() {
//!         socket.send_to(&datagram, (GROUP, PORT))?;
//!     }
//!     while let Some(event) = node.poll_event() {
//!         println!("{event:?}");
//!     }
//!     let wait = deadline.saturating_duration_since(Instant::now());
//!     socket.set_read_timeout(Some(wait.max(Duration::from_millis(1))))?;
//!     match socket.recv(&mut buffer) {
//!         Ok(length) => node.handle_datagram(Instant::now(), &buffer[..length]),
//!         Err(_) => node.handle_timeout(Instant::now()),
//!     }
//! }
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! [`Node::handle_command`] moves it, [`Node::snapshot`] is what it sees, and a [`SideConfig`] adds
//! mazes, chat and rounds. The codecs are in [`ratpack`], [`mapan`], [`ggmp`] and [`pacman`].
//!
//! The same type runs on virtual time:
//!
//! ```
//! use std::time::Instant;
//! use mazewar::{Node, NodeConfig, Phase};
//!
//! let start = Instant::now();
//! let mut alice = Node::new(&NodeConfig::new("Alice", 1), start);
//! let mut now = start;
//! while alice.phase() != Phase::Playing {
//!     while let Some(_datagram) = alice.poll_transmit() { /* multicast it */ }
//!     now = alice.poll_timeout().expect("she has not left");
//!     alice.handle_timeout(now);
//! }
//! // Nobody answered, so she founded a match.
//! assert_eq!((now - start).as_secs(), 7);
//! ```

// What only a feature uses is not marked line by line.
#![cfg_attr(not(all(feature = "internet", feature = "ssh")), allow(dead_code, unused_imports))]

mod appearance;
mod bot;
mod cli;
mod game;
mod lab;
#[cfg_attr(feature = "internals", allow(missing_docs))]
mod net;
mod node;
mod observer;
pub mod pacman;
mod play;
mod protocol;
mod render;
mod rules;
mod screens;
#[cfg(feature = "ssh")]
mod ssh;
mod terminal;
mod util;

#[doc(hidden)]
pub use cli::main;
pub use game::{
    Cell, Direction, GameEvent, Maze, MazeError, MissileId, Name, PlayerId, Pose, Side, Team, Who,
};
pub use node::{Checkpoint, Command, Event, MissileView, Node, NodeConfig, Player, Snapshot};
pub use protocol::side::{SideConfig, SideDatagram, SideEvent, Unsaid};
pub use protocol::{Outcome, Phase, Protocol, Search, ggmp, mapan, ratpack};
pub use rules::{Countdown, Goal, Mode, Round, Winner};

#[cfg(feature = "internals")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod internals;
