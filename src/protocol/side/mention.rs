//! Mentions: a player's word that somebody is in the match.
//!
//! One gives onlookers the name of a player who sends no beacon, and tells a member of a player
//! whom it cannot hear, such as a stock client on another subnet.

use std::time::{Duration, Instant};

use super::contacts::Contacts;
use super::members::Members;
use crate::game::{PlayerId, Who};
use crate::util::queue::Bounded;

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
    unheard: Bounded<Unheard, 16>,
    /// Those of whom the player has been told, in this way or as members.
    known: Bounded<PlayerId, 128>,
}

/// A player whom we know only by mentions, with the time of the first and of the last.
#[derive(Debug)]
struct Unheard {
    who: Who,
    first: Instant,
    last: Instant,
}

impl Mentions {
    pub fn hear(&mut self, now: Instant, who: Who) {
        self.unheard.retain(|it| now - it.last < GAP);
        let known = self.unheard.iter_mut().find(|it| it.who.id == who.id).map(|it| it.last = now);
        if known.is_none() {
            self.unheard.push(Unheard { who, first: now, last: now });
        }
    }

    /// Says whether `id` was new.
    pub fn know(&mut self, id: PlayerId) -> bool {
        let is_new = self.known.iter().all(|&it| it != id);
        if is_new {
            self.known.push(id);
        }
        is_new
    }

    /// The next one who is out of reach, and of whom the player has not been told. The player knows
    /// about itself, `me`, and about the `deaf`.
    pub fn poll_out_of_reach(&mut self, me: PlayerId, deaf: &[Who]) -> Option<Who> {
        loop {
            let who = self.unheard.iter().find(|it| it.last - it.first >= CERTAINTY)?.who;
            self.unheard.retain(|it| it.who.id != who.id);
            let is_named = who.id == me || deaf.iter().any(|known| known.id == who.id);
            if !is_named && self.know(who.id) {
                return Some(who);
            }
        }
    }

    /// Those of our `rivals` whom we should mention now.
    pub fn due(
        &mut self,
        now: Instant,
        members: &Members,
        contacts: &Contacts,
        me: PlayerId,
        rivals: &[PlayerId],
    ) -> Vec<Who> {
        if self.last_sent.is_some_and(|at| now - at < INTERVAL) {
            return Vec::new();
        }
        self.last_sent = Some(now);
        let settled = || members.all().iter().filter(|it| now - it.since >= SETTLING);
        let listeners = || {
            let contacts = settled().filter_map(|it| Some((it.who.id, contacts.get(it.client?)?)));
            contacts.filter(|(_, contact)| {
                contact
                    .said
                    .beacon()
                    .is_some_and(|(_, it)| it.report.is_playing && it.members.is_some())
            })
        };
        let rivals = settled().filter(|it| rivals.contains(&it.who.id));
        let due = rivals.filter(|member| {
            let id = member.who.id;
            let is_missed =
                listeners().any(|(other, it)| other != id && it.said.left_out(id).is_some());
            // For onlookers one voice is enough, and the lowest id is it.
            let is_first =
                || listeners().all(|(other, it)| other > me || it.said.left_out(id).is_some());
            is_missed || (member.client.is_none() && is_first())
        });
        due.take(AT_ONCE).map(|member| member.who).collect()
    }
}
