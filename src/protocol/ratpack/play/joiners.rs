//! The answering side of the join handshake.

use std::time::{Duration, Instant};

use super::Play;
use crate::game::{GameEvent, PlayerId, Who};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::roster::Standing;
use crate::protocol::ratpack::stock::LAST_TRY;
use crate::protocol::ratpack::{Body, JoinCode, SEATS, Sequence};
use crate::queue::Bounded;

/// One by the letter, and one stock client that cannot wait any longer.
const MAX_JOINERS: usize = 2;
/// From a joiner's first request until we tell it to wait for nobody else. By then the third
/// request of one that keeps the letter has been answered by all who are going to.
const STUCK_AFTER: Duration = Duration::from_millis(3300);
/// How long the others get to answer a request, and the gap between two unblocking acceptances.
const UNBLOCK_INTERVAL: Duration = Duration::from_millis(400);

/// When each joiner that keeps asking is next told that it need not wait for the others.
///
/// It lacks the answer of a player who has crashed or is out of its reach, and by the letter it
/// must then exit. An acceptance whose Total Players is 1 lets it play with those who did answer.
#[derive(Debug, Default)]
pub struct StuckJoiners(Bounded<(PlayerId, Instant), MAX_JOINERS>);

impl StuckJoiners {
    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|&(_, due)| due).min()
    }
}

impl Play {
    pub fn answer_joiner(&mut self, cx: &mut Context<'_>, joiner: Who, request: Sequence) {
        let is_our_echo =
            joiner == cx.game.me && self.recovery.introductions.expects_answers(cx.now);
        if is_our_echo || !cx.may_answer() {
            return;
        }
        let total_players = self.roster.total_players() as u8;
        let by_the_letter = self.roster.judge_joiner(cx.my_id(), joiner.id);
        let code = if cx.strict {
            Some(by_the_letter)
        } else {
            self.lenient_answer(cx, joiner, request, by_the_letter)
        };
        let Some(code) = code else { return };
        if code == JoinCode::Accept {
            self.hold_door(cx, joiner);
        }
        cx.send(joiner.id, Body::JoinGameResponse { code, name: cx.game.me.name, total_players });
    }

    /// Replaces the specification's `code` where that would lock a joiner out or make it exit.
    /// `None` means no answer, so that it asks again.
    fn lenient_answer(
        &mut self,
        cx: &mut Context<'_>,
        joiner: Who,
        request: Sequence,
        code: JoinCode,
    ) -> Option<JoinCode> {
        let is_stock = cx.stock.contains(joiner.id);
        let is_last_try = is_stock && request.0 >= LAST_TRY.0;
        match code {
            // The door makes joiners meet one by one. A rat that is in the maze already needs none.
            JoinCode::RetryAnotherJoinInProgress
                if self.recovery.strangers.plays(cx.now, joiner.id) =>
            {
                self.seat_afresh(cx, joiner);
                Some(JoinCode::Accept)
            }
            JoinCode::RetryAnotherJoinInProgress if is_last_try => {
                (self.roster.joiners().count() < MAX_JOINERS).then_some(JoinCode::Accept)
            }
            // Late copies of this answer could count against it for a third round.
            JoinCode::RetryAnotherJoinInProgress if is_stock && request.0 > 1 => None,
            // A bot is about to leave, and a client that heard "full" would exit before it had.
            JoinCode::RejectMaxPlayerLimitReached if !joiner.name.is_bot() && cx.game.has_bot() => {
                cx.game.report(GameEvent::SeatWanted(joiner));
                (!is_last_try).then_some(JoinCode::RetryAnotherJoinInProgress)
            }
            // It will ask again, and by then the seat of a crashed player may be free.
            JoinCode::RejectMaxPlayerLimitReached
                if is_stock && (!is_last_try || self.roster.has_suspect(cx.now)) =>
            {
                None
            }
            JoinCode::Accept if !is_stock && self.keeps_last_seat_for_stock(cx, joiner.id) => {
                Some(JoinCode::RejectMaxPlayerLimitReached)
            }
            _ => Some(code),
        }
    }

    /// A stock client that plays outside our match cannot queue, so a newcomer must not go first.
    fn keeps_last_seat_for_stock(&self, cx: &Context<'_>, joiner: PlayerId) -> bool {
        let strangers = self.recovery.strangers.playing(cx.now);
        let outside = strangers.filter(|&id| cx.stock.contains(id)).count();
        self.roster.standing(joiner) != Some(Standing::Joining)
            && self.roster.total_players() + outside >= SEATS
    }

    fn hold_door(&mut self, cx: &Context<'_>, joiner: Who) {
        let (since, is_repeat) =
            match self.roster.get(joiner.id).map(|peer| (peer.standing(), peer.since())) {
                Some((Standing::Playing, _)) => return,
                // A repeat does not renew the hold, or one joiner could keep the door for ever.
                Some((Standing::Joining, since)) => (since, true),
                _ => {
                    self.roster.insert(cx.now, joiner, Standing::Joining);
                    self.recovery.forget_stranger(joiner.id);
                    (cx.now, false)
                }
            };
        // The first request that we hear from a stock client may be its last.
        let may_be_stuck = is_repeat || cx.stock.contains(joiner.id);
        if may_be_stuck && !cx.strict && self.stuck_joiners.0.iter().all(|&(id, _)| id != joiner.id)
        {
            self.stuck_joiners
                .0
                .push((joiner.id, (since + STUCK_AFTER).max(cx.now + UNBLOCK_INTERVAL)));
        }
    }

    pub(super) fn unblock_joiners(&mut self, cx: &mut Context<'_>) {
        self.stuck_joiners.0.retain(|(id, _)| self.roster.standing(*id) == Some(Standing::Joining));
        let (now, name) = (cx.now, cx.game.me.name);
        for (joiner, due) in self.stuck_joiners.0.iter_mut().filter(|(_, due)| *due <= now) {
            *due = now + UNBLOCK_INTERVAL;
            cx.answer(
                *joiner,
                Body::JoinGameResponse { code: JoinCode::Accept, name, total_players: 1 },
            );
        }
    }
}
