//! Whom a searcher can hear: the rats that play, and the other searchers.

use std::time::{Duration, Instant};

use crate::game::{PlayerId, Who};
use crate::protocol::ratpack::SEATS;
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::timing::{RETRY_WAITS, SUSPECT};
use crate::util::queue::Bounded;

/// The longest that a searcher waits for the answer to one request.
const SEARCHER_TIMEOUT: Duration = RETRY_WAITS[2];

#[derive(Debug, Default)]
pub struct Neighbours {
    /// The other searchers, and when each last asked.
    searchers: Bounded<(Who, Instant), 16>,
    /// The rats, and when each last said where it is.
    players: Bounded<(PlayerId, Instant), { 2 * SEATS }>,
}

impl Neighbours {
    pub fn hear_searcher(&mut self, now: Instant, who: Who) {
        self.forget_searcher(who.id);
        self.searchers.push((who, now));
    }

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

    /// How many searchers have a lower id. No two have the same rank, even if they start together.
    pub fn rank(&self, me: PlayerId) -> u32 {
        self.searchers().filter(|who| who.id < me).count() as u32
    }

    /// How many searchers get a seat before we do: those who have waited longer or, where no
    /// beacon tells us that, those with a lower id.
    pub fn queue_ahead(&self, cx: &Context<'_>) -> usize {
        let by_wait = cx.side.waiting_ahead().filter(|&id| self.players().all(|it| it != id));
        let by_id = self.searchers().filter(|it| it.id < cx.my_id() && !cx.side.is_extended(it.id));
        by_wait.count() + by_id.count()
    }
}
