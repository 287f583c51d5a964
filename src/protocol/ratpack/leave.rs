//! Saying goodbye: the asking side of the leave handshake.

use std::time::{Duration, Instant};

use super::backoff::{Backoff, Due};
use super::context::Context;
use super::held_seat::HeldSeat;
use super::{Body, JoinCode, Message};
use crate::game::{GameEvent, Who};

/// A wait that is longer than this needs explaining to the player.
const NOTICEABLE: Duration = Duration::from_millis(400);

#[derive(Debug)]
pub struct Leaver {
    awaited: Vec<Who>,
    backoff: Backoff,
    explain_at: Option<Instant>,
}

impl Leaver {
    pub fn start(cx: &mut Context<'_>) -> Self {
        cx.broadcast(Body::LeaveGameRequest);
        let awaited = cx.game.rivals.iter().map(|rival| rival.who).collect();
        Self { awaited, backoff: Backoff::start(cx.now), explain_at: Some(cx.now + NOTICEABLE) }
    }

    pub fn is_done(&self) -> bool {
        self.awaited.is_empty()
    }

    pub fn deadline(&self) -> Instant {
        self.explain_at.unwrap_or(self.backoff.deadline())
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        if self.explain_at.take_if(|&mut at| at <= cx.now).is_some() {
            self.awaited.iter().for_each(|&who| cx.game.report(GameEvent::Awaited(who)));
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
            // Whoever stops us has forgotten us already.
            Body::LeaveGameResponse | Body::ForceStopGame => {}
            // When two leave at once, neither should wait for the other.
            Body::LeaveGameRequest if cx.game.rivals.iter().any(|r| r.who.id == sender) => {
                cx.send(sender, Body::LeaveGameResponse);
            }
            // A stock client that has slept answers old requests, and holds a seat for each.
            Body::JoinGameResponse { code: JoinCode::Accept, .. } => {
                if !cx.strict && cx.stock.contains(sender) && cx.may_answer() {
                    let mut seat = HeldSeat::default();
                    seat.note_acceptance(cx.now);
                    seat.give_back(cx);
                }
                return;
            }
            _ => return,
        }
        self.awaited.retain(|who| who.id != sender);
    }
}
