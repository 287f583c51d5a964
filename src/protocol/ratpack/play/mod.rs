//! Being in a match: our heartbeat, and routing each message to the part that deals with it.
//!
//! Each player is the authority on its own rat and score. It multicasts both in a LocationStatus
//! whenever the rat moves, and at least once a second. That message is never acknowledged: it holds
//! the whole state, so the next one makes up for a lost one.
//!
//! `docs/internals/glossary.md` defines our terms.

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

/// After a change, we send our LocationStatus twice more, with these gaps.
///
/// A rival that sends hit reports has its hits judged by its own screen. It must not go on seeing
/// our old place for a whole heartbeat just because one datagram was lost.
const REPEATS: [Duration; 2] = [Duration::from_millis(120), Duration::from_millis(240)];

/// The state of a node that is playing.
///
/// After [`start`](Self::start), pass messages to [`handle_message`](Self::handle_message), or to
/// [`overhear`](Self::overhear) if they are for another player. Call
/// [`publish_changes`](Self::publish_changes) after our player has changed the game, and
/// [`handle_timeout`](Self::handle_timeout) at each [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct Play {
    members: Membership,
    admission: Admission,
    claims: Claims,
    next_heartbeat: Instant,
    /// The gaps in [`REPEATS`] that we have yet to use for the latest change.
    repeats: &'static [Duration],
}

impl Play {
    /// Enters a match of `players`, with what `searcher` has overheard. Our first LocationStatus
    /// goes out at once, which makes those players seat us.
    pub fn start(cx: &mut Context<'_>, players: &[Who], searcher: &Searcher) -> Self {
        let mut play = Self {
            members: Membership::start(cx, players, searcher),
            admission: Admission::default(),
            claims: Claims::default(),
            next_heartbeat: cx.now,
            repeats: &[],
        };

        // Discard the moves that we made while searching. The first status says where they led.
        while cx.game.poll_change().is_some() {}
        play.send_location(cx);
        play
    }

    /// Whether we must give up our seat, because two matches have met and there are too many rats.
    pub fn is_unseated(&self) -> bool {
        self.members.recovery.is_unseated
    }

    /// Whether a player of our match has forgotten us.
    pub fn is_reconnecting(&self) -> bool {
        self.members.recovery.is_reconnecting(&self.members.roster)
    }

    /// Appends to `list` everybody who may count us as a player, and so read our positions.
    pub fn list_acquaintances(&self, now: Instant, stock: &StockClients, list: &mut Vec<Who>) {
        list.extend(self.members.roster.present());
        self.members.recovery.list_strangers(now, stock, list);
    }

    pub fn deadline(&self, next_missile_step: Option<Instant>) -> Instant {
        let other_deadlines = [
            next_missile_step,
            self.members.roster.deadline(),
            self.claims.deadline(),
            self.admission.deadline(),
            self.members.recovery.deadline(),
        ];
        other_deadlines.into_iter().flatten().fold(self.next_heartbeat, Instant::min)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context<'_>) {
        cx.game.fly_missiles(cx.now);
        self.publish_changes(cx);

        self.members.expire(cx);
        self.admission.unblock_joiners(cx, &self.members.roster);

        let needs_location = self.members.recovery.handle_timeout(cx, &self.members.roster);
        if needs_location {
            self.send_location(cx);
        }
        // Recovery may have moved our rat out of a shared cell.
        self.publish_changes(cx);

        self.claims.handle_timeout(cx);
        if cx.now >= self.next_heartbeat {
            self.send_location(cx);
        }
    }

