//! The states of a node's life in Ratpack: searching, entering, playing, leaving, over.

use std::time::Instant;

use super::context::Context;
use super::leave::Leaver;
use super::play::Play;
use super::search::{Found, Searcher};
use super::stock::{self, StockClients};
use super::{BROADCAST, Body, JoinCode, Message};
use crate::game::{Game, PlayerId, Who};
use crate::protocol::{JoinStage, Outcome, Phase, ReportedHit, Search};

/// Passes each input to the state machine of the current state, and moves on when that ends.
#[derive(Debug)]
pub enum RatpackState {
    Searching(Searcher),
    /// These players have let us in, and we hold their join locks until [`enter`](Self::enter) is called.
    Entering(Searcher, Vec<Who>),
    Playing(Play),
    Leaving(Leaver),
    Over(Outcome),
}

impl RatpackState {
    pub fn start(cx: &mut Context<'_>, former_id: Option<PlayerId>) -> Self {
        Self::Searching(Searcher::start(cx, former_id))
    }

    pub fn phase(&self) -> Phase {
        match self {
            Self::Searching(searcher) => Phase::Searching(searcher.progress()),
            Self::Entering(_, players) => {
                let total = players.len() as u8;
                Phase::Searching(Search::Joining { accepted: total, total })
            }
            Self::Playing(play) if play.is_reconnecting() => Phase::Reconnecting,
            Self::Playing(_) => Phase::Playing,
            Self::Leaving(_) => Phase::Leaving,
            Self::Over(outcome) => Phase::Over(*outcome),
        }
    }

    pub fn join_stage(&self) -> JoinStage {
        match self {
            Self::Entering(..) => JoinStage::Admitted,
            Self::Playing(_) => JoinStage::Inside,
            _ => JoinStage::Outside,
        }
    }

    pub fn list_acquaintances(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        match self {
            Self::Entering(_, players) => list.extend(players),
            Self::Playing(play) => play.list_acquaintances(now, stock, list),
            _ => {}
        }
    }

    pub fn enter(&mut self, cx: &mut Context<'_>) {
        if let Self::Entering(searcher, players) = self {
            *self = Self::Playing(Play::start(cx, players, searcher));
        }
    }

    pub fn deadline(&self, game: &Game) -> Option<Instant> {
        match self {
            Self::Searching(searcher) => Some(searcher.deadline()),
            Self::Playing(play) => Some(play.deadline(game.missiles.next_step())),
            Self::Leaving(leaver) => Some(leaver.deadline()),
            Self::Entering(..) | Self::Over(_) => None,
        }
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        match self {
            Self::Searching(searcher) => {
                let found = searcher.handle_timeout(cx);
                self.end_search(cx, found);
            }
            Self::Playing(play) => play.handle_timeout(cx),
            Self::Leaving(leaver) => leaver.handle_timeout(cx),
            Self::Entering(..) | Self::Over(_) => {}
        }
        self.end_goodbye();
    }

    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) {
        match (self.audience(cx.my_id(), &message), &mut *self) {
            (Audience::Others, Self::Playing(play)) => play.overhear(cx, message),
            (Audience::Others | Audience::Nobody, _) | (_, Self::Over(_)) => {}
            (Audience::Us, Self::Leaving(leaver)) => leaver.handle_message(cx, message),
            (Audience::Us, _) if cx.strict && message.body == Body::ForceStopGame => {
                *self = Self::Over(Outcome::Stopped);
            }
            (Audience::Us, Self::Searching(searcher)) => {
                let found = searcher.handle_message(cx, message);
                self.end_search(cx, found);
            }
            (Audience::Us, Self::Entering(searcher, players)) => match message.body {
                Body::LocationStatus { .. } => searcher.sight(message),
                Body::LeaveGameRequest => players.retain(|who| who.id != message.source),
                _ => {}
            },
            (Audience::Us, Self::Playing(play)) => {
                play.handle_message(cx, message);
                if play.is_unseated() {
                    self.search_again(cx);
                }
            }
        }
        self.end_goodbye();
    }

    pub fn handle_reported_hit(&mut self, cx: &mut Context<'_>, hit: ReportedHit) {
        if let Self::Playing(play) = self {
            play.handle_reported_hit(cx, hit);
        }
    }

    pub fn publish_changes(&mut self, cx: &mut Context<'_>) {
        if let Self::Playing(play) = self {
            play.publish_changes(cx);
        }
    }

    pub fn found_now(&mut self, cx: &mut Context<'_>) -> bool {
        let is_alone =
            !cx.strict && matches!(self.phase(), Phase::Searching(Search::Asking { .. }));
        self.end_search(cx, is_alone.then(|| Found::Nothing { searchers: Vec::new() }));
        is_alone
    }

    pub fn leave(&mut self, cx: &mut Context<'_>) {
        if let Self::Searching(searcher) | Self::Entering(searcher, _) = self {
            searcher.abandon(cx);
        }
        match self {
            Self::Searching(_) => *self = Self::Over(Outcome::Left),
            Self::Entering(..) | Self::Playing(_) => *self = Self::Leaving(Leaver::start(cx)),
            Self::Leaving(_) | Self::Over(_) => {}
        }
        self.end_goodbye();
    }

    fn end_search(&mut self, cx: &mut Context<'_>, found: Option<Found>) {
        let Some(found) = found else { return };
        let Self::Searching(searcher) = std::mem::replace(self, Self::Over(Outcome::Left)) else {
            unreachable!("only a search finds anything")
        };
        *self = match found {
            Found::Match(players) => Self::Entering(searcher, players),
            Found::Nothing { searchers } => {
                // A searcher that has made its last request would found a rival match.
                let mut play = Play::start(cx, &[], &searcher);
                for joiner in searchers {
                    play.answer_joiner(cx, joiner, stock::LAST_TRY);
                }
                Self::Playing(play)
            }
            Found::Failure(outcome) => Self::Over(outcome),
        };
    }

    /// Gives up our seat, and queues for another with our score. Those who miss the one goodbye
    /// will time us out.
    fn search_again(&mut self, cx: &mut Context<'_>) {
        cx.broadcast(Body::LeaveGameRequest);
        cx.game.empty_maze();
        *self = Self::start(cx, None);
    }

    fn end_goodbye(&mut self) {
        if matches!(self, Self::Leaving(leaver) if leaver.is_done()) {
            *self = Self::Over(Outcome::Left);
        }
    }

    fn audience(&self, me: PlayerId, message: &Message) -> Audience {
        let source_is_valid = match message.body {
            // A request is answered whatever id it bears.
            Body::JoinGameRequest { .. } => true,
            _ if message.source == BROADCAST => false,
            // These two are how a clash of ids comes to light, so they may well bear ours.
            Body::JoinGameResponse { code: JoinCode::RetryDuplicatePlayerId, .. } => true,
            Body::LocationStatus { .. } if matches!(self, Self::Searching(_)) => true,
            _ => message.source != me,
        };
        match message.destination {
            _ if !source_is_valid => Audience::Nobody,
            BROADCAST if message.body.is_for_everybody() => Audience::Us,
            BROADCAST => Audience::Nobody,
            destination if destination == me => Audience::Us,
            _ => Audience::Others,
        }
    }
}

/// Whom a message is for. Multicast brings us all of them, our own too.
enum Audience {
    Us,
    Others,
    Nobody,
}
