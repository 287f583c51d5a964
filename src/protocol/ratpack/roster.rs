//! Everybody whom we know, each with a standing that expires.

use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::timing::{HANDSHAKE, PEER_TIMEOUT, SUSPECT};
use super::{BROADCAST, JoinCode, SEATS, Sequence};
use crate::game::{PlayerId, Who};
use crate::util::serial::Newest;

/// The seats and room for those who had one lately.
const MAX_PEERS: usize = 4 * SEATS;
/// Long enough for a laptop that was closed over lunch.
const LOST_MEMORY: Duration = Duration::from_secs(2 * 60 * 60);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Accepted. Until its first LocationStatus it holds the join lock: other joiners must retry.
    Joining,
    Playing,
    /// It said goodbye. We answer its repeats, and its late packets do not bring it back.
    Departed,
    /// It timed out. If it speaks again and there is a seat, it is simply back.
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

#[derive(Debug)]
pub struct RatpackPeer {
    pub who: Who,
    pub ledger: Ledger,
    pub expires: Instant,
    standing: Standing,
    since: Instant,
    newest_status: Newest,
}

impl RatpackPeer {
    pub fn standing(&self) -> Standing {
        self.standing
    }

    /// When it got its standing or, if it plays, when it last said where it is.
    pub fn since(&self) -> Instant {
        self.since
    }

    /// Gives the peer `standing` for the whole of its lifetime.
    pub fn set_standing(&mut self, now: Instant, standing: Standing) {
        (self.standing, self.since) = (standing, now);
        self.expires = now + standing.lifetime();
    }

    /// Notes a LocationStatus, and says whether it is newer than all before it.
    pub fn advance_to(&mut self, sequence: Sequence) -> bool {
        self.newest_status.admit(sequence.0)
    }
}

#[derive(Debug, Default)]
pub struct Roster {
    peers: Vec<RatpackPeer>,
}

impl Roster {
    pub fn get(&mut self, id: PlayerId) -> Option<&mut RatpackPeer> {
        self.peers.iter_mut().find(|peer| peer.who.id == id)
    }

    pub fn standing(&self, id: PlayerId) -> Option<Standing> {
        self.peers.iter().find(|peer| peer.who.id == id).map(RatpackPeer::standing)
    }

    /// The players and the joiners.
    pub fn present(&self) -> impl Iterator<Item = Who> + '_ {
        let is_present =
            |peer: &&RatpackPeer| matches!(peer.standing, Standing::Joining | Standing::Playing);
        self.peers.iter().filter(is_present).map(|peer| peer.who)
    }

    /// How many are playing, we included.
    pub fn total_players(&self) -> usize {
        1 + self.peers.iter().filter(|peer| peer.standing == Standing::Playing).count()
    }

    pub fn has_free_seat(&self) -> bool {
        self.total_players() < SEATS
    }

    /// Whether one of the players has been silent for so long that it may have gone.
    pub fn has_suspect(&self, now: Instant) -> bool {
        let mut players = self.peers.iter().filter(|peer| peer.standing == Standing::Playing);
        players.any(|peer| now - peer.since >= SUSPECT)
    }

    /// Who holds the join lock. By the letter there is one at most.
    pub fn joiners(&self) -> impl Iterator<Item = PlayerId> + '_ {
        self.peers.iter().filter(|it| it.standing == Standing::Joining).map(|it| it.who.id)
    }

    /// The answer that a JoinGameRequest from `id` deserves.
    pub fn judge_joiner(&self, me: PlayerId, id: PlayerId) -> JoinCode {
        // A leaver's id stays in use, or its late packets would pass for the newcomer's.
        let in_use = matches!(self.standing(id), Some(Standing::Playing | Standing::Departed));
        if in_use || id == me || id == BROADCAST {
            JoinCode::RetryDuplicatePlayerId
        } else if !self.has_free_seat() {
            JoinCode::RejectMaxPlayerLimitReached
        } else if self.joiners().next().is_some() && self.standing(id) != Some(Standing::Joining) {
            JoinCode::RetryAnotherJoinInProgress
        } else {
            JoinCode::Accept
        }
    }

    /// Starts a fresh record of `who`.
    pub fn insert(&mut self, now: Instant, who: Who, standing: Standing) {
        self.remove(who.id);
        if self.peers.len() == MAX_PEERS {
            let is_seatless =
                |peer: &RatpackPeer| matches!(peer.standing, Standing::Departed | Standing::Lost);
            let oldest = self.peers.iter().position(is_seatless);
            self.peers.remove(oldest.expect("there are more records than seats"));
        }
        let expires = now + standing.lifetime();
        let (ledger, newest_status) = (Ledger::default(), Newest::default());
        self.peers.push(RatpackPeer { who, ledger, expires, standing, since: now, newest_status });
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.peers.iter().map(|peer| peer.expires).min()
    }

    pub fn find_expired(&mut self, now: Instant) -> Option<&mut RatpackPeer> {
        self.peers.iter_mut().find(|peer| peer.expires <= now)
    }

    pub fn remove(&mut self, id: PlayerId) {
        self.peers.retain(|peer| peer.who.id != id);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Name;

    #[test]
    fn an_early_expiry_does_not_change_when_a_peer_was_lost() {
        let (now, mut roster) = (Instant::now(), Roster::default());
        roster.insert(now, Who { id: PlayerId(7), name: Name::default() }, Standing::Lost);
        let peer = roster.get(PlayerId(7)).unwrap();
        peer.expires = now + Duration::from_secs(5);
        assert_eq!(peer.since(), now);
    }
}