    /// Takes a message that is addressed to us or to everybody.
    pub fn handle_message(&mut self, cx: &mut Context<'_>, message: Message) {
        let sender = message.source;
        let members = &mut self.members;

        match (message.body, members.roster.standing(sender)) {
            // These three are about getting to know each other, so they can come from anybody.
            (Body::JoinGameRequest { name }, _) => {
                self.answer_joiner(cx, Who { id: sender, name }, message.sequence);
            }
            (Body::JoinGameResponse { code, name, total_players }, _) => {
                let should_seat_sender = members.recovery.handle_answer(
                    cx,
                    &members.roster,
                    sender,
                    code,
                    total_players,
                );
                if should_seat_sender {
                    members.seat_afresh(cx, Who { id: sender, name });
                }
            }
            (Body::ForceStopGame, _) => members.recovery.handle_stop(cx, &members.roster, sender),

            // Any other message from an unknown id makes its sender a stranger.
            (body, None) => members.recovery.handle_stranger(cx, &members.roster, sender, body),

            // We look at these from any peer in the roster, even a peer that has left or timed out.
            (Body::LeaveGameRequest, _) => members.answer_leaver(cx, sender),
            (Body::LocationStatus { pose, score }, _) => {
                let needs_reply =
                    members.handle_location(cx, sender, message.sequence, pose, score);
                if needs_reply {
                    self.send_location(cx);
                }
            }
            (Body::TagConfirmationResponse { missile, verdict }, _) => {
                if let Some(victim) = members.roster.get(sender) {
                    self.claims.close(cx, victim.who, missile, verdict);
                }
            }
            // We are not leaving, so we wait for no such answer.
            (Body::LeaveGameResponse, _) => {}

            // Only players and joiners can shoot. A stock client can fire before it has sent its
            // first LocationStatus.
            (_, Some(Standing::Departed | Standing::Lost)) => {}
            (Body::MissileStatus { pose, missile }, _) => {
                shots::handle_missile(cx, &mut members.roster, sender, missile, pose);
            }
            (Body::TagConfirmationRequest { missile }, _) => {
                shots::handle_claim(cx, &mut members.roster, sender, missile);
            }
        }

        self.publish_changes(cx);
    }

    /// Answers a JoinGameRequest whose sequence number is `request`.
    pub fn answer_joiner(&mut self, cx: &mut Context<'_>, joiner: Who, request: Sequence) {
        self.admission.answer(cx, &mut self.members, joiner, request);
    }

    /// Takes a message that is addressed to another player.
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
                // By the specification, a new score waits for the next LocationStatus.
                Change::Scored if cx.strict => {}
                Change::Moved | Change::Scored => {
                    if needs_repeats(cx) {
                        self.repeats = &REPEATS;
                    }
                    self.send_location(cx);
                }
                Change::MissileMoved(missile) => {
                    cx.broadcast(Body::MissileStatus { pose: missile.pose, missile: missile.id });
                }
                // A rival's missile has ended. In a mode where only hit reports count, a hit that
                // we see ourselves is entered as a miss.
                Change::MissileEnded { missile, victim } if missile.shooter != cx.my_id() => {
                    let hit_us = victim == Some(cx.my_id()) && !cx.game.needs_hit_reports;
                    shots::handle_landing(cx, &mut self.members.roster, missile, hit_us);
                }
                // Our own missile has hit a rat.
                Change::MissileEnded { missile, victim: Some(victim) } => {
                    self.claims.open(cx, victim, missile.id);
                }
                // Our own missile has hit a wall. The others see that in their own copies.
                Change::MissileEnded { victim: None, .. } => {}
            }
        }
    }

    /// Sends our LocationStatus, and schedules the next: a repeat if one is left, or the heartbeat.
    fn send_location(&mut self, cx: &mut Context<'_>) {
        cx.broadcast(Body::LocationStatus { pose: cx.game.pose(), score: cx.game.score() });

        let gap = self.repeats.split_off_first().unwrap_or(&HEARTBEAT);
        self.next_heartbeat = cx.now + *gap;
    }
}

/// Whether a change calls for [`REPEATS`]: datagrams can be lost, and some rival sends hit reports.
fn needs_repeats(cx: &Context<'_>) -> bool {
    let can_lose_datagrams = cx.medium != Medium::Memory;
    can_lose_datagrams && cx.game.rivals.iter().any(|rival| cx.side.is_extended(rival.who.id))
}
