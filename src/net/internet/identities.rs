//! Which endpoint may speak under which id. The first to use one keeps it.

use std::collections::HashMap;

use iroh::EndpointId;

use crate::game::PlayerId;
use crate::util::queue::Bounded;

/// A name under which a datagram speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Player(PlayerId),
    /// On the side channel.
    Client(u32),
}

#[derive(Debug, Default)]
pub struct Identities {
    owners: HashMap<Identity, EndpointId>,
    /// Oldest first. One that makes ids up loses its own, and nobody else's.
    owned: HashMap<EndpointId, Bounded<Identity, 512>>,
}

impl Identities {
    /// Says whether `identity` is `endpoint`'s.
    pub fn claim(&mut self, endpoint: EndpointId, identity: Identity) -> bool {
        if let Some(&owner) = self.owners.get(&identity) {
            return owner == endpoint;
        }
        if let Some(oldest) = self.owned.entry(endpoint).or_default().push(identity) {
            self.owners.remove(&oldest);
        }
        self.owners.insert(identity, endpoint);
        true
    }

    pub fn release(&mut self, endpoint: EndpointId) {
        for identity in self.owned.remove(&endpoint).unwrap_or_default().iter() {
            self.owners.remove(identity);
        }
    }

    /// The newest, as many as a match has seats.
    pub fn players(&self, endpoint: EndpointId) -> impl Iterator<Item = PlayerId> {
        let owned = self.owned.get(&endpoint).into_iter().flat_map(|it| it.iter().rev());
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
        let [alice, mallory] = [1, 2].map(|it| iroh::SecretKey::from_bytes(&[it; 32]).public());
        let (mut identities, id) = (Identities::default(), Identity::Player(PlayerId(7)));
        assert!(identities.claim(alice, id));
        (0..5000).for_each(|it| assert!(identities.claim(mallory, Identity::Client(it))));
        assert!(!identities.claim(mallory, id) && identities.claim(alice, id));
        assert_eq!(identities.owners.len(), 513);
        identities.release(alice);
        assert!(identities.claim(mallory, id));
    }
}
