//! Acknowledging and resending, with GGMP's four queues.

use std::iter;
use std::num::NonZeroU8;
use std::time::{Duration, Instant};

use super::{Assembler, Body, ClientId, DecodeError, Message, MessageId, Parcel, decode_unused};
use crate::util::queue::Bounded;

/// The wait after the first copy. Each later wait is this much longer than the one before.
const TIMEOUT: Duration = Duration::from_millis(30);
/// At 0, 30, 90 and 180 ms. The message is lost at 300 ms.
const COPIES: u32 = 4;
const AWAITBOX: usize = 32;

/// What an [`Endpoint`] does with a parcel that was never acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnLoss {
    /// Send it again under new ids, for as long as it takes. If only its Acks were lost, it arrives twice.
    Resend,
    /// Keep it for [`Endpoint::poll_lost`].
    Report,
}

/// Why a parcel was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// Its data is longer than [`Parcel::MAX_BYTES`].
    #[error("the parcel is too long")]
    TooLong,
    /// The queue for it is full.
    #[error("too many parcels are waiting for the peer")]
    Full,
}

/// One end of a conversation with one peer.
///
/// After each [`send`](Self::send), [`handle_message`](Self::handle_message) or
/// [`handle_timeout`](Self::handle_timeout), empty [`poll_transmit`](Self::poll_transmit),
/// [`poll_received`](Self::poll_received) and [`poll_lost`](Self::poll_lost): those queues forget
/// their oldest items. Then wait no longer than until [`poll_timeout`](Self::poll_timeout).
#[derive(Debug)]
pub struct Endpoint {
    client: ClientId,
    on_loss: OnLoss,
    burst: NonZeroU8,
    /// Added to each wait.
    pub(super) allowance: Duration,
    next_id: MessageId,
    assembler: Assembler,
    inbox: Bounded<Parcel, 64>,
    outbox: Bounded<Message, 256>,
    awaitbox: Vec<Awaited>,
    lostbox: Bounded<Awaited, 32>,
}

#[derive(Debug)]
struct Awaited {
    parcel: Parcel,
    unacknowledged: Vec<(MessageId, Body)>,
    copies: u32,
    deadline: Instant,
}

impl Endpoint {
    /// To replace an endpoint that the peer remembers, make `first_id` later than any that it used.
    pub fn new(client: ClientId, first_id: MessageId, on_loss: OnLoss) -> Self {
        Self {
            client,
            on_loss,
            burst: NonZeroU8::MIN,
            allowance: Duration::ZERO,
            next_id: first_id,
            assembler: Assembler::default(),
            inbox: Bounded::default(),
            outbox: Bounded::default(),
            awaitbox: Vec::new(),
            lostbox: Bounded::default(),
        }
    }

    /// Burst fire: each time that a parcel goes out, it goes this many times.
    pub fn set_burst(&mut self, copies: NonZeroU8) {
        self.burst = copies;
    }

    /// Sends `parcel` in ReqAck messages, each of which is repeated until it is acknowledged or lost.
    pub fn send(&mut self, now: Instant, parcel: Parcel) -> Result<(), SendError> {
        if self.awaitbox.len() == AWAITBOX {
            return Err(SendError::Full);
        }
        let unacknowledged = self.number(&parcel)?;
        self.fire(&unacknowledged, true);
        self.awaitbox.push(Awaited {
            parcel,
            unacknowledged,
            copies: 1,
            deadline: now + TIMEOUT + self.allowance,
        });
        Ok(())
    }

    /// Sends `parcel` and forgets it.
    pub fn send_unacknowledged(&mut self, parcel: &Parcel) -> Result<(), SendError> {
        let messages = self.number(parcel)?;
        self.fire(&messages, false);
        Ok(())
    }

    /// Takes a datagram from the peer. Unlike [`handle_message`](Self::handle_message), it also
    /// acknowledges the types that [`Message`] lacks: ActionShort, ActionData, ActionDataEnd and
    /// ArbData. Their contents are dropped.
    pub fn handle_datagram(&mut self, datagram: &[u8]) -> Result<(), DecodeError> {
        match Message::decode(datagram) {
            Err(DecodeError::Head(_)) => self.acknowledge_unused(datagram),
            decoded => decoded.map(|message| self.handle_message(message)),
        }
    }

    pub(super) fn acknowledge_unused(&mut self, datagram: &[u8]) -> Result<(), DecodeError> {
        if let Some(parent) = decode_unused(datagram)? {
            self.outbox.push(Message::Ack { client: self.client, parent });
        }
        Ok(())
    }

    /// Takes a message from the peer. An Ack that comes late still takes its parcel out of the lostbox.
    pub fn handle_message(&mut self, message: Message) {
        match message {
            Message::Payload { client, id, wants_ack, body } => {
                // A duplicate is acknowledged too: it means that our last Ack was lost.
                if wants_ack {
                    self.outbox.push(Message::Ack { client: self.client, parent: id });
                }
                if let Some(parcel) = self.assembler.add(client, id, body) {
                    self.inbox.push(parcel);
                }
            }
            Message::Ack { parent, .. } => {
                let is_still_awaited = |it: &mut Awaited| {
                    it.unacknowledged.retain(|&(id, _)| id != parent);
                    !it.unacknowledged.is_empty()
                };
                self.awaitbox.retain_mut(is_still_awaited);
                self.lostbox.retain(is_still_awaited);
            }
        }
    }

    /// Resends what is due, and gives up on what has been sent four times.
    pub fn handle_timeout(&mut self, now: Instant) {
        let due: Vec<Awaited> = self.awaitbox.extract_if(.., |it| it.deadline <= now).collect();
        for mut awaited in due {
            if awaited.copies < COPIES {
                self.fire(&awaited.unacknowledged, true);
                awaited.copies += 1;
                awaited.deadline = now + TIMEOUT * awaited.copies + self.allowance;
                self.awaitbox.push(awaited);
            } else if self.on_loss == OnLoss::Resend {
                self.send(now, awaited.parcel).expect("it has just left room for itself");
            } else {
                self.lostbox.push(awaited);
            }
        }
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. `None` if no Ack is awaited.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.awaitbox.iter().map(|awaited| awaited.deadline).min()
    }

    /// The next message to unicast to the peer, from the outbox.
    pub fn poll_transmit(&mut self) -> Option<Message> {
        self.outbox.pop()
    }

    /// The next parcel from the inbox, in the order of arrival.
    pub fn poll_received(&mut self) -> Option<Parcel> {
        self.inbox.pop()
    }

    /// The next parcel from the lostbox. Sending it again gives it new ids.
    pub fn poll_lost(&mut self) -> Option<Parcel> {
        self.lostbox.pop().map(|awaited| awaited.parcel)
    }

    pub(super) fn has_lost(&self) -> bool {
        !self.lostbox.is_empty()
    }

    fn number(&mut self, parcel: &Parcel) -> Result<Vec<(MessageId, Body)>, SendError> {
        if parcel.data.len() > Parcel::MAX_BYTES {
            return Err(SendError::TooLong);
        }
        let messages = parcel.cut(self.next_id);
        self.next_id.0 = self.next_id.0.wrapping_add(messages.len() as u32);
        Ok(messages)
    }

    fn fire(&mut self, messages: &[(MessageId, Body)], wants_ack: bool) {
        for (id, body) in iter::repeat_n(messages, self.burst.get().into()).flatten().cloned() {
            self.outbox.push(Message::Payload { client: self.client, id, wants_ack, body });
        }
    }
}
