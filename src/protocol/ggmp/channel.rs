//! Ordered, exactly-once delivery on top of an [`Endpoint`].
//!
//! An endpoint may deliver parcels out of order, and delivers a parcel twice if the sender resends
//! it under new ids. A channel prevents both by *stop-and-wait*: it numbers its parcels, and sends
//! the next only when the peer has acknowledged the last. So the receiver needs a single rule:
//! accept a parcel only if its number is later than that of the last parcel accepted.
//!
//! Events and state differ only at the sender. An event waits for its turn, however long that
//! takes. A state replaces an older state of the same thing, if the older one has yet to get
//! through.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::{ClientId, DecodeError, Endpoint, Message, MessageId, OnLoss, Parcel, SendError};
use crate::util::queue::Bounded;
use crate::util::serial::Newest;

/// How many parcels can wait for their turn.
const QUEUE: usize = 64;
/// How long we pause before we resend a parcel that the endpoint has given up on. The pause doubles
/// with each loss (exponential backoff). That spares a peer who has gone, and gives the Acks time
/// to arrive on a network that is slower than GGMP's 300 ms.
const FIRST_BACKOFF: Duration = Duration::from_millis(25);
const LONGEST_BACKOFF: Duration = Duration::from_millis(3200);
/// A parcel that took this long to be acknowledged has met an outage. Its time says nothing about
/// the link, so it is not used as a sample of the round trip.
const LONGEST_ROUND_TRIP: Duration = Duration::from_millis(800);

/// A reliable conversation with one peer, which carries one parcel per round trip. Call its methods
/// in the same order as those of an [`Endpoint`].
///
/// The channel writes its own serial number into the first condition of each parcel's action, so
/// that field is not available to the caller.
#[derive(Debug)]
pub struct Channel {
    endpoint: Endpoint,
    /// The parcels that have not been sent yet, oldest first.
    waiting: VecDeque<(Kind, Parcel)>,
    /// The kind of the parcel that is waiting for its Acks, and when we first sent that parcel.
    in_flight: Option<(Kind, Instant)>,
    /// The serial number of the next parcel that we send.
    next_number: u32,
    /// The serial number of the last parcel that we accepted from the peer.
    newest_received: Newest,
    /// The length of the pause after a loss.
    backoff: Duration,
    /// When to resend the lost parcel. It is `None` unless we are pausing.
    backoff_ends: Option<Instant>,
    /// How long the last few parcels took to be acknowledged. It is `None` unless the channel is
    /// [`adapting`](Self::adapting).
    round_trips: Option<Bounded<Duration, 8>>,
}

/// How a parcel was sent. Two states of equal kind describe the same thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Event,
    State { actor: u32, action: u32 },
}

impl Channel {
    /// Makes a channel that sends as `client`. Its message ids and parcel numbers start at `first`.
    ///
    /// The peer drops a parcel whose number is not later than the last. So if this channel replaces
    /// an earlier one, make `first` later than any number that the earlier channel used. A count of
    /// milliseconds will do.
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

    /// Makes the channel measure the round trip to the peer, and add that time to each wait for an
    /// Ack. GGMP's own waits are meant for a LAN.
    pub(crate) fn adapting(self) -> Self {
        Self { round_trips: Some(Bounded::default()), ..self }
    }

    /// Sends an event. The peer gets every event exactly once, in the order sent. Up to 64 parcels
    /// can wait for their turn.
    pub fn send_event(&mut self, now: Instant, parcel: Parcel) -> Result<(), SendError> {
        self.enqueue(now, Kind::Event, parcel)
    }

    /// Sends a state, which supersedes earlier states with the same actor and action. The peer may
    /// miss a superseded state. It always gets the last state, and never an older state after a
    /// newer one.
    pub fn send_state(&mut self, now: Instant, parcel: Parcel) -> Result<(), SendError> {
        let kind = Kind::State { actor: parcel.action.actor, action: parcel.action.action };
        self.enqueue(now, kind, parcel)
    }

