//! Ratpack's nine messages, under the specification's names, and their bytes.
//!
//! Each datagram has a header of 19 bytes: the magic number (4), the version (2), the message type
//! (1), the source's id (4), the destination's id (4) and a sequence number (4). The payload
//! follows. Integers are big-endian.

use bytes::{Buf, BufMut, Bytes, TryGetError};

use crate::game::{MissileId, Name, PlayerId, Pose};
use crate::util::fields::{code_of, direction_from, get_name, put_name};

/// The first four bytes of every datagram. They tell Ratpack from another program on the same port.
pub const MAGIC: u32 = 0xdead_beef;
const VERSION: u16 = 0x0001;
/// The length in bytes of the longest message, which is a JoinGameResponse.
const LONGEST_MESSAGE: usize = 53;

/// The destination that means everybody. No player has this id.
pub const BROADCAST: PlayerId = PlayerId(0);

/// One datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    /// Who sent the message.
    pub source: PlayerId,
    /// Whom the message is for, or [`BROADCAST`]. Everybody receives it either way.
    pub destination: PlayerId,
    /// The message's place among the sender's datagrams.
    pub sequence: Sequence,
    /// The message's type and payload.
    pub body: Body,
}

/// Counts a sender's datagrams, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence(pub u32);

impl Sequence {
    /// Whether this number is later than `other`. It compares in serial arithmetic, so the count
    /// may wrap.
    pub fn is_after(self, other: Self) -> bool {
        crate::util::serial::is_after(self.0, other.0)
    }
}

/// What a [`Message`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    /// A newcomer asks all players: "May I play?"
    JoinGameRequest {
        /// The joiner's name.
        name: Name,
    },
    /// Each player's answer to a joiner.
    JoinGameResponse {
        /// The answer.
        code: JoinCode,
        /// The responder's name.
        name: Name,
        /// How many are playing, the responder included.
        total_players: u8,
    },
    /// A player says goodbye to all the others.
    LeaveGameRequest,
    /// Each player's answer to a leaver.
    LeaveGameResponse,
    /// The sender's place and score. This message is also the heartbeat, which shows that the
    /// sender is still there.
    LocationStatus {
        /// Where the rat is. The codec does not check that it is on the board.
        pose: Pose,
        /// The sender's score.
        score: i32,
    },
    /// The place of the sender's missile. It is sent for each cell of the flight.
    MissileStatus {
        /// Where the missile is. The codec does not check that it is on the board.
        pose: Pose,
        /// Which missile it is.
        missile: MissileId,
    },
    /// The shooter tells the victim: "My missile hit you."
    TagConfirmationRequest {
        /// The missile that hit.
        missile: MissileId,
    },
    /// The victim's answer to the shooter.
    TagConfirmationResponse {
        /// The missile in question.
        missile: MissileId,
        /// Whether the missile hit in the victim's copy of the game too.
        verdict: Verdict,
    },
    /// "I do not know you." The specification says that the recipient must exit.
    ForceStopGame,
}

impl Body {
    /// Whether this type of message may be addressed to [`BROADCAST`]. The other types count only
    /// when they are addressed to one player.
    pub(crate) fn is_for_everybody(self) -> bool {
        matches!(
            self,
            Self::JoinGameRequest { .. }
                | Self::LeaveGameRequest
                | Self::LocationStatus { .. }
                | Self::MissileStatus { .. }
        )
    }

    /// The place of the rat or the missile, if the message has one.
    pub(crate) fn pose(self) -> Option<Pose> {
        match self {
            Self::LocationStatus { pose, .. } | Self::MissileStatus { pose, .. } => Some(pose),
            _ => None,
        }
    }
}

/// The answers to a JoinGameRequest, with their values on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinCode {
    /// The responder lets the joiner in.
    Accept = 0,
    /// Every seat is taken.
    RejectMaxPlayerLimitReached = 1,
    /// The joiner's id is in use, so it should ask again under another id.
    RetryDuplicatePlayerId = 2,
    /// Only one node may join at a time, so the joiner should ask again later.
    RetryAnotherJoinInProgress = 3,
}

/// The answers to a TagConfirmationRequest, with their values on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The victim agrees that the missile hit.
    AcceptTag = 0,
    /// The victim says that the missile missed.
    RejectTag = 1,
}

/// Why a datagram is not a Ratpack message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The datagram ends before its last field.
    #[error("the datagram is too short")]
    TooShort,
    /// The magic number is wrong, so the datagram belongs to another program.
    #[error("wrong magic number {0:#010x}")]
    Magic(u32),
    /// The datagram is of another version of the protocol.
    #[error("unknown version {0:#06x}")]
    Version(u16),
    /// The message type is not one of the nine.
    #[error("unknown message type {0}")]
    Type(u8),
    /// A direction is not one of the four.
    #[error("unknown direction {0}")]
    Direction(u8),
    /// A response has a code that the specification does not define.
    #[error("unknown response code {0}")]
    Code(u8),
}

impl From<TryGetError> for DecodeError {
    fn from(_: TryGetError) -> Self {
        Self::TooShort
    }
}

