//! The mention, version 1: a player's word that somebody is in the match.
//!
//! It gives onlookers the name of a player who sends no beacon, and tells a member of a player
//! whom it cannot hear, such as a stock client on another subnet.

use std::time::{Duration, Instant};

use super::beacon::Beacon;
use super::{SideChannel, SideEvent, SideMessage};
use crate::game::{Game, PlayerId, Who};
use crate::queue::Bounded;

/// A little under a second, because it is the next beacon that wakes us.
const INTERVAL: Duration = Duration::from_millis(900);
const AT_ONCE: usize = 8;
/// Beacons disagree for a while after an arrival.
const SETTLING: Duration = Duration::from_secs(2);
/// A player who is mentioned for this long, and still not heard, is out of reach.
const CERTAINTY: Duration = Duration::from_millis(1500);
/// After a gap of this length, mentions count from the start again.
const GAP: Duration = Duration::from_secs(4);

#[derive(Debug, Default)]
pub struct Mentions {
    last_sent: Option<Instant>,
    /// Those whom we know only by mentions, with the time of the first and of the last.
    unheard: Bounded<(Who, Instant, Instant), 16>,
    /// Those of whom the player has been told, in this way or as members.
    known: Bounded<PlayerId, 128>,
}

impl Mentions {
    pub fn hear(&mut self, now: Instant, who: Who) {
        self.unheard.retain(|it| now - it.2 < GAP);
        let last = self.unheard.iter_mut().find(|it| it.0.id == who.id).map(|it| it.2 = now);
        if last.is_none() {
            self.unheard.push((who, now, now));
        }
    }

    fn poll_certain(&mut self) -> Option<Who> {
        let who = self.unheard.iter().find(|it| it.2 - it.1 >= CERTAINTY)?.0;
        self.unheard.retain(|it| it.0.id != who.id);
        Some(who)
    }

    /// Says whether `id` was new.
    pub fn know(&mut self, id: PlayerId) -> bool {
        let is_new = self.known.iter().all(|&it| it != id);
        if is_new {
            self.known.push(id);
        }
        is_new
    }
}

impl SideChannel {
    pub(super) fn exchange_mentions(&mut self, now: Instant, game: &Game) {
        while let Some(who) = self.mentions.poll_certain() {
            let is_named = who.id == game.me.id || game.deaf().iter().any(|it| it.id == who.id);
            if !is_named && self.mentions.know(who.id) {
                self.events.push(SideEvent::OutOfReach(who));
            }
        }
        if self.mentions.last_sent.is_none_or(|at| now - at >= INTERVAL) {
            self.mentions.last_sent = Some(now);
            self.send_mentions(now, game);
        }
    }

    fn send_mentions(&mut self, now: Instant, game: &Game) {
        let settled = || self.members.all().iter().filter(|it| now - it.since >= SETTLING);
        let beacons = || {
            let beacons = settled().filter_map(|it| self.contacts.get(it.client?)?.beacon());
            beacons.map(|(_, beacon)| beacon).filter(|it| it.is_playing && it.extension.is_some())
        };
        let rivals =
            settled().filter(|it| game.rivals().iter().any(|rival| rival.who.id == it.who.id));
        let due = rivals.filter(|member| {
            let id = member.who.id;
            let is_missed = beacons().any(|it| it.who.id != id && it.leaves_out(id));
            // For onlookers one voice is enough, and the lowest id is it.
            let speaks_first = |it: &Beacon| it.who.id < game.me.id && !it.leaves_out(id);
            is_missed || (member.client.is_none() && !beacons().any(speaks_first))
        });
        for member in due.take(AT_ONCE) {
            self.outbox.send(None, &SideMessage::Mention(member.who));
        }
    }
}
