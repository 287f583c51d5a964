//! Writing Hellos, and the cookies by which an address proves itself.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::SocketAddrV4;
use std::time::Instant;

use super::message::{Hello, Sender};
use super::peers::{MeshPeer, Peers};
use crate::net::NodeKind;

/// What this node says of itself.
#[derive(Debug)]
pub struct Greeter {
    pub me: Sender,
    pub node_kind: NodeKind,
    /// The key of our cookies.
    pub secret: u128,
}

impl Greeter {
    pub fn hello_for(&self, now: Instant, peers: &Peers, peer: &MeshPeer) -> Hello {
        let echo = peer.connection.map_or(0, |it| it.cookie);
        let mut hello = self.hello(peer.address, echo, peers.lacks_multicast(now, peer));
        hello.wants_hellos |= peer.digest != self.me.digest;
        hello
    }

    pub fn hello(&self, to: SocketAddrV4, echo: u64, wants_unicast: bool) -> Hello {
        Hello {
            sender: self.me,
            cookie: self.cookie_for(to),
            echo,
            wants_unicast,
            wants_hellos: wants_unicast,
            is_onlooker: self.node_kind == NodeKind::Onlooker,
            is_leaving: false,
            members: Vec::new(),
        }
    }

    /// Computed and not stored, as TCP's SYN cookies are, so that forged Hellos fill no table.
    pub fn cookie_for(&self, address: SocketAddrV4) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.secret, address).hash(&mut hasher);
        hasher.finish()
    }
}
