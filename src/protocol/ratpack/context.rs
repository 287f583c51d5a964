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

/// A playing node wakes for a heartbeat each second. So a gap this long between two inputs means
/// that the process was stopped, as when a laptop sleeps.
const STOPPED_AFTER: Duration = Duration::from_secs(3);
/// After such a stop, this is time enough to read the datagrams that have waited in the socket.
const BACKLOG_TIME: Duration = Duration::from_millis(500);

/// The parts of a [`Context`] that a session keeps through all its states.
#[derive(Debug, Default)]
pub struct Common {
    pub strict: bool,
    pub stock: StockClients,
    pub outbox: Outbox<Message>,
    /// When we last made a context, which we do for every input.
    last_input: Option<Instant>,
    /// When the process last came back from being stopped.
    woke: Option<Instant>,
}

impl Common {
    pub fn new(strict: bool) -> Self {
        Self { strict, ..Self::default() }
    }

    /// Borrows all that is needed to handle one input, and notices if the process has been stopped
    /// since the last input.
    pub fn context<'a>(&'a mut self, world: &'a mut World<'_>) -> Context<'a> {
        let World { now, game, rng, side, answers, medium } = world;
        let Self { strict, stock, outbox, last_input, woke } = self;
        let now = *now;

        let was_stopped = last_input.is_some_and(|last| now - last > STOPPED_AFTER);
        if was_stopped {
            *woke = Some(now);
        }
        *last_input = Some(now);

        Context {
            now,
            strict: *strict,
            has_just_woken: woke.is_some_and(|woke_at| now - woke_at < BACKLOG_TIME),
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

/// The node's [`World`] and the session's [`Common`] parts, borrowed together for one input.
pub struct Context<'a> {
    pub now: Instant,
    /// Keep to the letter of the specification.
    pub strict: bool,
    /// The process has just come back from being stopped. The datagram at hand may have waited in
    /// the socket all that time, and so may be of any age.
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

    /// Draws a random id of 32 bits. It is never 0, which is the broadcast address.
    pub fn choose_new_id(&mut self) {
        self.game.me.id = PlayerId(self.rng.random_range(1..=u32::MAX).into());
    }

    /// Draws a random moment, from `wait.start` to `wait.end` after now.
    pub fn sometime(&mut self, wait: Range<Duration>) -> Instant {
        self.now + self.rng.random_range(wait)
    }

    /// Queues a message under our id and our next sequence number. Like every Ratpack message it is
    /// multicast, and `destination` only says who should act on it.
    pub fn send(&mut self, destination: PlayerId, body: Body) {
        self.outbox.sent = self.outbox.sent.wrapping_add(1);
        let sequence = Sequence(self.outbox.sent);
        self.outbox.queue.push(Message { source: self.my_id(), destination, sequence, body });
    }

    /// Returns whether we may send one more datagram for the sake of somebody outside our match,
    /// and if so counts that datagram. The rate limit keeps a flood from coming back amplified.
    pub fn may_answer(&mut self) -> bool {
        self.answers.allow(self.now)
    }

    /// Sends a message to somebody outside our match, unless a flood has used up the rate limit.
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
