//! What one QUIC datagram between two members holds.

use bytes::{Buf, BufMut, Bytes};

use crate::net::Channel;

/// A node is known by its port on its own process's hub.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    ToAll { channel: Channel, from: u16, bytes: Bytes },
    ToOne { from: u16, to: u16, bytes: Bytes },
    Status(Status),
}

/// Sent each second, so it is also the sign of life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// It plays and has a relay, and so could hold the rendezvous.
    pub is_candidate: bool,
    pub holds_rendezvous: bool,
    /// Of the members that it is connected to, and itself.
    pub digest: u32,
}

impl Frame {
    pub fn encode(&self) -> Bytes {
        let mut output = Vec::new();
        match self {
            Self::ToAll { channel, from, bytes } => {
                output.put_u8((*channel == Channel::Side).into());
                output.put_u16(*from);
                output.put_slice(bytes);
            }
            Self::ToOne { from, to, bytes } => {
                output.put_u8(2);
                output.put_u16(*from);
                output.put_u16(*to);
                output.put_slice(bytes);
            }
            Self::Status(status) => {
                output.put_u8(3);
                output
                    .put_u8(u8::from(status.is_candidate) | u8::from(status.holds_rendezvous) << 1);
                output.put_u32(status.digest);
            }
        }
        output.into()
    }

    pub fn decode(mut input: Bytes) -> Option<Self> {
        Some(match input.try_get_u8().ok()? {
            kind @ (0 | 1) => {
                let channel = if kind == 0 { Channel::Game } else { Channel::Side };
                Self::ToAll { channel, from: input.try_get_u16().ok()?, bytes: input }
            }
            2 => Self::ToOne {
                from: input.try_get_u16().ok()?,
                to: input.try_get_u16().ok()?,
                bytes: input,
            },
            3 => {
                let (flags, digest) = (input.try_get_u8().ok()?, input.try_get_u32().ok()?);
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
