//! Mending the faults that would end somebody's game by the letter of the specification.
//!
//! After a sleep or a split of the network, two players can disagree about who is in the match. The
//! specification settles that by force: a player that is not known gets a ForceStopGame, and exits.
//! We call sending that message *stopping* the player.
//!
//! But membership in Ratpack is pairwise: a player knows us once it has accepted our
//! JoinGameRequest and heard our LocationStatus. So a disagreement can be mended one pair at a
//! time, with ordinary messages, while everybody plays on.
//!
//! `docs/internals/recovery.md` tells the whole story, and `docs/internals/glossary.md` defines our
//! terms.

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

/// How long another match can refuse our introduction before we give up our seat, if no player of
/// our own match knows us any more.
const LEAST_PATIENCE: Duration = Duration::from_millis(1500);
/// How much longer we hold out for each player who does know us. So the least settled rats go
/// first, and once enough of them have gone, the rest are no longer refused.
const PATIENCE_PER_MEMBER: Duration = Duration::from_millis(500);

/// The state machines that mend faults while we play.
///
/// Pass each ForceStopGame to [`handle_stop`](Self::handle_stop), each JoinGameResponse to
/// [`handle_answer`](Self::handle_answer), and a stranger's other messages, except for requests to
/// join, to [`handle_stranger`](Self::handle_stranger). Call
/// [`handle_timeout`](Self::handle_timeout) at each [`deadline`](Self::deadline). These only read
/// the roster, and tell the caller when to seat somebody or to send our position.
#[derive(Debug, Default)]
pub struct Recovery {
    /// The senders that we do not know, and when to stop them.
    pub strangers: Strangers,
    /// The rats that we have yet to meet, and when to ask them.
    pub introductions: Introductions,
    pub crowding: Crowding,
    /// Two matches have met with more rats than seats, and our rat is one of those that must go.
    pub is_unseated: bool,
}

impl Recovery {
    /// Call this when `id` is a stranger no longer: it has a seat, is about to get one, or has
    /// left.
    pub fn forget_stranger(&mut self, id: PlayerId) {
        self.strangers.forget(id);
        self.introductions.forget_stranger(id);
    }

    pub fn deadline(&self) -> Option<Instant> {
        let deadlines =
            [self.strangers.deadline(), self.introductions.deadline(), self.crowding.deadline()];
        deadlines.into_iter().flatten().min()
    }

    /// Whether a player of our own match has forgotten us.
    pub fn is_reconnecting(&self, roster: &Roster) -> bool {
        self.rivals_who_forgot_us(roster) > 0
    }

    /// Appends to `list` the strangers who may count us as a player, and so read our positions.
    ///
    /// An introduction is multicast, so any stranger that plays may accept it. But a listed id with
    /// no beacon moves the match to `classic`, and a stranger that has neither stopped us nor
    /// answered may be made up. So we list strangers only if we have been stopped lately. A stock
    /// client is always listed, because a cell beyond its board could crash it.
    pub fn list_strangers(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        let was_stopped = self.introductions.was_stopped_lately(now);
        for id in self.strangers.playing(now) {
            if was_stopped || stock.contains(id) {
                list.push(nameless(id));
            }
        }
    }

    /// Takes a message from `id`, which has no seat in our match.
    pub fn handle_stranger(
        &mut self,
        cx: &mut Context<'_>,
        roster: &Roster,
        id: PlayerId,
        body: Body,
    ) {
        if cx.strict {
            cx.answer(id, Body::ForceStopGame);
            return;
        }

        // A stranger that says goodbye is no longer playing, and there is no need to meet it.
        let is_goodbye = body == Body::LeaveGameRequest;
        if is_goodbye {
            self.forget_stranger(id);
        }

        // A stock client counts as playing whatever else it sends. That puts it in
        // `list_strangers`, so the heartbeats with which we answer it will name no cell beyond its
        // board.
        let is_location = matches!(body, Body::LocationStatus { .. });
        let plays = is_location || (cx.stock.contains(id) && !is_goodbye);
        self.strangers.hear(cx, id, plays);

        // In a flood, `strangers` has had no room for this id, and we do not try to meet it.
        if plays && roster.has_free_seat() && self.strangers.plays(cx.now, id) {
            self.introductions.hear_stranger(cx.now, id);
        }
    }

    /// Takes a ForceStopGame, and starts an introduction to its sender.
    ///
    /// The message is easily forged, so it counts only from somebody whom we hear playing.
    pub fn handle_stop(&mut self, cx: &mut Context<'_>, roster: &Roster, id: PlayerId) {
        let is_rival = roster.standing(id) == Some(Standing::Playing);
        let has_stopped_us_before = self.introductions.stoppers().any(|stopper| stopper == id);

        // Only a stranger's first ForceStopGame postpones the one that we owe it. Otherwise the
        // stranger could put ours off for ever.
        if !is_rival && !has_stopped_us_before {
            let is_playing_stranger = self.strangers.postpone_stop(cx.now, id);
            if !is_playing_stranger {
                return;
            }
        }
        self.introductions.stopped_by(cx.now, id);
    }

