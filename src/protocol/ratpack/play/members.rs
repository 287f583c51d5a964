//! Who is in the match: seating players, following their heartbeats, and answering leavers.

use std::time::Duration;

use crate::game::{GameEvent, Placement, PlayerId, Pose, Who};
use crate::protocol::ratpack::context::Context;
use crate::protocol::ratpack::recovery::Recovery;
use crate::protocol::ratpack::roster::{Roster, Standing};
use crate::protocol::ratpack::search::Searcher;
use crate::protocol::ratpack::{Body, Message, Sequence};

/// How long after a stock client has timed out we take leave of it. It may still count us in, and
/// ten seconds after the timeout we may be in a maze whose far cells would crash it.
const STOCK_MEMORY: Duration = Duration::from_secs(5);
/// Copies of that goodbye, whose answer we could not hear.
const GOODBYES: usize = 3;

#[derive(Debug, Default)]
pub struct Membership {
    pub roster: Roster,
    /// A strict player never feeds it, so it stays idle.
    pub recovery: Recovery,
}

impl Membership {
    /// Seats `players`, and moves our rat if `searcher` has heard one of them in its cell.
    pub fn start(cx: &mut Context<'_>, players: &[Who], searcher: &Searcher) -> Self {
        let mut members = Self::default();
        for &who in players {
            members.seat(cx, who);
        }
        for &id in searcher.unanswering() {
            members.recovery.strangers.hear(cx, id, true);
            members.recovery.introductions.hear_unanswering(cx.now, id);
        }
        let sightings = &searcher.sightings();
        // A stock client's acceptance may still be on its way, and it will then read our place.
        for &Message { source, .. } in sightings {
            if cx.stock.contains(source) && members.roster.standing(source).is_none() {
                members.recovery.strangers.hear(cx, source, true);
            }
        }
        if members.place_sighted(cx, sightings) {
            cx.game.respawn(cx.rng);
            members.place_sighted(cx, sightings);
        }
        members
    }

    /// Places the rats that we heard while searching, and says whether one is in our cell.
    fn place_sighted(&mut self, cx: &mut Context<'_>, sightings: &[Message]) -> bool {
        let mut crowded = false;
        for status in sightings {
            if let Body::LocationStatus { pose, score } = status.body
                && let Some(peer) = self.roster.get(status.source)
            {
                peer.advance_to(status.sequence);
                let placement = cx.game.place_rival(cx.now, status.source, pose, score);
                crowded |= placement == Placement::Taken(cx.my_id());
            }
        }
        crowded
    }

    /// Makes `who` one of the players. There must be a seat for it.
    fn seat(&mut self, cx: &mut Context<'_>, who: Who) {
        let was_lost = self.roster.standing(who.id) == Some(Standing::Lost);
        match self.roster.get(who.id) {
            Some(peer) => peer.set_standing(cx.now, Standing::Playing),
            None => self.roster.insert(cx.now, who, Standing::Playing),
        }
        // A rat that is already playing goes before one that has only been promised the last seat.
        while let Some(joiner) = self.joiner_without_seat() {
            self.roster.remove(joiner);
            cx.game.remove_rival(joiner);
        }
        self.recovery.forget_stranger(who.id);
        cx.game.add_rival(who);
        cx.game.report(if was_lost { GameEvent::Returned(who) } else { GameEvent::Joined(who) });
    }

    fn joiner_without_seat(&self) -> Option<PlayerId> {
        self.roster.joiners().next().filter(|_| !self.roster.has_free_seat())
    }

    /// Forgets any earlier life of `who`: after a restart it numbers from the start again.
    pub fn seat_afresh(&mut self, cx: &mut Context<'_>, who: Who) {
        self.roster.remove(who.id);
        self.seat(cx, who);
    }

    pub fn answer_leaver(&mut self, cx: &mut Context<'_>, id: PlayerId) {
        let Some(peer) = self.roster.get(id) else { return };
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

    /// Says whether the sender should hear our own place at once.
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
        let (who, standing, is_newest) = (peer.who, peer.standing(), peer.advance_to(sequence));
        match standing {
            Standing::Lost if !(is_newest && has_free_seat) => {
                let status = Body::LocationStatus { pose, score };
                self.recovery.handle_stranger(cx, &self.roster, id, status);
                return false;
            }
            _ if !is_newest => return false,
            // Even a place that we cannot believe proves that its sender lives.
            Standing::Playing => peer.set_standing(cx.now, Standing::Playing),
            Standing::Joining | Standing::Lost => self.seat(cx, who),
            Standing::Departed => return false,
        }
        let in_our_cell =
            cx.game.place_rival(cx.now, id, pose, score) == Placement::Taken(cx.my_id());
        // A newcomer would not see us until our next heartbeat.
        let is_newcomer = standing != Standing::Playing;
        !cx.strict && (self.recovery.crowding.handle_report(cx, id, in_our_cell) || is_newcomer)
    }

    pub fn expire(&mut self, cx: &mut Context<'_>) {
        while let Some(peer) = self.roster.find_expired(cx.now) {
            let (who, was_playing) = (peer.who, peer.standing() == Standing::Playing);
            let is_stock = cx.stock.contains(who.id);
            if was_playing && !cx.strict {
                peer.set_standing(cx.now, Standing::Lost);
                if is_stock {
                    peer.expires = cx.now + STOCK_MEMORY;
                }
            } else {
                if is_stock && peer.standing() == Standing::Lost {
                    (0..GOODBYES).for_each(|_| cx.send(who.id, Body::LeaveGameRequest));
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
