//! The protocols in which the game can be played.

use std::time::Duration;

use super::{Session, World, mapan, ratpack};
use crate::game::PlayerId;

/// A wire protocol for the game itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// Ratpack has eight seats. Joining, leaving and tagging each take a handshake.
    #[default]
    Ratpack,
    /// Ma-Pan has sixty-four seats. A newcomer needs nobody's permission to join.
    Mapan,
}

impl Protocol {
    pub(crate) const ALL: [Self; 2] = [Self::Ratpack, Self::Mapan];

    /// The protocol's standard UDP port.
    pub fn port(self) -> u16 {
        match self {
            Self::Ratpack => ratpack::PORT,
            Self::Mapan => mapan::PORT,
        }
    }

    /// The most players in one match.
    pub fn seats(self) -> usize {
        match self {
            Self::Ratpack => ratpack::SEATS,
            Self::Mapan => mapan::SEATS,
        }
    }

    /// Starts a session in this protocol, which begins by searching for a match.
    ///
    /// A `strict` session keeps to the letter of the specification. If we are restarting after a
    /// crash, `former_id` is the id that we played under.
    pub(crate) fn start(
        self,
        world: &mut World<'_>,
        strict: bool,
        former_id: Option<PlayerId>,
    ) -> Box<dyn Session> {
        match self {
            Self::Ratpack => Box::new(ratpack::Ratpack::start(world, strict, former_id)),
            Self::Mapan => Box::new(mapan::Mapan::start(world, strict, former_id)),
        }
    }

    /// The number that stands for this protocol when a node announces itself to others.
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Ratpack => 1,
            Self::Mapan => 2,
        }
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|protocol| protocol.code() == code)
    }

    /// The protocol's name as it is spelt in flags and in JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ratpack => "ratpack",
            Self::Mapan => "mapan",
        }
    }

    /// The longest that a player may go without saying where it is.
    pub(crate) fn heartbeat(self) -> Duration {
        match self {
            Self::Ratpack => ratpack::HEARTBEAT,
            Self::Mapan => mapan::KEEPALIVE,
        }
    }
}
