//! What a datagram of the game says, in words that do not depend on the protocol.

use crate::game::{Cell, Direction, MissileId, Name, PlayerId, Pose};
use crate::protocol::mapan;
use crate::protocol::ratpack::{self, Body, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    pub source: PlayerId,
    pub sequence: u32,
    pub name: Option<Name>,
    pub action: Action,
    /// Where the sender's missile is, if the datagram tells.
    pub missile: Option<Sighting>,
    pub has_no_missile: bool,
    /// It should have been addressed to everybody and was not, or the other way round.
    pub is_misaddressed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    AsksToJoin,
    Stands {
        pose: Pose,
        score: i32,
    },
    /// One side of a hit asks the other to agree.
    Claims {
        hit: Hit,
    },
    /// The other side's answer, which is final.
    Rules {
        hit: Hit,
        is_tag: bool,
    },
    Leaves,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub shooter: PlayerId,
    pub victim: PlayerId,
    pub missile: MissileId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub id: MissileId,
    pub cell: Cell,
    pub facing: Option<Direction>,
}

impl Report {
    fn blank(source: PlayerId, sequence: u32) -> Self {
        Self {
            source,
            sequence,
            name: None,
            action: Action::Other,
            missile: None,
            has_no_missile: false,
            is_misaddressed: false,
        }
    }
}

impl From<&mapan::Message> for Report {
    fn from(&mapan::Message { source, sequence, body }: &mapan::Message) -> Self {
        let mut report = Self::blank(source, sequence);
        match body {
            mapan::Body::Join { name } => {
                (report.name, report.action) = (Some(name), Action::AsksToJoin)
            }
            mapan::Body::JoinResponse { name, .. } => report.name = Some(name),
            mapan::Body::Keepalive { pose, score, missile } => {
                report.action = Action::Stands { pose, score };
                report.missile = missile.map(|(id, cell)| Sighting { id, cell, facing: None });
                report.has_no_missile = missile.is_none();
            }
            mapan::Body::Leave => report.action = Action::Leaves,
            mapan::Body::Hit { shooter, missile } => {
                report.action = Action::Claims { hit: Hit { shooter, victim: source, missile } }
            }
            mapan::Body::HitResponse { victim, missile } => {
                report.action =
                    Action::Rules { hit: Hit { shooter: source, victim, missile }, is_tag: true };
            }
        }
        report
    }
}

impl From<&ratpack::Message> for Report {
    fn from(&ratpack::Message { source, destination, sequence, body }: &ratpack::Message) -> Self {
        let is_misaddressed = body.is_for_everybody() != (destination == ratpack::BROADCAST);
        let mut report = Self { is_misaddressed, ..Self::blank(source, sequence.0) };
        match body {
            Body::JoinGameRequest { name } => {
                (report.name, report.action) = (Some(name), Action::AsksToJoin)
            }
            Body::JoinGameResponse { name, .. } => report.name = Some(name),
            Body::LeaveGameRequest => report.action = Action::Leaves,
            Body::LocationStatus { pose, score } => report.action = Action::Stands { pose, score },
            Body::MissileStatus { pose, missile } => {
                report.missile =
                    Some(Sighting { id: missile, cell: pose.cell, facing: Some(pose.facing) });
            }
            Body::TagConfirmationRequest { missile } => {
                let hit = Hit { shooter: source, victim: destination, missile };
                report.action = Action::Claims { hit };
            }
            Body::TagConfirmationResponse { missile, verdict } => {
                let hit = Hit { shooter: destination, victim: source, missile };
                report.action = Action::Rules { hit, is_tag: verdict == Verdict::AcceptTag };
            }
            Body::LeaveGameResponse | Body::ForceStopGame => {}
        }
        report
    }
}
