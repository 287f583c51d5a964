//! Where a node stands with its match, in words that do not depend on the protocol.

/// The stages of a node's life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Looking for a match. The rat can walk, but nobody sees it and it cannot fire.
    Searching(Search),
    /// In a match, perhaps alone.
    Playing,
    /// Still playing, but some of the match have forgotten us and we are telling them who we are.
    Reconnecting,
    /// Saying goodbye.
    Leaving,
    /// Nothing more will happen.
    Over(Outcome),
}

impl Phase {
    /// Whether the node is leaving or over.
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
        /// How many times we have asked, of three.
        attempt: u8,
    },
    /// We can hear a match, but it has not answered yet.
    Heard,
    /// A match is answering.
    Joining {
        /// How many of its players have let us in.
        accepted: u8,
        /// How many players it has.
        total: u8,
    },
    /// Somebody else is joining, and we wait for our turn.
    Queued,
    /// The match is full, and we wait for a seat.
    Full,
}

/// Why a node's life ended. Only a strict node ends in any way but [`Left`](Self::Left).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Outcome {
    /// The player asked to leave.
    #[error("left the match")]
    Left,
    /// A ForceStopGame arrived.
    #[error("stopped by ForceStopGame from a player who does not know us")]
    Stopped,
    /// Every seat is taken.
    #[error("refused: the match is full (8 players)")]
    MatchFull,
    /// Three times, somebody else was joining.
    #[error("gave up joining: another player was joining each of the three times we asked")]
    AlwaysBusy,
    /// Some of the match's players never answered.
    #[error("gave up joining: only {accepted} of the match's {total} players answered")]
    Unanswered {
        /// How many let us in.
        accepted: u8,
        /// How many had to.
        total: u8,
    },
}

/// How near a node is to playing, as far as the side channel cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinStage {
    Outside,
    /// The match has let us in, but we must not say where we are before we know its maze.
    Admitted,
    Inside,
}
