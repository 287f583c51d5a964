//! Writing Hellos, and the cookies by which an address proves itself.
//!
//! We send each address a cookie that cannot be guessed. A node that echoes the cookie has shown
//! that it really receives at that address, and has not merely forged it as its source.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::SocketAddrV4;
use std::time::Instant;

use super::message::{Hello, Sender};
use super::peers::{MeshPeer, Peers};
use crate::net::NodeKind;

/// Holds what this node says about itself, and writes its Hellos.
#[derive(Debug)]
pub struct Greeter {
    pub me: Sender,
    pub node_kind: NodeKind,
    /// The random key from which our cookies are computed.
    pub secret: u128,
}

impl Greeter {
    /// The Hello for a known peer. It echoes the peer's cookie, and says what we need from the
    /// peer.
    pub fn hello_for(&self, now: Instant, peers: &Peers, peer: &MeshPeer) -> Hello {
        let echo = peer.connection.map_or(0, |connection| connection.cookie);
        let wants_unicast = peers.lacks_multicast(now, peer);
        let mut hello = self.hello(peer.address, echo, wants_unicast);

        // Different digests mean that we hear different players, and Hellos carry the
        // introductions.
        if peer.digest != self.me.digest {
            hello.wants_hellos = true;
        }
        hello
    }

    /// A Hello for the address `to` that introduces nobody.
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

    /// Our cookie for `address`, which is a keyed hash of the address. Like TCP's SYN cookies, it
    /// is computed each time and never stored, so that forged Hellos cannot fill a table.
    pub fn cookie_for(&self, address: SocketAddrV4) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.secret, address).hash(&mut hasher);
        hasher.finish()
    }
}
