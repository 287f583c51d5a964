//! Every GGMP client that we have heard, whether or not it is in our match.
//!
//! A *contact* is known by its GGMP client id, and its beacon says which player it speaks for. The
//! game's protocol decides who is in the match, and `members.rs` links each of those players to a
//! contact.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::Outbox;
use super::clock::PeerClock;
use super::conversation::Conversation;
use super::statements::{FRESH, Statements};
use crate::game::PlayerId;
use crate::protocol::ggmp::{Channel, ClientId};
use crate::protocol::{SidePeer, SidePeers};
use crate::rules::MemberReport;

/// Enough for two full matches of the largest kind, and some onlookers.
const MAX_CONTACTS: usize = 160;
/// A beacon this old no longer counts. This is longer than the game's protocol waits for a silent
/// player, so a player who has crashed is dropped from the match before it can look like a plain
/// player.
pub const STALE: Duration = Duration::from_secs(15);

/// What we know about one other GGMP client.
#[derive(Debug)]
pub struct Contact {
    /// The address that we last heard this client from. Our unicasts go there.
    pub address: SocketAddrV4,
    /// The host that this client's newest beacon came from.
    pub beacon_from: Option<Ipv4Addr>,
    /// Our reliable conversation with this client, for chat and mazes.
    pub channel: Channel,
    pub clock: PeerClock,
    pub conversation: Conversation,
    /// Whether this client speaks for a player in our match.
    pub is_member: bool,
    pub said: Statements,
    last_heard: Instant,
}

impl Contact {
    /// Moves the messages that our channel to this contact wants to send into `outbox`.
    pub fn flush(&mut self, outbox: &mut Outbox) {
        while let Some(message) = self.channel.poll_transmit() {
            outbox.send_ggmp(Some(self.address), &message);
        }
    }
}

#[derive(Debug)]
pub struct Contacts {
    me: ClientId,
    started: Instant,
    known: BTreeMap<ClientId, Contact>,
}

impl Contacts {
    pub fn new(now: Instant, me: ClientId) -> Self {
        Self { me, started: now, known: BTreeMap::new() }
    }

    /// Notes that `client` has just spoken from `address`. Returns its contact, which is created if
    /// the client is new.
    pub fn heard(&mut self, now: Instant, client: ClientId, address: SocketAddrV4) -> &mut Contact {
        if self.known.len() == MAX_CONTACTS && !self.known.contains_key(&client) {
            self.evict_one();
        }

        // Each peer's channel starts at a different number. That number also grows with time, so it
        // is later than any number that an evicted channel to the same peer has used.
        let elapsed_ms = (now - self.started).as_millis() as u32;
        let first_number = (client.get() << 8).wrapping_add(elapsed_ms);

        let contact = self.known.entry(client).or_insert_with(|| Contact {
            address,
            beacon_from: None,
            channel: Channel::new(self.me, first_number).adapting(),
            clock: PeerClock::default(),
            conversation: Conversation::default(),
            is_member: false,
            said: Statements::default(),
            last_heard: now,
        });
        contact.address = address;
        contact.last_heard = now;
        contact
    }

    /// Forgets the contact that matters least. Members matter most, and next come the clients that
    /// have sent a beacon. Among equals, the contact that has been silent longest goes.
    fn evict_one(&mut self) {
        let worth = |contact: &Contact| {
            (contact.is_member, contact.said.beacon().is_some(), contact.last_heard)
        };
        let least = self.known.iter().min_by_key(|(_, contact)| worth(contact));
        let (&client, _) = least.expect("the table is full");
        self.known.remove(&client);
    }

    pub fn get(&self, client: ClientId) -> Option<&Contact> {
        self.known.get(&client)
    }

    /// Whether `client` is a member, and `address` is on the host that its beacons come from.
    pub fn is_member_at(&self, client: ClientId, address: SocketAddrV4) -> bool {
        self.get(client)
            .is_some_and(|contact| contact.is_member && contact.beacon_from == Some(*address.ip()))
    }

    pub fn get_mut(&mut self, client: ClientId) -> Option<&mut Contact> {
        self.known.get_mut(&client)
    }

    /// The client whose beacon last spoke for `player`. A player who restarts gets a new client id,
    /// so an older contact may name the same player.
    pub fn speaker_for(&self, player: PlayerId) -> Option<ClientId> {
        let speakers = self.known.iter().filter_map(|(&client, contact)| {
            let (arrived, beacon) = contact.said.beacon()?;
            (beacon.report.who.id == player).then_some((client, arrived))
        });
        let (client, _) = speakers.max_by_key(|&(_, arrived)| arrived)?;
        Some(client)
    }

    /// The newest report of each contact that is probably still there, member or not.
    pub fn reports(&self, now: Instant) -> impl Iterator<Item = &MemberReport> {
        self.known
            .values()
            .filter_map(|contact| contact.said.beacon())
            .filter(move |&(arrived, _)| now - arrived < FRESH)
            .map(|(_, beacon)| &beacon.report)
    }

    /// Refills `peers`, which tells the game's protocol about everybody whose beacon we have heard
    /// lately. `waited` is how long we ourselves have been without a seat.
    pub fn list(&self, now: Instant, me: PlayerId, waited: Duration, peers: &mut SidePeers) {
        peers.0.clear();
        for contact in self.known.values() {
            let Some((arrived, beacon)) = contact.said.beacon() else { continue };
            let age = now - arrived;
            if age >= STALE {
                continue;
            }

            // Seats go to those who have waited longest. The network's delay makes each node
            // underestimate the other's wait, so two nodes never both give way to each other.
            let is_waiting = age < FRESH && !beacon.report.is_playing;
            let is_ahead =
                is_waiting && beacon.waited.is_some_and(|peers_wait| peers_wait + age > waited);

            let is_extended = beacon.members.is_some();
            peers.0.push(SidePeer {
                who: beacon.report.who,
                is_extended,
                is_ahead,
                counts_us: is_extended && contact.said.left_out(me).is_none(),
            });
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Contact> {
        self.known.values_mut()
    }

    pub fn members(&self) -> impl Iterator<Item = &Contact> {
        self.known.values().filter(|contact| contact.is_member)
    }
}
