//! Messages to bytes and back. All integers are big-endian.

use bytes::{Buf, BufMut, Bytes, TryGetError};

const ACTION: u8 = 0x00;
const ACTION_EXTENDED: u8 = 0x04;
const DATA: u8 = 0x0e;
const DATA_END: u8 = 0x12;
const ACK: u8 = 0xff;
/// The types that we only acknowledge.
const ACTION_SHORT: u8 = 0x02;
const ACTION_DATA: u8 = 0x14;
const ACTION_DATA_END: u8 = 0x16;
const ARB_DATA: u8 = 0x18;
/// As in the article's examples. GGMP's later reference gives the bit the opposite meaning.
const REQ_ACK: u8 = 0x01;

/// Who sent a message: 24 bits.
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

/// Counts a sender's messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MessageId(pub u32);

/// One datagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// Any message but an Ack.
    Payload {
        /// The sender.
        client: ClientId,
        /// What an Ack for it names.
        id: MessageId,
        /// Whether it is the ReqAck variant.
        wants_ack: bool,
        /// Its type and fields.
        body: Body,
    },
    /// "I have your message." It names no recipient, so it means something only when unicast.
    Ack {
        /// The sender.
        client: ClientId,
        /// The message that arrived.
        parent: MessageId,
    },
}

/// What a [`Message::Payload`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// An action that needs no data.
    Action(Action),
    /// An action whose data follows.
    ActionExtended(Action),
    /// A part of the data of the ActionExtended with this id.
    Data(MessageId, Chunk),
    /// The last part.
    DataEnd(MessageId, Chunk),
}

/// Four numbers whose meaning is the game's business.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Action {
    /// Who or what acts.
    pub actor: u32,
    /// What it does.
    pub action: u32,
    /// How it does it.
    pub conditions: [u32; 2],
}

/// As many bytes as one message holds, or fewer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk(Bytes);

impl Chunk {
    /// The size field has one byte.
    pub const MAX_BYTES: usize = 255;

    /// `None` if there are too many bytes.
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
    /// It ends before its last field.
    #[error("the datagram is too short")]
    TooShort,
    /// Its first byte is none of the five types that [`Message`] has.
    #[error("unknown head {0:#04x}")]
    Head(u8),
}

impl From<TryGetError> for DecodeError {
    fn from(_: TryGetError) -> Self {
        Self::TooShort
    }
}

impl Message {
    /// Who sent it.
    pub fn client(&self) -> ClientId {
        let (Self::Payload { client, .. } | Self::Ack { client, .. }) = self;
        *client
    }

    /// Reads one datagram. Trailing bytes are ignored.
    pub fn decode(mut datagram: &[u8]) -> Result<Self, DecodeError> {
        let input = &mut datagram;
        let first_word = input.try_get_u32()?;
        let (head, client) = (first_word.to_be_bytes()[0], ClientId::new(first_word));
        let id = MessageId(input.try_get_u32()?);
        let body = match head & !REQ_ACK {
            _ if head == ACK => return Ok(Self::Ack { client, parent: id }),
            ACTION => Body::Action(get_action(input)?),
            ACTION_EXTENDED => Body::ActionExtended(get_action(input)?),
            DATA => Body::Data(MessageId(input.try_get_u32()?), get_chunk(input)?),
            DATA_END => Body::DataEnd(MessageId(input.try_get_u32()?), get_chunk(input)?),
            _ => return Err(DecodeError::Head(head)),
        };
        Ok(Self::Payload { client, id, wants_ack: head & REQ_ACK != 0, body })
    }

    /// The datagram, at its exact length.
    pub fn encode(&self) -> Bytes {
        let mut output = Vec::new();
        let (head, id, body) = match self {
            Self::Ack { parent, .. } => (ACK, parent, None),
            Self::Payload { id, wants_ack, body, .. } => {
                (head(body) | if *wants_ack { REQ_ACK } else { 0 }, id, Some(body))
            }
        };
        output.put_u32(u32::from(head) << 24 | self.client().0);
        output.put_u32(id.0);
        match body {
            Some(Body::Action(it) | Body::ActionExtended(it)) => {
                let words = [it.actor, it.action, it.conditions[0], it.conditions[1]];
                words.into_iter().for_each(|word| output.put_u32(word));
            }
            Some(Body::Data(parent, chunk) | Body::DataEnd(parent, chunk)) => {
                output.put_u32(parent.0);
                output.put_u8(chunk.0.len() as u8);
                output.put_slice(&chunk.0);
            }
            None => {}
        }
        output.into()
    }
}

/// Reads a datagram of one of GGMP's types that [`Body`] lacks. Gives its id if it asks for an Ack.
pub(crate) fn decode_unused(mut datagram: &[u8]) -> Result<Option<MessageId>, DecodeError> {
    let input = &mut datagram;
    let head = input.try_get_u8()?;
    let mut skip = |length: usize| input.split_off(..length).ok_or(DecodeError::TooShort);
    let id = match head & !REQ_ACK {
        ACTION_SHORT => (&skip(7)?[1..]).get_u16().into(),
        ACTION_DATA | ACTION_DATA_END => {
            let fields = skip(24)?;
            skip(fields[23].into())?;
            (&fields[3..]).get_u32()
        }
        ARB_DATA => {
            let fields = skip(8)?;
            for _ in 0..fields[7] {
                let size = skip(2)?[0];
                skip(size.into())?;
            }
            (&fields[3..]).get_u32()
        }
        _ => return Err(DecodeError::Head(head)),
    };
    Ok((head & REQ_ACK != 0).then_some(MessageId(id)))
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
    Ok(Chunk(Bytes::copy_from_slice(input.get(..size).ok_or(DecodeError::TooShort)?)))
}
