//! The events of a match that a player is told about.

use super::{MissileId, PlayerId, Who};

/// Something that happened in the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GameEvent {
    /// Another player is now in our match.
    Joined(Who),
    /// A player said goodbye.
    Left(Who),
    /// A player fell silent and was dropped.
    TimedOut(Who),
    /// A player who had timed out is back.
    Returned(Who),
    /// The match is full, and this person is waiting for one of its bots to leave.
    SeatWanted(Who),
    /// We can hear this player, but it does not hear us. If the player is our own, the event means
    /// that no datagram reaches us at all.
    Deaf(Who),
    /// We are leaving, and still wait for this player to answer our goodbye.
    Awaited(Who),
    /// A missile was fired.
    Shot {
        /// The player who fired, who may be our own.
        shooter: Who,
        /// The shooter's number for the missile.
        missile: MissileId,
    },
    /// The shooter and the victim have agreed on a hit.
    Tag {
        /// The player who gains points.
        shooter: Who,
        /// The player who loses points and respawns.
        victim: Who,
    },
}

/// How a rival left the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Departure {
    /// The rival said that it was leaving.
    Goodbye,
    /// We stopped hearing the rival. It may still be playing with others.
    Silence,
}

/// What [`GameEvent::Deaf`] means to the player `me`, with its likely cause.
pub fn advice_on_deafness(who: Who, me: PlayerId) -> String {
    if who.id == me {
        "Nothing reaches you. A firewall here may be dropping incoming UDP.".to_owned()
    } else {
        format!("{who} cannot hear you. A firewall there may be dropping incoming UDP.")
    }
}
