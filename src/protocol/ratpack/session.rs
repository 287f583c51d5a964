//! One node's life in Ratpack: searching, entering, playing, leaving, over.
//!
//! The same message means different things at different stages, so each stage has a state machine
//! of its own: [`Searcher`], [`Play`] and [`Leaver`]. This file works out whether a datagram is
//! meant for us, passes it to the current machine, and moves on to the next stage when that machine
//! ends.
//!
//! `docs/internals/glossary.md` defines our terms, such as the join lock.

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

/// The state machine of one Ratpack node. [`Session`] gives the order of calls.
#[derive(Debug)]
pub struct Ratpack {
    state: RatpackState,
    common: Common,
}

#[derive(Debug)]
enum RatpackState {
    Searching(Searcher),
    /// These players have let us in, but we send no position until the node knows the match's maze
    /// and calls [`enter`](Session::enter). Meanwhile they let nobody else join, because we hold
    /// their join locks. A founder skips this stage.
    Entering(Searcher, Vec<Who>),
    Playing(Play),
    Leaving(Leaver),
    Over(Outcome),
}

impl Ratpack {
    /// Starts to search, and sends the first request to join. After a crash, `former_id` is the id
    /// that we played under.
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
                if let Some(found) = searcher.handle_timeout(cx) {
                    self.state.end_search(cx, found);
                }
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
        let has_met_nobody = matches!(self.phase(), Phase::Searching(Search::Asking { .. }));
        let may_found = !self.common.strict && has_met_nobody;

        let cx = &mut self.common.context(world);
        if may_found {
            self.state.end_search(cx, Found::Nothing { searchers: Vec::new() });
        }
        may_found
    }

    fn enter(&mut self, world: &mut World<'_>) {
        if let RatpackState::Entering(searcher, players) = &mut self.state {
            let play = Play::start(&mut self.common.context(world), players, searcher);
            self.state = RatpackState::Playing(play);
        }
    }

    fn leave(&mut self, world: &mut World<'_>) {
        let cx = &mut self.common.context(world);
        match &mut self.state {
            RatpackState::Searching(searcher) => {
                searcher.abandon(cx);
                self.state = RatpackState::Over(Outcome::Left);
            }
            // The players have accepted us, so a goodbye releases their join locks.
            RatpackState::Entering(searcher, _) => {
                searcher.abandon(cx);
                self.state = RatpackState::Leaving(Leaver::start(cx));
            }
            RatpackState::Playing(_) => self.state = RatpackState::Leaving(Leaver::start(cx)),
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
        match self.audience(cx.my_id(), &message) {
            Audience::Us => self.handle_message_for_us(cx, message),
            Audience::Others => {
                if let Self::Playing(play) = self {
                    play.overhear(cx, message);
                }
            }
            Audience::Nobody => {}
        }
        self.end_goodbye();
    }

    fn handle_message_for_us(&mut self, cx: &mut Context<'_>, message: Message) {
        match self {
            Self::Over(_) => {}
            Self::Leaving(leaver) => leaver.handle_message(cx, message),
            // The specification says that a node must exit on a ForceStopGame. Unless we are
            // strict, we play on, and `recovery/` introduces us to the sender instead.
            _ if cx.strict && message.body == Body::ForceStopGame => {
                *self = Self::Over(Outcome::Stopped);
            }
            Self::Searching(searcher) => {
                if let Some(found) = searcher.handle_message(cx, message) {
                    self.end_search(cx, found);
                }
            }
            // While we wait to enter, we only keep track of who is still there, and where.
            Self::Entering(searcher, players) => match message.body {
                Body::LocationStatus { .. } => searcher.sight(message),
                Body::LeaveGameRequest => players.retain(|who| who.id != message.source),
                _ => {}
            },
            Self::Playing(play) => {
                play.handle_message(cx, message);
                if play.is_unseated() {
                    self.search_again(cx);
                }
            }
        }
    }

    /// Moves on from `Searching` to the state that the search's result calls for.
    fn end_search(&mut self, cx: &mut Context<'_>, found: Found) {
        // `Over` is only a placeholder, so that we can move the searcher out.
        let Self::Searching(searcher) = std::mem::replace(self, Self::Over(Outcome::Left)) else {
            unreachable!("only a search finds anything")
        };

        *self = match found {
            Found::Match(players) => Self::Entering(searcher, players),
            Found::Nothing { searchers } => {
                let mut play = Play::start(cx, &[], &searcher);
                // Nobody was playing when these searchers asked, so they got no answer. Answer them
                // now, or a searcher that has made its last request would found a rival match. A
                // stock client exits if its third request fails, so that request gets a kinder
                // answer than the first two. We have not counted these searchers' requests, so we
                // treat each as a third.
                for joiner in searchers {
                    play.answer_joiner(cx, joiner, stock::LAST_TRY);
                }
                Self::Playing(play)
            }
            Found::Failure(outcome) => Self::Over(outcome),
        };
    }

    /// Gives up our seat, and searches for another under a new id. We keep our score. The goodbye
    /// is sent only once, and a player who misses it will time us out.
    fn search_again(&mut self, cx: &mut Context<'_>) {
        cx.broadcast(Body::LeaveGameRequest);
        cx.game.empty_maze();
        *self = Self::Searching(Searcher::start(cx, None));
    }

    /// Moves on from `Leaving` to `Over` if no more answers are awaited.
    fn end_goodbye(&mut self) {
        if matches!(self, Self::Leaving(leaver) if leaver.is_done()) {
            *self = Self::Over(Outcome::Left);
        }
    }

    fn audience(&self, me: PlayerId, message: &Message) -> Audience {
        if !self.has_valid_source(me, message) {
            return Audience::Nobody;
        }
        match message.destination {
            BROADCAST if message.body.is_for_everybody() => Audience::Us,
            BROADCAST => Audience::Nobody,
            destination if destination == me => Audience::Us,
            _ => Audience::Others,
        }
    }

    /// As a rule, a message is dropped if its source is the broadcast address, which no player has,
    /// or our own id, which makes it the echo of our own multicast.
    fn has_valid_source(&self, me: PlayerId, message: &Message) -> bool {
        match message.body {
            // A request is answered whatever id it bears, since a joiner must be told of a bad id.
            Body::JoinGameRequest { .. } => true,
            _ if message.source == BROADCAST => false,
            // If we have drawn the id of somebody who is playing, these two messages bring the
            // clash to light. They then come from that player, and so bear our own id.
            Body::JoinGameResponse { code: JoinCode::RetryDuplicatePlayerId, .. } => true,
            Body::LocationStatus { .. } if matches!(self, Self::Searching(_)) => true,
            _ => message.source != me,
        }
    }
}

/// Whom a message is for. Multicast brings us every message, including our own.
enum Audience {
    /// The message is addressed to us, or to everybody.
    Us,
    /// The message is addressed to another player.
    Others,
    /// The message is our own echo, or has an address that its type does not allow.
    Nobody,
}
