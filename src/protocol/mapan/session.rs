//! One node's life in Ma-Pan: the join phase, playing, over; and what each message does.

use std::error::Error;
use std::time::{Duration, Instant};

use rand::RngExt;
use tracing::trace;

use super::context::Context;
use super::play::Play;
use super::roster::{Roster, Standing};
use super::{Body, Message, NAME_BYTES, SEATS};
use crate::game::{Game, GameEvent, Name, PlayerId, Pose, Who};
use crate::protocol::session::{Outbox, ReportedHit, Session, Transmit, World};
use crate::protocol::{JoinStage, Outcome, Phase, Search};

const JOIN_PHASE: Duration = Duration::from_secs(3);
const JOIN_INTERVAL: Duration = Duration::from_millis(300);
/// The join phase where the match knows us, or is all of our own kind. Each player has spoken by then.
const SHORT_JOIN_PHASE: Duration = Duration::from_millis(600);
/// A player whom we have heard for this much of the join phase has had seven JOINs to answer.
const DEAFNESS: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub struct Mapan {
    state: MapanState,
    roster: Roster,
    outbox: Outbox<Message>,
    strict: bool,
    /// We have the id that we played under before a crash.
    is_returning: bool,
}

#[derive(Debug)]
enum MapanState {
    Joining {
        started: Instant,
        next_join: Instant,
    },
    /// Every seat is taken, so nobody would see us. We look again at this time.
    Waiting(Instant),
    Admitted,
    Playing(Play),
    Over,
}

impl Mapan {
    pub fn start(world: &mut World<'_>, strict: bool, former_id: Option<PlayerId>) -> Self {
        let drawn = uuid::Builder::from_random_bytes(world.rng.random()).as_uuid().as_u128();
        let (id, is_returning) = (former_id.unwrap_or(PlayerId(drawn)), former_id.is_some());
        world.game.me = Who { id, name: world.game.me.name.cut_to(NAME_BYTES) };
        world.game.victims_decide = true;
        let state = MapanState::Joining { started: world.now, next_join: world.now };
        let (roster, outbox) = (Roster::default(), Outbox::default());
        let mut session = Self { state, roster, outbox, strict, is_returning };
        session.handle_timeout(world);
        session
    }

    /// Those who have waited longer go first, unless the seat is the one that we have just lost.
    fn must_wait(&self, world: &World<'_>) -> bool {
        let is_waiting = |&id: &PlayerId| self.roster.playing().all(|peer| peer.who.id != id);
        let waiting = world.side.waiting_ahead().filter(is_waiting);
        let ahead = if self.is_returning { 0 } else { waiting.count() };
        !self.strict && self.roster.seats_taken(world.now) + ahead >= SEATS
    }

    /// The full join phase is for learning names and counting seats. Beacons bring the names, and in
    /// a half-empty match a player whom we miss costs nobody a seat.
    fn may_hurry(&self, world: &World<'_>) -> bool {
        let players = self.roster.playing().count();
        let are_ours = || self.roster.playing().all(|peer| world.side.is_extended(peer.who.id));
        players > 0 && (self.is_returning || (players < SEATS / 2 && are_ours()))
    }

    /// A player who is still unnamed has answered none of our JOINs. One whose beacon is extended
    /// says for itself whom it hears.
    fn name_the_deaf(&self, world: &mut World<'_>) {
        for peer in self.roster.playing().filter(|peer| !world.side.is_extended(peer.who.id)) {
            if peer.who.name.as_str() == Name::UNNAMED && peer.has_played_for(DEAFNESS) {
                world.game.report(GameEvent::Deaf(world.side.named(peer.who)));
            }
        }
    }

    fn end_join_phase(&mut self, world: &mut World<'_>) {
        if self.must_wait(world) {
            self.state = MapanState::Waiting(world.now + JOIN_INTERVAL);
        } else if self.roster.playing().next().is_some() {
            self.state = MapanState::Admitted;
        } else {
            self.enter(world);
        }
    }

