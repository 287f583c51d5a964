//! What the side channel passes up to its node.

use std::time::{Duration, Instant};

use super::contacts::Contact;
use super::hit_messages::HitAnswer;
use super::hits::HeardHit;
use crate::game::{Maze, PlayerId};
use crate::rules::{CountdownNotice, MemberReport};

/// What a member has said, for the rules or the game's protocol to act on.
#[derive(Debug)]
pub(crate) enum Heard {
    /// The report in a member's beacon.
    Report {
        report: Box<MemberReport>,
        /// How long ago the beacon arrived.
        age: Duration,
        /// It is `false` if the sender has left us out of its match.
        hears_us: bool,
    },
    Countdown(CountdownNotice),
    Maze(Maze),
    /// A member reports that it has hit our rat.
    Hit(HeardHit),
    /// A victim's answer to a hit report, which may be ours or any other member's.
    Answer {
        victim: PlayerId,
        answer: HitAnswer,
    },
}

impl Heard {
    /// The report in `contact`'s newest beacon, if it has sent a beacon.
    pub(super) fn report(now: Instant, contact: &Contact, me: PlayerId) -> Option<Self> {
        let (arrived, beacon) = contact.said.beacon()?;
        let hears_us = contact.said.left_out(me).is_none();
        Some(Self::Report { report: beacon.report.into(), age: now - arrived, hears_us })
    }
}
