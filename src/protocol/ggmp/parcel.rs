//! Fragmentation and reassembly: a parcel is cut into messages, and the receiver joins them again.
//!
//! A parcel with data travels as an ActionExtended, any number of Data, and a DataEnd. GGMP does
//! not say how a receiver knows that no Data is missing. We give a parcel's messages consecutive
//! ids, so the id of the DataEnd tells how many messages there are.

use bytes::Bytes;

use super::{Action, Body, Chunk, ClientId, MessageId};
use crate::util::queue::Bounded;

/// An Action, or an ActionExtended with all its data. It arrives whole or not at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parcel {
    /// The fields of the first message.
    pub action: Action,
    /// The data, which may be empty. No more than [`MAX_BYTES`](Self::MAX_BYTES) can be sent.
    pub data: Bytes,
}

impl Parcel {
    /// The most data that a parcel can carry, which is what 16 messages hold.
    pub const MAX_BYTES: usize = 16 * Chunk::MAX_BYTES;

    /// A parcel whose actor and conditions are 0.
    pub fn new(action: u32, data: impl Into<Bytes>) -> Self {
        Self { action: Action { action, ..Action::default() }, data: data.into() }
    }

    /// Cuts the parcel into messages, whose ids count up from `first`.
    pub(crate) fn cut(&self, first: MessageId) -> Vec<(MessageId, Body)> {
        let chunk_count = self.data.len().div_ceil(Chunk::MAX_BYTES);
        if chunk_count == 0 {
            return vec![(first, Body::Action(self.action))];
        }

        let mut messages = Vec::with_capacity(1 + chunk_count);
        messages.push((first, Body::ActionExtended(self.action)));
        for (nth, bytes) in (1..).zip(self.data.chunks(Chunk::MAX_BYTES)) {
            let id = MessageId(first.0.wrapping_add(nth as u32));
            let chunk = Chunk::new(self.data.slice_ref(bytes)).expect("it was cut to size");
            let is_last = nth == chunk_count;
            let body = if is_last { Body::DataEnd(first, chunk) } else { Body::Data(first, chunk) };
            messages.push((id, body));
        }
        messages
    }
}

/// Puts parcels together again from messages that may arrive in any order, and more than once.
///
/// Pass every message to [`add`](Self::add), which returns each parcel once. A parcel is identified
/// by its sender and the id of its first message, so one assembler can serve several senders.
#[derive(Clone, Debug, Default)]
pub struct Assembler {
    /// The messages of the parcels that are still incomplete.
    pieces: Bounded<(ClientId, MessageId, Body), 128>,
    /// The parcels that we have returned lately. Copies of their messages may still arrive, and
    /// must not make the same parcel again.
    finished: Bounded<(ClientId, MessageId), 256>,
}

impl Assembler {
    /// Stores a message. Returns the message's parcel if that is now complete.
    pub fn add(&mut self, client: ClientId, id: MessageId, body: Body) -> Option<Parcel> {
        let first = first_id(id, &body);
        if self.finished.iter().any(|&finished| finished == (client, first)) {
            return None;
        }
        if self.piece(client, id).is_none() {
            self.pieces.push((client, id, body));
        }

        let parcel = self.join(client, first)?;
        self.pieces.retain(|(from, id, body)| (*from, first_id(*id, body)) != (client, first));
        self.finished.push((client, first));
        Some(parcel)
    }

    /// Builds the parcel that starts with the message `first`. Returns `None` if any of its
    /// messages is missing or does not fit.
    fn join(&self, client: ClientId, first: MessageId) -> Option<Parcel> {
        let action = match *self.piece(client, first)? {
            Body::Action(action) => return Some(Parcel { action, data: Bytes::new() }),
            Body::ActionExtended(action) => action,
            Body::Data(..) | Body::DataEnd(..) => return None,
        };

        let mut data = Vec::new();
        for nth in 1..=(Parcel::MAX_BYTES / Chunk::MAX_BYTES) as u32 {
            match self.piece(client, MessageId(first.0.wrapping_add(nth)))? {
                Body::Data(parent, chunk) if *parent == first => data.extend(chunk.bytes()),
                Body::DataEnd(parent, chunk) if *parent == first => {
                    data.extend(chunk.bytes());
                    return Some(Parcel { action, data: data.into() });
                }
                _ => break,
            }
        }
        None
    }

    fn piece(&self, client: ClientId, id: MessageId) -> Option<&Body> {
        self.pieces
            .iter()
            .find(|(from, known, _)| (*from, *known) == (client, id))
            .map(|(.., body)| body)
    }
}

/// The id of the first message of the parcel to which a message belongs.
fn first_id(id: MessageId, body: &Body) -> MessageId {
    match body {
        Body::Action(_) | Body::ActionExtended(_) => id,
        Body::Data(parent, _) | Body::DataEnd(parent, _) => *parent,
    }
}
