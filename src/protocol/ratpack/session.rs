//! One node's life in Ratpack: searching, entering, playing, leaving, over.

use std::error::Error;
use std::time::Instant;

use tracing::trace;

use super::context::{Common, Context};
use super::leave::Leaver;
use super::play::Play;
use super::search::{Found, Searcher};
use super::{BROADCAST, Body, JoinCode, Message, stock};
use crate::game::{Game, PlayerId, Who};
use crate::protocol::session::{ReportedHit, Session, Transmit, World};
use crate::protocol::{JoinStage, Outcome, Phase, Search};

/// Passes each input to the state machine of the current state, and moves on when that ends.
#[derive(Debug)]
pub struct Ratpack {
    state: RatpackState,
    common: Common,
}

#[derive(Debug)]
enum RatpackState {
    Searching(Searcher),
    /// These players have let us in, and we hold their join locks until [`enter`](Session::enter) is called.
    Entering(Searcher, Vec<Who>),
    Playing(Play),
    Leaving(Leaver),
    Over(Outcome),
}

impl Ratpack {
    pub fn start(world: &mut World<'_>, strict: bool, former_id: Option<PlayerId>) -> Self {
        let mut common = Common::new(strict);
        let searcher = Searcher::start(&mut common.context(world), former_id);
        Self { state: RatpackState::Searching(searcher), common }
    }
}

impl Session for Ratpack {
    fn handle_datagram(
        &mut self,
        world: &mut World<'_>,
        datagram: &[u8],
    ) -> Result<(), Box<dyn Error>> {
        let message = Message::decode(datagram)?;
        trace!(?message, "received");
        self.common.stock.hear(message.source, datagram);
        self.state.handle_message(&mut self.common.context(world), message);
        Ok(())
    }

    fn handle_timeout(&mut self, world: &mut World<'_>) {
        let cx = &mut self.common.context(world);
        match &mut self.state {
            RatpackState::Searching(searcher) => {
                let found = searcher.handle_timeout(cx);
                self.state.end_search(cx, found);
            }
            RatpackState::Playing(play) => play.handle_timeout(cx),
            RatpackState::Leaving(leaver) => leaver.handle_timeout(cx),
            RatpackState::Entering(..) | RatpackState::Over(_) => {}
        }
        self.state.end_goodbye();
    }

    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit) {
        if let RatpackState::Playing(play) = &mut self.state {
            play.handle_reported_hit(&mut self.common.context(world), hit);
        }
    }

    fn publish_changes(&mut self, world: &mut World<'_>) {
        if let RatpackState::Playing(play) = &mut self.state {
            play.publish_changes(&mut self.common.context(world));
        }
    }

    fn found_now(&mut self, world: &mut World<'_>) -> bool {
        let is_alone =
            !self.common.strict && matches!(self.phase(), Phase::Searching(Search::Asking { .. }));
        let found = is_alone.then(|| Found::Nothing { searchers: Vec::new() });
        self.state.end_search(&mut self.common.context(world), found);
        is_alone
    }

    fn enter(&mut self, world: &mut World<'_>) {
        if let RatpackState::Entering(searcher, players) = &mut self.state {
            let play = Play::start(&mut self.common.context(world), players, searcher);
            self.state = RatpackState::Playing(play);
        }
    }

    fn leave(&mut self, world: &mut World<'_>) {
        let cx = &mut self.common.context(world);
        if let RatpackState::Searching(searcher) | RatpackState::Entering(searcher, _) =
            &mut self.state
        {
            searcher.abandon(cx);
        }
        match self.state {
            RatpackState::Searching(_) => self.state = RatpackState::Over(Outcome::Left),
            RatpackState::Entering(..) | RatpackState::Playing(_) => {
                self.state = RatpackState::Leaving(Leaver::start(cx))
            }
            RatpackState::Leaving(_) | RatpackState::Over(_) => {}
        }
        self.state.end_goodbye();
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let message = self.common.outbox.queue.pop()?;
        trace!(?message, "sending");
        let is_far = message.body.pose().is_some_and(|pose| !pose.cell.is_on_classic_board());
        Some(Transmit { bytes: message.encode(), is_far })
    }

    fn sequence(&self) -> u32 {
        self.common.outbox.sent
    }

    fn skip_to(&mut self, sequence: u32) {
        self.common.outbox.sent = sequence;
    }

    fn deadline(&self, game: &Game) -> Option<Instant> {
        match &self.state {
            RatpackState::Searching(searcher) => Some(searcher.deadline()),
            RatpackState::Playing(play) => Some(play.deadline(game.missiles.next_step())),
            RatpackState::Leaving(leaver) => Some(leaver.deadline()),
            RatpackState::Entering(..) | RatpackState::Over(_) => None,
        }
    }

    fn phase(&self) -> Phase {
        match &self.state {
            RatpackState::Searching(searcher) => Phase::Searching(searcher.progress()),
            RatpackState::Entering(_, players) => {
                let total = players.len() as u8;
                Phase::Searching(Search::Joining { accepted: total, total })
            }
            RatpackState::Playing(play) if play.is_reconnecting() => Phase::Reconnecting,
            RatpackState::Playing(_) => Phase::Playing,
            RatpackState::Leaving(_) => Phase::Leaving,
            RatpackState::Over(outcome) => Phase::Over(*outcome),
        }
    }

    fn join_stage(&self) -> JoinStage {
        match &self.state {
            RatpackState::Entering(..) => JoinStage::Admitted,
            RatpackState::Playing(_) => JoinStage::Inside,
            _ => JoinStage::Outside,
        }
    }

    fn list_acquaintances(&self, now: Instant, list: &mut Vec<Who>) {
        match &self.state {
            RatpackState::Entering(_, players) => list.extend(players),
            RatpackState::Playing(play) => play.list_acquaintances(now, &self.common.stock, list),
            _ => {}
        }
    }
}

impl RatpackState {
    fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) {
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
        *self = Self::Searching(Searcher::start(cx, None));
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