    /// Takes a datagram from the peer, as [`Endpoint::handle_datagram`] does.
    pub fn handle_datagram(&mut self, now: Instant, datagram: &[u8]) -> Result<(), DecodeError> {
        match Message::decode(datagram) {
            Ok(message) => self.handle_message(now, message),
            Err(DecodeError::Head(_)) => self.endpoint.acknowledge_unused(datagram)?,
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Takes a message from the peer.
    pub fn handle_message(&mut self, now: Instant, message: Message) {
        self.endpoint.handle_message(message);

        let is_acknowledged = !self.awaits_acks() && !self.endpoint.has_lost();
        if is_acknowledged && let Some((_, first_sent)) = self.in_flight {
            self.note_round_trip(now - first_sent);
        }
        self.advance(now);
    }

    /// Resends whatever is due by `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.endpoint.handle_timeout(now);
        self.advance(now);
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. It is `None` if the peer has
    /// acknowledged every parcel.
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

    /// When the parcel that is waiting for its Acks was first sent. It is `None` if there is no
    /// such parcel.
    pub fn unacknowledged_since(&self) -> Option<Instant> {
        self.in_flight.map(|(_, since)| since)
    }

    fn enqueue(&mut self, now: Instant, kind: Kind, parcel: Parcel) -> Result<(), SendError> {
        if parcel.data.len() > Parcel::MAX_BYTES {
            return Err(SendError::TooLong);
        }

        if kind != Kind::Event {
            // The new state supersedes an older one that is still waiting.
            self.waiting.retain(|&(older, _)| older != kind);
        }
        if self.waiting.len() == QUEUE {
            return Err(SendError::Full);
        }

        self.waiting.push_back((kind, parcel));
        self.advance(now);
        Ok(())
    }

    /// Whether the endpoint is still repeating the parcel in flight by itself.
    fn awaits_acks(&self) -> bool {
        self.endpoint.poll_timeout().is_some()
    }

    /// Updates the estimate of the round trip, if this channel is adapting.
    fn note_round_trip(&mut self, round_trip: Duration) {
        let Some(samples) = &mut self.round_trips else { return };
        if round_trip >= LONGEST_ROUND_TRIP {
            return;
        }
        samples.push(round_trip);

        // A lost datagram can only lengthen a sample, so the shortest sample is the best estimate (a
        // minimum filter). We add an eighth for jitter.
        let shortest = samples.iter().copied().fold(round_trip, Duration::min);
        self.endpoint.allowance = shortest * 9 / 8;
    }

    /// Takes the next step of stop-and-wait: resends a lost parcel after its pause, or starts the
    /// next parcel once the last is acknowledged or superseded.
    fn advance(&mut self, now: Instant) {
        if self.awaits_acks() {
            return;
        }

        if self.endpoint.has_lost() {
            // The parcel stays in the endpoint's lostbox during the pause, where a late Ack counts.
            let backoff_ends = *self.backoff_ends.get_or_insert(now + self.backoff);
            if now < backoff_ends {
                return;
            }
            self.backoff = LONGEST_BACKOFF.min(2 * self.backoff);
            self.backoff_ends = None;

            if let Some(lost) = self.endpoint.poll_lost()
                && !self.is_in_flight_superseded()
            {
                self.transmit(now, lost);
                return;
            }
        } else if self.in_flight.is_some() {
            // The parcel is acknowledged. An Ack that came during the pause does not show that the
            // network is quick again, so it does not reset the backoff.
            let was_late = self.backoff_ends.take().is_some();
            if !was_late {
                self.backoff = FIRST_BACKOFF;
            }
        }

        self.start_next_parcel(now);
    }

    /// Whether the parcel in flight is a state, and a newer state of the same thing is waiting.
    fn is_in_flight_superseded(&self) -> bool {
        let Some((kind, _)) = self.in_flight else { return false };
        kind != Kind::Event && self.waiting.iter().any(|&(newer, _)| newer == kind)
    }

    fn start_next_parcel(&mut self, now: Instant) {
        self.in_flight = None;
        let Some((kind, mut parcel)) = self.waiting.pop_front() else { return };

        self.in_flight = Some((kind, now));
        parcel.action.conditions[0] = self.next_number;
        self.next_number = self.next_number.wrapping_add(1);
        self.transmit(now, parcel);
    }

    fn transmit(&mut self, now: Instant, parcel: Parcel) {
        self.endpoint.send(now, parcel).expect("its size was checked, and it travels alone");
    }
}
