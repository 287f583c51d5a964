//! The contents of one QUIC datagram between two members.

use bytes::{Buf, BufMut, Bytes};

use crate::net::Channel;

// The first byte of a frame gives its kind.
const TO_ALL_GAME: u8 = 0;
const TO_ALL_SIDE: u8 = 1;
const TO_ONE: u8 = 2;
const STATUS: u8 = 3;

/// `from` and `to` are nodes. Each node is known by its port on the hub of its own process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    /// A datagram that would be multicast on a LAN.
    ToAll {
        channel: Channel,
        from: u16,
        bytes: Bytes,
    },
    /// A unicast datagram of the side channel.
    ToOne {
        from: u16,
        to: u16,
        bytes: Bytes,
    },
    Status(Status),
}

/// What a member tells the others about itself. It is sent each second, so it also serves as a
/// keepalive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// Whether the sender could hold the rendezvous, for which it must be a player and have a
    /// relay.
    pub is_candidate: bool,
    pub holds_rendezvous: bool,
    /// A checksum of the sender's id and the ids of all members that it is connected to. If two
    /// members have different digests, they disagree about who is in the match.
    pub digest: u32,
}

impl Frame {
    pub fn encode(&self) -> Bytes {
        let mut output = Vec::new();
        match self {
            Self::ToAll { channel, from, bytes } => {
                output.put_u8(if *channel == Channel::Side { TO_ALL_SIDE } else { TO_ALL_GAME });
                output.put_u16(*from);
                output.put_slice(bytes);
            }
            Self::ToOne { from, to, bytes } => {
                output.put_u8(TO_ONE);
                output.put_u16(*from);
                output.put_u16(*to);
                output.put_slice(bytes);
            }
            Self::Status(status) => {
                let flags = u8::from(status.is_candidate) | u8::from(status.holds_rendezvous) << 1;
                output.put_u8(STATUS);
                output.put_u8(flags);
                output.put_u32(status.digest);
            }
        }
        output.into()
    }

    /// Returns `None` if the frame is too short, or is of a kind that we do not know.
    pub fn decode(mut input: Bytes) -> Option<Self> {
        Some(match input.try_get_u8().ok()? {
            kind @ (TO_ALL_GAME | TO_ALL_SIDE) => {
                let channel = if kind == TO_ALL_GAME { Channel::Game } else { Channel::Side };
                Self::ToAll { channel, from: input.try_get_u16().ok()?, bytes: input }
            }
            TO_ONE => Self::ToOne {
                from: input.try_get_u16().ok()?,
                to: input.try_get_u16().ok()?,
                bytes: input,
            },
            STATUS => {
                let flags = input.try_get_u8().ok()?;
                let digest = input.try_get_u32().ok()?;
                Self::Status(Status {
                    is_candidate: flags & 1 != 0,
                    holds_rendezvous: flags & 2 != 0,
                    digest,
                })
            }
            _ => return None,
        })
    }
}
