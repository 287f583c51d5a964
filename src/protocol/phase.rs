//! Where a node stands with its match, in words that do not depend on the protocol.

/// The stages of a node's life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The node is looking for a match. Its rat can walk, but is unseen and cannot fire.
    Searching(Search),
    /// The node is in a match, perhaps alone.
    Playing,
    /// The node is still playing, but some players of its match have forgotten it. It is asking
    /// those players to let it in again.
    Reconnecting,
    /// The node is saying goodbye to the other players.
    Leaving,
    /// The node has finished, and nothing more will happen.
    Over(Outcome),
}

impl Phase {
    /// Whether the node is leaving or has finished.
    pub fn is_ending(self) -> bool {
        matches!(self, Self::Leaving | Self::Over(_))
    }

    /// Whether the rat has a seat, and so can fire and be hit.
    pub fn is_in_match(self) -> bool {
        matches!(self, Self::Playing | Self::Reconnecting)
    }
}

/// How the search for a match is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Nobody has answered yet.
    Asking {
        /// Which of our three attempts this is, counting from 1.
        attempt: u8,
    },
    /// We can hear a match, but its players have not answered yet.
    Heard,
    /// The players of a match are answering.
    Joining {
        /// How many of the match's players have let us in.
        accepted: u8,
        /// How many players the match has.
        total: u8,
    },
    /// Somebody else is joining, and we wait for our turn.
    Queued,
    /// The match is full, and we wait for a seat.
    Full,
}

/// Why a node's life ended.
///
/// By default a node recovers from faults, and so always ends with [`Left`](Self::Left). The other
/// outcomes are for a strict node, which keeps to the letter of Ratpack's specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Outcome {
    /// The player asked to leave.
    #[error("left the match")]
    Left,
    /// A player who does not know us sent us a ForceStopGame.
    #[error("stopped by ForceStopGame from a player who does not know us")]
    Stopped,
    /// Every seat is taken.
    #[error("refused: the match is full (8 players)")]
    MatchFull,
    /// We tried three times, and each time somebody else was joining.
    #[error("gave up joining: another player was joining each of the three times we asked")]
    AlwaysBusy,
    /// Some of the match's players never answered.
    #[error("gave up joining: only {accepted} of the match's {total} players answered")]
    Unanswered {
        /// How many players let us in.
        accepted: u8,
        /// How many players the match has. All of them had to let us in.
        total: u8,
    },
}

/// How near a node is to playing, as far as the side channel cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinStage {
    /// We have no seat: we are still searching, or we have left.
    Outside,
    /// The match has let us in, but we must not say where we are before we know its maze.
    Admitted,
    /// We are playing, and telling the others where we are.
    Inside,
}
