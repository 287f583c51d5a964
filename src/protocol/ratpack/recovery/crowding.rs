//! Two rats in one cell. Ratpack leaves them there; we borrow the Ma-Pan protocol's rule that the
//! smaller id moves.

use std::time::{Duration, Instant};

use crate::game::{Cell, PlayerId};
use crate::protocol::ratpack::context::Context;

/// If the smaller id has not moved by then, it is a client that never will, so we do.
const MOVE_TIMEOUT: Duration = Duration::from_millis(1200);

#[derive(Debug, Default)]
pub struct Crowding(Option<Standoff>);

#[derive(Debug)]
struct Standoff {
    rival: PlayerId,
    cell: Cell,
    until: Instant,
}

impl Crowding {
    /// Takes each report of `rival`. Says whether it should hear from us, to learn that it must move.
    pub fn handle_report(
        &mut self,
        cx: &mut Context<'_>,
        rival: PlayerId,
        in_our_cell: bool,
    ) -> bool {
        let cell = cx.game.pose().cell;
        self.0.take_if(|it| it.cell != cell || (it.rival == rival && !in_our_cell));
        if in_our_cell && cx.my_id() < rival {
            cx.game.step_aside();
        } else if in_our_cell && self.0.is_none() {
            self.0 = Some(Standoff { rival, cell, until: cx.now + MOVE_TIMEOUT });
            return true;
        }
        false
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.as_ref().map(|standoff| standoff.until)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        if let Some(standoff) = self.0.take_if(|it| it.until <= cx.now)
            && standoff.cell == cx.game.pose().cell
        {
            cx.game.step_aside();
        }
    }
}
