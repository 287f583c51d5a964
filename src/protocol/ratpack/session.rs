//! Ratpack behind the seam that a node drives.

use std::error::Error;
use std::time::Instant;

use tracing::trace;

use super::Message;
use super::context::{Context, Outbox};
use super::stage::Stage;
use super::stock::StockClients;
use crate::game::{Game, PlayerId, Who};
use crate::protocol::session::{ReportedHit, Session, Transmit, World};
use crate::protocol::{JoinStage, Phase};

#[derive(Debug)]
pub struct Ratpack {
    stage: Stage,
    stock: StockClients,
    outbox: Outbox,
    strict: bool,
}

impl Ratpack {
    pub fn start(world: &mut World<'_>, strict: bool, former_id: Option<PlayerId>) -> Self {
        let (stock, mut outbox) = (StockClients::default(), Outbox::default());
        let stage = Stage::start(&mut Context::new(world, &stock, &mut outbox, strict), former_id);
        Self { stage, stock, outbox, strict }
    }

    fn with<T>(
        &mut self,
        world: &mut World<'_>,
        act: impl FnOnce(&mut Stage, &mut Context<'_>) -> T,
    ) -> T {
        act(&mut self.stage, &mut Context::new(world, &self.stock, &mut self.outbox, self.strict))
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
        self.with(world, |stage, cx| stage.handle_message(cx, message));
        Ok(())
    }

    fn handle_timeout(&mut self, world: &mut World<'_>) {
        self.with(world, Stage::handle_timeout);
    }

    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit) {
        self.with(world, |stage, cx| stage.handle_reported_hit(cx, hit));
    }

    fn publish_changes(&mut self, world: &mut World<'_>) {
        self.with(world, Stage::publish_changes);
    }

    fn found_now(&mut self, world: &mut World<'_>) -> bool {
        self.with(world, Stage::found_now)
    }

    fn enter(&mut self, world: &mut World<'_>) {
        self.with(world, Stage::enter);
    }

    fn leave(&mut self, world: &mut World<'_>) {
        self.with(world, Stage::leave);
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
        self.stage.deadline(game)
    }

    fn phase(&self) -> Phase {
        self.stage.phase()
    }

    fn join_stage(&self) -> JoinStage {
        self.stage.join_stage()
    }

    fn list_acquaintances(&self, now: Instant, list: &mut Vec<Who>) {
        self.stage.list_acquaintances(now, &self.stock, list);
    }
}
