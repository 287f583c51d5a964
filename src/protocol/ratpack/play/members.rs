//! Who is in the match: seating players, following their heartbeats, and answering leavers.
//!
//! A peer that we have accepted gets its seat with its first LocationStatus. The same message then
//! serves as its heartbeat, and a timeout on those heartbeats is our failure detector. A player
//! loses its seat when it says goodbye or falls silent. This file makes those changes in the
//! roster, and keeps the game's list of rivals in step.
//!
//! `docs/internals/glossary.md` defines our terms.

use std::time::Duration;

use crate::game::{GameEvent, Placement, PlayerId, Pose, Who};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::recovery::Recovery;
use crate::protocol::ratpack::roster::{Roster, Standing};
use crate::protocol::ratpack::search::Searcher;
use crate::protocol::ratpack::{Body, Message, Sequence};

/// How long after a stock client has timed out we send it a goodbye. The client may still hear us
/// and count us as a player. Ten seconds after the timeout we may move to a larger maze, whose far
/// cells would crash that client. After the goodbye it ignores our positions.
const STOCK_MEMORY: Duration = Duration::from_secs(5);
/// How many copies of that goodbye we send. They all go at once, since we could not hear an answer.
const GOODBYES: usize = 3;

/// After [`start`](Self::start), call [`handle_location`](Self::handle_location) and
/// [`answer_leaver`](Self::answer_leaver) for the messages of known peers, and
/// [`expire`](Self::expire) at each of the roster's deadlines.
#[derive(Debug, Default)]
pub struct Membership {
    pub roster: Roster,
    /// A strict node records nothing here, so its recovery stays idle.
    pub recovery: Recovery,
}

impl Membership {
    /// Seats `players`, and takes over what `searcher` has overheard. If one of the players is in
    /// our cell, our rat moves elsewhere before anybody has seen it.
    pub fn start(cx: &mut Context<'_>, players: &[Who], searcher: &Searcher) -> Self {
        let mut members = Self::default();
        for &who in players {
            members.seat(cx, who);
        }

        // The rats that never answered our search are strangers, whom we go on trying to meet.
        for &id in searcher.unanswering() {
            members.recovery.strangers.hear(cx, id, true);
            members.recovery.introductions.hear_unanswering(cx.now, id);
        }

        // A stock client that we have only overheard may have accepted us, with its answer still on
        // the way. It will then read our positions, so we must know of it from the start.
        let sightings = &searcher.sightings();
        for &Message { source, .. } in sightings {
            if cx.stock.contains(source) && members.roster.standing(source).is_none() {
                members.recovery.strangers.hear(cx, source, true);
            }
        }

        let is_our_cell_taken = members.place_sighted(cx, sightings);
        if is_our_cell_taken {
            cx.game.respawn(cx.rng);
            // The rival who is in our old cell could not be placed while we stood there.
            members.place_sighted(cx, sightings);
        }
        members
    }

    /// Puts each player's rat where we last heard of it while searching. Returns whether any of
    /// those rats is in our cell.
    fn place_sighted(&mut self, cx: &mut Context<'_>, sightings: &[Message]) -> bool {
        let mut is_our_cell_taken = false;
        for status in sightings {
            if let Body::LocationStatus { pose, score } = status.body
                && let Some(peer) = self.roster.get(status.source)
            {
                peer.advance_to(status.sequence);
                let placement = cx.game.place_rival(cx.now, status.source, pose, score);
                is_our_cell_taken |= placement == Placement::Taken(cx.my_id());
            }
        }
        is_our_cell_taken
    }

    /// Makes `who` one of the players. The caller must have checked that a seat is free.
    fn seat(&mut self, cx: &mut Context<'_>, who: Who) {
        let was_lost = self.roster.standing(who.id) == Some(Standing::Lost);
        match self.roster.get(who.id) {
            Some(peer) => peer.set_standing(cx.now, Standing::Playing),
            None => self.roster.insert(cx.now, who, Standing::Playing),
        }

        // If that was the last seat, drop the joiners to whom we had promised it. A rat that is
        // already playing goes first.
        while let Some(joiner) = self.joiner_without_seat() {
            self.roster.remove(joiner);
            cx.game.remove_rival(joiner);
        }

        self.recovery.forget_stranger(who.id);
        cx.game.add_rival(who);
        cx.game.report(if was_lost { GameEvent::Returned(who) } else { GameEvent::Joined(who) });
    }

