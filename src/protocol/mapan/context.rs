//! What each of the small state machines works with: the time, the game, randomness and the outbox.

use std::time::Instant;

use super::{Body, Message};
use crate::game::{Game, Rng};
use crate::protocol::SidePeers;
use crate::protocol::session::{Outbox, World};

/// The node's [`World`] and the session's outbox, borrowed together for one call.
pub struct Context<'a> {
    pub now: Instant,
    pub game: &'a mut Game,
    pub rng: &'a mut Rng,
    pub side: &'a SidePeers,
    outbox: &'a mut Outbox<Message>,
}

impl<'a> Context<'a> {
    pub fn new(world: &'a mut World<'_>, outbox: &'a mut Outbox<Message>) -> Self {
        let World { now, game, rng, side, .. } = world;
        Self { now: *now, game, rng, side, outbox }
    }

    /// Queues a message to all players, under our id and our next sequence number.
    pub fn send(&mut self, body: Body) {
        let sequence = self.outbox.sent;
        self.outbox.queue.push(Message { source: self.game.me.id, sequence, body });
        self.outbox.sent = sequence.wrapping_add(1);
    }
}
