//! Being in a match: our heartbeat, and routing each message to the part that deals with it.

mod admission;
mod members;
mod shots;

use std::time::{Duration, Instant};

use super::claims::Claims;
use super::context::Context;
use super::roster::Standing;
use super::search::Searcher;
use super::stock::StockClients;
use super::timing::HEARTBEAT;
use super::{Body, Message, Sequence};
use crate::game::{Change, Who};
use crate::protocol::{Medium, ReportedHit};
use admission::Admission;
use members::Membership;

/// The gaps before a change is announced again. A player whose hits count by its own screen must
/// not go on seeing our old place for a whole heartbeat, just because one datagram was lost.
const REPEATS: [Duration; 2] = [Duration::from_millis(120), Duration::from_millis(240)];

#[derive(Debug)]
pub struct Play {
    members: Membership,
    admission: Admission,
    claims: Claims,
    next_heartbeat: Instant,
    /// What is left of [`REPEATS`].
    repeats: &'static [Duration],
}

impl Play {
    /// Enters a match of `players`, with what `searcher` has overheard.
    pub fn start(cx: &mut Context<'_>, players: &[Who], searcher: &Searcher) -> Self {
        let mut play = Self {
            members: Membership::start(cx, players, searcher),
            admission: Admission::default(),
            claims: Claims::default(),
            next_heartbeat: cx.now,
            repeats: &[],
        };
        while cx.game.poll_change().is_some() {}
        play.announce(cx);
        play
    }

    pub fn is_unseated(&self) -> bool {
        self.members.recovery.is_unseated
    }

    pub fn is_reconnecting(&self) -> bool {
        self.members.recovery.is_reconnecting(&self.members.roster)
    }

    pub fn list_acquaintances(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        list.extend(self.members.roster.present());
        self.members.recovery.list_strangers(now, stock, list);
    }

    pub fn deadline(&self, next_missile_step: Option<Instant>) -> Instant {
        [
            next_missile_step,
            self.members.roster.deadline(),
            self.claims.deadline(),
            self.admission.deadline(),
            self.members.recovery.deadline(),
        ]
        .into_iter()
        .flatten()
        .fold(self.next_heartbeat, Instant::min)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        cx.game.fly_missiles(cx.now);
        self.publish_changes(cx);
        self.members.expire(cx);
        self.admission.unblock_joiners(cx, &self.members.roster);
        if self.members.recovery.handle_timeout(cx, &self.members.roster) {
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
        let (sender, members) = (message.source, &mut self.members);
        match (message.body, members.roster.standing(sender)) {
            (Body::JoinGameRequest { name }, _) => {
                self.answer_joiner(cx, Who { id: sender, name }, message.sequence)
            }
            (Body::JoinGameResponse { code, name, total_players }, _) => {
                if members.recovery.handle_answer(cx, &members.roster, sender, code, total_players)
                {
                    members.seat_afresh(cx, Who { id: sender, name });
                }
            }
            (Body::ForceStopGame, _) => members.recovery.handle_stop(cx, &members.roster, sender),
            (body, None) => members.recovery.handle_stranger(cx, &members.roster, sender, body),
            (Body::LeaveGameRequest, _) => members.answer_leaver(cx, sender),
            (Body::LocationStatus { pose, score }, _) => {
                if members.handle_location(cx, sender, message.sequence, pose, score) {
                    self.announce(cx);
                }
            }
            (Body::TagConfirmationResponse { missile, verdict }, _) => {
                if let Some(victim) = members.roster.get(sender) {
                    self.claims.close(cx, victim.who, missile, verdict);
                }
            }
            (Body::LeaveGameResponse, _) | (_, Some(Standing::Departed | Standing::Lost)) => {}
            (Body::MissileStatus { pose, missile }, _) => {
                shots::handle_missile(cx, &mut members.roster, sender, missile, pose);
            }
            (Body::TagConfirmationRequest { missile }, _) => {
                shots::handle_claim(cx, &mut members.roster, sender, missile)
            }
        }
        self.publish_changes(cx);
    }

    pub fn answer_joiner(&mut self, cx: &mut Context<'_>, joiner: Who, request: Sequence) {
        self.admission.answer(cx, &mut self.members, joiner, request);
    }

    pub fn overhear(&mut self, cx: &mut Context<'_>, message: Message) {
        shots::overhear(cx, &mut self.members.roster, message);
    }

    pub fn handle_reported_hit(&mut self, cx: &mut Context<'_>, hit: ReportedHit) {
        shots::handle_reported_hit(cx, &mut self.members.roster, hit);
    }

    /// Tells the others what has happened in our copy of the game.
    pub fn publish_changes(&mut self, cx: &mut Context<'_>) {
        while let Some(change) = cx.game.poll_change() {
            match change {
                // By the letter a new score waits for the next heartbeat.
                Change::Scored if cx.strict => {}
                Change::Moved | Change::Scored => {
                    if cx.medium != Medium::Memory
                        && cx.game.rivals.iter().any(|rival| cx.side.is_extended(rival.who.id))
                    {
                        self.repeats = &REPEATS;
                    }
                    self.announce(cx);
                }
                Change::MissileMoved(missile) => {
                    cx.broadcast(Body::MissileStatus { pose: missile.pose, missile: missile.id });
                }
                Change::MissileEnded { missile, victim } if missile.shooter != cx.my_id() => {
                    let hit_us = victim == Some(cx.my_id()) && !cx.game.needs_hit_reports;
                    shots::handle_landing(cx, &mut self.members.roster, missile, hit_us);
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
