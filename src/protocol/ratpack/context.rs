//! What each of the small state machines works with: the time, the game, randomness and the outbox.

use std::ops::Range;
use std::time::{Duration, Instant};

use rand::RngExt;

use super::stock::StockClients;
use super::{BROADCAST, Body, Message, Sequence};
use crate::game::{Game, PlayerId, Rng};
use crate::protocol::SidePeers;
use crate::protocol::session::{Medium, Outbox, World};
use crate::util::answers::Answers;

/// A player's heartbeats come sooner, so after a gap this long the process was stopped.
const STOPPED_AFTER: Duration = Duration::from_secs(3);
/// Time enough to read what has waited in the socket.
const BACKLOG_TIME: Duration = Duration::from_millis(500);

/// The parts of a [`Context`] that a session keeps through all its states.
#[derive(Debug, Default)]
pub struct Common {
    pub strict: bool,
    pub stock: StockClients,
    pub outbox: Outbox<Message>,
    last_input: Option<Instant>,
    woke: Option<Instant>,
}

impl Common {
    pub fn new(strict: bool) -> Self {
        Self { strict, ..Self::default() }
    }

    pub fn context<'a>(&'a mut self, world: &'a mut World<'_>) -> Context<'a> {
        let World { now, game, rng, side, answers, medium } = world;
        let Self { strict, stock, outbox, last_input, woke } = self;
        if last_input.replace(*now).is_some_and(|it| *now - it > STOPPED_AFTER) {
            *woke = Some(*now);
        }
        Context {
            now: *now,
            strict: *strict,
            has_just_woken: woke.is_some_and(|it| *now - it < BACKLOG_TIME),
            medium: *medium,
            game,
            rng,
            side,
            answers,
            stock,
            outbox,
        }
    }
}

pub struct Context<'a> {
    pub now: Instant,
    /// Keep to the letter of the specification.
    pub strict: bool,
    /// The datagram at hand may be of any age.
    pub has_just_woken: bool,
    pub medium: Medium,
    pub game: &'a mut Game,
    pub rng: &'a mut Rng,
    pub side: &'a SidePeers,
    answers: &'a Answers,
    pub stock: &'a StockClients,
    pub outbox: &'a mut Outbox<Message>,
}

impl Context<'_> {
    pub fn my_id(&self) -> PlayerId {
        self.game.me.id
    }

    pub fn choose_new_id(&mut self) {
        self.game.me.id = PlayerId(self.rng.random_range(1..=u32::MAX).into());
    }

    /// A random moment, from `wait.start` to `wait.end` after now.
    pub fn sometime(&mut self, wait: Range<Duration>) -> Instant {
        self.now + self.rng.random_range(wait)
    }

    pub fn send(&mut self, destination: PlayerId, body: Body) {
        self.outbox.sent = self.outbox.sent.wrapping_add(1);
        let sequence = Sequence(self.outbox.sent);
        self.outbox.queue.push(Message { source: self.my_id(), destination, sequence, body });
    }

    /// Spends one of the answers that outsiders are allowed, if there is one left.
    pub fn may_answer(&mut self) -> bool {
        self.answers.allow(self.now)
    }

    /// Sends to an outsider, unless we are being flooded.
    pub fn answer(&mut self, destination: PlayerId, body: Body) {
        if self.may_answer() {
            self.send(destination, body);
        }
    }

    pub fn broadcast(&mut self, body: Body) {
        self.send(BROADCAST, body);
    }

    pub fn ask_to_join(&mut self) {
        self.broadcast(Body::JoinGameRequest { name: self.game.me.name });
    }
}
