//! What each message does, and who gets a seat.

use super::roster::Standing;
use super::session::{Mapan, MapanState};
use super::{Body, Message, SEATS};
use crate::game::{GameEvent, PlayerId, Pose, Who};
use crate::protocol::{Session, World};

impl Mapan {
    pub(super) fn handle_message(
        &mut self,
        world: &mut World<'_>,
        Message { source, sequence, body }: Message,
    ) {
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
                    play.handle_keepalive(world, peer, missile, &mut self.outbox);
                }
            }
            (Body::Leave, _) => {
                if peer.is_playing() && has_rivals {
                    world.game.report(GameEvent::Left(world.game.known(peer.who)));
                    world.game.remove_rival(source);
                }
                peer.standing = Standing::Departed(world.now);
            }
            (Body::Hit { shooter, missile }, MapanState::Playing(play))
                if shooter == me.id && peer.is_playing() =>
            {
                play.handle_hit(world, peer, missile, &mut self.outbox);
            }
            (Body::HitResponse { victim, missile }, MapanState::Playing(play)) => {
                play.handle_response(world, &mut self.roster, source, victim, missile);
            }
            _ => {}
        }
        self.publish_changes(world);
    }

    fn answer_joiner(&mut self, world: &mut World<'_>, joiner: Who) {
        self.roster.get(joiner.id).into_iter().for_each(|peer| peer.who = joiner);
        world.game.rename_rival(joiner);
        self.outbox
            .answer(world.now, Body::JoinResponse { joiner: joiner.id, name: world.game.me.name });
        let is_full = self
            .roster
            .playing()
            .filter(|it| it.is_established() && it.who.id != joiner.id)
            .count()
            >= SEATS - 1;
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
            let squatter =
                self.roster.playing().find(|peer| peer.is_squatter(world.now)).map(|it| it.who.id);
            let Some(squatter) = squatter.filter(|_| is_familiar) else { return false };
            self.drop_peer(world, squatter);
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

    pub(super) fn drop_peer(&mut self, world: &mut World<'_>, id: PlayerId) {
        let Some(peer) = self.roster.get(id) else { return };
        peer.who = world.game.known(peer.who);
        peer.forget(Standing::Lost);
        if matches!(self.state, MapanState::Playing(_)) {
            world.game.report(GameEvent::TimedOut(peer.who));
            world.game.remove_rival(id);
        }
    }
}
