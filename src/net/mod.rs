//! Sockets, interfaces and capture files. Moves datagrams and never looks inside them.

pub mod capture;
mod duplicates;
pub mod interface;
mod listener;
mod memory;
mod packet;
pub mod ports;
pub mod socket;
mod task;

use std::io;
use std::net::SocketAddrV4;

use bytes::Bytes;
use capture::Tap;
pub use listener::Listener;
pub use memory::Hub;
pub use packet::Packet;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

/// Datagrams waiting in either direction. More than this are lost, as on any network.
const LINK_QUEUE: usize = 512;

/// Where a match takes place.
#[derive(Clone, Debug)]
pub struct NetConfig {
    pub group: SocketAddrV4,
    /// The side channel's port on the same group, if we use it.
    pub side_port: Option<u16>,
    /// An interface's name or IPv4 address. Without one, every suitable interface is used.
    pub interface: Option<String>,
    pub ttl: u8,
}

impl NetConfig {
    pub fn side_group(&self) -> Option<SocketAddrV4> {
        self.side_port.map(|port| SocketAddrV4::new(*self.group.ip(), port))
    }
}

/// What the nodes of this process plug into.
#[derive(Clone, Debug)]
pub enum Network {
    Multicast(NetConfig),
    Memory(Hub),
}

impl Network {
    /// A link for one node, and the task that serves it.
    pub fn connect(&self, tap: Option<Tap>) -> Result<(Link, JoinHandle<()>), NetError> {
        match self {
            Self::Multicast(config) => task::spawn(config, tap),
            Self::Memory(hub) => Ok(hub.connect(tap)),
        }
    }
}

/// A node's end of the network.
#[derive(Debug)]
pub struct Link {
    pub incoming: mpsc::Receiver<Incoming>,
    pub outgoing: mpsc::Sender<Outgoing>,
}

#[derive(Clone, Debug)]
pub enum Outgoing {
    Game(Bytes),
    /// To one peer, or else to everybody.
    Side(Option<SocketAddrV4>, Bytes),
}

#[derive(Clone, Debug)]
pub enum Incoming {
    Game(Packet),
    Side(Packet),
    /// Sent at the start, and whenever it changes.
    Reach(Reach),
}

/// How far our datagrams get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// By choice: there is no socket.
    Offline,
    Nowhere,
    ThisMachine,
    Lan,
}

#[derive(Debug, thiserror::Error)]
pub enum NetError {
    #[error("no interface with an IPv4 address is called {wanted:?}; this machine has: {known}")]
    NoSuchInterface { wanted: String, known: String },
    #[error("cannot list the network interfaces: {0}")]
    Listing(io::Error),
    #[error("cannot use UDP port {port}: {source}; try another --port, the same for every player")]
    Bind { port: u16, source: io::Error },
    #[error(
        "cannot multicast on {interface}: {source}; try another --interface, or `mazewar doctor`"
    )]
    Multicast { interface: String, source: io::Error },
}