    fn handle_message(&mut self, world: &mut World<'_>, message: Message) {
        let Message { source, sequence, body } = message;
        let (me, has_rivals) = (world.game.me, matches!(self.state, MapanState::Playing(_)));
        let (peer, is_familiar) = self.roster.hear(world.now, source);
        if peer.has_departed() && matches!(body, Body::Join { .. }) {
            peer.forget(Standing::Heard);
        }
        let is_newest = peer.advance_to(world.now, sequence);
        match (body, &mut self.state) {
            (Body::Join { name }, _) => self.answer_joiner(world, Who { id: source, name }),
            (Body::JoinResponse { joiner, name }, MapanState::Joining { .. })
                if joiner == me.id =>
            {
                peer.who.name = name
            }
            (Body::Keepalive { pose, score, missile }, _) if is_newest && !peer.has_departed() => {
                if self.seat(world, source, is_familiar, pose, score)
                    && let (MapanState::Playing(play), Some(peer)) =
                        (&mut self.state, self.roster.get(source))
                {
                    let cx = &mut Context::new(world, &mut self.outbox);
                    play.handle_keepalive(cx, peer, missile);
                }
            }
            (Body::Leave, _) => {
                if peer.is_playing() && has_rivals {
                    world.game.report(GameEvent::Left(world.game.rivals.known(peer.who)));
                    world.game.remove_rival(source);
                }
                peer.standing = Standing::Departed(world.now);
            }
            (Body::Hit { shooter, missile }, MapanState::Playing(play))
                if shooter == me.id && peer.is_playing() =>
            {
                let victim = world.game.rivals.known(peer.who);
                play.shots.handle_hit(&mut Context::new(world, &mut self.outbox), victim, missile);
            }
            (Body::HitResponse { victim, missile }, MapanState::Playing(play)) => {
                let cx = &mut Context::new(world, &mut self.outbox);
                play.handle_response(cx, &mut self.roster, source, victim, missile);
            }
            _ => {}
        }
        self.publish_changes(world);
    }

    fn answer_joiner(&mut self, world: &mut World<'_>, joiner: Who) {
        self.roster.get(joiner.id).into_iter().for_each(|peer| peer.who = joiner);
        world.game.rivals.rename(joiner);
        let response = Body::JoinResponse { joiner: joiner.id, name: world.game.me.name };
        if world.answers.allow(world.now) {
            Context::new(world, &mut self.outbox).send(response);
        }
        let others = self.roster.playing().filter(|peer| peer.who.id != joiner.id);
        let is_full = others.filter(|peer| peer.is_established()).count() >= SEATS - 1;
        if is_full && !self.strict && !joiner.name.is_bot() && world.game.has_bot() {
            world.game.report(GameEvent::SeatWanted(joiner));
        }
    }

    /// Stores a KEEPALIVE, and says whether its sender has a seat.
    fn seat(
        &mut self,
        world: &mut World<'_>,
        id: PlayerId,
        is_familiar: bool,
        pose: Pose,
        score: i32,
    ) -> bool {
        let is_shown = matches!(self.state, MapanState::Playing(_));
        let is_seated = self.roster.get(id).is_some_and(|peer| peer.is_playing());
        // While we wait, we keep track of one more, to know that there is no seat for us.
        if !is_seated && self.roster.playing().count() >= SEATS - usize::from(is_shown) {
            let forged = self.roster.playing().find(|peer| peer.may_be_forged(world.now));
            let Some(forged) = forged.filter(|_| is_familiar) else { return false };
            self.drop_peer(world, forged.who.id);
        }
        let Some(peer) = self.roster.get(id) else { return false };
        let (now, former) = (world.now, peer.standing);
        let since = if let Standing::Playing { since, .. } = former { since } else { now };
        peer.standing = Standing::Playing { since, last_keepalive: now, pose, score };
        if is_shown && !is_seated {
            world.game.add_rival(peer.who);
            let event =
                if former == Standing::Lost { GameEvent::Returned } else { GameEvent::Joined };
            world.game.report(event(peer.who));
        }
        true
    }

    fn drop_peer(&mut self, world: &mut World<'_>, id: PlayerId) {
        let Some(peer) = self.roster.get(id) else { return };
        peer.who = world.game.rivals.known(peer.who);
        peer.forget(Standing::Lost);
        if matches!(self.state, MapanState::Playing(_)) {
            world.game.report(GameEvent::TimedOut(peer.who));
            world.game.remove_rival(id);
        }
    }
}

impl Session for Mapan {
    fn handle_datagram(
        &mut self,
        world: &mut World<'_>,
        datagram: &[u8],
    ) -> Result<(), Box<dyn Error>> {
        let message = Message::decode(datagram)?;
        trace!(?message, "received");
        if message.source != world.game.me.id && !matches!(self.state, MapanState::Over) {
            self.handle_message(world, message);
        }
        Ok(())
    }

