//! Who is in an invited match, where each member can be dialled, and which ids belong to whom. This
//! file only keeps the books, and the gateway does the dialling and sending.

use std::net::Ipv4Addr;
use std::time::Instant;

use iroh::{EndpointAddr, EndpointId};

use super::identities::{Identities, Identity};
use super::relay::Relays;
use super::remote::{REDIAL, Remote};
use super::roster::Entry;
use crate::net::dials::{Dials, Distance};

/// Enough for the largest match, and some onlookers.
const MAX_REMOTES: usize = 80;

/// The other processes of the match.
///
/// Members learn of each other by gossip: they send each other rosters. But a member may lie, to
/// steal another's ids or to make us send to an address of its choosing. So after the first roster
/// we believe only what a member says about itself. Anybody else that it names is merely dialled a
/// few times, and becomes a member by passing the handshake.
///
/// Call [`learn`](Self::learn) for each roster that arrives, [`admit`](Self::admit) after each
/// handshake, and [`poll_dials`](Self::poll_dials) regularly.
pub struct RemoteMembers {
    /// The owner of each id, including our own ids.
    pub identities: Identities,
    me: EndpointId,
    relays: Relays,
    remotes: Vec<Remote>,
    /// Our attempts to reach the strangers that members have named.
    dials: Dials<EndpointAddr>,
    /// The host part of the last address that we made up for a member.
    last_ip: u32,
}

impl RemoteMembers {
    /// `first` is the roster of the member who has let us in, and `distance` is how far away that
    /// member is. This is the only roster that we believe about other members and their ids.
    /// Distrust would gain nothing here, since its sender could show us a wholly invented match
    /// anyway.
    pub fn new(
        now: Instant,
        me: EndpointId,
        relays: Relays,
        first: &[Entry],
        distance: Distance,
    ) -> Self {
        // Without a relay, let even a distant sender name private addresses. Two members who share a
        // LAN have no other way to meet.
        let distance = if relays.is_none() { distance.min(Distance::Private) } else { distance };

        let mut members = Self {
            identities: Identities::default(),
            me,
            relays,
            remotes: Vec::new(),
            dials: Dials::new(REDIAL),
            last_ip: 0,
        };
        for entry in first.iter().take(MAX_REMOTES) {
            members.believe(now, entry, distance);
        }
        members
    }

    pub fn all(&self) -> &[Remote] {
        &self.remotes
    }

    /// The members that we have heard from lately.
    pub fn live(&self, now: Instant) -> impl Iterator<Item = &Remote> {
        self.remotes.iter().filter(move |remote| remote.is_live(now))
    }

    pub fn get(&mut self, id: EndpointId) -> Option<&mut Remote> {
        self.remotes.iter_mut().find(|remote| remote.id() == id)
    }

    /// Takes a roster from the member `teller`. We believe the teller's entry for itself. Its entries
    /// for other members that we know are ignored, and of the strangers that it names we dial only a few.
    pub fn learn(&mut self, now: Instant, teller: EndpointId, entries: &[Entry]) {
        let Some(distance) = self.get(teller).map(|remote| remote.distance()) else { return };

        for entry in entries.iter().take(MAX_REMOTES) {
            let Some(address) = entry.address(&self.relays, distance) else { continue };
            if address.id == teller {
                self.believe(now, entry, distance);
                continue;
            }

            let is_stranger = address.id != self.me && self.get(address.id).is_none();
            if is_stranger
                && let Some(introducer) = self.get(teller)
                && introducer.introductions.allow(now)
            {
                self.dials.add(now, address);
            }
        }
    }

    /// Admits the member in `entry`, takes over its address, and gives it the player ids that the
    /// entry lists. An id that already has an owner stays with that owner.
    fn believe(&mut self, now: Instant, entry: &Entry, distance: Distance) {
        let Some(address) = entry.address(&self.relays, distance) else { return };
        let id = address.id;
        let Some(remote) = self.admit(now, id) else { return };

        remote.address = address;
        for player in entry.players() {
            self.identities.claim(id, Identity::Player(player));
        }
    }

    /// Returns the member `id`, after adding it if it is new. Returns `None` for our own id, and if
    /// the table is full of members who may not be replaced.
    pub fn admit(&mut self, now: Instant, id: EndpointId) -> Option<&mut Remote> {
        self.dials.remove(|address| address.id == id);

        let is_new = self.get(id).is_none() && id != self.me;
        if is_new {
            if self.remotes.len() == MAX_REMOTES {
                let replaced =
                    self.remotes.iter().rfind(|remote| remote.may_be_replaced(now))?.id();
                self.forget(|remote| remote.id() == replaced);
            }
            let ip = self.make_up_ip();
            self.remotes.push(Remote::new(now, EndpointAddr::new(id), ip));
        }
        self.get(id)
    }

    /// Counts from 10.0.0.1 to 10.255.255.254, and then starts again.
    fn make_up_ip(&mut self) -> Ipv4Addr {
        self.last_ip = self.last_ip % 0xff_fffe + 1;
        Ipv4Addr::from_bits(10 << 24 | self.last_ip)
    }

    /// Removes the members that `is_gone` picks, closes their connections and frees their ids.
    pub fn forget(&mut self, is_gone: impl Fn(&Remote) -> bool) {
        for remote in self.remotes.extract_if(.., |remote| is_gone(remote)) {
            remote.close(0);
            self.identities.release(remote.id());
        }
    }

    /// Forgets the members who have been silent for too long. Returns the addresses to dial now:
    /// members who need a new connection, and strangers that members have named.
    pub fn poll_dials(&mut self, now: Instant) -> Vec<EndpointAddr> {
        self.forget(|remote| remote.is_forgotten(now));

        let mut addresses = Vec::new();
        for remote in &mut self.remotes {
            if remote.poll_dial(now) {
                addresses.push(remote.address.clone());
            }
        }
        while let Some(stranger) = self.dials.poll(now) {
            addresses.push(stranger);
        }
        addresses
    }
}

#[cfg(test)]
mod tests;
