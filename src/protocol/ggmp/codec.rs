//! Turns GGMP messages into bytes and back.
//!
//! Each datagram is one message. It starts with the *head*, a byte that gives the message's type,
//! and then the sender's client id. All integers are big-endian. `docs/internals/side-channel.md`
//! lists the fields of each type.

use bytes::{Buf, BufMut, Bytes, TryGetError};

// The heads of the types that we use.
const ACTION: u8 = 0x00;
const ACTION_EXTENDED: u8 = 0x04;
const DATA: u8 = 0x0e;
const DATA_END: u8 = 0x12;
const ACK: u8 = 0xff;

// The heads of the types that we acknowledge, but otherwise ignore.
const ACTION_SHORT: u8 = 0x02;
const ACTION_DATA: u8 = 0x14;
const ACTION_DATA_END: u8 = 0x16;
const ARB_DATA: u8 = 0x18;

/// This bit of the head is set if the sender wants an Ack. We follow the examples in GGMP's article
/// on acknowledgements. GGMP's later reference gives the bit the opposite meaning.
const REQ_ACK: u8 = 0x01;

/// Identifies the sender of a message. It has 24 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClientId(u32);

impl ClientId {
    /// Takes the low 24 bits of `bits`.
    pub const fn new(bits: u32) -> Self {
        Self(bits & 0x00ff_ffff)
    }

    /// The id as a number.
    pub const fn get(self) -> u32 {
        self.0
    }
}

/// The number of a message. Each sender counts its own messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MessageId(pub u32);

/// One datagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// Any message but an Ack.
    Payload {
        /// The sender.
        client: ClientId,
        /// The number of this message. An Ack quotes that number as its `parent`.
        id: MessageId,
        /// Whether the receiver must send an Ack. GGMP calls this the ReqAck variant of a type.
        wants_ack: bool,
        /// The message's type and fields.
        body: Body,
    },
    /// Says that a message has arrived. An Ack does not name its recipient, so it has a meaning
    /// only when it is unicast.
    Ack {
        /// The sender.
        client: ClientId,
        /// The id of the message that has arrived.
        parent: MessageId,
    },
}

/// What a [`Message::Payload`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// An action that needs no data.
    Action(Action),
    /// An action whose data follows in further messages.
    ActionExtended(Action),
    /// A part of the data of the ActionExtended with this id.
    Data(MessageId, Chunk),
    /// The last part of the data of the ActionExtended with this id.
    DataEnd(MessageId, Chunk),
}

/// Four numbers that describe an action. GGMP leaves their meaning to the game.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Action {
    /// Who or what acts.
    pub actor: u32,
    /// What the actor does.
    pub action: u32,
    /// Two details of the action.
    pub conditions: [u32; 2],
}

/// A piece of data that is short enough for one message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk(Bytes);

impl Chunk {
    /// The longest chunk. A message gives the size of its chunk in one byte.
    pub const MAX_BYTES: usize = 255;

    /// Returns `None` if there are more than [`MAX_BYTES`](Self::MAX_BYTES).
    pub fn new(bytes: Bytes) -> Option<Self> {
        (bytes.len() <= Self::MAX_BYTES).then_some(Self(bytes))
    }

    /// The bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// Why a datagram is not a GGMP message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The datagram ends before its last field.
    #[error("the datagram is too short")]
    TooShort,
    /// The datagram's first byte is none of the five types that [`Message`] has.
    #[error("unknown head {0:#04x}")]
    Head(u8),
}

impl From<TryGetError> for DecodeError {
    fn from(_: TryGetError) -> Self {
        Self::TooShort
    }
}

impl Message {
    /// The sender of the message.
    pub fn client(&self) -> ClientId {
        let (Self::Payload { client, .. } | Self::Ack { client, .. }) = self;
        *client
    }

