//! Looking for a match: the asking side of the join handshake, strict or patient.

mod neighbours;
mod patient;
mod strict;
mod tally;

use std::time::{Duration, Instant};

use super::context::Context;
use super::{Body, Message};
use crate::game::{PlayerId, Who};
use crate::protocol::{Outcome, Search};
use crate::util::queue::Bounded;
use patient::PatientSearch;
use strict::StrictSearch;

/// Before asking under a new id. It keeps a peer that refuses every id from making us spin.
const NEW_ID_PAUSE: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub struct Searcher {
    strategy: Strategy,
    /// The newest LocationStatus of each rat heard, so that we do not appear on top of one.
    sightings: Bounded<Message, 16>,
}

#[derive(Debug)]
enum Strategy {
    Strict(StrictSearch),
    Patient(PatientSearch),
}

/// How a search ended.
#[derive(Debug)]
pub enum Found {
    /// We are in, with these players.
    Match(Vec<Who>),
    /// There is no match that answers, so we found one. These others were still waiting for an answer.
    Nothing {
        searchers: Vec<Who>,
    },
    Failure(Outcome),
}

impl Searcher {
    /// `former_id` is the one that we played under before a crash.
    pub fn start(cx: &mut Context<'_>, former_id: Option<PlayerId>) -> Self {
        let former_id = former_id.filter(|id| (1..=u32::MAX.into()).contains(&id.0));
        match former_id {
            Some(id) => cx.game.me.id = id,
            None => cx.choose_new_id(),
        }
        cx.ask_to_join();
        let strategy = if cx.strict {
            Strategy::Strict(StrictSearch::new(cx.now))
        } else {
            Strategy::Patient(PatientSearch::new(cx.now, former_id.is_some()))
        };
        Self { strategy, sightings: Bounded::default() }
    }

    pub fn progress(&self) -> Search {
        match &self.strategy {
            Strategy::Strict(search) => search.progress(),
            Strategy::Patient(search) => search.progress(),
        }
    }

    pub fn sightings(&self) -> Vec<Message> {
        self.sightings.iter().copied().collect()
    }

    /// The rats that we could hear, and that never answered.
    pub fn unanswering(&self) -> &[PlayerId] {
        match &self.strategy {
            Strategy::Strict(_) => &[],
            Strategy::Patient(search) => search.unanswering(),
        }
    }

    /// Call this if we are not going to play after all.
    pub fn abandon(&mut self, cx: &mut Context<'_>) {
        if let Strategy::Patient(search) = &mut self.strategy {
            search.abandon(cx);
        }
    }

    pub fn deadline(&self) -> Instant {
        match &self.strategy {
            Strategy::Strict(search) => search.deadline(),
            Strategy::Patient(search) => search.deadline(),
        }
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) -> Option<Found> {
        match &mut self.strategy {
            Strategy::Strict(search) => search.handle_timeout(cx),
            Strategy::Patient(search) => search.handle_timeout(cx),
        }
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) -> Option<Found> {
        if matches!(message.body, Body::LocationStatus { .. }) {
            self.sight(message);
        }
        match &mut self.strategy {
            Strategy::Strict(search) => search.handle_message(cx, message),
            Strategy::Patient(search) => search.handle_message(cx, message),
        }
    }

    pub fn sight(&mut self, status: Message) {
        let is_outdated = |old: &Message| status.sequence.is_after(old.sequence);
        self.sightings.retain(|old| old.source != status.source || !is_outdated(old));
        if self.sightings.iter().all(|old| old.source != status.source) {
            self.sightings.push(status);
        }
    }
}
