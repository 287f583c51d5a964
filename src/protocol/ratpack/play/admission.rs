//! The answering side of the join handshake.
//!
//! Every player answers every JoinGameRequest, and a joiner needs an acceptance from all of them.
//! [`Roster::judge_joiner`] gives the answer of the specification, and a strict node sends just
//! that. But other clients exit when they are turned away, or when a single player fails to answer.
//! So by default we help a joiner in two ways:
//!
//! - [`lenient_answer`] changes or withholds an answer that would end the joiner's game.
//! - A [`StuckJoiner`] is told that it need not wait for anybody else.
//!
//! `docs/internals/glossary.md` defines our terms, and `roster.rs` explains the join lock.

use std::time::{Duration, Instant};

use super::members::Membership;
use crate::game::{GameEvent, PlayerId, Who};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::roster::{Roster, Standing};
use crate::protocol::ratpack::stock::LAST_TRY;
use crate::protocol::ratpack::{Body, JoinCode, SEATS, Sequence};
use crate::util::queue::Bounded;

/// How many joiners we accept at once: the one that the specification allows, and one stock client
/// that cannot wait any longer.
const MAX_JOINERS: usize = 2;
/// A joiner that is still not playing this long after its first request counts as stuck. A strict
/// joiner sends its third and last request at 3 s, so by now it has every answer that it will get.
const STUCK_AFTER: Duration = Duration::from_millis(3300);
/// How long the other players get to answer a request before we unblock its sender. It is also the
/// gap between two unblocking acceptances.
const UNBLOCK_INTERVAL: Duration = Duration::from_millis(400);

/// Call [`answer`](Self::answer) for each request, and [`unblock_joiners`](Self::unblock_joiners)
/// at each [`deadline`](Self::deadline).
#[derive(Debug, Default)]
pub struct Admission {
    stuck: Bounded<StuckJoiner, MAX_JOINERS>,
}

/// A joiner that we have accepted, and that seems to be waiting for another player's answer.
///
/// That player may have crashed, or be out of the joiner's reach, and by the specification the
/// joiner must then exit. So we accept it again with a Total Players of 1, which lets it play with
/// those who did answer.
#[derive(Debug)]
struct StuckJoiner {
    id: PlayerId,
    /// When to send the next such acceptance.
    next_acceptance: Instant,
}

impl Admission {
    /// Answers a JoinGameRequest whose sequence number is `request`.
    pub fn answer(
        &mut self,
        cx: &mut Context<'_>,
        members: &mut Membership,
        joiner: Who,
        request: Sequence,
    ) {
        // An introduction is a request to join too, and multicast brings us our own.
        let is_our_echo =
            joiner == cx.game.me && members.recovery.introductions.expects_answers(cx.now);
        if is_our_echo || !cx.may_answer() {
            return;
        }

        // Count first, because a lenient answer may seat the joiner.
        let total_players = members.roster.total_players() as u8;
        let by_the_letter = members.roster.judge_joiner(cx.my_id(), joiner.id);
        let code = if cx.strict {
            Some(by_the_letter)
        } else {
            lenient_answer(cx, members, joiner, request, by_the_letter)
        };
        let Some(code) = code else { return };

        // This request may have waited in our socket while we were stopped. A stock client could be
        // in its third round of asking by now, and "another is joining" would then make it exit. If
        // we say nothing, it will ask again.
        let may_be_stale = cx.has_just_woken && !cx.strict && cx.stock.contains(joiner.id);
        if may_be_stale && code == JoinCode::RetryAnotherJoinInProgress {
            return;
        }

        if code == JoinCode::Accept {
            self.begin_join(cx, members, joiner);
        }
        cx.send(joiner.id, Body::JoinGameResponse { code, name: cx.game.me.name, total_players });
    }