    /// Reads one datagram. Trailing bytes are ignored.
    pub fn decode(mut datagram: &[u8]) -> Result<Self, DecodeError> {
        let input = &mut datagram;
        let first_word = input.try_get_u32()?;
        let head = first_word.to_be_bytes()[0];
        let client = ClientId::new(first_word);
        let id = MessageId(input.try_get_u32()?);
        if head == ACK {
            return Ok(Self::Ack { client, parent: id });
        }

        let body = match head & !REQ_ACK {
            ACTION => Body::Action(get_action(input)?),
            ACTION_EXTENDED => Body::ActionExtended(get_action(input)?),
            DATA => Body::Data(MessageId(input.try_get_u32()?), get_chunk(input)?),
            DATA_END => Body::DataEnd(MessageId(input.try_get_u32()?), get_chunk(input)?),
            _ => return Err(DecodeError::Head(head)),
        };
        Ok(Self::Payload { client, id, wants_ack: head & REQ_ACK != 0, body })
    }

    /// Writes the message as one datagram, with no padding.
    pub fn encode(&self) -> Bytes {
        let mut output = Vec::new();
        match self {
            Self::Ack { client, parent } => put_header(&mut output, ACK, *client, *parent),
            Self::Payload { client, id, wants_ack, body } => {
                let ack_bit = if *wants_ack { REQ_ACK } else { 0 };
                put_header(&mut output, head(body) | ack_bit, *client, *id);
                put_body(&mut output, body);
            }
        }
        output.into()
    }
}

/// Reads a datagram whose type is part of GGMP, but is missing from [`Body`]. Returns the message's
/// id if the sender wants an Ack. The other fields are read only to check that they are all there.
pub(crate) fn decode_unused(mut datagram: &[u8]) -> Result<Option<MessageId>, DecodeError> {
    let input = &mut datagram;
    let head = input.try_get_u8()?;
    let mut take = |length: usize| input.split_off(..length).ok_or(DecodeError::TooShort);

    let id = match head & !REQ_ACK {
        ACTION_SHORT => {
            // In this type alone the message id has 16 bits.
            let fields = take(7)?;
            (&fields[1..]).get_u16().into()
        }
        ACTION_DATA | ACTION_DATA_END => {
            let fields = take(24)?;
            let data_size = fields[23];
            take(data_size.into())?;
            (&fields[3..]).get_u32()
        }
        ARB_DATA => {
            let fields = take(8)?;
            let item_count = fields[7];
            for _ in 0..item_count {
                let item_size = take(2)?[0];
                take(item_size.into())?;
            }
            (&fields[3..]).get_u32()
        }
        _ => return Err(DecodeError::Head(head)),
    };

    let wants_ack = head & REQ_ACK != 0;
    Ok(wants_ack.then_some(MessageId(id)))
}

fn put_header(output: &mut Vec<u8>, head: u8, client: ClientId, id: MessageId) {
    output.put_u32(u32::from(head) << 24 | client.0);
    output.put_u32(id.0);
}

fn put_body(output: &mut Vec<u8>, body: &Body) {
    match body {
        Body::Action(action) | Body::ActionExtended(action) => {
            output.put_u32(action.actor);
            output.put_u32(action.action);
            output.put_u32(action.conditions[0]);
            output.put_u32(action.conditions[1]);
        }
        Body::Data(parent, chunk) | Body::DataEnd(parent, chunk) => {
            output.put_u32(parent.0);
            output.put_u8(chunk.0.len() as u8);
            output.put_slice(&chunk.0);
        }
    }
}

fn head(body: &Body) -> u8 {
    match body {
        Body::Action(_) => ACTION,
        Body::ActionExtended(_) => ACTION_EXTENDED,
        Body::Data(..) => DATA,
        Body::DataEnd(..) => DATA_END,
    }
}

fn get_action(input: &mut &[u8]) -> Result<Action, DecodeError> {
    let mut word = || input.try_get_u32();
    Ok(Action { actor: word()?, action: word()?, conditions: [word()?, word()?] })
}

fn get_chunk(input: &mut &[u8]) -> Result<Chunk, DecodeError> {
    let size = input.try_get_u8()?.into();
    let bytes = input.get(..size).ok_or(DecodeError::TooShort)?;
    Ok(Chunk(Bytes::copy_from_slice(bytes)))
}
