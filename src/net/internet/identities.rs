//! Keeps one member from speaking under another member's ids.
//!
//! QUIC proves which endpoint has sent a datagram, but the ids inside the datagram could be
//! anybody's. So the first endpoint to use an id owns that id (trust on first use), and the gateway
//! drops datagrams in which another endpoint uses it.

use std::collections::HashMap;

use iroh::EndpointId;

use crate::game::PlayerId;
use crate::util::queue::Bounded;

/// An id by which a datagram names its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Player(PlayerId),
    /// A GGMP client id, which is used on the side channel.
    Client(u32),
}

#[derive(Debug, Default)]
pub struct Identities {
    owners: HashMap<Identity, EndpointId>,
    /// The ids of each endpoint, oldest first. The limit is per endpoint, so an endpoint that
    /// invents ids pushes out only its own.
    owned: HashMap<EndpointId, Bounded<Identity, 512>>,
}

impl Identities {
    /// Gives `identity` to `endpoint` if nobody owns it yet. Returns whether `endpoint` is the
    /// owner.
    pub fn claim(&mut self, endpoint: EndpointId, identity: Identity) -> bool {
        if let Some(&owner) = self.owners.get(&identity) {
            return owner == endpoint;
        }

        let evicted = self.owned.entry(endpoint).or_default().push(identity);
        if let Some(oldest) = evicted {
            self.owners.remove(&oldest);
        }
        self.owners.insert(identity, endpoint);
        true
    }

    /// Frees all the ids that `endpoint` owns.
    pub fn release(&mut self, endpoint: EndpointId) {
        for identity in self.owned.remove(&endpoint).unwrap_or_default().iter() {
            self.owners.remove(identity);
        }
    }

    /// The player ids that `endpoint` owns, newest first. It gives no more ids than a match has
    /// seats.
    pub fn players(&self, endpoint: EndpointId) -> impl Iterator<Item = PlayerId> {
        let owned = self.owned.get(&endpoint).into_iter().flat_map(|ids| ids.iter().rev());
        let player = |identity: &Identity| match *identity {
            Identity::Player(id) => Some(id),
            Identity::Client(_) => None,
        };
        owned.filter_map(player).take(64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_stays_with_its_first_user_whatever_another_claims() {
        let [alice, mallory] = [1, 2].map(|byte| iroh::SecretKey::from_bytes(&[byte; 32]).public());
        let mut identities = Identities::default();
        let id = Identity::Player(PlayerId(7));
        assert!(identities.claim(alice, id));

        for client in 0..5000 {
            assert!(identities.claim(mallory, Identity::Client(client)));
        }
        assert!(!identities.claim(mallory, id) && identities.claim(alice, id));
        assert_eq!(identities.owners.len(), 513);

        identities.release(alice);
        assert!(identities.claim(mallory, id));
    }
}
