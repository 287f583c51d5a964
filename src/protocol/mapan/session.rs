//! One node's life in Ma-Pan, and what each message does.
//!
//! Nobody grants a seat in Ma-Pan. A newcomer multicasts JOINs during a *join phase*. It learns the
//! players' names from their answers, and their places from their KEEPALIVEs. Then it starts to
//! send KEEPALIVEs of its own, and each player who hears one seats it. Membership is soft state: a
//! player stays in the match only for as long as its KEEPALIVEs keep coming.
//!
//! `docs/internals/glossary.md` defines our terms.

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

/// The length of the join phase in the specification.
const JOIN_PHASE: Duration = Duration::from_secs(3);
/// The gap between two JOINs.
const JOIN_INTERVAL: Duration = Duration::from_millis(300);
/// The length of the join phase if [`Mapan::may_hurry`]. Every player has sent a KEEPALIVE by then.
const SHORT_JOIN_PHASE: Duration = Duration::from_millis(600);
/// A player whom we have heard for this much of the join phase has had seven JOINs to answer. If it
/// has answered none, it is deaf.
const DEAFNESS: Duration = Duration::from_secs(2);

/// The state machine of one Ma-Pan node. [`Session`] gives the order of calls.
///
/// The usual way through [`MapanState`] is `Joining`, `Admitted`, `Playing`, `Over`. A node that
/// finds the match full is `Waiting` before it is admitted, and a node that finds nobody goes
/// straight to `Playing`.
#[derive(Debug)]
pub struct Mapan {
    state: MapanState,
    roster: Roster,
    outbox: Outbox<Message>,
    /// Keep to the letter of the specification.
    strict: bool,
    /// We have restarted after a crash, under the id that we played with before.
    is_returning: bool,
}

#[derive(Debug)]
enum MapanState {
    /// The join phase: we send JOINs and listen, but our rat is in nobody's game yet.
    Joining {
        started: Instant,
        next_join: Instant,
    },
    /// Every seat is taken, so nobody would see our rat. We count the seats again at this time.
    Waiting(Instant),
    /// There is a seat for us. The node calls [`Session::enter`] once it knows the match's maze.
    Admitted,
    Playing(Play),
    Over,
}

impl Mapan {
    /// Starts the join phase, and sends the first JOIN. After a crash, `former_id` is the id that
    /// we played under.
    pub fn start(world: &mut World<'_>, strict: bool, former_id: Option<PlayerId>) -> Self {
        let random_uuid = uuid::Builder::from_random_bytes(world.rng.random()).as_uuid().as_u128();
        let id = former_id.unwrap_or(PlayerId(random_uuid));
        world.game.me = Who { id, name: world.game.me.name.cut_to(NAME_BYTES) };
        world.game.victims_decide = true;

        let mut session = Self {
            state: MapanState::Joining { started: world.now, next_join: world.now },
            roster: Roster::default(),
            outbox: Outbox::default(),
            strict,
            is_returning: former_id.is_some(),
        };
        session.handle_timeout(world);
        session
    }

    fn is_playing(&self) -> bool {
        matches!(self.state, MapanState::Playing(_))
    }

    fn hears_players(&self) -> bool {
        self.roster.playing().next().is_some()
    }

    /// Whether there is no seat for us yet. A strict node never waits, because the specification
    /// has no limit on players.
    ///
    /// Nodes that have waited longer than we have get their seats first. After a crash we do not
    /// queue behind them, because the seat that we want is the one that we have just lost.
    fn must_wait(&self, world: &World<'_>) -> bool {
        let has_no_seat = |&id: &PlayerId| self.roster.playing().all(|peer| peer.who.id != id);
        let waiting_ahead = world.side.waiting_ahead().filter(has_no_seat);
        let queue_ahead = if self.is_returning { 0 } else { waiting_ahead.count() };
        !self.strict && self.roster.seats_taken(world.now) + queue_ahead >= SEATS
    }

    /// Whether the short join phase is enough.
    ///
    /// After a crash it is, because the match knows us already. Otherwise the full phase is for
    /// learning names and counting seats. We need it for neither if every player's beacon brings
    /// its name, and the match is so empty that overlooking a player costs nobody a seat.
    fn may_hurry(&self, world: &World<'_>) -> bool {
        let players = self.roster.playing().count();
        if players == 0 {
            return false;
        }
        if self.is_returning {
            return true;
        }

        let is_half_empty = players < SEATS / 2;
        is_half_empty && self.roster.playing().all(|peer| world.side.is_extended(peer.who.id))
    }