    /// Takes a JoinGameResponse from `id`, and returns whether the caller should seat that player.
    pub fn handle_answer(
        &mut self,
        cx: &mut Context<'_>,
        roster: &Roster,
        id: PlayerId,
        code: JoinCode,
        total: u8,
    ) -> bool {
        // Unless we have asked lately, the answer is meant for a joiner who has drawn our id.
        if id == cx.my_id() || !self.introductions.expects_answers(cx.now) {
            return false;
        }
        self.introductions.hear_answer(cx.now, id);

        match code {
            // "Duplicate id" is as good as an acceptance, because the duplicate is ourselves. The
            // sender knows us, and we must have missed its acceptance.
            JoinCode::Accept | JoinCode::RetryDuplicatePlayerId => {
                self.introductions.settle(id);
                let is_outside = matches!(roster.standing(id), None | Some(Standing::Lost));
                is_outside && roster.has_free_seat()
            }
            // The introduction may yet work, so we do not stop the sender meanwhile.
            JoinCode::RetryAnotherJoinInProgress => {
                self.strangers.postpone_stop(cx.now, id);
                false
            }
            JoinCode::RejectMaxPlayerLimitReached => {
                self.strangers.postpone_stop(cx.now, id);
                self.handle_full_match(cx, roster, id, total);
                false
            }
        }
    }

    /// Takes the answer of `id` that its match is full, with `total` players. Two matches have met
    /// that cannot merge until some rats leave. If the refusals outlast our patience, we leave.
    fn handle_full_match(&mut self, cx: &Context<'_>, roster: &Roster, id: PlayerId, total: u8) {
        let Some(refused_for) = self.introductions.refused_by(cx.now, id) else { return };

        // We believe the refusal only if we too can hear more rats than there are seats.
        let rats = roster.total_players() + self.strangers.playing(cx.now).count();
        let is_credible = usize::from(total) == SEATS && rats > SEATS;

        // Only on a LAN can there be a second match. Elsewhere a liar could have made the extra
        // rats up, so we keep our seat for as long as any rival knows us.
        let may_yield = cx.medium == Medium::Lan || self.rivals_who_know_us(roster) == 0;

        if is_credible && may_yield && refused_for >= self.patience(roster) {
            self.is_unseated = true;
        }
    }

    /// Does all that is due, and returns whether the caller should send our LocationStatus now.
    pub fn handle_timeout(&mut self, cx: &mut Context<'_>, roster: &Roster) -> bool {
        self.crowding.handle_timeout(cx);
        let needs_heartbeat = self.strangers.handle_timeout(cx);

        // An introduction that is only for strangers is subject to the rate limit on answers.
        let is_introduction_due = self.introductions.handle_timeout(cx);
        let is_asking = is_introduction_due && (self.is_reconnecting(roster) || cx.may_answer());
        if is_asking {
            cx.ask_to_join();
        }

        self.update_deaf_strangers(cx, roster);

        // A LocationStatus right behind our request takes the seat as soon as it is offered, and so
        // releases the other player's join lock at once.
        is_asking || needs_heartbeat
    }

    /// Tells the game which strangers do not hear us, so that our player can be warned.
    ///
    /// Only the marks on strangers are cleared here. Whether a player of our own match hears us is
    /// for the side channel to say.
    fn update_deaf_strangers(&self, cx: &mut Context<'_>, roster: &Roster) {
        let me = cx.my_id();
        let is_outside = |id: PlayerId| id != me && roster.standing(id) != Some(Standing::Playing);
        let is_deaf = |id: PlayerId| self.introductions.deaf().any(|deaf| deaf == id);
        cx.game.clear_deaf(|id| is_outside(id) && !is_deaf(id));

        for id in self.introductions.deaf() {
            cx.game.mark_deaf(cx.side.named(nameless(id)));
        }
    }

    /// How long another match can refuse us before we give up our seat.
    fn patience(&self, roster: &Roster) -> Duration {
        LEAST_PATIENCE + PATIENCE_PER_MEMBER * self.rivals_who_know_us(roster) as u32
    }

    fn rivals_who_know_us(&self, roster: &Roster) -> usize {
        let rivals = roster.total_players() - 1;
        rivals - self.rivals_who_forgot_us(roster)
    }

    /// How many players of our own match are stopping us.
    fn rivals_who_forgot_us(&self, roster: &Roster) -> usize {
        let stoppers = self.introductions.stoppers();
        stoppers.filter(|&id| roster.standing(id) == Some(Standing::Playing)).count()
    }
}

/// Ratpack sends names only in the join handshake, so we have none for a stranger.
fn nameless(id: PlayerId) -> Who {
    Who { id, name: Name::default() }
}
