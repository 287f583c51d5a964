//! Ratpack behind the seam that a node drives.

use std::error::Error;
use std::time::Instant;

use tracing::trace;

use super::Message;
use super::context::{Context, Outbox};
use super::state::RatpackState;
use super::stock::StockClients;
use crate::game::{Game, PlayerId, Who};
use crate::protocol::session::{ReportedHit, Session, Transmit, World};
use crate::protocol::{JoinStage, Phase};

#[derive(Debug)]
pub struct Ratpack {
    state: RatpackState,
    stock: StockClients,
    outbox: Outbox,
    strict: bool,
}

impl Ratpack {
    pub fn start(world: &mut World<'_>, strict: bool, former_id: Option<PlayerId>) -> Self {
        let (stock, mut outbox) = (StockClients::default(), Outbox::default());
        let state =
            RatpackState::start(&mut Context::new(world, &stock, &mut outbox, strict), former_id);
        Self { state, stock, outbox, strict }
    }

    fn with<T>(
        &mut self,
        world: &mut World<'_>,
        act: impl FnOnce(&mut RatpackState, &mut Context<'_>) -> T,
    ) -> T {
        act(&mut self.state, &mut Context::new(world, &self.stock, &mut self.outbox, self.strict))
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
        self.stock.hear(message.source, datagram);
        self.with(world, |state, cx| state.handle_message(cx, message));
        Ok(())
    }

    fn handle_timeout(&mut self, world: &mut World<'_>) {
        self.with(world, RatpackState::handle_timeout);
    }

    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit) {
        self.with(world, |state, cx| state.handle_reported_hit(cx, hit));
    }

    fn publish_changes(&mut self, world: &mut World<'_>) {
        self.with(world, RatpackState::publish_changes);
    }

    fn found_now(&mut self, world: &mut World<'_>) -> bool {
        self.with(world, RatpackState::found_now)
    }

    fn enter(&mut self, world: &mut World<'_>) {
        self.with(world, RatpackState::enter);
    }

    fn leave(&mut self, world: &mut World<'_>) {
        self.with(world, RatpackState::leave);
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let message = self.outbox.pop()?;
        trace!(?message, "sending");
        let is_far = message.body.pose().is_some_and(|pose| !pose.cell.is_on_classic_board());
        Some(Transmit { bytes: message.encode(), is_far })
    }

    fn sequence(&self) -> u32 {
        self.outbox.sent
    }

    fn skip_to(&mut self, sequence: u32) {
        self.outbox.sent = sequence;
    }

    fn deadline(&self, game: &Game) -> Option<Instant> {
        self.state.deadline(game)
    }

    fn phase(&self) -> Phase {
        self.state.phase()
    }

    fn join_stage(&self) -> JoinStage {
        self.state.join_stage()
    }

    fn list_acquaintances(&self, now: Instant, list: &mut Vec<Who>) {
        self.state.list_acquaintances(now, &self.stock, list);
    }
}
