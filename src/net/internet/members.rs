//! Who is in an invited match, where each can be dialled, and which ids are whose. No I/O.

use std::net::Ipv4Addr;
use std::time::Instant;

use iroh::{EndpointAddr, EndpointId};

use super::identities::{Identities, Identity};
use super::relay::Relays;
use super::remote::Remote;
use super::roster::Entry;

/// The largest match, and some onlookers.
const MAX_REMOTES: usize = 80;

/// The other processes of the match.
pub struct Members {
    /// Ours too.
    pub identities: Identities,
    me: EndpointId,
    relays: Relays,
    remotes: Vec<Remote>,
    last_ip: u32,
}

impl Members {
    /// `first` is the roster of the member who has let us in.
    pub fn new(
        now: Instant,
        me: EndpointId,
        relays: Relays,
        first: &[Entry],
        _is_near: bool,
    ) -> Self {
        let mut members =
            Self { identities: Identities::default(), me, relays, remotes: Vec::new(), last_ip: 0 };
        members.learn(now, me, first);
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

    /// Of a member that we are connected to, only its own word counts.
    pub fn learn(&mut self, now: Instant, teller: EndpointId, entries: &[Entry]) {
        for entry in entries.iter().take(MAX_REMOTES) {
            let Some(address) = entry.address(&self.relays) else { continue };
            let id = address.id;
            let is_unheard = self.live(now).all(|it| it.id() != id);
            if (is_unheard || teller == id)
                && let Some(remote) = self.admit(now, id)
            {
                remote.address = address;
                entry.players().for_each(|it| _ = self.identities.claim(id, Identity::Player(it)));
            }
        }
    }

    /// Adds it if it is new and there is room.
    pub fn admit(&mut self, now: Instant, id: EndpointId) -> Option<&mut Remote> {
        if self.get(id).is_none() && id != self.me {
            if self.remotes.len() == MAX_REMOTES {
                let silent = self.remotes.iter().rfind(|it| !it.is_live(now))?.id();
                self.forget(|it| it.id() == silent);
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
        self.remotes
            .iter_mut()
            .filter_map(|it| it.poll_dial(now).then(|| it.address.clone()))
            .collect()
    }
}
