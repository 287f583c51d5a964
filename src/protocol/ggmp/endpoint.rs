//! Reliable delivery by acknowledging and resending (automatic repeat request).
//!
//! The sender repeats each message until an Ack for it arrives, and gives up after four copies. The
//! four queues have GGMP's names: inbox, outbox, awaitbox and lostbox.

use std::num::NonZeroU8;
use std::time::{Duration, Instant};

use super::{Assembler, Body, ClientId, DecodeError, Message, MessageId, Parcel, decode_unused};
use crate::util::queue::Bounded;

/// How long we wait for an Ack after the first copy. Each later wait is this much longer than the
/// wait before it.
const TIMEOUT: Duration = Duration::from_millis(30);
/// How often a message is sent: at 0, 30, 90 and 180 ms. It counts as lost at 300 ms.
const COPIES: u32 = 4;
/// How many parcels can wait for their Acks at once.
const AWAITBOX: usize = 32;

/// What an [`Endpoint`] does with a parcel that was never acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnLoss {
    /// Send the parcel again under new ids, for as long as it takes. If only the Acks were lost,
    /// the peer gets the parcel twice.
    Resend,
    /// Keep the parcel for [`Endpoint::poll_lost`].
    Report,
}

/// Why a parcel cannot be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The parcel's data is longer than [`Parcel::MAX_BYTES`].
    #[error("the parcel is too long")]
    TooLong,
    /// The queue of parcels for the peer is full.
    #[error("too many parcels are waiting for the peer")]
    Full,
}

/// One end of a conversation with one peer. It acknowledges the peer's messages, and repeats its
/// own messages until the peer has acknowledged them. Parcels may arrive out of order.
///
/// After each call of [`send`](Self::send), [`handle_message`](Self::handle_message) or
/// [`handle_timeout`](Self::handle_timeout), take everything from
/// [`poll_transmit`](Self::poll_transmit), [`poll_received`](Self::poll_received) and
/// [`poll_lost`](Self::poll_lost). Those queues forget their oldest items when they are full. Then
/// call `handle_timeout` no later than the time that [`poll_timeout`](Self::poll_timeout) gives.
#[derive(Debug)]
pub struct Endpoint {
    client: ClientId,
    on_loss: OnLoss,
    /// See [`set_burst`](Self::set_burst).
    burst: NonZeroU8,
    /// Extra time that is added to each wait for an Ack, to allow for a slow link.
    pub(super) allowance: Duration,
    next_id: MessageId,
    assembler: Assembler,
    /// The peer's parcels, for the caller to take.
    inbox: Bounded<Parcel, 64>,
    /// Our messages, for the caller to send.
    outbox: Bounded<Message, 256>,
    /// Our parcels that are waiting for Acks.
    awaitbox: Vec<Awaited>,
    /// Our parcels that we have given up on.
    lostbox: Bounded<Awaited, 32>,
}

/// A parcel that we have sent, and that the peer has not fully acknowledged.
#[derive(Debug)]
struct Awaited {
    parcel: Parcel,
    /// The messages that have had no Ack. Only these are repeated.
    unacknowledged: Vec<(MessageId, Body)>,
    /// How often we have sent those messages. A burst counts as one copy.
    copies: u32,
    /// When to send the next copy, or to give up.
    deadline: Instant,
}

impl Endpoint {
    /// Makes an endpoint that sends as `client`, and numbers its messages from `first_id`.
    ///
    /// The peer drops a parcel whose id it has seen lately. So if this endpoint replaces an earlier
    /// one, make `first_id` later than any id that the earlier endpoint used.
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

    /// Sets GGMP's burst fire: whenever a parcel is sent or resent, this many copies go out at
    /// once.
    pub fn set_burst(&mut self, copies: NonZeroU8) {
        self.burst = copies;
    }

    /// Sends `parcel` in messages that ask for an Ack. Each message is repeated until it is
    /// acknowledged or counts as lost.
    pub fn send(&mut self, now: Instant, parcel: Parcel) -> Result<(), SendError> {
        if self.awaitbox.len() == AWAITBOX {
            return Err(SendError::Full);
        }

        let unacknowledged = self.cut_and_number(&parcel)?;
        self.queue_burst(&unacknowledged, true);
        self.awaitbox.push(Awaited {
            parcel,
            unacknowledged,
            copies: 1,
            deadline: now + TIMEOUT + self.allowance,
        });
        Ok(())
    }