    /// Finds a joiner that we have accepted, and for which no seat is left.
    fn joiner_without_seat(&self) -> Option<PlayerId> {
        if self.roster.has_free_seat() { None } else { self.roster.joiners().next() }
    }

    /// Seats `who` with a new record. The peer may have restarted since we last knew it, and then
    /// it numbers its datagrams and its missiles from the start again.
    pub fn seat_afresh(&mut self, cx: &mut Context<'_>, who: Who) {
        self.roster.remove(who.id);
        self.seat(cx, who);
    }

    /// Answers a LeaveGameRequest, and frees the leaver's seat at once.
    pub fn answer_leaver(&mut self, cx: &mut Context<'_>, id: PlayerId) {
        let Some(peer) = self.roster.get(id) else { return };

        // A player's first goodbye is always answered. Any other is subject to the rate limit.
        if peer.standing() == Standing::Playing {
            cx.send(id, Body::LeaveGameResponse);
            cx.game.report(GameEvent::Left(peer.who));
        } else {
            cx.answer(id, Body::LeaveGameResponse);
        }

        if peer.standing() != Standing::Departed {
            peer.set_standing(cx.now, Standing::Departed);
            cx.game.remove_rival(id);
        }
    }

    /// Takes a LocationStatus from a peer in the roster. Returns whether we should send our own
    /// LocationStatus at once.
    pub fn handle_location(
        &mut self,
        cx: &mut Context<'_>,
        id: PlayerId,
        sequence: Sequence,
        pose: Pose,
        score: i32,
    ) -> bool {
        let has_free_seat = self.roster.has_free_seat();
        let Some(peer) = self.roster.get(id) else { return false };
        let who = peer.who;
        let standing = peer.standing();
        let is_newest = peer.advance_to(sequence);

        match standing {
            // A lost peer cannot simply come back if the match is full, or if its numbers look old,
            // as they do after a restart. It is then a stranger like any other.
            Standing::Lost if !is_newest || !has_free_seat => {
                let status = Body::LocationStatus { pose, score };
                self.recovery.handle_stranger(cx, &self.roster, id, status);
                return false;
            }
            // A later status has overtaken this one, or this one is a copy.
            _ if !is_newest => return false,
            // Renew the player's seat before we look at the place. Even a place that we cannot
            // believe proves that its sender is alive.
            Standing::Playing => peer.set_standing(cx.now, Standing::Playing),
            Standing::Joining | Standing::Lost => self.seat(cx, who),
            Standing::Departed => return false,
        }

        let placement = cx.game.place_rival(cx.now, id, pose, score);
        if cx.strict {
            return false;
        }

        let is_in_our_cell = placement == Placement::Taken(cx.my_id());
        let rival_must_move = self.recovery.crowding.handle_report(cx, id, is_in_our_cell);
        // A newcomer would otherwise not see our rat until our next heartbeat.
        let is_newcomer = standing != Standing::Playing;
        rival_must_move || is_newcomer
    }

    /// Deals with every peer whose standing has run out.
    ///
    /// A player who has fallen silent becomes `Lost`, so that it can come back. Any other peer is
    /// forgotten. A strict node forgets a silent player too, as the specification says.
    pub fn expire(&mut self, cx: &mut Context<'_>) {
        while let Some(peer) = self.roster.find_expired(cx.now) {
            let who = peer.who;
            let was_playing = peer.standing() == Standing::Playing;
            let is_stock = cx.stock.contains(who.id);

            if was_playing && !cx.strict {
                peer.set_standing(cx.now, Standing::Lost);
                if is_stock {
                    peer.expires = cx.now + STOCK_MEMORY;
                }
            } else {
                if is_stock && peer.standing() == Standing::Lost {
                    for _ in 0..GOODBYES {
                        cx.send(who.id, Body::LeaveGameRequest);
                    }
                }
                self.roster.remove(who.id);
            }

            cx.game.remove_rival(who.id);
            if was_playing {
                cx.game.report(GameEvent::TimedOut(who));
            }
        }
    }
}
