//! What each of the small state machines works with: the time, the game, randomness and the outbox.

use std::time::Instant;

use super::{Body, Message};
use crate::game::{Game, Rng};
use crate::protocol::SidePeers;
use crate::protocol::session::{Outbox, World};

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

    pub fn send(&mut self, body: Body) {
        let (source, sequence) = (self.game.me.id, self.outbox.sent);
        self.outbox.queue.push(Message { source, sequence, body });
        self.outbox.sent = sequence.wrapping_add(1);
    }
}
