//! The hit report, version 1: a shooter's word that its missile hit on its own screen.

use std::time::Duration;

use bytes::{Buf, BufMut, TryGetError};

use super::beacon::NO_PARENT;
use crate::game::{Cell, Impact, MissileId, PlayerId};
use crate::protocol::ggmp::{Body, Chunk};

/// "MH", and the version.
const SIGNATURE: [u8; 3] = *b"MH\x01";

/// It stands alone in one datagram, as a beacon does, so that it needs only one to get through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HitReport {
    pub impact: Impact,
    /// From the impact until this copy was sent.
    pub age: Duration,
}

impl HitReport {
    pub fn encode(&self) -> Body {
        let Impact { victim, missile, cell } = self.impact;
        let mut output = SIGNATURE.to_vec();
        output.put_u128(victim.0);
        output.put_u32(missile.0);
        output.put_u16(cell.x);
        output.put_u16(cell.y);
        output.put_u16(self.age.as_millis().try_into().unwrap_or(u16::MAX));
        Body::DataEnd(NO_PARENT, Chunk::new(output.into()).expect("a report has 29 bytes"))
    }

    pub fn decode(body: &Body) -> Option<Self> {
        let Body::DataEnd(NO_PARENT, chunk) = body else { return None };
        Self::get(&mut chunk.bytes().strip_prefix(&SIGNATURE)?).ok()
    }

    fn get(input: &mut &[u8]) -> Result<Self, TryGetError> {
        let impact = Impact {
            victim: PlayerId(input.try_get_u128()?),
            missile: MissileId(input.try_get_u32()?),
            cell: Cell::new(input.try_get_u16()?, input.try_get_u16()?),
        };
        Ok(Self { impact, age: Duration::from_millis(input.try_get_u16()?.into()) })
    }
}
