//! Everybody whom we know, each with a standing that expires.
//!
//! Ratpack has no shared list of members, so each player keeps its own. The list is soft state:
//! a peer can vanish without a word, so every [`Standing`] has a lifetime, and a player keeps its
//! seat only by sending heartbeats. `play/members.rs` moves peers from one standing to the next.
//!
//! The roster also holds the *join lock*. Two nodes that joined at the same moment would meet all
//! the players, but never each other. So once we have accepted a joiner, we tell any other searcher
//! to retry until that joiner has started to play or has timed out.
//!
//! `docs/internals/glossary.md` defines our other terms.

use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::timing::{HANDSHAKE, PEER_TIMEOUT, SUSPECT};
use super::{BROADCAST, JoinCode, SEATS, Sequence};
use crate::game::{PlayerId, Who};
use crate::util::serial::Newest;

/// One record for each seat, and room to remember peers who had a seat lately.
const MAX_PEERS: usize = 4 * SEATS;
/// How long we remember a player who has timed out. It is enough for a laptop that was closed over
/// lunch.
const LOST_MEMORY: Duration = Duration::from_secs(2 * 60 * 60);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// We have accepted the peer's request. It holds the join lock until its first LocationStatus.
    Joining,
    /// The peer has a seat. Each new LocationStatus renews this standing.
    Playing,
    /// The peer said goodbye. We answer its repeated goodbyes, and its late datagrams do not bring
    /// it back.
    Departed,
    /// The peer timed out. If it sends a LocationStatus again and a seat is free, it is back with
    /// no handshake.
    Lost,
}

impl Standing {
    fn lifetime(self) -> Duration {
        match self {
            Self::Joining | Self::Departed => HANDSHAKE,
            Self::Playing => PEER_TIMEOUT,
            Self::Lost => LOST_MEMORY,
        }
    }
}

/// What we know of one other node.
#[derive(Debug)]
pub struct RatpackPeer {
    pub who: Who,
    /// What became of this peer's missiles.
    pub ledger: Ledger,
    /// When the peer's standing runs out.
    pub expires: Instant,
    standing: Standing,
    since: Instant,
    /// The highest sequence number among the peer's LocationStatus messages.
    newest_status: Newest,
}

impl RatpackPeer {
    pub fn standing(&self) -> Standing {
        self.standing
    }

    /// When the peer got its standing. For a player, that is the time of its last LocationStatus.
    pub fn since(&self) -> Instant {
        self.since
    }

    /// Gives the peer `standing`, and starts the lifetime of that standing afresh.
    pub fn set_standing(&mut self, now: Instant, standing: Standing) {
        self.standing = standing;
        self.since = now;
        self.expires = now + standing.lifetime();
    }

    /// Notes the sequence number of a LocationStatus, and returns whether it is the newest so far.
    /// Datagrams can overtake each other, and an old position must not replace a newer one.
    pub fn advance_to(&mut self, sequence: Sequence) -> bool {
        self.newest_status.admit(sequence.0)
    }

    /// Whether the peer has a seat, or has been promised one.
    fn is_present(&self) -> bool {
        matches!(self.standing, Standing::Joining | Standing::Playing)
    }
}

#[derive(Debug, Default)]
pub struct Roster {
    /// The oldest record comes first. We ourselves have none.
    peers: Vec<RatpackPeer>,
}

impl Roster {
    pub fn get(&mut self, id: PlayerId) -> Option<&mut RatpackPeer> {
        self.peers.iter_mut().find(|peer| peer.who.id == id)
    }

    /// The standing of `id`, or `None` if we do not know that id.
    pub fn standing(&self, id: PlayerId) -> Option<Standing> {
        self.peers.iter().find(|peer| peer.who.id == id).map(RatpackPeer::standing)
    }

    /// The players and the joiners.
    pub fn present(&self) -> impl Iterator<Item = Who> + '_ {
        self.peers.iter().filter(|peer| peer.is_present()).map(|peer| peer.who)
    }

    /// How many are playing, ourselves included. Joiners do not count yet.
    pub fn total_players(&self) -> usize {
        1 + self.with_standing(Standing::Playing).count()
    }

    pub fn has_free_seat(&self) -> bool {
        self.total_players() < SEATS
    }

    /// Whether one of the players has been silent for so long that it may have gone.
    pub fn has_suspect(&self, now: Instant) -> bool {
        self.with_standing(Standing::Playing).any(|peer| now - peer.since >= SUSPECT)
    }

    /// The peers who hold the join lock. The specification allows only one, but `play/admission.rs`
    /// may let in a second.
    pub fn joiners(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.with_standing(Standing::Joining).map(|peer| peer.who.id)
    }

    /// The answer that the specification gives to a JoinGameRequest from `id`.
    pub fn judge_joiner(&self, me: PlayerId, id: PlayerId) -> JoinCode {
        let standing = self.standing(id);

        // A leaver's id stays in use, or the leaver's late datagrams would pass for the newcomer's.
        let is_in_use = matches!(standing, Some(Standing::Playing | Standing::Departed));
        if is_in_use || id == me || id == BROADCAST {
            return JoinCode::RetryDuplicatePlayerId;
        }
        if !self.has_free_seat() {
            return JoinCode::RejectMaxPlayerLimitReached;
        }

        // The lock's holder is accepted again, since our first answer may have been lost.
        let is_locked = self.joiners().next().is_some();
        let holds_lock = standing == Some(Standing::Joining);
        if is_locked && !holds_lock {
            return JoinCode::RetryAnotherJoinInProgress;
        }
        JoinCode::Accept
    }

    /// Starts a fresh record of `who`. A full roster first drops its oldest record of a peer who
    /// has left or timed out.
    pub fn insert(&mut self, now: Instant, who: Who, standing: Standing) {
        self.remove(who.id);
        if self.peers.len() == MAX_PEERS {
            let oldest_seatless = self.peers.iter().position(|peer| !peer.is_present());
            self.peers.remove(oldest_seatless.expect("there are more records than seats"));
        }

        self.peers.push(RatpackPeer {
            who,
            ledger: Ledger::default(),
            expires: now + standing.lifetime(),
            standing,
            since: now,
            newest_status: Newest::default(),
        });
    }

    /// When the next standing runs out.
    pub fn deadline(&self) -> Option<Instant> {
        self.peers.iter().map(|peer| peer.expires).min()
    }

    /// Finds a peer whose standing has run out. The caller must give it another, or remove the
    /// peer.
    pub fn find_expired(&mut self, now: Instant) -> Option<&mut RatpackPeer> {
        self.peers.iter_mut().find(|peer| peer.expires <= now)
    }

    pub fn remove(&mut self, id: PlayerId) {
        self.peers.retain(|peer| peer.who.id != id);
    }

    fn with_standing(&self, standing: Standing) -> impl Iterator<Item = &RatpackPeer> {
        self.peers.iter().filter(move |peer| peer.standing == standing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Name;

    #[test]
    fn an_early_expiry_does_not_change_when_a_peer_was_lost() {
        let now = Instant::now();
        let mut roster = Roster::default();
        roster.insert(now, Who { id: PlayerId(7), name: Name::default() }, Standing::Lost);

        let peer = roster.get(PlayerId(7)).unwrap();
        peer.expires = now + Duration::from_secs(5);
        assert_eq!(peer.since(), now);
    }
}
