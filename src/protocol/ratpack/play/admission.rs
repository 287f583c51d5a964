//! The answering side of the join handshake.

use std::time::{Duration, Instant};

use super::members::Membership;
use crate::game::{GameEvent, PlayerId, Who};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::roster::{Roster, Standing};
use crate::protocol::ratpack::stock::LAST_TRY;
use crate::protocol::ratpack::{Body, JoinCode, SEATS, Sequence};
use crate::util::queue::Bounded;

/// The one that the specification allows, and one stock client that cannot wait any longer.
const MAX_JOINERS: usize = 2;
/// From a joiner's first request until we tell it to wait for nobody else. By then the third
/// request of one that keeps the letter has been answered by all who are going to.
const STUCK_AFTER: Duration = Duration::from_millis(3300);
/// How long the others get to answer a request, and the gap between two unblocking acceptances.
const UNBLOCK_INTERVAL: Duration = Duration::from_millis(400);

#[derive(Debug, Default)]
pub struct Admission {
    stuck: Bounded<StuckJoiner, MAX_JOINERS>,
}

/// It lacks the answer of a player who has crashed or is out of its reach, and by the letter it
/// must then exit. An acceptance whose Total Players is 1 lets it play with those who did answer.
#[derive(Debug)]
struct StuckJoiner {
    id: PlayerId,
    next_acceptance: Instant,
}

impl Admission {
    pub fn answer(
        &mut self,
        cx: &mut Context<'_>,
        members: &mut Membership,
        joiner: Who,
        request: Sequence,
    ) {
        let is_our_echo =
            joiner == cx.game.me && members.recovery.introductions.expects_answers(cx.now);
        if is_our_echo || !cx.may_answer() {
            return;
        }
        let total_players = members.roster.total_players() as u8;
        let by_the_letter = members.roster.judge_joiner(cx.my_id(), joiner.id);
        let code = if cx.strict {
            Some(by_the_letter)
        } else {
            lenient_answer(cx, members, joiner, request, by_the_letter)
        };
        let Some(code) = code else { return };
        // A stock client may be in its third round by now, and would exit. It will ask again.
        let is_stale = cx.has_just_woken && !cx.strict && cx.stock.contains(joiner.id);
        if is_stale && code == JoinCode::RetryAnotherJoinInProgress {
            return;
        }
        if code == JoinCode::Accept {
            self.begin_join(cx, members, joiner);
        }
        cx.send(joiner.id, Body::JoinGameResponse { code, name: cx.game.me.name, total_players });
    }

    /// Gives `joiner` the join lock, and notes when it will count as stuck.
    fn begin_join(&mut self, cx: &Context<'_>, members: &mut Membership, joiner: Who) {
        let (since, is_repeat) = match members.roster.get(joiner.id) {
            Some(peer) if peer.standing() == Standing::Playing => return,
            // A repeat does not renew the lock, or one joiner could keep it for ever.
            Some(peer) if peer.standing() == Standing::Joining => (peer.since(), true),
            _ => {
                members.roster.insert(cx.now, joiner, Standing::Joining);
                members.recovery.forget_stranger(joiner.id);
                (cx.now, false)
            }
        };
        // The first request that we hear from a stock client may be its last.
        let may_be_stuck = is_repeat || cx.stock.contains(joiner.id);
        if may_be_stuck && !cx.strict && self.stuck.iter().all(|known| known.id != joiner.id) {
            let next_acceptance = (since + STUCK_AFTER).max(cx.now + UNBLOCK_INTERVAL);
            self.stuck.push(StuckJoiner { id: joiner.id, next_acceptance });
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.stuck.iter().map(|joiner| joiner.next_acceptance).min()
    }

    pub fn unblock_joiners(&mut self, cx: &mut Context<'_>, roster: &Roster) {
        self.stuck.retain(|joiner| roster.standing(joiner.id) == Some(Standing::Joining));
        let (now, name, code) = (cx.now, cx.game.me.name, JoinCode::Accept);
        for joiner in self.stuck.iter_mut().filter(|joiner| joiner.next_acceptance <= now) {
            joiner.next_acceptance = now + UNBLOCK_INTERVAL;
            cx.answer(joiner.id, Body::JoinGameResponse { code, name, total_players: 1 });
        }
    }
}

/// Replaces the specification's `code` where that would lock a joiner out or make it exit.
/// `None` means no answer, so that it asks again.
fn lenient_answer(
    cx: &mut Context<'_>,
    members: &mut Membership,
    joiner: Who,
    request: Sequence,
    code: JoinCode,
) -> Option<JoinCode> {
    let is_stock = cx.stock.contains(joiner.id);
    let is_last_try = is_stock && request.0 >= LAST_TRY.0;
    match code {
        // The join lock makes joiners meet one by one. A rat that already plays needs none.
        JoinCode::RetryAnotherJoinInProgress
            if members.recovery.strangers.plays(cx.now, joiner.id) =>
        {
            members.seat_afresh(cx, joiner);
            Some(JoinCode::Accept)
        }
        JoinCode::RetryAnotherJoinInProgress if is_last_try => {
            (members.roster.joiners().count() < MAX_JOINERS).then_some(JoinCode::Accept)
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
            if is_stock && (!is_last_try || members.roster.has_suspect(cx.now)) =>
        {
            None
        }
        JoinCode::Accept if !is_stock && keeps_last_seat_for_stock(cx, members, joiner.id) => {
            Some(JoinCode::RejectMaxPlayerLimitReached)
        }
        _ => Some(code),
    }
}

/// A stock client that plays outside our match cannot queue, so a newcomer must not go first.
fn keeps_last_seat_for_stock(cx: &Context<'_>, members: &Membership, joiner: PlayerId) -> bool {
    let strangers = members.recovery.strangers.playing(cx.now);
    let outside = strangers.filter(|&id| cx.stock.contains(id)).count();
    members.roster.standing(joiner) != Some(Standing::Joining)
        && members.roster.total_players() + outside >= SEATS
}
