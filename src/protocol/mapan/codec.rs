//! Ma-Pan's six messages, under the specification's names, and their bytes.
//!
//! Each datagram has a header of 22 bytes: the message type (1), a reserved byte, the sender's UUID
//! (16) and a sequence number (4). The payload follows. Integers are big-endian.

use bytes::{Buf, BufMut, Bytes, TryGetError};

use super::NAME_BYTES;
use crate::game::{Cell, MissileId, Name, PlayerId, Pose};
use crate::util::fields::{code_of, direction_from, name_from};

const JOIN: u8 = 0xe0;
const JOIN_RESPONSE: u8 = 0xe1;
const KEEPALIVE: u8 = 0xe2;
const LEAVE: u8 = 0xe3;
const HIT: u8 = 0xe4;
const HIT_RESPONSE: u8 = 0xe5;

/// The length in bytes of the longest message, which is a JOIN-RESPONSE.
const LONGEST_MESSAGE: usize = 59;

/// One datagram. Every player receives every datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    /// The sender's UUID. It is read as a big-endian number, so ids compare as their bytes do.
    pub source: PlayerId,
    /// Counts the sender's datagrams, from 0.
    pub sequence: u32,
    /// The message's type and payload.
    pub body: Body,
}

/// What a [`Message`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    /// A newcomer announces itself, and asks for the players' names.
    Join {
        /// The joiner's name.
        name: Name,
    },
    /// Each player's answer to a JOIN.
    JoinResponse {
        /// Who sent the JOIN.
        joiner: PlayerId,
        /// The responder's name.
        name: Name,
    },
    /// All of the sender's state. The codec does not check that its cells are on the board.
    Keepalive {
        /// Where the sender's rat is.
        pose: Pose,
        /// The sender's score.
        score: i32,
        /// The number and cell of the sender's missile, if one is in flight.
        missile: Option<(MissileId, Cell)>,
    },
    /// The sender has left the match. Nobody answers.
    Leave,
    /// The victim tells the shooter: "Your missile hit me."
    Hit {
        /// Who fired the missile.
        shooter: PlayerId,
        /// The shooter's number for the missile.
        missile: MissileId,
    },
    /// The shooter's answer to a HIT, which confirms that the hit counts.
    HitResponse {
        /// The one player whom the missile hit.
        victim: PlayerId,
        /// The shooter's number for the missile.
        missile: MissileId,
    },
}

/// Why a datagram is not a Ma-Pan message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The datagram ends before its last field.
    #[error("the datagram is too short")]
    TooShort,
    /// The message type is not one of the six.
    #[error("unknown message type {0:#04x}")]
    Type(u8),
    /// A name claims to be longer than its field.
    #[error("a name of {0} bytes")]
    NameLength(u8),
    /// A direction is not one of the four.
    #[error("unknown direction {0}")]
    Direction(u8),
    /// The missile flag is neither 0 nor 1.
    #[error("unknown missile flag {0}")]
    MissileFlag(u8),
}

impl From<TryGetError> for DecodeError {
    fn from(_: TryGetError) -> Self {
        Self::TooShort
    }
}

impl Message {
    /// Reads one datagram. The reserved byte and trailing bytes are ignored.
    pub fn decode(mut datagram: &[u8]) -> Result<Self, DecodeError> {
        let input = &mut datagram;
        let [message_type, _reserved] = input.try_get_u16()?.to_be_bytes();
        let source = get_id(input)?;
        let sequence = input.try_get_u32()?;

        let body = match message_type {
            JOIN => Body::Join { name: get_name(input)? },
            JOIN_RESPONSE => Body::JoinResponse { joiner: get_id(input)?, name: get_name(input)? },
            KEEPALIVE => get_keepalive(input)?,
            LEAVE => Body::Leave,
            HIT => Body::Hit { shooter: get_id(input)?, missile: MissileId(input.try_get_u32()?) },
            HIT_RESPONSE => Body::HitResponse {
                victim: get_id(input)?,
                missile: MissileId(input.try_get_u32()?),
            },
            other => return Err(DecodeError::Type(other)),
        };
        Ok(Self { source, sequence, body })
    }

    /// Writes the message as a datagram. A name is cut to at most 20 bytes, at the boundary between
    /// two characters. Only the low 8 bits of a coordinate are written.
    pub fn encode(&self) -> Bytes {
        let mut output = Vec::with_capacity(LONGEST_MESSAGE);
        output.put_slice(&[message_type(self.body), 0]);
        output.put_u128(self.source.0);
        output.put_u32(self.sequence);

        match self.body {
            Body::Join { name } => put_name(&mut output, name),
            Body::JoinResponse { joiner, name } => {
                output.put_u128(joiner.0);
                put_name(&mut output, name);
            }
            Body::Keepalive { pose, score, missile } => {
                output.put_slice(&[pose.cell.x as u8, pose.cell.y as u8, code_of(pose.facing)]);
                output.put_i32(score);

                // The missile's fields are there even when the flag says that none is in flight.
                let (id, cell) = missile.unwrap_or((MissileId(0), Cell::new(0, 0)));
                output.put_slice(&[missile.is_some().into(), cell.x as u8, cell.y as u8]);
                output.put_u32(id.0);
            }
            Body::Leave => {}
            Body::Hit { shooter: other, missile }
            | Body::HitResponse { victim: other, missile } => {
                output.put_u128(other.0);
                output.put_u32(missile.0);
            }
        }
        output.into()
    }
}

fn message_type(body: Body) -> u8 {
    match body {
        Body::Join { .. } => JOIN,
        Body::JoinResponse { .. } => JOIN_RESPONSE,
        Body::Keepalive { .. } => KEEPALIVE,
        Body::Leave => LEAVE,
        Body::Hit { .. } => HIT,
        Body::HitResponse { .. } => HIT_RESPONSE,
    }
}

fn get_keepalive(input: &mut &[u8]) -> Result<Body, DecodeError> {
    let cell = get_cell(input)?;
    let direction_code = input.try_get_u8()?;
    let score = input.try_get_i32()?;
    let facing = direction_from(direction_code).ok_or(DecodeError::Direction(direction_code))?;

    let missile_flag = input.try_get_u8()?;
    let missile_cell = get_cell(input)?;
    let missile_id = MissileId(input.try_get_u32()?);
    let missile = match missile_flag {
        0 => None,
        1 => Some((missile_id, missile_cell)),
        other => return Err(DecodeError::MissileFlag(other)),
    };

    Ok(Body::Keepalive { pose: Pose { cell, facing }, score, missile })
}

fn get_cell(input: &mut &[u8]) -> Result<Cell, TryGetError> {
    Ok(Cell::new(input.try_get_u8()?.into(), input.try_get_u8()?.into()))
}

fn get_id(input: &mut &[u8]) -> Result<PlayerId, TryGetError> {
    input.try_get_u128().map(PlayerId)
}

/// A name is a length byte and then a field of fixed size, of which only `length` bytes count.
fn get_name(input: &mut &[u8]) -> Result<Name, DecodeError> {
    let length = input.try_get_u8()?;
    let mut field = [0; NAME_BYTES];
    input.try_copy_to_slice(&mut field)?;

    let name = field.get(..length.into()).ok_or(DecodeError::NameLength(length))?;
    Ok(name_from(name))
}

fn put_name(output: &mut Vec<u8>, name: Name) {
    let name = name.cut_to(NAME_BYTES);
    output.put_u8(name.as_str().len() as u8);
    output.put_slice(name.as_str().as_bytes());
    output.put_bytes(0, NAME_BYTES - name.as_str().len());
}
