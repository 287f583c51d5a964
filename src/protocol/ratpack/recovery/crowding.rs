//! Two rats in one cell.
//!
//! Two players can step into the same free cell before either hears of the other's move. Ratpack
//! leaves both there, and each ignores the other's position. We borrow Ma-Pan's tie-break instead:
//! the rat with the smaller id moves. Other clients do not know that rule, so if the rival
//! stays where it is, we move after a timeout.

use std::time::{Duration, Instant};

use crate::game::{Cell, PlayerId};
use crate::protocol::ratpack::context::Context;

/// How long we wait for a rival with a smaller id to move. A rival that has not moved by then is a
/// client that never will, so we move instead.
const MOVE_TIMEOUT: Duration = Duration::from_millis(1200);

/// Call [`handle_report`](Self::handle_report) for each LocationStatus of a rival, and
/// [`handle_timeout`](Self::handle_timeout) at the [`deadline`](Self::deadline).
#[derive(Debug, Default)]
pub struct Crowding {
    standoff: Option<Standoff>,
}

/// We share `cell` with `rival`, and wait `until` then for the rival to move.
#[derive(Debug)]
struct Standoff {
    rival: PlayerId,
    cell: Cell,
    until: Instant,
}

impl Crowding {
    /// Takes the news of where `rival` is. Returns whether we should send our own position at once,
    /// so that the rival learns that it must move.
    pub fn handle_report(
        &mut self,
        cx: &mut Context<'_>,
        rival: PlayerId,
        in_our_cell: bool,
    ) -> bool {
        let cell = cx.game.pose().cell;
        if let Some(standoff) = &self.standoff {
            let we_have_moved = standoff.cell != cell;
            let rival_has_moved = standoff.rival == rival && !in_our_cell;
            if we_have_moved || rival_has_moved {
                self.standoff = None;
            }
        }

        if !in_our_cell {
            return false;
        }
        if cx.my_id() < rival {
            cx.game.step_aside();
            return false;
        }

        let is_new_standoff = self.standoff.is_none();
        if is_new_standoff {
            self.standoff = Some(Standoff { rival, cell, until: cx.now + MOVE_TIMEOUT });
        }
        is_new_standoff
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.standoff.as_ref().map(|standoff| standoff.until)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        if let Some(standoff) = &self.standoff
            && standoff.until <= cx.now
        {
            let are_we_still_there = standoff.cell == cx.game.pose().cell;
            if are_we_still_there {
                cx.game.step_aside();
            }
            self.standoff = None;
        }
    }
}
