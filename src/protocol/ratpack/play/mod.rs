//! Being in a match: our heartbeat, and routing each message to the part that deals with it.

mod joiners;
mod members;
mod shots;

use std::time::{Duration, Instant};

use super::claims::Claims;
use super::context::Context;
use super::recovery::Recovery;
use super::roster::{Roster, Standing};
use super::search::Searcher;
use super::stock::StockClients;
use super::timing::HEARTBEAT;
use super::{Body, Message};
use crate::game::{Change, Placement, Who};
use crate::protocol::ReportedHit;
use joiners::StuckJoiners;

/// The gaps before a change is announced again. A player whose hits count by its own screen must
/// not go on seeing our old place for a whole heartbeat, just because one datagram was lost.
const REPEATS: [Duration; 2] = [Duration::from_millis(120), Duration::from_millis(240)];

#[derive(Debug)]
pub struct Play {
    roster: Roster,
    claims: Claims,
    stuck_joiners: StuckJoiners,
    next_heartbeat: Instant,
    /// What is left of [`REPEATS`].
    repeats: &'static [Duration],
    /// A strict player never feeds it, so it stays idle.
    recovery: Recovery,
}

impl Play {
    /// Enters a match of `players`, with what `searcher` has overheard.
    pub fn start(cx: &mut Context<'_>, players: &[Who], searcher: &Searcher) -> Self {
        let mut play = Self {
            roster: Roster::default(),
            claims: Claims::default(),
            stuck_joiners: StuckJoiners::default(),
            next_heartbeat: cx.now,
            repeats: &[],
            recovery: Recovery::default(),
        };
        for &who in players {
            play.seat(cx, who);
        }
        for &id in searcher.unanswering() {
            play.recovery.strangers.hear(cx, id, true);
            play.recovery.introductions.hear_unanswering(cx.now, id);
        }
        let sightings = &searcher.sightings();
        // A stock client's acceptance may still be on its way, and it will then read our place.
        for id in sightings.iter().map(|it| it.source).filter(|&id| cx.stock.contains(id)) {
            if play.roster.standing(id).is_none() {
                play.recovery.strangers.hear(cx, id, true);
            }
        }
        if play.place_sighted(cx, sightings) {
            cx.game.respawn(cx.rng);
            play.place_sighted(cx, sightings);
        }
        while cx.game.poll_change().is_some() {}
        play.announce(cx);
        play
    }

    /// Places the rats that we heard while searching, and says whether one is in our cell.
    fn place_sighted(&mut self, cx: &mut Context<'_>, sightings: &[Message]) -> bool {
        let mut crowded = false;
        for status in sightings {
            if let Body::LocationStatus { pose, score } = status.body
                && let Some(peer) = self.roster.get(status.source)
            {
                peer.advance_to(status.sequence);
                let placement = cx.game.place_rival(status.source, pose, score);
                crowded |= placement == Placement::Taken(cx.my_id());
            }
        }
        crowded
    }

    pub fn is_unseated(&self) -> bool {
        self.recovery.is_unseated
    }

    pub fn is_reconnecting(&self) -> bool {
        self.recovery.is_reconnecting(&self.roster)
    }

    pub fn list_acquaintances(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        list.extend(self.roster.present());
        self.recovery.list_strangers(now, stock, list);
    }

    pub fn deadline(&self, next_missile_step: Option<Instant>) -> Instant {
        [
            next_missile_step,
            self.roster.deadline(),
            self.claims.deadline(),
            self.stuck_joiners.deadline(),
            self.recovery.deadline(),
        ]
        .into_iter()
        .flatten()
        .fold(self.next_heartbeat, Instant::min)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        cx.game.fly_missiles(cx.now);
        self.publish_changes(cx);
        self.expire_peers(cx);
        self.unblock_joiners(cx);
        if self.recovery.handle_timeout(cx, &self.roster) {
            self.announce(cx);
        }
        self.publish_changes(cx);
        self.claims.handle_timeout(cx);
        if cx.now >= self.next_heartbeat {
            self.announce(cx);
        }
    }

    /// Takes a message that is addressed to us or to everybody.
    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) {
        let sender = message.source;
        match (message.body, self.roster.standing(sender)) {
            (Body::JoinGameRequest { name }, _) => {
                self.answer_joiner(cx, Who { id: sender, name }, message.sequence)
            }
            (Body::JoinGameResponse { code, name, total_players }, _) => {
                if self.recovery.handle_answer(cx, &self.roster, sender, code, total_players) {
                    self.seat_afresh(cx, Who { id: sender, name });
                }
            }
            (Body::ForceStopGame, _) => self.recovery.handle_stop(cx, &self.roster, sender),
            (body, None) => self.recovery.handle_stranger(cx, &self.roster, sender, body),
            (Body::LeaveGameRequest, _) => self.answer_leaver(cx, sender),
            (Body::LocationStatus { pose, score }, _) => {
                self.handle_location(cx, sender, message.sequence, pose, score);
            }
            (Body::TagConfirmationResponse { missile, verdict }, _) => {
                if let Some(victim) = self.roster.get(sender) {
                    self.claims.close(cx, victim.who, missile, verdict);
                }
            }
            (Body::LeaveGameResponse, _) | (_, Some(Standing::Departed | Standing::Lost)) => {}
            (Body::MissileStatus { pose, missile }, _) => {
                shots::handle_missile(cx, &mut self.roster, sender, missile, pose);
            }
            (Body::TagConfirmationRequest { missile }, _) => {
                shots::handle_claim(cx, &mut self.roster, sender, missile)
            }
        }
        self.publish_changes(cx);
    }

    pub fn overhear(&mut self, cx: &mut Context<'_>, message: Message) {
        shots::overhear(cx, &mut self.roster, message);
    }

    pub fn handle_reported_hit(&mut self, cx: &mut Context<'_>, hit: ReportedHit) {
        shots::handle_reported_hit(cx, &mut self.roster, hit);
    }

    /// Tells the others what has happened in our copy of the game.
    pub fn publish_changes(&mut self, cx: &mut Context<'_>) {
        while let Some(change) = cx.game.poll_change() {
            match change {
                // By the letter a new score waits for the next heartbeat.
                Change::Scored if cx.strict => {}
                Change::Moved | Change::Scored => {
                    if cx.game.rivals().iter().any(|rival| cx.side.is_extended(rival.who.id)) {
                        self.repeats = &REPEATS;
                    }
                    self.announce(cx);
                }
                Change::MissileMoved(missile) => {
                    cx.broadcast(Body::MissileStatus { pose: missile.pose, missile: missile.id });
                }
                Change::MissileEnded { missile, victim } if missile.shooter != cx.my_id() => {
                    shots::handle_landing(
                        cx,
                        &mut self.roster,
                        missile,
                        victim == Some(cx.my_id()),
                    );
                }
                Change::MissileEnded { missile, victim: Some(victim) } => {
                    self.claims.open(cx, victim, missile.id)
                }
                Change::MissileEnded { victim: None, .. } => {}
            }
        }
    }

    fn announce(&mut self, cx: &mut Context<'_>) {
        cx.broadcast(Body::LocationStatus { pose: cx.game.pose(), score: cx.game.score() });
        self.next_heartbeat = cx.now + *self.repeats.split_off_first().unwrap_or(&HEARTBEAT);
    }
}
