//! The seat that a stock client sets aside when it accepts our request to join.
//!
//! Unless the stock client hears our LocationStatus within 7 s, it loses that seat for good, and it
//! exits when it has no seats left. So if we are not going to play after all, we must still take
//! the seat. The client frees a seat that was taken in the ordinary way, when we leave or time out.
//!
//! `docs/internals/glossary.md` defines our terms.

use std::time::{Duration, Instant};

use super::Body;
use super::context::Context;
use crate::game::{Direction, Pose};

/// How long we keep a seat before we give it back. Any join that is going to work has worked by
/// then, and the seat is still well short of being lost.
const LONGEST_HOLD: Duration = Duration::from_secs(4);
/// The place that we report when we take the seat. Our real cell may lie beyond the classic board,
/// and such a cell can crash a stock client.
const CORNER: Pose = Pose::new(1, 1, Direction::East);

/// Call [`note_acceptance`](Self::note_acceptance) whenever a stock client accepts us. If we are
/// not playing by the [`deadline`](Self::deadline), call [`give_back`](Self::give_back).
#[derive(Debug, Default)]
pub struct HeldSeat {
    /// When a stock client first accepted us. It is `None` if no seat is held for us.
    accepted_at: Option<Instant>,
}

impl HeldSeat {
    /// Only the first acceptance starts the clock, as it does in the stock client.
    pub fn note_acceptance(&mut self, now: Instant) {
        self.accepted_at.get_or_insert(now);
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.accepted_at.map(|accepted_at| accepted_at + LONGEST_HOLD)
    }

    /// Takes the seat with a LocationStatus, so that it comes free when we leave or time out.
    /// Returns whether a seat was held.
    pub fn take(&mut self, cx: &mut Context<'_>) -> bool {
        let was_held = self.accepted_at.take().is_some();
        if was_held {
            // Send two copies, since no later heartbeat will make up for a lost one.
            let status = Body::LocationStatus { pose: CORNER, score: cx.game.score() };
            cx.broadcast(status);
            cx.broadcast(status);
        }
        was_held
    }

    /// Takes the seat and says goodbye at once, which frees it. Returns whether a seat was held.
    pub fn give_back(&mut self, cx: &mut Context<'_>) -> bool {
        let was_held = self.take(cx);
        if was_held {
            cx.broadcast(Body::LeaveGameRequest);
        }
        was_held
    }
}
