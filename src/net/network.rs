//! Choosing the transport for a node, and starting it.

use tokio::task::JoinHandle;

use super::capture::Tap;
use super::direct::{Direct, Member};
use super::link::{self, Link};
use super::memory::Hub;
use super::multicast::Multicast;
use super::{NetConfig, NetError, NodeKind};

/// The network that the nodes of this process connect to.
#[derive(Clone, Debug)]
pub enum Network {
    /// Real UDP sockets. After `mazewar join HOST`, the member is the player on HOST, whom the node
    /// contacts first.
    Lan(NetConfig, Option<Member>),
    /// A hub inside this process.
    Memory(Hub),
}

impl Network {
    /// Connects one node. Returns its link, and the task that serves the link.
    ///
    /// If there is a `tap`, it gets a copy of each datagram, for a recording.
    pub fn connect(
        &self,
        node_kind: NodeKind,
        tap: Option<Tap>,
    ) -> Result<(Link, JoinHandle<()>), NetError> {
        Ok(match self {
            Self::Lan(config, host) => {
                let multicast = Multicast::open(config, node_kind, tap)?;
                match config.side_group() {
                    Some(side) => link::spawn(Direct::new(multicast, side, node_kind, *host)),
                    None => link::spawn(multicast),
                }
            }
            Self::Memory(hub) => link::spawn(hub.connect(node_kind, tap)),
        })
    }
}
