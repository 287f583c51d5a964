//! Looking for a match: the asking side of the join handshake.
//!
//! There is no server to ask, so a searcher multicasts a JoinGameRequest and every player answers.
//! The searcher is in once all of them have accepted it. If nobody answers, it founds a match.
//!
//! There are two ways to go about this. `strict.rs` follows the specification, which gives up after
//! a few tries, and is the one to read first. `patient.rs` is the default, and never gives up.
//! `docs/internals/glossary.md` defines our terms.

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

/// How long we wait before we ask under a new id. Without the pause, a peer that refuses every id
/// would make us spin.
const NEW_ID_PAUSE: Duration = Duration::from_millis(20);

/// The state of a node that is searching.
///
/// After [`start`](Self::start), call [`handle_message`](Self::handle_message) for each message and
/// [`handle_timeout`](Self::handle_timeout) at each [`deadline`](Self::deadline), until one of the
/// two returns a [`Found`].
#[derive(Debug)]
pub struct Searcher {
    strategy: Strategy,
    /// The newest LocationStatus of each rat that we have heard, so that our own rat does not
    /// appear in another rat's cell.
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
    /// No match answers us, so we become the founder of a new one. The other `searchers` that we
    /// heard were still waiting for an answer too.
    Nothing { searchers: Vec<Who> },
    /// A strict search has given up.
    Failure(Outcome),
}

impl Searcher {
    /// Chooses our id, and sends the first request. After a crash, `former_id` is the id that we
    /// played under, and we ask under it again.
    pub fn start(cx: &mut Context<'_>, former_id: Option<PlayerId>) -> Self {
        // A Ratpack id has 32 bits, and 0 is the broadcast address.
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

    /// The newest LocationStatus of each rat that we have heard.
    pub fn sightings(&self) -> Vec<Message> {
        self.sightings.iter().copied().collect()
    }

    /// The rats that we could hear playing, and that never answered our requests.
    pub fn unanswering(&self) -> &[PlayerId] {
        match &self.strategy {
            Strategy::Strict(_) => &[],
            Strategy::Patient(search) => search.unanswering(),
        }
    }

    /// Call this if we are not going to play after all. It frees a seat that a stock client may be
    /// holding for us.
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

    /// Keeps a LocationStatus, unless we have a newer one from the same rat.
    pub fn sight(&mut self, status: Message) {
        let known = self.sightings.iter().find(|old| old.source == status.source);
        let is_newest = known.is_none_or(|old| status.sequence.is_after(old.sequence));
        if is_newest {
            self.sightings.retain(|old| old.source != status.source);
            self.sightings.push(status);
        }
    }
}
