//! What a forgiving player does where the specification ends the game. `docs/internals/recovery.md` tells
//! the whole story.
//!
//! Membership in Ratpack is pairwise: a player knows us once it has accepted our JoinGameRequest
//! and heard our LocationStatus. So a disagreement can be mended one pair at a time, without leaving.

mod crowding;
mod introductions;
mod strangers;

use std::time::Instant;

use crate::game::PlayerId;
pub use crowding::Crowding;
pub use introductions::Introductions;
pub use strangers::Strangers;

#[derive(Debug, Default)]
pub struct Recovery {
    /// Those whom we do not know.
    pub strangers: Strangers,
    /// Those who do not know us.
    pub introductions: Introductions,
    pub crowding: Crowding,
}

impl Recovery {
    /// `id` has a seat now, or is about to, or has left.
    pub fn forget_stranger(&mut self, id: PlayerId) {
        self.strangers.forget(id);
        self.introductions.forget_stranger(id);
    }

    pub fn deadline(&self) -> Option<Instant> {
        [self.strangers.deadline(), self.introductions.deadline(), self.crowding.deadline()]
            .into_iter()
            .flatten()
            .min()
    }
}
