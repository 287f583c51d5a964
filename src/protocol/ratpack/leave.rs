//! Saying goodbye: the asking side of the leave handshake.
//!
//! A player that simply vanished would stand in the others' mazes until they timed it out. So a
//! leaver multicasts a LeaveGameRequest, and retransmits it with exponential backoff until every
//! rival has acknowledged it. After three copies the leaver goes anyway.

use std::time::{Duration, Instant};

use super::backoff::{Backoff, Due};
use super::context::Context;
use super::held_seat::HeldSeat;
use super::{Body, JoinCode, Message};
use crate::game::{GameEvent, PlayerId, Who};

/// If leaving takes longer than this, we tell our player whose answers we are waiting for.
const NOTICEABLE: Duration = Duration::from_millis(400);

/// The state of a node that is leaving.
///
/// After [`start`](Self::start), call [`handle_message`](Self::handle_message) for each message and
/// [`handle_timeout`](Self::handle_timeout) at each [`deadline`](Self::deadline), until
/// [`is_done`](Self::is_done).
#[derive(Debug)]
pub struct Leaver {
    /// The rivals who have yet to answer.
    awaited: Vec<Who>,
    backoff: Backoff,
    /// When to tell our player why leaving takes so long. It is `None` once we have done that.
    explain_at: Option<Instant>,
}

impl Leaver {
    /// Sends the first LeaveGameRequest.
    pub fn start(cx: &mut Context<'_>) -> Self {
        cx.broadcast(Body::LeaveGameRequest);
        let awaited = cx.game.rivals.iter().map(|rival| rival.who).collect();
        Self { awaited, backoff: Backoff::start(cx.now), explain_at: Some(cx.now + NOTICEABLE) }
    }

    pub fn is_done(&self) -> bool {
        self.awaited.is_empty()
    }

    pub fn deadline(&self) -> Instant {
        // The explanation is always due before the first retransmission.
        self.explain_at.unwrap_or(self.backoff.deadline())
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        if self.explain_at.is_some_and(|due| due <= cx.now) {
            self.explain_at = None;
            for &who in &self.awaited {
                cx.game.report(GameEvent::Awaited(who));
            }
        }

        match self.backoff.poll(cx.now) {
            Some(Due::Resend) => cx.broadcast(Body::LeaveGameRequest),
            Some(Due::GiveUp) => self.awaited.clear(),
            None => {}
        }
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) {
        let sender = message.source;
        match message.body {
            // A ForceStopGame is as good as an answer: its sender has forgotten us already.
            Body::LeaveGameResponse | Body::ForceStopGame => self.stop_waiting_for(sender),
            // When two players leave at once, neither should wait for the other.
            Body::LeaveGameRequest if cx.game.rivals.find(sender).is_some() => {
                cx.send(sender, Body::LeaveGameResponse);
                self.stop_waiting_for(sender);
            }
            // A stock client that wakes from a sleep accepts our old requests to join, and sets a
            // seat aside for us. It would lose that seat for good if we did not give it back.
            Body::JoinGameResponse { code: JoinCode::Accept, .. } => {
                let is_from_stock = cx.stock.contains(sender);
                if !cx.strict && is_from_stock && cx.may_answer() {
                    let mut seat = HeldSeat::default();
                    seat.note_acceptance(cx.now);
                    seat.give_back(cx);
                }
            }
            _ => {}
        }
    }

    fn stop_waiting_for(&mut self, id: PlayerId) {
        self.awaited.retain(|who| who.id != id);
    }
}
