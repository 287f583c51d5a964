//! Noticing that nothing gets in. Multicast brings a node its own datagrams, so total silence
//! means a firewall, where the lack of answers would only mean that nobody is there.

use std::time::{Duration, Instant};

use super::Node;
use crate::protocol::JoinStage;

/// A stock client holds a seat for 7 s from our first request, and loses it for good unless we have
/// said where we are by then. If we cannot hear it, we must found our own match before that.
const SILENCE: Duration = Duration::from_secs(6);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Echo {
    /// We have had one, or none is expected.
    Fine,
    AwaitedUntil(Instant),
    Missing,
}

impl Echo {
    pub fn new(now: Instant, is_expected: bool) -> Self {
        if is_expected { Self::AwaitedUntil(now + SILENCE) } else { Self::Fine }
    }

    pub fn deadline(self) -> Option<Instant> {
        if let Self::AwaitedUntil(deadline) = self { Some(deadline) } else { None }
    }
}

impl Node {
    pub(super) fn hear_echo(&mut self) {
        if std::mem::replace(&mut self.echo, Echo::Fine) == Echo::Missing {
            let me = self.game.me.id;
            self.game.clear_deaf(|id| id == me);
        }
    }

    pub(super) fn check_echo(&mut self, now: Instant) {
        if self.echo.deadline().is_some_and(|deadline| deadline <= now) {
            self.echo = Echo::Missing;
            self.game.mark_deaf(self.game.me);
            if self.session.join_stage() == JoinStage::Outside {
                self.act(now, |it, world| it.found_now(world));
            }
        }
    }
}
