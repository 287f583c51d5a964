//! A node's side channel, and how it steers the game's protocol.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use tracing::{trace, warn};

use super::{Event, Node};
use crate::protocol::JoinStage;
use crate::protocol::ggmp::{Message, decode_unused};
use crate::protocol::side::{Proposal, SideDatagram, SideEvent, Unsaid};

/// How long a goodbye waits for our last lines of chat to arrive.
const LAST_WORDS: Duration = Duration::from_secs(1);

impl Node {
    /// Takes one datagram from the side channel's sockets. Any bytes are safe to pass.
    pub fn handle_side_datagram(&mut self, now: Instant, from: SocketAddrV4, datagram: &[u8]) {
        self.handle_timeout(now);
        let Some(side) = &mut self.side else { return };
        match Message::decode(datagram) {
            Ok(message) => {
                trace!(%from, ?message, "received");
                let hit = side.handle_message(now, from, self.game.me.id, message);
                self.with_session(now, |it, world| {
                    hit.map(|hit| it.handle_reported_hit(world, hit))
                });
            }
            Err(error) => match decode_unused(datagram) {
                Ok(Some(id)) => side.acknowledge(from, id),
                Err(_) if self.complaints.allow(now) => {
                    warn!(bytes = datagram.len(), "dropped a side datagram: {error}")
                }
                _ => {}
            },
        }
    }

    /// The next datagram to send on the side channel.
    pub fn poll_side_transmit(&mut self) -> Option<SideDatagram> {
        self.side.as_mut()?.poll_transmit()
    }

    /// Says a line to the match. It comes back as [`SideEvent::Chat`] or as [`SideEvent::Unsaid`].
    pub fn handle_chat(&mut self, now: Instant, text: &str) {
        self.handle_timeout(now);
        let is_in_match = self.phase().is_in_match();
        let result = match &mut self.side {
            Some(side) if is_in_match => side.say(now, self.game.me, text),
            Some(_) => Err(Unsaid::NotInMatch),
            None => Err(Unsaid::NoSideChannel),
        };
        match result {
            Ok(()) => self.with_session(now, |_, _| {}),
            Err(reason) => self.report(Event::Side(SideEvent::Unsaid(reason))),
        }
    }

    /// Asks for another maze, mode or rounds. It is no part of the API.
    #[doc(hidden)]
    pub fn handle_proposal(&mut self, now: Instant, proposal: Proposal) {
        self.handle_timeout(now);
        match &mut self.side {
            Some(side) => side.propose(now, proposal, &self.game),
            None => self.report(Event::Side(SideEvent::NotLeader(None))),
        }
        self.with_session(now, |_, _| {});
    }

    pub(super) fn start_to_leave(&mut self, now: Instant) {
        self.leaves_by.get_or_insert(now + LAST_WORDS);
        self.with_session(now, |_, _| {});
    }

    /// Lets the side channel and the session act on what the other has just done.
    pub(super) fn coordinate(&mut self, now: Instant) {
        if self.session.phase().is_ending() {
            return;
        }
        self.settle_side(now);
        let may_enter = self.side.as_ref().is_none_or(|side| side.outcome().may_enter);
        if may_enter && self.session.join_stage() == JoinStage::Admitted {
            // The player hears of the maze before it hears that it is playing in it.
            self.collect_side_events();
            self.resume.take().inspect(|checkpoint| self.resume(checkpoint));
            self.act(now, |it, world| it.enter(world));
            self.settle_side(now);
        }
        self.resume.take_if(|_| self.session.join_stage() == JoinStage::Inside);
        if self.has_withheld && !self.withholds_far_cells() {
            self.has_withheld = false;
            self.game.face(self.game.pose().facing);
        }
        self.act(now, |it, world| it.publish_changes(world));
        let is_sending = || self.side.as_ref().is_some_and(|side| side.is_sending());
        if self.leaves_by.is_some_and(|latest| latest <= now || !is_sending()) {
            self.act(now, |it, world| it.leave(world));
        }
    }

    pub(super) fn withholds_far_cells(&self) -> bool {
        self.side.as_ref().is_some_and(|side| side.outcome().withholds_far_cells)
    }

    fn settle_side(&mut self, now: Instant) {
        let Self { side, session, acquaintances, game, rng, .. } = self;
        acquaintances.clear();
        session.list_acquaintances(now, acquaintances);
        if let Some(side) = side {
            side.settle(now, session.join_stage(), acquaintances, game, rng);
        }
    }
}
