//! The ways in which a player can depart from the specification.

use std::net::SocketAddrV4;
use std::time::Duration;

use crate::game::{Cell, PlayerId};

/// One departure from the specification, with its time and the player who is to blame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub time: Duration,
    /// `None` for a datagram that cannot be read, because we cannot tell which player sent it.
    pub player: Option<PlayerId>,
    pub departure: Departure,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Departure {
    #[error("malformed datagram from {0}: {1}")]
    Malformed(SocketAddrV4, String),
    #[error("a message for everybody was addressed to one player, or the other way round")]
    Misaddressed,
    #[error("two different datagrams bear sequence number {0}")]
    SequenceReused(u32),
    #[error("late heartbeat: {:.2} s after the last", .0.as_secs_f32())]
    LateHeartbeat(Duration),
    #[error("played on after saying goodbye")]
    PlaysAfterLeaving,
    #[error("fired after it was out")]
    FiresWhileOut,
    #[error("stands in a wall, or off the board, at {0}")]
    InWall(Cell),
    #[error("walked through a wall, from {0} to {1}")]
    ThroughWall(Cell, Cell),
    #[error("jumped from {0} to {1} without being tagged")]
    Jump(Cell, Cell),
    #[error("two missiles in flight: {0} and {1}")]
    TwoMissiles(u32, u32),
    #[error("missile {1} came next after missile {0}")]
    MissileNumber(u32, u32),
    #[error("missile {0} is at {1}, where its flight cannot have taken it yet, or at all")]
    MissileAstray(u32, Cell),
    #[error("the score does not add up: nothing accounts for {0:+}")]
    Unexplained(i64),
    #[error("the score does not add up: a change of {0:+} was never made")]
    Unpaid(i64),
    #[error("the score does not add up: a tag was scored that {0} never agreed to")]
    Unconfirmed(PlayerId),
}

impl Departure {
    /// Whether a change of maze or round could explain this departure. We may hear of such a change
    /// only after we have seen its effects.
    pub(super) fn depends_on_setting(&self) -> bool {
        !matches!(
            self,
            Self::Malformed(..)
                | Self::Misaddressed
                | Self::SequenceReused(_)
                | Self::LateHeartbeat(_)
                | Self::PlaysAfterLeaving
        )
    }

    /// The departure's name in the output for programs. Programs rely on these names, so they must
    /// never change.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Malformed(..) => "malformed",
            Self::Misaddressed => "misaddressed",
            Self::SequenceReused(_) => "sequence",
            Self::LateHeartbeat(_) => "late_heartbeat",
            Self::PlaysAfterLeaving => "after_leaving",
            Self::FiresWhileOut => "while_out",
            Self::InWall(_) | Self::ThroughWall(..) => "wall",
            Self::Jump(..) => "jump",
            Self::TwoMissiles(..) => "two_missiles",
            Self::MissileNumber(..) => "missile_number",
            Self::MissileAstray(..) => "missile_flight",
            Self::Unexplained(_) | Self::Unpaid(_) | Self::Unconfirmed(_) => "score",
        }
    }
}
