//! Events once and in order, and the newest state, over an [`Endpoint`].
//!
//! It is stop-and-wait: one numbered parcel at a time. So the receiver needs a single rule: take
//! a parcel only if its number is later than the last. Events and state differ only at the sender,
//! where an event waits for its turn and a state pushes out the one that it outdates.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::{ClientId, DecodeError, Endpoint, Message, MessageId, OnLoss, Parcel, SendError};
use crate::util::queue::Bounded;
use crate::util::serial::Newest;

const QUEUE: usize = 64;
/// Exponential backoff before a lost parcel is sent again. The doubling spares a peer that has
/// gone, and gives time to the Acks of a network that is slower than GGMP's 300 ms.
const FIRST_BACKOFF: Duration = Duration::from_millis(25);
const LONGEST_BACKOFF: Duration = Duration::from_millis(3200);
/// A parcel that took longer met an outage, which says nothing of the path.
const LONGEST_ROUND_TRIP: Duration = Duration::from_millis(800);

/// A reliable conversation with one peer, at one parcel a round trip. Drive it like an [`Endpoint`].
///
/// It keeps the first condition of each action for its own numbers.
#[derive(Debug)]
pub struct Channel {
    endpoint: Endpoint,
    waiting: VecDeque<(Kind, Parcel)>,
    /// The parcel under way, and when it set out.
    in_flight: Option<(Kind, Instant)>,
    next_number: u32,
    newest_received: Newest,
    backoff: Duration,
    backoff_ends: Option<Instant>,
    /// How long the last few parcels took, if the waits are to follow that.
    round_trips: Option<Bounded<Duration, 8>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Event,
    State { actor: u32, action: u32 },
}

impl Channel {
    /// Message ids and parcel numbers start at `first`. To replace a channel that the peer
    /// remembers, make that later than any that it used: a count of milliseconds will do.
    pub fn new(client: ClientId, first: u32) -> Self {
        Self {
            endpoint: Endpoint::new(client, MessageId(first), OnLoss::Report),
            waiting: VecDeque::new(),
            in_flight: None,
            next_number: first,
            newest_received: Newest::default(),
            backoff: FIRST_BACKOFF,
            backoff_ends: None,
            round_trips: None,
        }
    }

    /// GGMP's waits are for a LAN. This adds the peer's round trip to each, once that is known.
    pub(crate) fn adapting(self) -> Self {
        Self { round_trips: Some(Bounded::default()), ..self }
    }

    /// The peer gets every event exactly once, in the order sent. Up to 64 parcels can wait.
    pub fn send_event(&mut self, now: Instant, parcel: Parcel) -> Result<(), SendError> {
        self.enqueue(now, Kind::Event, parcel)
    }

    /// Of the states with one actor and action, the peer gets the last, and never an older after a newer.
    pub fn send_state(&mut self, now: Instant, parcel: Parcel) -> Result<(), SendError> {
        let kind = Kind::State { actor: parcel.action.actor, action: parcel.action.action };
        self.enqueue(now, kind, parcel)
    }

    /// Takes a datagram from the peer, as [`Endpoint::handle_datagram`] does.
    pub fn handle_datagram(&mut self, now: Instant, datagram: &[u8]) -> Result<(), DecodeError> {
        match Message::decode(datagram) {
            Err(DecodeError::Head(_)) => self.endpoint.acknowledge_unused(datagram),
            decoded => decoded.map(|message| self.handle_message(now, message)),
        }
    }

    /// Takes a message from the peer.
    pub fn handle_message(&mut self, now: Instant, message: Message) {
        self.endpoint.handle_message(message);
        let has_arrived = self.endpoint.poll_timeout().is_none() && !self.endpoint.has_lost();
        let taken = self.in_flight.filter(|_| has_arrived).map(|(_, since)| now - since);
        if let (Some(samples), Some(taken)) =
            (&mut self.round_trips, taken.filter(|&it| it < LONGEST_ROUND_TRIP))
        {
            samples.push(taken);
            // A minimum filter, since a loss only lengthens a sample. An eighth is added for jitter.
            self.endpoint.allowance = samples.iter().fold(taken, |a, &b| a.min(b)) * 9 / 8;
        }
        self.advance(now);
    }

    /// Does all that is due by `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.endpoint.handle_timeout(now);
        self.advance(now);
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. `None` if all has arrived.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.endpoint.poll_timeout().or(self.backoff_ends)
    }

    /// The next message to unicast to the peer.
    pub fn poll_transmit(&mut self) -> Option<Message> {
        self.endpoint.poll_transmit()
    }

    /// The next event or state from the peer.
    pub fn poll_received(&mut self) -> Option<Parcel> {
        loop {
            let parcel = self.endpoint.poll_received()?;
            if self.newest_received.admit(parcel.action.conditions[0]) {
                return Some(parcel);
            }
        }
    }

    /// Since when the parcel under way has been waiting for its Acks.
    pub fn unacknowledged_since(&self) -> Option<Instant> {
        self.in_flight.map(|(_, since)| since)
    }

    fn enqueue(&mut self, now: Instant, kind: Kind, parcel: Parcel) -> Result<(), SendError> {
        if parcel.data.len() > Parcel::MAX_BYTES {
            return Err(SendError::TooLong);
        }
        self.waiting.retain(|&(older, _)| older == Kind::Event || older != kind);
        if self.waiting.len() == QUEUE {
            return Err(SendError::Full);
        }
        self.waiting.push_back((kind, parcel));
        self.advance(now);
        Ok(())
    }

    fn advance(&mut self, now: Instant) {
        if self.endpoint.poll_timeout().is_some() {
            return;
        }
        if self.endpoint.has_lost() {
            if now < *self.backoff_ends.get_or_insert(now + self.backoff) {
                return;
            }
            (self.backoff, self.backoff_ends) = (LONGEST_BACKOFF.min(2 * self.backoff), None);
            let is_outdated = self.in_flight.is_some_and(|(lost, _)| {
                lost != Kind::Event && self.waiting.iter().any(|&(newer, _)| newer == lost)
            });
            if let Some(lost) = self.endpoint.poll_lost().filter(|_| !is_outdated) {
                return self.transmit(now, lost);
            }
        } else if self.in_flight.is_some() && self.backoff_ends.take().is_none() {
            // Only an Ack that came in time shows that the network is quick again.
            self.backoff = FIRST_BACKOFF;
        }
        self.in_flight = None;
        if let Some((kind, mut parcel)) = self.waiting.pop_front() {
            self.in_flight = Some((kind, now));
            parcel.action.conditions[0] = self.next_number;
            self.next_number = self.next_number.wrapping_add(1);
            self.transmit(now, parcel);
        }
    }

    fn transmit(&mut self, now: Instant, parcel: Parcel) {
        self.endpoint.send(now, parcel).expect("its size was checked, and it travels alone");
    }
}
