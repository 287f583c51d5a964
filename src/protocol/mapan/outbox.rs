//! Numbered messages on their way to the socket.

use std::time::Instant;

use super::{Body, Message};
use crate::game::PlayerId;
use crate::protocol::session::ANSWERS;
use crate::queue::Bounded;
use crate::throttle::Throttle;

#[derive(Debug)]
pub struct Outbox {
    me: PlayerId,
    pub next_sequence: u32,
    answers: Throttle,
    queue: Bounded<Message, 256>,
}

impl Outbox {
    pub fn new(me: PlayerId) -> Self {
        Self { me, next_sequence: 0, answers: ANSWERS, queue: Bounded::default() }
    }

    pub fn send(&mut self, body: Body) {
        self.queue.push(Message { source: self.me, sequence: self.next_sequence, body });
        self.next_sequence = self.next_sequence.wrapping_add(1);
    }

    /// Sends what somebody else has asked for, unless we are being flooded.
    pub fn answer(&mut self, now: Instant, body: Body) {
        if self.answers.allow(now) {
            self.send(body);
        }
    }

    pub fn pop(&mut self) -> Option<Message> {
        self.queue.pop()
    }
}
