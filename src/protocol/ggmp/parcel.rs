//! An action with its data: cutting it into messages, and putting it together again.
//!
//! GGMP does not say how a receiver knows that no Data is missing. We give a parcel's messages
//! consecutive ids, so the DataEnd's id tells how many there are.

use bytes::Bytes;

use super::{Action, Body, Chunk, ClientId, MessageId};
use crate::util::queue::Bounded;

/// An Action, or an ActionExtended with all its data. It arrives whole or not at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parcel {
    /// The fields of the first message.
    pub action: Action,
    /// At most [`MAX_BYTES`](Self::MAX_BYTES).
    pub data: Bytes,
}

impl Parcel {
    /// What 16 messages hold.
    pub const MAX_BYTES: usize = 16 * Chunk::MAX_BYTES;

    /// A parcel whose actor and conditions are 0.
    pub fn new(action: u32, data: impl Into<Bytes>) -> Self {
        Self { action: Action { action, ..Action::default() }, data: data.into() }
    }

    /// Its messages, numbered from `first`.
    pub(crate) fn cut(&self, first: MessageId) -> Vec<(MessageId, Body)> {
        let count = self.data.len().div_ceil(Chunk::MAX_BYTES);
        let head =
            if count == 0 { Body::Action(self.action) } else { Body::ActionExtended(self.action) };
        let parts = (1..).zip(self.data.chunks(Chunk::MAX_BYTES)).map(|(nth, bytes)| {
            let chunk = Chunk::new(self.data.slice_ref(bytes)).expect("it was cut to size");
            if nth == count { Body::DataEnd(first, chunk) } else { Body::Data(first, chunk) }
        });
        let ids = (0..).map(|nth| MessageId(first.0.wrapping_add(nth)));
        ids.zip([head].into_iter().chain(parts)).collect()
    }
}

/// Collects messages in any order, and gives each parcel once.
#[derive(Clone, Debug, Default)]
pub struct Assembler {
    pieces: Bounded<(ClientId, MessageId, Body), 128>,
    /// The first id of each parcel that was given, for as long as a copy may still arrive.
    finished: Bounded<(ClientId, MessageId), 256>,
}

impl Assembler {
    pub fn add(&mut self, client: ClientId, id: MessageId, body: Body) -> Option<Parcel> {
        let first = first_id(id, &body);
        if self.finished.iter().any(|&it| it == (client, first)) {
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
