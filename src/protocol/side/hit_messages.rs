//! The two messages about a hit: the shooter's report, and the victim's answer.
//! `docs/internals/hits.md` explains how they settle a close call.

use std::time::Duration;

use bytes::{Buf, BufMut, TryGetError};

use crate::game::{Impact, MissileId, PlayerId};
use crate::rules::HitTime;

/// A shooter's statement that its missile has hit a rat on the shooter's own screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HitReport {
    pub impact: Impact,
    /// The time from when the shooter saw the impact until it sent this copy of the report.
    pub age: Duration,
    /// When the hit happened, on the scale that shooter and victim share. It is `None` unless both
    /// players run release 0.4 or later.
    pub time: Option<HitTime>,
}

/// A victim's answer to a [`HitReport`], in a mode where the first hit wins. The answer is
/// multicast, so every member learns the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HitAnswer {
    pub shooter: PlayerId,
    pub missile: MissileId,
    pub verdict: HitVerdict,
}

/// What the victim has decided about a reported hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitVerdict {
    /// The victim had left the reported cell too long before the report.
    Miss,
    /// The victim is tagged. The missiles that the victim fired before `next_missile` can no longer
    /// tag the shooter.
    Tag { next_missile: MissileId },
    /// The victim had tagged the shooter first, by this margin.
    TooLate(Duration),
    /// One of the victim's shields has stopped the missile, and is broken.
    Shield,
}

pub fn put_hit_answer(output: &mut Vec<u8>, answer: HitAnswer) {
    let (kind, detail) = match answer.verdict {
        HitVerdict::Miss => (0, 0),
        HitVerdict::Tag { next_missile } => (1, next_missile.0),
        HitVerdict::TooLate(margin) => (2, margin.as_millis().try_into().unwrap_or(u32::MAX)),
        HitVerdict::Shield => (3, 0),
    };

    output.put_u128(answer.shooter.0);
    output.put_u32(answer.missile.0);
    output.put_u8(kind);
    output.put_u32(detail);
}

/// Returns `Ok(None)` for a verdict that we do not know, such as one from a later release.
pub fn get_hit_answer(input: &mut &[u8]) -> Result<Option<HitAnswer>, TryGetError> {
    let shooter = PlayerId(input.try_get_u128()?);
    let missile = MissileId(input.try_get_u32()?);
    let kind = input.try_get_u8()?;
    let detail = input.try_get_u32()?;

    let verdict = match kind {
        0 => HitVerdict::Miss,
        1 => HitVerdict::Tag { next_missile: MissileId(detail) },
        2 => HitVerdict::TooLate(Duration::from_millis(detail.into())),
        3 => HitVerdict::Shield,
        _ => return Ok(None),
    };
    Ok(Some(HitAnswer { shooter, missile, verdict }))
}