    /// Gives `joiner` the join lock, and notes when it will count as stuck.
    fn begin_join(&mut self, cx: &Context<'_>, members: &mut Membership, joiner: Who) {
        let (first_accepted, is_repeat) = match members.roster.get(joiner.id) {
            // `lenient_answer` has seated this rat already, so it needs no lock.
            Some(peer) if peer.standing() == Standing::Playing => return,
            // A repeated request does not renew the lock, or one joiner could keep it for ever.
            Some(peer) if peer.standing() == Standing::Joining => (peer.since(), true),
            _ => {
                members.roster.insert(cx.now, joiner, Standing::Joining);
                members.recovery.forget_stranger(joiner.id);
                (cx.now, false)
            }
        };

        // A joiner that asks again is missing an answer. With a stock client we cannot wait for
        // that sign, because the first request that we hear from it may be its last.
        let may_be_stuck = is_repeat || cx.stock.contains(joiner.id);
        let is_noted = self.stuck.iter().any(|stuck| stuck.id == joiner.id);
        if may_be_stuck && !is_noted && !cx.strict {
            let next_acceptance = (first_accepted + STUCK_AFTER).max(cx.now + UNBLOCK_INTERVAL);
            self.stuck.push(StuckJoiner { id: joiner.id, next_acceptance });
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.stuck.iter().map(|joiner| joiner.next_acceptance).min()
    }

    /// Sends each stuck joiner the acceptance that is due, until it plays or loses the join lock.
    pub fn unblock_joiners(&mut self, cx: &mut Context<'_>, roster: &Roster) {
        self.stuck.retain(|joiner| roster.standing(joiner.id) == Some(Standing::Joining));

        let acceptance = Body::JoinGameResponse {
            code: JoinCode::Accept,
            name: cx.game.me.name,
            total_players: 1,
        };
        for joiner in self.stuck.iter_mut() {
            if joiner.next_acceptance <= cx.now {
                joiner.next_acceptance = cx.now + UNBLOCK_INTERVAL;
                cx.answer(joiner.id, acceptance);
            }
        }
    }
}

/// Replaces the specification's `code` where that code would lock a joiner out or make it exit.
/// `None` means that we do not answer at all, so that the joiner asks again.
fn lenient_answer(
    cx: &mut Context<'_>,
    members: &mut Membership,
    joiner: Who,
    request: Sequence,
    code: JoinCode,
) -> Option<JoinCode> {
    let is_stock = cx.stock.contains(joiner.id);
    // A searcher sends nothing but requests, so its sequence number counts them.
    let is_stocks_last_try = is_stock && request.0 >= LAST_TRY.0;

    match code {
        // The join lock is there so that two newcomers do not miss each other. A rat that is
        // already playing, and only introduces itself, does not need the lock.
        JoinCode::RetryAnotherJoinInProgress
            if members.recovery.strangers.plays(cx.now, joiner.id) =>
        {
            members.seat_afresh(cx, joiner);
            Some(JoinCode::Accept)
        }
        // This stock client cannot wait any longer, so it may share the lock.
        JoinCode::RetryAnotherJoinInProgress if is_stocks_last_try => {
            let has_room = members.roster.joiners().count() < MAX_JOINERS;
            has_room.then_some(JoinCode::Accept)
        }
        // A stock client exits in its third round of "another is joining", and an answer that
        // arrives late could count as one more round. So only its first request gets this answer.
        JoinCode::RetryAnotherJoinInProgress if is_stock && request.0 > 1 => None,

        // A bot will now give up its seat to this person. A client that heard "full" would exit
        // before the bot had left, so we tell it to retry instead.
        JoinCode::RejectMaxPlayerLimitReached if !joiner.name.is_bot() && cx.game.has_bot() => {
            cx.game.report(GameEvent::SeatWanted(joiner));
            if is_stocks_last_try { None } else { Some(JoinCode::RetryAnotherJoinInProgress) }
        }
        // A stock client exits on "full". If we say nothing it will ask again, and by then the seat
        // of a crashed player may be free. So "full" goes only to its last request, and only if no
        // player has fallen silent.
        JoinCode::RejectMaxPlayerLimitReached if is_stock => {
            let is_surely_full = is_stocks_last_try && !members.roster.has_suspect(cx.now);
            is_surely_full.then_some(code)
        }

        JoinCode::Accept if !is_stock && keeps_last_seat_for_stock(cx, members, joiner.id) => {
            Some(JoinCode::RejectMaxPlayerLimitReached)
        }
        _ => Some(code),
    }
}

/// Whether the free seats are all needed for stock clients that we hear playing outside our match.
/// Such a client cannot queue for a seat, so `joiner` must not go before it. A joiner that we have
/// accepted already keeps its promised seat.
fn keeps_last_seat_for_stock(cx: &Context<'_>, members: &Membership, joiner: PlayerId) -> bool {
    let strangers = members.recovery.strangers.playing(cx.now);
    let stock_clients_outside = strangers.filter(|&id| cx.stock.contains(id)).count();
    let is_accepted = members.roster.standing(joiner) == Some(Standing::Joining);
    !is_accepted && members.roster.total_players() + stock_clients_outside >= SEATS
}
