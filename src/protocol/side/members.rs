//! Finds out which of the players in our match have a side channel, and which are *plain*.
//! `docs/internals/glossary.md` defines *plain*, *deaf* and *beacon*.
//!
//! The only sign of a plain player is that no beacon comes from it, but a lossy network looks the
//! same. So this is a failure detector with a stage of suspicion. A player whom we have not heard
//! is first *in doubt*, and our own beacons ask for its beacon about a dozen times. If none comes,
//! the player counts as plain. Any later beacon undoes that verdict.

use std::time::{Duration, Instant};

use super::beacon::bit;
use super::contacts::{Contact, Contacts, STALE};
use super::{Beacon, Events, SideEvent};
use crate::game::{PlayerId, Who};
use crate::protocol::ggmp::ClientId;

/// How long a player in doubt has to send a beacon. Joining a match that has a plain player takes
/// this much longer.
const DOUBT: Duration = Duration::from_millis(500);
/// How long we wait before we tell our player that a member is unheard or deaf. That is long enough
/// for a few ordinary beacons, so a short loss causes no warning.
const CERTAINTY: Duration = Duration::from_secs(3);
/// How long a plain player still counts after it has left our match. It may not have dropped us
/// when we dropped it, and then it still reads our positions.
const LINGER: Duration = Duration::from_secs(10);

/// The other players in our match, including the plain ones.
///
/// Call [`set`](Self::set) when the game's protocol changes who is in the match, and
/// [`hear`](Self::hear) for each new beacon. Then call [`update`](Self::update), and do so again at
/// the [`deadline`](Self::deadline). The queries answer as of the last update.
#[derive(Debug, Default)]
pub struct Members {
    members: Vec<Member>,
    /// When a plain player last left our match, if that was less than [`LINGER`] ago.
    plain_left: Option<Instant>,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub who: Who,
    /// When this player came into our match.
    pub since: Instant,
    /// How many lines of chat we had said before this player came.
    pub lines_missed: u32,
    /// The GGMP client that speaks for this player. It is `None` while we hear no beacon from the
    /// player.
    pub client: Option<ClientId>,
    /// Since when we have been without a valid beacon from this player.
    unheard_since: Option<Instant>,
    /// Whether we have told our own player that this player is unheard.
    is_reported_unheard: bool,
    /// Since when this player's beacons have left us out of its match.
    ignores_us_since: Option<Instant>,
}

/// What a member's beacons show about whether that member hears us.
#[derive(Clone, Copy, Debug)]
pub enum Hearing {
    /// The member keeps leaving us out of its match.
    Deaf(Who),
    /// The member had left us out, and now counts us in again.
    Restored(PlayerId),
}

impl Member {
    /// Whether `contact`'s newest beacon is this player's, and is not stale.
    fn is_heard_through(&self, now: Instant, contact: &Contact) -> bool {
        let Some((arrived, beacon)) = contact.said.beacon() else { return false };
        beacon.report.who.id == self.who.id && now - arrived < STALE
    }

    fn is_plain(&self, now: Instant) -> bool {
        self.unheard_since.is_some_and(|since| now - since >= DOUBT)
    }
}

impl Members {
    pub fn all(&self) -> &[Member] {
        &self.members
    }

    pub fn of_client(&self, client: ClientId) -> Option<&Member> {
        self.members.iter().find(|member| member.client == Some(client))
    }

    /// Whether the members are exactly `acquaintances`, with the same names and in the same order.
    pub fn are(&self, acquaintances: &[Who]) -> bool {
        self.members.iter().map(|member| &member.who).eq(acquaintances)
    }

    /// Makes `acquaintances` the members, and keeps what we know about those who were members
    /// before. `lines_said` is how many lines of chat we have said so far.
    pub fn set(
        &mut self,
        now: Instant,
        acquaintances: &[Who],
        contacts: &Contacts,
        lines_said: u32,
    ) {
        let mut former = std::mem::take(&mut self.members);
        for &who in acquaintances {
            let member = match former.iter().position(|member| member.who.id == who.id) {
                Some(index) => Member { who, ..former.remove(index) },
                None => Member {
                    who,
                    since: now,
                    lines_missed: lines_said,
                    client: contacts.speaker_for(who.id),
                    unheard_since: None,
                    is_reported_unheard: false,
                    ignores_us_since: None,
                },
            };
            self.members.push(member);
        }

        // Whoever remains in `former` has left the match.
        if former.iter().any(|member| member.is_plain(now)) {
            self.plain_left = Some(now);
        }
    }

