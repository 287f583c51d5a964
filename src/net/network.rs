//! The choice of a transport.

use tokio::task::JoinHandle;

use super::capture::Tap;
use super::direct::{Direct, Member};
use super::link::{self, Link};
use super::memory::Hub;
use super::multicast::Multicast;
use super::{NetConfig, NetError, NodeKind};

/// What the nodes of this process plug into.
#[derive(Clone, Debug)]
pub enum Network {
    /// With a member who is known from the start, for `mazewar join HOST`.
    Lan(NetConfig, Option<Member>),
    Memory(Hub),
}

impl Network {
    /// A link for one node, and the task that serves it.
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
