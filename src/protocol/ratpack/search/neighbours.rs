//! Whom a searcher can hear: the rats that play, and the other searchers.
//!
//! Every message is multicast, so a searcher learns much just by listening. It can count the seats
//! that are taken, and work out its own turn among the searchers without exchanging a word with
//! them.

use std::time::{Duration, Instant};

use crate::game::{PlayerId, Who};
use crate::protocol::ratpack::SEATS;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::timing::{RETRY_WAITS, SUSPECT};
use crate::util::queue::Bounded;

/// How long we remember a searcher after its last request. This is the longest that the searcher
/// itself waits for an answer.
const SEARCHER_TIMEOUT: Duration = RETRY_WAITS[2];

#[derive(Debug, Default)]
pub struct Neighbours {
    /// The other searchers, and when each last asked.
    searchers: Bounded<(Who, Instant), 16>,
    /// The rats that are playing, and when each last said where it is.
    players: Bounded<(PlayerId, Instant), { 2 * SEATS }>,
}

impl Neighbours {
    pub fn hear_searcher(&mut self, now: Instant, who: Who) {
        self.forget_searcher(who.id);
        self.searchers.push((who, now));
    }

    /// Notes a LocationStatus. If its sender was a searcher, it is one no longer.
    pub fn hear_player(&mut self, now: Instant, id: PlayerId) {
        self.forget(id);
        self.players.push((id, now));
    }

    pub fn forget_searcher(&mut self, id: PlayerId) {
        self.searchers.retain(|(who, _)| who.id != id);
    }

    pub fn forget(&mut self, id: PlayerId) {
        self.forget_searcher(id);
        self.players.retain(|&mut (player, _)| player != id);
    }

    pub fn forget_the_silent(&mut self, now: Instant) {
        self.searchers.retain(|&mut (_, asked)| now - asked <= SEARCHER_TIMEOUT);
        self.players.retain(|&mut (_, spoke)| now - spoke < SUSPECT);
    }

    pub fn searchers(&self) -> impl Iterator<Item = Who> + '_ {
        self.searchers.iter().map(|&(who, _)| who)
    }

    pub fn players(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.players.iter().map(|&(id, _)| id)
    }

    /// How many searchers have a lower id than ours. Ids break the symmetry: no two searchers have
    /// the same rank, even if they start at the same moment.
    pub fn rank(&self, me: PlayerId) -> u32 {
        self.searchers().filter(|who| who.id < me).count() as u32
    }

    /// How many searchers get a seat before we do.
    ///
    /// A searcher is ahead of us if its beacon says that it has waited longer. If it has no beacon
    /// that tells how long it has waited, it is ahead of us if its id is lower.
    pub fn queue_ahead(&self, cx: &Context<'_>) -> usize {
        // A beacon may be out of date, and its sender may have started to play since.
        let is_playing = |id: PlayerId| self.players().any(|player| player == id);
        let ahead_by_wait = cx.side.waiting_ahead().filter(|&id| !is_playing(id));

        let ahead_by_id =
            self.searchers().filter(|who| who.id < cx.my_id() && !cx.side.is_extended(who.id));
        ahead_by_wait.count() + ahead_by_id.count()
    }
}
