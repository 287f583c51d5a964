//! What a node starts from.

use rand::SeedableRng;

use super::Checkpoint;
use crate::game::{Name, Pose, Rng};
use crate::protocol::side::SideConfig;
use crate::protocol::{Medium, Protocol};

/// What a [`Node`](super::Node) starts from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeConfig {
    /// The player's name.
    pub name: Name,
    /// The seed and the name together decide every random choice that the node makes.
    pub seed: u64,
    /// Where our rat starts in each maze. If this is `None` or a wall, the node picks a place.
    pub spawn: Option<Pose>,
    /// The protocol that the node speaks.
    pub protocol: Protocol,
    /// Follow the specification to the letter, even where that ends the game.
    pub strict: bool,
    /// The settings of the side channel, which carries mazes, chat and rounds.
    ///
    /// If this is `None`, or if the node is strict, the node plays like the protocol's original
    /// client: in the `classic` maze, and without rounds.
    pub side: Option<SideConfig>,
    /// The last checkpoint of a crashed node that this node replaces. A strict node ignores it.
    pub resume: Option<Checkpoint>,
    /// Whether the transport delivers the node's own datagrams back to it, as multicast does.
    ///
    /// If this is set and no datagram at all arrives within 6 s, the node reports itself as
    /// [`GameEvent::Deaf`](crate::GameEvent::Deaf) and stops searching.
    pub expects_echo: bool,
    /// Whether our rat stays out of the maze until [`Node::wake`](super::Node::wake) is called.
    pub(crate) starts_absent: bool,
    /// What kind of network carries the match's datagrams.
    pub(crate) medium: Medium,
}

impl NodeConfig {
    /// A player called `name`, who speaks Ratpack, starts anywhere and has no side channel.
    pub fn new(name: &str, seed: u64) -> Self {
        Self {
            name: Name::new(name),
            seed,
            spawn: None,
            protocol: Protocol::Ratpack,
            strict: false,
            side: None,
            resume: None,
            expects_echo: false,
            starts_absent: false,
            medium: Medium::Lan,
        }
    }

    /// Makes the node's random generator. The player's name is mixed into the generator's key, so
    /// that friends who give the same seed still draw different ids.
    pub(super) fn rng(&self) -> Rng {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_be_bytes());
        for (index, byte) in self.name.as_str().bytes().enumerate() {
            key[8 + index % 24] ^= byte;
        }
        Rng::from_seed(key)
    }
}
