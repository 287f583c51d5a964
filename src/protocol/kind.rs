//! The protocols in which the game can be played.

use std::time::Duration;

use super::{Session, World, mapan, ratpack};
use crate::game::PlayerId;

/// A wire protocol for the game itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// Eight seats, and a handshake for everything.
    #[default]
    Ratpack,
    /// Sixty-four seats, and no handshake to join.
    Mapan,
}

impl Protocol {
    pub(crate) const ALL: [Self; 2] = [Self::Ratpack, Self::Mapan];

    /// The UDP port that its specification names.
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

    /// `former_id` is the one that we played under before a crash.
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

    /// Its number in an announcement.
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Ratpack => 1,
            Self::Mapan => 2,
        }
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.code() == code)
    }

    /// The spelling in flags and in JSON.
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
