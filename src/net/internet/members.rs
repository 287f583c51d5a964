//! Who is in an invited match, where each can be dialled, and which ids are whose. No I/O.

use std::net::Ipv4Addr;
use std::time::Instant;

use iroh::{EndpointAddr, EndpointId};

use super::identities::{Identities, Identity};
use super::relay::Relays;
use super::remote::{REDIAL, Remote};
use super::roster::Entry;
use crate::net::dials::{Dials, Distance};

/// The largest match, and some onlookers.
const MAX_REMOTES: usize = 80;

/// The other processes of the match.
pub struct RemoteMembers {
    /// Ours too.
    pub identities: Identities,
    me: EndpointId,
    relays: Relays,
    remotes: Vec<Remote>,
    /// Of those who have only been named.
    dials: Dials<EndpointAddr>,
    last_ip: u32,
}

impl RemoteMembers {
    /// `first` is the roster of the member who has let us in, and who is at `distance`. Only its word
    /// on whose ids are whose counts: it could show us a match that is all its own anyway.
    pub fn new(
        now: Instant,
        me: EndpointId,
        relays: Relays,
        first: &[Entry],
        distance: Distance,
    ) -> Self {
        // With no relay, two who share a LAN behind a far host have no other way to meet.
        let distance = if relays.is_none() { distance.min(Distance::Private) } else { distance };
        let (identities, dials) = (Identities::default(), Dials::new(REDIAL));
        let mut members = Self { identities, me, relays, remotes: Vec::new(), dials, last_ip: 0 };
        first.iter().take(MAX_REMOTES).for_each(|it| members.believe(now, it, distance));
        members
    }

    pub fn all(&self) -> &[Remote] {
        &self.remotes
    }

    pub fn live(&self, now: Instant) -> impl Iterator<Item = &Remote> {
        self.remotes.iter().filter(move |it| it.is_live(now))
    }

    pub fn get(&mut self, id: EndpointId) -> Option<&mut Remote> {
        self.remotes.iter_mut().find(|it| it.id() == id)
    }

    /// Takes a roster. Of itself `teller` is believed. Of others it can only make us dial a few strangers.
    pub fn learn(&mut self, now: Instant, teller: EndpointId, entries: &[Entry]) {
        let Some(distance) = self.get(teller).map(|it| it.distance()) else { return };
        for entry in entries.iter().take(MAX_REMOTES) {
            let Some(address) = entry.address(&self.relays, distance) else { continue };
            let is_stranger = address.id != self.me && self.get(address.id).is_none();
            if address.id == teller {
                self.believe(now, entry, distance);
            } else if is_stranger && self.get(teller).is_some_and(|it| it.introductions.allow(now))
            {
                self.dials.add(now, address);
            }
        }
    }

    fn believe(&mut self, now: Instant, entry: &Entry, distance: Distance) {
        if let Some(address) = entry.address(&self.relays, distance)
            && let Some(remote) = self.admit(now, address.id)
        {
            let id = address.id;
            remote.address = address;
            entry.players().for_each(|it| _ = self.identities.claim(id, Identity::Player(it)));
        }
    }

    /// Adds it if it is new and there is room.
    pub fn admit(&mut self, now: Instant, id: EndpointId) -> Option<&mut Remote> {
        self.dials.remove(|it| it.id == id);
        if self.get(id).is_none() && id != self.me {
            if self.remotes.len() == MAX_REMOTES {
                let least = self.remotes.iter().rfind(|it| it.may_be_replaced(now))?.id();
                self.forget(|it| it.id() == least);
            }
            self.last_ip = self.last_ip % 0xff_fffe + 1;
            let ip = Ipv4Addr::from_bits(10 << 24 | self.last_ip);
            self.remotes.push(Remote::new(now, EndpointAddr::new(id), ip));
        }
        self.get(id)
    }

    pub fn forget(&mut self, is_gone: impl Fn(&Remote) -> bool) {
        for remote in self.remotes.extract_if(.., |it| is_gone(it)) {
            remote.close(0);
            self.identities.release(remote.id());
        }
    }

    /// Those who are to be dialled now.
    pub fn poll_dials(&mut self, now: Instant) -> Vec<EndpointAddr> {
        self.forget(|it| it.is_forgotten(now));
        let known =
            self.remotes.iter_mut().filter_map(|it| it.poll_dial(now).then(|| it.address.clone()));
        known.chain(std::iter::from_fn(|| self.dials.poll(now))).collect()
    }
}

#[cfg(test)]
mod tests;
