//! The seam between the game and its protocols. A node drives either one through [`Session`].

use std::error::Error;
use std::fmt::Debug;
use std::time::Instant;

use bytes::Bytes;

use super::{JoinStage, Phase, SidePeers};
use crate::game::{Game, MissileId, PlayerId, Rng, Who};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;

/// What carries a match's datagrams, as far as a protocol cares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Medium {
    /// Two whole matches can meet there, and then some players must yield their seats.
    #[default]
    Lan,
    /// A second match would be a liar's invention.
    Invite,
    /// It loses nothing, so nothing needs repeating.
    Memory,
}

/// What a protocol acts on.
pub struct World<'a> {
    pub now: Instant,
    pub game: &'a mut Game,
    pub rng: &'a mut Rng,
    pub side: &'a SidePeers,
    /// Asked before we send what an outsider has asked for.
    pub answers: &'a Answers,
    pub medium: Medium,
}

/// Numbered messages on their way to the socket.
#[derive(Debug)]
pub struct Outbox<M> {
    pub sent: u32,
    pub queue: Bounded<M, 256>,
}

impl<M> Default for Outbox<M> {
    fn default() -> Self {
        Self { sent: 0, queue: Bounded::default() }
    }
}

/// A shooter's word, by the side channel, that its missile hit us on its screen.
#[derive(Clone, Copy, Debug)]
pub struct ReportedHit {
    pub shooter: PlayerId,
    pub missile: MissileId,
    /// We were in that cell, and not too long before.
    pub is_fair: bool,
}

#[derive(Debug)]
pub struct Transmit {
    pub bytes: Bytes,
    /// It names a cell beyond the classic board.
    pub is_far: bool,
}

/// One node's life in one protocol: searching, playing, leaving, over.
pub trait Session: Debug + Send + Sync {
    /// Fails if the bytes are no message of this protocol.
    fn handle_datagram(
        &mut self,
        world: &mut World<'_>,
        datagram: &[u8],
    ) -> Result<(), Box<dyn Error>>;

    fn handle_timeout(&mut self, world: &mut World<'_>);

    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit);

    /// Call this after anything but the protocol has changed the game.
    fn publish_changes(&mut self, world: &mut World<'_>);

    /// Founds a match now, if the search has met nobody so far, and says whether it did.
    fn found_now(&mut self, world: &mut World<'_>) -> bool;

    /// Goes in from [`JoinStage::Admitted`], and says where we are.
    fn enter(&mut self, world: &mut World<'_>);

    fn leave(&mut self, world: &mut World<'_>);

    fn poll_transmit(&mut self) -> Option<Transmit>;

    /// How far the numbering of our datagrams has got.
    fn sequence(&self) -> u32;

    /// Goes on numbering from `sequence`, which is past all that we sent before a restart.
    fn skip_to(&mut self, sequence: u32);

    /// `None` while we are admitted and have yet to enter, and when all is over.
    fn deadline(&self, game: &Game) -> Option<Instant>;

    fn phase(&self) -> Phase;

    fn join_stage(&self) -> JoinStage;

    /// Lists those who may take our position for a player's.
    fn list_acquaintances(&self, now: Instant, list: &mut Vec<Who>);
}
