//! Delivers a node's datagrams to every member of its match, and never looks inside them.
//!
//! [`link::Transport`] is the interface, and it has three implementations:
//!
//! - [`multicast`] sends each datagram to a multicast group on the LAN.
//! - [`direct`] does the same, and adds a unicast copy for each member whom multicast does not
//!   reach.
//! - [`memory`] joins the nodes of one process through a [`Hub`], with no socket. `internet` joins
//!   the hubs of several machines.
//!
//! [`Network::connect`] chooses the transport, and gives the node a [`Link`] to it.
//! `docs/internals/glossary.md` defines terms such as node, onlooker and side channel.

pub mod capture;
mod config;
pub mod descriptors;
mod dials;
pub mod direct;
mod duplicates;
mod error;
pub mod interface;
#[cfg(feature = "internet")]
pub mod internet;
mod link;
mod listener;
mod memory;
mod multicast;
mod network;
mod packet;
pub mod port;
pub mod ports;
mod routes;
pub mod simulated;
pub mod socket;
pub mod words;

pub use config::{NetConfig, NodeKind};
pub use error::{JoinError, NetError};
pub use link::{Channel, Incoming, Link, Outgoing, Path, Paths, PlayerInfo, Reach};
pub use listener::Listener;
pub use memory::Hub;
pub use network::Network;
pub use packet::Packet;
