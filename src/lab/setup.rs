//! Who takes part in an experiment, and how each node is configured.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use crate::game::{Maze, Pose};
use crate::node::NodeConfig;
use crate::protocol::side::SideConfig;
use crate::protocol::{Protocol, ggmp, ratpack};
use crate::rules::Mode;

/// One of the two players. As a `usize`, it is an index into the arrays that have one item for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peer {
    Alice,
    Bob,
}

impl Peer {
    pub const BOTH: [Self; 2] = [Self::Alice, Self::Bob];

    pub fn name(self) -> &'static str {
        match self {
            Self::Alice => "Alice",
            Self::Bob => "Bob",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Alice => Self::Bob,
            Self::Bob => Self::Alice,
        }
    }

    /// The address is from a range that is reserved for documentation.
    pub fn address(self) -> SocketAddrV4 {
        SocketAddrV4::new(Ipv4Addr::new(192, 0, 2, 1 + self as u8), ggmp::PORT)
    }
}

/// What a node goes by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rulebook {
    /// The letter of the specification, as with `--strict`. Such a node has no side channel.
    Letter,
    /// Our recovery from faults and our side channel, as by default.
    Recovery,
}

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub protocol: Protocol,
    pub rulebooks: [Rulebook; 2],
    pub mode: Mode,
    /// The maze that Alice has chosen, if she has. Bob takes the default.
    pub maze: Option<fn() -> Maze>,
    pub spawns: [Pose; 2],
    /// How long a datagram takes, in either direction.
    pub delay: Duration,
}

impl Setup {
    /// The multicast group of the game's protocol.
    pub fn group(&self) -> SocketAddrV4 {
        SocketAddrV4::new(ratpack::GROUP, self.protocol.port())
    }

    /// The config of a node that starts at the virtual time `now`.
    pub fn config(&self, peer: Peer, now: Duration) -> NodeConfig {
        let mut side = SideConfig::new(self.group(), UNIX_EPOCH + now);
        if peer == Peer::Alice {
            side.maze = self.maze.map(|make| Arc::new(make()));
        }
        side.mode = self.mode;

        let mut config = NodeConfig::new(peer.name(), 1);
        config.protocol = self.protocol;
        config.spawn = Some(self.spawns[peer as usize]);
        config.strict = self.rulebooks[peer as usize] == Rulebook::Letter;
        config.side = Some(side);
        config
    }
}
