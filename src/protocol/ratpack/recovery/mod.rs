//! What a forgiving player does where the specification ends the game. `docs/internals/recovery.md` tells
//! the whole story.
//!
//! Membership in Ratpack is pairwise: a player knows us once it has accepted our JoinGameRequest
//! and heard our LocationStatus. So a disagreement can be mended one pair at a time, without leaving.

mod crowding;
mod introductions;
mod strangers;

use std::time::{Duration, Instant};

use super::context::Context;
use super::roster::{Roster, Standing};
use super::stock::StockClients;
use super::{Body, JoinCode, SEATS};
use crate::game::{Name, PlayerId, Who};
use crate::protocol::Medium;
pub use crowding::Crowding;
pub use introductions::Introductions;
pub use strangers::Strangers;

/// How long we put up with being refused a seat, when none of our match knows us any more.
const LEAST_PATIENCE: Duration = Duration::from_millis(1500);
/// What each player who does know us adds. So the least settled rats go first, and once enough
/// have gone, the rest are no longer refused.
const PATIENCE_PER_MEMBER: Duration = Duration::from_millis(500);

#[derive(Debug, Default)]
pub struct Recovery {
    /// Those whom we do not know.
    pub strangers: Strangers,
    /// Those who do not know us.
    pub introductions: Introductions,
    pub crowding: Crowding,
    /// Two matches have met with more rats than seats, and ours is one that has to go.
    pub is_unseated: bool,
}

impl Recovery {
    /// `id` has a seat now, or is about to, or has left.
    pub fn forget_stranger(&mut self, id: PlayerId) {
        self.strangers.forget(id);
        self.introductions.forget_stranger(id);
    }

    pub fn deadline(&self) -> Option<Instant> {
        let (strangers, introductions) = (self.strangers.deadline(), self.introductions.deadline());
        [strangers, introductions, self.crowding.deadline()].into_iter().flatten().min()
    }

    /// Whether a player of our own match has forgotten us.
    pub fn is_reconnecting(&self, roster: &Roster) -> bool {
        self.stopping_members(roster) > 0
    }

    /// An introduction is multicast, so any stranger that plays may accept it. But one that has
    /// neither stopped us nor answered may be made up, and must not change the maze.
    pub fn list_strangers(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        let was_stopped = self.introductions.was_stopped_lately(now);
        let strangers = self.strangers.playing(now);
        let counted = strangers.filter(|&id| was_stopped || stock.contains(id));
        list.extend(counted.map(|id| Who { id, name: Name::default() }));
    }

    pub fn handle_stranger(
        &mut self,
        cx: &mut Context<'_>,
        roster: &Roster,
        id: PlayerId,
        body: Body,
    ) {
        if cx.strict {
            return cx.answer(id, Body::ForceStopGame);
        }
        if body == Body::LeaveGameRequest {
            self.forget_stranger(id);
        }
        // Whatever a stock client sends, our answer must not name a cell beyond its board.
        let plays = matches!(body, Body::LocationStatus { .. })
            || (cx.stock.contains(id) && body != Body::LeaveGameRequest);
        self.strangers.hear(cx, id, plays);
        if plays && roster.has_free_seat() && self.strangers.plays(cx.now, id) {
            self.introductions.hear_stranger(cx.now, id);
        }
    }

    /// A ForceStopGame is easily forged, so it counts only from somebody whom we hear playing.
    pub fn handle_stop(&mut self, cx: &mut Context<'_>, roster: &Roster, id: PlayerId) {
        let is_member = roster.standing(id) == Some(Standing::Playing);
        let is_new = self.introductions.stoppers().all(|stopper| stopper != id);
        // Only its first stop postpones ours, or it could put that off for ever.
        if is_member || !is_new || self.strangers.postpone_stop(cx.now, id) {
            self.introductions.stopped_by(cx.now, id);
        }
    }

    /// Takes a JoinGameResponse. Unless we have asked, it is meant for a joiner who drew our id.
    /// Says whether its sender is to be seated.
    pub fn handle_answer(
        &mut self,
        cx: &mut Context<'_>,
        roster: &Roster,
        id: PlayerId,
        code: JoinCode,
        total: u8,
    ) -> bool {
        if id == cx.my_id() || !self.introductions.expects_answers(cx.now) {
            return false;
        }
        self.introductions.hear_answer(cx.now, id);
        match code {
            // A duplicate of our id is ourselves: it knows us, and we missed its acceptance.
            JoinCode::Accept | JoinCode::RetryDuplicatePlayerId => {
                self.introductions.settle(id);
                let is_outside = matches!(roster.standing(id), None | Some(Standing::Lost));
                return is_outside && roster.has_free_seat();
            }
            JoinCode::RetryAnotherJoinInProgress => _ = self.strangers.postpone_stop(cx.now, id),
            JoinCode::RejectMaxPlayerLimitReached => {
                self.strangers.postpone_stop(cx.now, id);
                let refused_for = self.introductions.refused_by(cx.now, id);
                // We believe it only if we too can hear more rats than there are seats.
                let rats = roster.total_players() + self.strangers.playing(cx.now).count();
                let is_credible = usize::from(total) == SEATS && rats > SEATS;
                let may_yield = cx.medium == Medium::Lan || self.knowing_members(roster) == 0;
                self.is_unseated |=
                    is_credible && may_yield && refused_for >= Some(self.patience(roster));
            }
        }
        false
    }

    /// Says whether a LocationStatus should go out now.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>, roster: &Roster) -> bool {
        self.crowding.handle_timeout(cx);
        let needs_heartbeat = self.strangers.handle_timeout(cx);
        let is_asking = self.introductions.handle_timeout(cx)
            && (self.is_reconnecting(roster) || cx.may_answer());
        if is_asking {
            cx.ask_to_join();
        }
        self.name_the_deaf(cx, roster);
        // A LocationStatus right behind a request takes the seat and releases the join lock at once.
        is_asking || needs_heartbeat
    }

    /// Whether a player of our own match hears us is for the side channel to say.
    fn name_the_deaf(&self, cx: &mut Context<'_>, roster: &Roster) {
        let (deaf, me) = (|| self.introductions.deaf(), cx.my_id());
        let is_outside = |id: PlayerId| id != me && roster.standing(id) != Some(Standing::Playing);
        cx.game.clear_deaf(|id| is_outside(id) && deaf().all(|it| it != id));
        deaf().for_each(|id| cx.game.mark_deaf(cx.side.named(Who { id, name: Name::default() })));
    }

    fn patience(&self, roster: &Roster) -> Duration {
        LEAST_PATIENCE + PATIENCE_PER_MEMBER * self.knowing_members(roster) as u32
    }

    fn knowing_members(&self, roster: &Roster) -> usize {
        roster.total_players() - 1 - self.stopping_members(roster)
    }

    fn stopping_members(&self, roster: &Roster) -> usize {
        let stoppers = self.introductions.stoppers();
        stoppers.filter(|&id| roster.standing(id) == Some(Standing::Playing)).count()
    }
}
