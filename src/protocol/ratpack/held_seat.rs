//! The seat that a stock client sets aside when it accepts us. Unless it hears our LocationStatus
//! within 7 s, that seat is lost for good, and the client exits when it has none left.

use std::time::{Duration, Instant};

use super::Body;
use super::context::Context;
use crate::game::{Direction, Pose};

/// After any join that is going to work, and well before the seat is lost.
const LONGEST_HOLD: Duration = Duration::from_secs(4);
/// Our own cell may lie beyond the classic board.
const CORNER: Pose = Pose::new(1, 1, Direction::East);

#[derive(Debug, Default)]
pub struct HeldSeat(Option<Instant>);

impl HeldSeat {
    pub fn note_acceptance(&mut self, now: Instant) {
        self.0.get_or_insert(now);
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.map(|since| since + LONGEST_HOLD)
    }

    /// Takes the seat, if there is one, so that it comes free when we leave or time out.
    pub fn take(&mut self, cx: &mut Context<'_>) -> bool {
        let is_held = self.0.take().is_some();
        if is_held {
            // Twice, since there will be no heartbeat to make up for a loss.
            let status = Body::LocationStatus { pose: CORNER, score: cx.game.score() };
            cx.broadcast(status);
            cx.broadcast(status);
        }
        is_held
    }

    /// Says whether there was one.
    pub fn give_back(&mut self, cx: &mut Context<'_>) -> bool {
        let is_held = self.take(cx);
        if is_held {
            cx.broadcast(Body::LeaveGameRequest);
        }
        is_held
    }
}