impl Message {
    /// Reads one datagram. Trailing bytes are ignored, because the stock client pads with junk.
    pub fn decode(mut datagram: &[u8]) -> Result<Self, DecodeError> {
        let input = &mut datagram;

        let magic = input.try_get_u32()?;
        if magic != MAGIC {
            return Err(DecodeError::Magic(magic));
        }
        let version = input.try_get_u16()?;
        if version != VERSION {
            return Err(DecodeError::Version(version));
        }

        let message_type = input.try_get_u8()?;
        Ok(Self {
            source: PlayerId(input.try_get_u32()?.into()),
            destination: PlayerId(input.try_get_u32()?.into()),
            sequence: Sequence(input.try_get_u32()?),
            body: get_body(message_type, input)?,
        })
    }

    /// Writes the message as a datagram, with no padding. Only the low 32 bits of an id are
    /// written.
    pub fn encode(&self) -> Bytes {
        let mut output = Vec::with_capacity(LONGEST_MESSAGE);
        output.put_u32(MAGIC);
        output.put_u16(VERSION);
        output.put_u8(message_type(&self.body));
        output.put_u32(self.source.0 as u32);
        output.put_u32(self.destination.0 as u32);
        output.put_u32(self.sequence.0);
        put_body(&mut output, self.body);
        output.into()
    }
}

fn message_type(body: &Body) -> u8 {
    match body {
        Body::JoinGameRequest { .. } => 0,
        Body::JoinGameResponse { .. } => 1,
        Body::LeaveGameRequest => 2,
        Body::LeaveGameResponse => 3,
        Body::LocationStatus { .. } => 4,
        Body::MissileStatus { .. } => 5,
        Body::TagConfirmationRequest { .. } => 6,
        Body::TagConfirmationResponse { .. } => 7,
        Body::ForceStopGame => 8,
    }
}

fn get_body(message_type: u8, input: &mut &[u8]) -> Result<Body, DecodeError> {
    Ok(match message_type {
        0 => Body::JoinGameRequest { name: get_name(input)? },
        1 => Body::JoinGameResponse {
            code: get_join_code(input)?,
            name: get_name(input)?,
            total_players: input.try_get_u8()?,
        },
        2 => Body::LeaveGameRequest,
        3 => Body::LeaveGameResponse,
        4 => Body::LocationStatus { pose: get_pose(input)?, score: input.try_get_i32()? },
        5 => Body::MissileStatus { pose: get_pose(input)?, missile: get_missile(input)? },
        6 => Body::TagConfirmationRequest { missile: get_missile(input)? },
        7 => Body::TagConfirmationResponse {
            missile: get_missile(input)?,
            verdict: get_verdict(input)?,
        },
        8 => Body::ForceStopGame,
        other => return Err(DecodeError::Type(other)),
    })
}

fn put_body(output: &mut Vec<u8>, body: Body) {
    match body {
        Body::JoinGameRequest { name } => put_name(output, name),
        Body::JoinGameResponse { code, name, total_players } => {
            output.put_u8(code as u8);
            put_name(output, name);
            output.put_u8(total_players);
        }
        Body::LocationStatus { pose, score } => {
            put_pose(output, pose);
            output.put_i32(score);
        }
        Body::MissileStatus { pose, missile } => {
            put_pose(output, pose);
            output.put_u32(missile.0);
        }
        Body::TagConfirmationRequest { missile } => output.put_u32(missile.0),
        Body::TagConfirmationResponse { missile, verdict } => {
            output.put_u32(missile.0);
            output.put_u8(verdict as u8);
        }
        Body::LeaveGameRequest | Body::LeaveGameResponse | Body::ForceStopGame => {}
    }
}

fn get_pose(input: &mut &[u8]) -> Result<Pose, DecodeError> {
    let x = input.try_get_u16()?;
    let y = input.try_get_u16()?;
    let direction_code = input.try_get_u8()?;
    let facing = direction_from(direction_code).ok_or(DecodeError::Direction(direction_code))?;
    Ok(Pose::new(x, y, facing))
}

fn put_pose(output: &mut Vec<u8>, pose: Pose) {
    output.put_u16(pose.cell.x);
    output.put_u16(pose.cell.y);
    output.put_u8(code_of(pose.facing));
}

fn get_missile(input: &mut &[u8]) -> Result<MissileId, DecodeError> {
    Ok(MissileId(input.try_get_u32()?))
}

fn get_join_code(input: &mut &[u8]) -> Result<JoinCode, DecodeError> {
    match input.try_get_u8()? {
        0 => Ok(JoinCode::Accept),
        1 => Ok(JoinCode::RejectMaxPlayerLimitReached),
        2 => Ok(JoinCode::RetryDuplicatePlayerId),
        3 => Ok(JoinCode::RetryAnotherJoinInProgress),
        other => Err(DecodeError::Code(other)),
    }
}

fn get_verdict(input: &mut &[u8]) -> Result<Verdict, DecodeError> {
    match input.try_get_u8()? {
        0 => Ok(Verdict::AcceptTag),
        1 => Ok(Verdict::RejectTag),
        other => Err(DecodeError::Code(other)),
    }
}
