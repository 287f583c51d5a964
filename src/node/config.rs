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
    /// With the name, this decides every random choice.
    pub seed: u64,
    /// The first position in each maze. If there is none, or it is a wall, one is drawn.
    pub spawn: Option<Pose>,
    /// What it speaks.
    pub protocol: Protocol,
    /// Follow the specification to the letter, even where that ends the game.
    pub strict: bool,
    /// Without one, or if the node is strict, it plays like a stock client: in `classic`, endlessly.
    pub side: Option<SideConfig>,
    /// From the node that this one replaces after a crash. A strict node ignores it.
    pub resume: Option<Checkpoint>,
    /// The node's own datagrams come back to it, as multicast's do. If none does, it reports itself
    /// as [`GameEvent::Deaf`](crate::GameEvent::Deaf), and stops searching after 6 s.
    pub expects_echo: bool,
    /// Its rat stays out of the maze until [`Node::wake`](super::Node::wake).
    pub(crate) starts_absent: bool,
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

    /// The name is part of the key, so that friends who give the same seed draw different ids.
    pub(super) fn rng(&self) -> Rng {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_be_bytes());
        for (index, byte) in self.name.as_str().bytes().enumerate() {
            key[8 + index % 24] ^= byte;
        }
        Rng::from_seed(key)
    }
}