    /// Tells our player about those who cannot hear us. At the end of the join phase, a peer that
    /// is still unnamed has answered none of our JOINs.
    fn report_deaf_players(&self, world: &mut World<'_>) {
        for peer in self.roster.playing() {
            // This peer's beacon lists whom it hears, so the side channel finds out if it is deaf.
            if world.side.is_extended(peer.who.id) {
                continue;
            }
            if peer.who.name.as_str() == Name::UNNAMED && peer.has_played_for(DEAFNESS) {
                world.game.report(GameEvent::Deaf(world.side.named(peer.who)));
            }
        }
    }

    /// Decides what follows the join phase, or a spell of waiting for a seat.
    fn end_join_phase(&mut self, world: &mut World<'_>) {
        if self.must_wait(world) {
            self.state = MapanState::Waiting(world.now + JOIN_INTERVAL);
        } else if self.hears_players() {
            self.state = MapanState::Admitted;
        } else {
            // We are the founder, so there is no maze to wait for.
            self.enter(world);
        }
    }

    fn handle_message(&mut self, world: &mut World<'_>, message: Message) {
        let Message { source, sequence, body } = message;
        let my_id = world.game.me.id;
        let are_we_playing = self.is_playing();

        let (peer, has_spoken_before) = self.roster.hear(world.now, source);
        // A leaver's late datagrams do not bring it back, but a new JOIN does.
        if peer.has_departed() && matches!(body, Body::Join { .. }) {
            peer.forget(Standing::Heard);
        }
        let is_newest = peer.advance_to(world.now, sequence);

        match (body, &mut self.state) {
            (Body::Join { name }, _) => self.answer_joiner(world, Who { id: source, name }),
            (Body::JoinResponse { joiner, name }, MapanState::Joining { .. })
                if joiner == my_id =>
            {
                peer.who.name = name;
            }
            // A KEEPALIVE that a later datagram has overtaken is out of date.
            (Body::Keepalive { pose, score, missile }, _) if is_newest && !peer.has_departed() => {
                let has_seat = self.seat(world, source, has_spoken_before, pose, score);
                if has_seat
                    && let MapanState::Playing(play) = &mut self.state
                    && let Some(peer) = self.roster.get(source)
                {
                    let cx = &mut Context::new(world, &mut self.outbox);
                    play.handle_keepalive(cx, peer, missile);
                }
            }
            (Body::Leave, _) => {
                if peer.is_playing() && are_we_playing {
                    world.game.report(GameEvent::Left(world.game.rivals.known(peer.who)));
                    world.game.remove_rival(source);
                }
                peer.standing = Standing::Departed(world.now);
            }
            (Body::Hit { shooter, missile }, MapanState::Playing(play))
                if shooter == my_id && peer.is_playing() =>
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

    /// Learns a joiner's name from its JOIN, and answers with our own name.
    fn answer_joiner(&mut self, world: &mut World<'_>, joiner: Who) {
        if let Some(peer) = self.roster.get(joiner.id) {
            peer.who = joiner;
        }
        world.game.rivals.rename(joiner);

        if world.answers.allow(world.now) {
            let response = Body::JoinResponse { joiner: joiner.id, name: world.game.me.name };
            Context::new(world, &mut self.outbox).send(response);
        }

        // In a full match, a bot gives up its seat to a person.
        let others = self.roster.playing().filter(|peer| peer.who.id != joiner.id);
        let is_full = others.filter(|peer| peer.is_established()).count() >= SEATS - 1;
        if is_full && !self.strict && !joiner.name.is_bot() && world.game.has_bot() {
            world.game.report(GameEvent::SeatWanted(joiner));
        }
    }

    /// Seats the sender of a KEEPALIVE if it can, and stores the sender's pose and score. Returns
    /// whether the sender has a seat.
    fn seat(
        &mut self,
        world: &mut World<'_>,
        id: PlayerId,
        has_spoken_before: bool,
        pose: Pose,
        score: i32,
    ) -> bool {
        let was_seated = self.roster.get(id).is_some_and(|peer| peer.is_playing());
        if !was_seated && !self.find_seat(world, has_spoken_before) {
            return false;
        }

        let are_we_playing = self.is_playing();
        let Some(peer) = self.roster.get(id) else { return false };
        let was_lost = peer.standing == Standing::Lost;
        let since = match peer.standing {
            Standing::Playing { since, .. } => since,
            _ => world.now,
        };
        peer.standing = Standing::Playing { since, last_keepalive: world.now, pose, score };

        // Until we play, rivals are only in the roster. `Play::start` puts them into the game.
        if are_we_playing && !was_seated {
            let who = peer.who;
            let event = if was_lost { GameEvent::Returned(who) } else { GameEvent::Joined(who) };
            world.game.add_rival(who);
            world.game.report(event);
        }
        true
    }

    /// Returns whether there is a seat for one more peer. In a full match, a peer that has spoken
    /// before gets the seat of an id that may be made up.
    fn find_seat(&mut self, world: &mut World<'_>, has_spoken_before: bool) -> bool {
        // Once we play, one seat is ours. Before that we keep track of one more player, or we could
        // never tell that the match has no seat for us.
        let seats_for_others = if self.is_playing() { SEATS - 1 } else { SEATS };
        if self.roster.playing().count() < seats_for_others {
            return true;
        }
        if !has_spoken_before {
            return false;
        }

        let forged = self.roster.playing().find(|peer| peer.may_be_forged(world.now));
        let Some(forged) = forged else { return false };
        self.drop_peer(world, forged.who.id);
        true
    }

    /// The first player in the roster who is not established, or else the first of all.
    fn least_established_player(&self) -> Option<PlayerId> {
        let peer = self.roster.playing().min_by_key(|peer| peer.is_established())?;
        Some(peer.who.id)
    }

    /// Takes a peer's seat away, but keeps its name in case the peer comes back.
    fn drop_peer(&mut self, world: &mut World<'_>, id: PlayerId) {
        let are_we_playing = self.is_playing();
        let Some(peer) = self.roster.get(id) else { return };

        // The game may have learnt the peer's name from a beacon.
        peer.who = world.game.rivals.known(peer.who);
        peer.forget(Standing::Lost);

        if are_we_playing {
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

        // Multicast brings us our own datagrams too.
        let is_our_echo = message.source == world.game.me.id;
        if !is_our_echo && !matches!(self.state, MapanState::Over) {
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
                self.report_deaf_players(world);
                self.end_join_phase(world);
            }
            MapanState::Joining { started, next_join } if now >= *next_join => {
                let join = Body::Join { name: world.game.me.name };
                Context::new(world, &mut self.outbox).send(join);
                // `next_join` is our only timer, so it must not pass the end of the join phase.
                *next_join = (now + JOIN_INTERVAL).min(*started + JOIN_PHASE);
            }
            MapanState::Waiting(until) if now >= *until => self.end_join_phase(world),
            MapanState::Playing(play) => {
                play.handle_timeout(&mut Context::new(world, &mut self.outbox), &mut self.roster);
            }
            _ => {}
        }
    }

    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit) {
        if let MapanState::Playing(play) = &mut self.state
            && let Some(shooter) = self.roster.get(hit.shooter)
            && shooter.is_playing()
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
        let has_met_nobody = matches!(self.phase(), Phase::Searching(Search::Asking { .. }));
        let may_found = !self.strict && has_met_nobody;
        if may_found {
            self.enter(world);
        }
        may_found
    }

    fn enter(&mut self, world: &mut World<'_>) {
        // The last seat may have gone while we waited for the maze.
        if self.must_wait(world) {
            self.end_join_phase(world);
            return;
        }

        // If the roster has a peer in every seat, one of them must make room for us. A peer that is
        // not established goes first.
        if self.roster.playing().count() == SEATS
            && let Some(id) = self.least_established_player()
        {
            self.drop_peer(world, id);
        }

        let cx = &mut Context::new(world, &mut self.outbox);
        self.state = MapanState::Playing(Play::start(cx, &self.roster, self.strict));
    }

    /// One LEAVE is enough. A player who misses it will time us out.
    fn leave(&mut self, world: &mut World<'_>) {
        if !matches!(self.state, MapanState::Over) {
            self.state = MapanState::Over;
            Context::new(world, &mut self.outbox).send(Body::Leave);
        }
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let message = self.outbox.queue.pop()?;
        trace!(?message, "sending");
        Some(Transmit { bytes: message.encode(), is_far: names_far_cell(message.body) })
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
            MapanState::Joining { started, next_join } if !self.hears_players() => {
                // A search is shown as three attempts, so each second of the join phase counts as
                // one.
                let asked_for = (next_join - started).saturating_sub(JOIN_INTERVAL);
                Phase::Searching(Search::Asking { attempt: 1 + asked_for.as_secs() as u8 })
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

/// Whether a message puts our rat or our missile in a cell beyond the classic board.
fn names_far_cell(body: Body) -> bool {
    let Body::Keepalive { pose, missile, .. } = body else { return false };
    let is_rat_far = !pose.cell.is_on_classic_board();
    let is_missile_far = missile.is_some_and(|(_, cell)| !cell.is_on_classic_board());
    is_rat_far || is_missile_far
}