    fn handle_timeout(&mut self, world: &mut World<'_>) {
        let now = world.now;
        while let Some(silent) = self.roster.find_silent(now).map(|peer| peer.who.id) {
            self.drop_peer(world, silent);
        }
        let join_phase = if self.may_hurry(world) { SHORT_JOIN_PHASE } else { JOIN_PHASE };
        match &mut self.state {
            MapanState::Joining { started, .. } if now - *started >= join_phase => {
                self.name_the_deaf(world);
                self.end_join_phase(world)
            }
            MapanState::Joining { started, next_join } if now >= *next_join => {
                let join = Body::Join { name: world.game.me.name };
                Context::new(world, &mut self.outbox).send(join);
                *next_join = (now + JOIN_INTERVAL).min(*started + JOIN_PHASE);
            }
            MapanState::Waiting(until) if now >= *until => self.end_join_phase(world),
            MapanState::Playing(play) => {
                play.handle_timeout(&mut Context::new(world, &mut self.outbox), &mut self.roster)
            }
            _ => {}
        }
    }

    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit) {
        if let MapanState::Playing(play) = &mut self.state
            && let Some(shooter) = self.roster.get(hit.shooter).filter(|peer| peer.is_playing())
            && hit.is_fair
        {
            let cx = &mut Context::new(world, &mut self.outbox);
            play.handle_reported_hit(cx, shooter, hit.missile);
        }
    }

    fn publish_changes(&mut self, world: &mut World<'_>) {
        if let MapanState::Playing(play) = &mut self.state {
            play.publish_changes(&mut Context::new(world, &mut self.outbox), &mut self.roster);
        }
    }

    fn found_now(&mut self, world: &mut World<'_>) -> bool {
        let is_alone =
            !self.strict && matches!(self.phase(), Phase::Searching(Search::Asking { .. }));
        if is_alone {
            self.enter(world);
        }
        is_alone
    }

    fn enter(&mut self, world: &mut World<'_>) {
        if self.must_wait(world) {
            return self.end_join_phase(world);
        }
        let least = self.roster.playing().min_by_key(|peer| peer.is_established());
        if let Some(least) = least.filter(|_| self.roster.playing().count() == SEATS) {
            self.drop_peer(world, least.who.id);
        }
        let cx = &mut Context::new(world, &mut self.outbox);
        self.state = MapanState::Playing(Play::start(cx, &self.roster, self.strict));
    }

    fn leave(&mut self, world: &mut World<'_>) {
        if !matches!(std::mem::replace(&mut self.state, MapanState::Over), MapanState::Over) {
            Context::new(world, &mut self.outbox).send(Body::Leave);
        }
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let message = self.outbox.queue.pop()?;
        trace!(?message, "sending");
        let is_far = matches!(message.body, Body::Keepalive { pose, missile, .. }
            if !(pose.cell.is_on_classic_board() && missile.is_none_or(|(_, cell)| cell.is_on_classic_board())));
        Some(Transmit { bytes: message.encode(), is_far })
    }

    fn sequence(&self) -> u32 {
        self.outbox.sent
    }

    fn skip_to(&mut self, sequence: u32) {
        self.outbox.sent = sequence;
    }

    fn deadline(&self, game: &Game) -> Option<Instant> {
        match &self.state {
            MapanState::Joining { next_join: due, .. } | MapanState::Waiting(due) => Some(*due),
            MapanState::Playing(play) => Some(play.deadline(game.missiles.next_step())),
            MapanState::Admitted | MapanState::Over => None,
        }
    }

    fn phase(&self) -> Phase {
        match self.state {
            MapanState::Joining { started, next_join }
                if self.roster.playing().next().is_none() =>
            {
                let attempt =
                    1 + (next_join - started).saturating_sub(JOIN_INTERVAL).as_secs() as u8;
                Phase::Searching(Search::Asking { attempt })
            }
            MapanState::Joining { .. } | MapanState::Admitted => Phase::Searching(Search::Heard),
            MapanState::Waiting(_) => Phase::Searching(Search::Full),
            MapanState::Playing(_) => Phase::Playing,
            MapanState::Over => Phase::Over(Outcome::Left),
        }
    }

    fn join_stage(&self) -> JoinStage {
        match self.state {
            MapanState::Admitted => JoinStage::Admitted,
            MapanState::Playing(_) => JoinStage::Inside,
            _ => JoinStage::Outside,
        }
    }

    fn list_acquaintances(&self, now: Instant, list: &mut Vec<Who>) {
        self.roster.list_present(now, list);
    }
}
