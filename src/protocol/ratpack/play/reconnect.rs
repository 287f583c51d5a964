//! When two players disagree about who is in the match: puts the parts of
//! [`Recovery`](crate::protocol::ratpack::recovery::Recovery) to work.

use std::time::{Duration, Instant};

use super::Play;
use crate::game::{Name, PlayerId, Who};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::roster::Standing;
use crate::protocol::ratpack::stock::StockClients;
use crate::protocol::ratpack::{Body, JoinCode, SEATS};

/// How long we put up with being refused a seat, when none of our match knows us any more.
const LEAST_PATIENCE: Duration = Duration::from_millis(1500);
/// What each player who does know us adds. So the least settled rats go first, and once enough
/// have gone, the rest are no longer refused.
const PATIENCE_PER_FRIEND: Duration = Duration::from_millis(500);

impl Play {
    /// Whether a player of our own match has forgotten us.
    pub fn is_reconnecting(&self) -> bool {
        self.doubting_members() > 0
    }

    /// An introduction is multicast, so any stranger that plays may accept it. But one that has
    /// neither stopped us nor answered may be made up, and must not change the maze.
    pub fn list_acquaintances(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        list.extend(self.roster.present());
        let is_doubted = self.recovery.introductions.was_stopped_lately(now);
        let strangers = self.recovery.strangers.playing(now);
        let counted = strangers.filter(|&id| is_doubted || stock.contains(id));
        list.extend(counted.map(|id| Who { id, name: Name::default() }));
    }

    pub(super) fn handle_stranger(&mut self, cx: &mut Context<'_>, id: PlayerId, body: Body) {
        if cx.strict {
            return cx.answer(id, Body::ForceStopGame);
        }
        if body == Body::LeaveGameRequest {
            self.recovery.forget_stranger(id);
        }
        // Whatever a stock client sends, our answer must not name a cell beyond its board.
        let plays = matches!(body, Body::LocationStatus { .. })
            || (cx.stock.contains(id) && body != Body::LeaveGameRequest);
        self.recovery.strangers.hear(cx, id, plays);
        if plays && self.roster.has_free_seat() && self.recovery.strangers.plays(cx.now, id) {
            self.recovery.introductions.hear_stranger(cx.now, id);
        }
    }

    /// Only somebody who can be heard playing is worth an introduction.
    pub(super) fn handle_stop(&mut self, cx: &mut Context<'_>, id: PlayerId) {
        let is_member = self.roster.standing(id) == Some(Standing::Playing);
        let is_new = self.recovery.introductions.doubters().all(|doubter| doubter != id);
        // Stopping us again and again earns no further reprieve; answering us does.
        if is_member || !is_new || self.recovery.strangers.reprieve(cx.now, id) {
            self.recovery.introductions.stopped_by(cx.now, id);
        }
    }

    /// Takes a JoinGameResponse. Unless we have asked, it is meant for a joiner who drew our id.
    pub(super) fn handle_answer(
        &mut self,
        cx: &mut Context<'_>,
        from: Who,
        code: JoinCode,
        total: u8,
    ) {
        if from.id == cx.my_id() || !self.recovery.introductions.expects_answers(cx.now) {
            return;
        }
        self.recovery.introductions.hear_answer(cx.now, from.id);
        match code {
            // A duplicate of our id is ourselves: it knows us, and we missed its acceptance.
            JoinCode::Accept | JoinCode::RetryDuplicatePlayerId => {
                self.recovery.introductions.settle(from.id);
                let is_outside =
                    matches!(self.roster.standing(from.id), None | Some(Standing::Lost));
                if is_outside && self.roster.has_free_seat() {
                    self.seat_afresh(cx, from);
                }
            }
            JoinCode::RetryAnotherJoinInProgress => {
                _ = self.recovery.strangers.reprieve(cx.now, from.id)
            }
            JoinCode::RejectMaxPlayerLimitReached => {
                self.recovery.strangers.reprieve(cx.now, from.id);
                let refused_for = self.recovery.introductions.refused_by(cx.now, from.id);
                // We believe it only if we too can hear more rats than there are seats.
                let rats =
                    self.roster.total_players() + self.recovery.strangers.playing(cx.now).count();
                let is_credible = usize::from(total) == SEATS && rats > SEATS;
                self.is_unseated |= is_credible && refused_for >= Some(self.patience());
            }
        }
    }

    pub(super) fn recover(&mut self, cx: &mut Context<'_>) {
        self.recovery.crowding.handle_timeout(cx);
        let is_nudging = self.recovery.strangers.handle_timeout(cx);
        let is_asking = self.recovery.introductions.handle_timeout(cx)
            && (self.is_reconnecting() || cx.may_answer());
        if is_asking {
            cx.ask_to_join();
        }
        // Right behind a request, a LocationStatus takes the seat and frees the door in one go.
        if is_asking || is_nudging {
            self.announce(cx);
        }
        self.name_the_deaf(cx);
    }

    /// Whether a player of our own match hears us is for the side channel to say.
    fn name_the_deaf(&self, cx: &mut Context<'_>) {
        let (deaf, me) = (|| self.recovery.introductions.deaf(), cx.my_id());
        let is_outside =
            |id: PlayerId| id != me && self.roster.standing(id) != Some(Standing::Playing);
        cx.game.clear_deaf(|id| is_outside(id) && deaf().all(|it| it != id));
        deaf().for_each(|id| cx.game.mark_deaf(cx.side.named(Who { id, name: Name::default() })));
    }

    fn patience(&self) -> Duration {
        let friends = self.roster.total_players() - 1 - self.doubting_members();
        LEAST_PATIENCE + PATIENCE_PER_FRIEND * friends as u32
    }

    fn doubting_members(&self) -> usize {
        let doubters = self.recovery.introductions.doubters();
        doubters.filter(|&id| self.roster.standing(id) == Some(Standing::Playing)).count()
    }
}