    /// Sends `parcel` without asking for an Ack, and never resends it.
    pub fn send_unacknowledged(&mut self, parcel: &Parcel) -> Result<(), SendError> {
        let messages = self.cut_and_number(parcel)?;
        self.queue_burst(&messages, false);
        Ok(())
    }

    /// Takes a datagram from the peer. Unlike [`handle_message`](Self::handle_message), it also
    /// acknowledges the types that [`Message`] lacks: ActionShort, ActionData, ActionDataEnd and
    /// ArbData. Their contents are dropped.
    pub fn handle_datagram(&mut self, datagram: &[u8]) -> Result<(), DecodeError> {
        match Message::decode(datagram) {
            Ok(message) => self.handle_message(message),
            Err(DecodeError::Head(_)) => self.acknowledge_unused(datagram)?,
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Handles a datagram of a type that [`Message`] lacks, by sending an Ack if the peer wants
    /// one.
    pub(super) fn acknowledge_unused(&mut self, datagram: &[u8]) -> Result<(), DecodeError> {
        if let Some(parent) = decode_unused(datagram)? {
            self.outbox.push(Message::Ack { client: self.client, parent });
        }
        Ok(())
    }

    /// Takes a message from the peer. A late Ack still counts: a parcel that is fully acknowledged
    /// before [`poll_lost`](Self::poll_lost) has returned it is no longer lost.
    pub fn handle_message(&mut self, message: Message) {
        match message {
            Message::Payload { client, id, wants_ack, body } => {
                // Acknowledge a duplicate too. The peer has repeated the message because our last Ack
                // did not reach it.
                if wants_ack {
                    self.outbox.push(Message::Ack { client: self.client, parent: id });
                }
                if let Some(parcel) = self.assembler.add(client, id, body) {
                    self.inbox.push(parcel);
                }
            }
            Message::Ack { parent, .. } => self.handle_ack(parent),
        }
    }

    /// Stops repeating the message `acknowledged`, and forgets a parcel that needs no more Acks.
    fn handle_ack(&mut self, acknowledged: MessageId) {
        let is_still_awaited = |awaited: &mut Awaited| {
            awaited.unacknowledged.retain(|&(id, _)| id != acknowledged);
            !awaited.unacknowledged.is_empty()
        };
        self.awaitbox.retain_mut(is_still_awaited);
        self.lostbox.retain(is_still_awaited);
    }

    /// Resends the messages whose Acks are overdue, and gives up on those that were sent four times.
    pub fn handle_timeout(&mut self, now: Instant) {
        let due: Vec<Awaited> =
            self.awaitbox.extract_if(.., |awaited| awaited.deadline <= now).collect();
        for mut awaited in due {
            if awaited.copies < COPIES {
                self.queue_burst(&awaited.unacknowledged, true);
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

    /// The next message to unicast to the peer.
    pub fn poll_transmit(&mut self) -> Option<Message> {
        self.outbox.pop()
    }

    /// The next parcel from the peer, in the order of arrival.
    pub fn poll_received(&mut self) -> Option<Parcel> {
        self.inbox.pop()
    }

    /// The next parcel that the peer never acknowledged, under [`OnLoss::Report`]. If you send the
    /// parcel again, its messages get new ids.
    pub fn poll_lost(&mut self) -> Option<Parcel> {
        self.lostbox.pop().map(|awaited| awaited.parcel)
    }

    pub(super) fn has_lost(&self) -> bool {
        !self.lostbox.is_empty()
    }

    /// Cuts `parcel` into messages, and gives them our next ids.
    fn cut_and_number(&mut self, parcel: &Parcel) -> Result<Vec<(MessageId, Body)>, SendError> {
        if parcel.data.len() > Parcel::MAX_BYTES {
            return Err(SendError::TooLong);
        }
        let messages = parcel.cut(self.next_id);
        self.next_id.0 = self.next_id.0.wrapping_add(messages.len() as u32);
        Ok(messages)
    }

    /// Puts `messages` into the outbox, as many times over as the burst says.
    fn queue_burst(&mut self, messages: &[(MessageId, Body)], wants_ack: bool) {
        for _ in 0..self.burst.get() {
            for (id, body) in messages.iter().cloned() {
                self.outbox.push(Message::Payload { client: self.client, id, wants_ack, body });
            }
        }
    }
}
