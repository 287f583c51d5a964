//! What a datagram of the game says, in words that do not depend on the protocol.

use crate::game::{Cell, Direction, MissileId, Name, PlayerId, Pose};
use crate::protocol::mapan;
use crate::protocol::ratpack::{self, Body, Verdict};

/// One datagram of Ratpack or Ma-Pan, reduced to what an onlooker needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    pub source: PlayerId,
    pub sequence: u32,
    /// The sender's name. Both protocols send it only in a request to join and in the answer.
    pub name: Option<Name>,
    pub action: Action,
    /// Where the sender's missile is, if the datagram tells.
    pub missile: Option<Sighting>,
    /// The datagram says that its sender has no missile in the air. Only Ma-Pan can say that.
    pub has_no_missile: bool,
    /// The message should have been addressed to everybody and was not, or the other way round.
    pub is_misaddressed: bool,
}

/// What the sender of a datagram does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    AsksToJoin,
    /// The sender says where its rat is, and what its score is. This is the heartbeat.
    Stands {
        pose: Pose,
        score: i32,
    },
    /// One of the two players in a hit asks the other to agree. The shooter asks in Ratpack, and
    /// the victim asks in Ma-Pan.
    Claims {
        hit: Hit,
    },
    /// The other player answers that claim. The answer is final.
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

/// Where a shooter says that its missile is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub id: MissileId,
    pub cell: Cell,
    /// Ratpack sends the missile's heading, but Ma-Pan does not.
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
    fn from(message: &mapan::Message) -> Self {
        let mapan::Message { source, sequence, body } = *message;

        let mut report = Self::blank(source, sequence);
        match body {
            mapan::Body::Join { name } => {
                report.name = Some(name);
                report.action = Action::AsksToJoin;
            }
            mapan::Body::JoinResponse { name, .. } => report.name = Some(name),
            mapan::Body::Keepalive { pose, score, missile } => {
                report.action = Action::Stands { pose, score };
                report.missile = missile.map(|(id, cell)| Sighting { id, cell, facing: None });
                report.has_no_missile = missile.is_none();
            }
            mapan::Body::Leave => report.action = Action::Leaves,
            mapan::Body::Hit { shooter, missile } => {
                let hit = Hit { shooter, victim: source, missile };
                report.action = Action::Claims { hit };
            }
            // Ma-Pan has no message that rejects a hit, so every answer confirms a tag.
            mapan::Body::HitResponse { victim, missile } => {
                let hit = Hit { shooter: source, victim, missile };
                report.action = Action::Rules { hit, is_tag: true };
            }
        }
        report
    }
}

impl From<&ratpack::Message> for Report {
    fn from(message: &ratpack::Message) -> Self {
        let ratpack::Message { source, destination, sequence, body } = *message;
        let is_misaddressed = body.is_for_everybody() != (destination == ratpack::BROADCAST);

        let mut report = Self { is_misaddressed, ..Self::blank(source, sequence.0) };
        match body {
            Body::JoinGameRequest { name } => {
                report.name = Some(name);
                report.action = Action::AsksToJoin;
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