    /// Notes that `client` has sent a beacon for `player`. Returns whether that player is in our match.
    pub fn hear(&mut self, player: PlayerId, client: ClientId) -> bool {
        let Some(member) = self.members.iter_mut().find(|member| member.who.id == player) else {
            return false;
        };
        member.client = Some(client);
        true
    }

    /// Works out afresh which contacts are members, and which members are unheard. Tells our player
    /// once about each member that stays unheard.
    pub fn update(&mut self, now: Instant, contacts: &mut Contacts, events: &mut Events) {
        if self.plain_left.is_some_and(|left| now - left >= LINGER) {
            self.plain_left = None;
        }
        for contact in contacts.iter_mut() {
            contact.is_member = false;
        }

        for member in &mut self.members {
            if let Some(client) = member.client
                && let Some(contact) = contacts.get_mut(client)
                && member.is_heard_through(now, contact)
            {
                contact.is_member = true;
                member.unheard_since = None;
                member.is_reported_unheard = false;
                continue;
            }

            member.client = None;
            let unheard_since = *member.unheard_since.get_or_insert(now);
            if now - unheard_since >= CERTAINTY && !member.is_reported_unheard {
                member.is_reported_unheard = true;
                events.push(SideEvent::Unheard(member.who));
            }
        }
    }

    /// Detects links that work only one way. Lists the members who keep leaving our player, `me`,
    /// out of their match, and the members who have stopped doing so since the last call.
    pub fn check_hearing(
        &mut self,
        now: Instant,
        me: PlayerId,
        contacts: &Contacts,
    ) -> Vec<Hearing> {
        let mut findings = Vec::new();
        for member in &mut self.members {
            let Some(contact) = member.client.and_then(|client| contacts.get(client)) else {
                continue;
            };
            let Some((_, beacon)) = contact.said.beacon() else { continue };
            if !beacon.report.is_playing {
                continue;
            }

            if let Some(last_left_out) = contact.said.left_out(me) {
                // Compare with the time of the member's last statement, and not with `now`. A member
                // who has merely fallen silent is not deaf.
                let first_left_out = *member.ignores_us_since.get_or_insert(now);
                if last_left_out >= first_left_out + CERTAINTY {
                    findings.push(Hearing::Deaf(beacon.report.who));
                }
            } else if member.ignores_us_since.take().is_some() {
                findings.push(Hearing::Restored(member.who.id));
            }
        }
        findings
    }

    /// The newest beacon of each member that has a side channel.
    pub fn beacons<'a>(
        &self,
        contacts: &'a Contacts,
    ) -> impl Iterator<Item = (ClientId, &'a Beacon)> {
        let clients = self.members.iter().filter_map(|member| member.client);
        clients.filter_map(|client| {
            let (_, beacon) = contacts.get(client)?.said.beacon()?;
            Some((client, beacon))
        })
    }

    pub fn count_plain(&self, now: Instant) -> usize {
        self.members.iter().filter(|member| member.is_plain(now)).count()
    }

    /// Whether a plain player may be listening: one is in our match, or has only just left.
    pub fn has_plain(&self, now: Instant) -> bool {
        self.plain_left.is_some() || self.count_plain(now) > 0
    }

    /// The [`bit`]s of the members who are in doubt, so that our beacon can ask for their beacons.
    pub fn doubts(&self, now: Instant) -> u32 {
        let is_in_doubt = |member: &&Member| member.client.is_none() && !member.is_plain(now);
        self.members.iter().filter(is_in_doubt).fold(0, |bits, member| bits | bit(member.who.id))
    }

    /// When the next member in doubt will count as plain. The longer waits in this file need no
    /// deadline, because the beacon's timer wakes us each second.
    pub fn deadline(&self, now: Instant) -> Option<Instant> {
        let ends = self.members.iter().filter_map(|member| Some(member.unheard_since? + DOUBT));
        ends.filter(|&end| end > now).min()
    }
}
