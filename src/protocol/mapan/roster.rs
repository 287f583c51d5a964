//! Everybody whom we have heard. There is no handshake, so this table must withstand forged ids.

use std::time::{Duration, Instant};

use super::SEATS;
use crate::game::{MissileId, Name, PlayerId, Pose, Who};
use crate::util::serial::Newest;
use crate::util::throttle::Throttle;

/// A peer that sends no KEEPALIVE for this long has left.
const PEER_TIMEOUT: Duration = Duration::from_secs(10);
/// The seats, and as many again for joiners and for the names of those who have gone.
const MAX_PEERS: usize = 2 * SEATS;
/// A made-up id speaks once. One that has played for this long keeps its seat whatever comes.
const ESTABLISHED_AFTER: Duration = Duration::from_millis(150);
/// How long a joiner counts as present after its last JOIN.
const JOINING: Duration = Duration::from_secs(2);
/// How long an id that has spoken once counts as present. The side channel waits longer than this
/// before it changes the maze for one. Probations are rate-limited, so a flood cannot silence us.
const PROBATION: Duration = Duration::from_millis(450);
const PROBATIONS: Throttle = Throttle::new(Duration::from_secs(2), 16);
const FINGERPRINTS: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub struct MapanPeer {
    pub who: Who,
    pub standing: Standing,
    /// Its last missile that we saw, that we told it had hit us, and that we heard had hit another.
    pub last_seen: Option<MissileId>,
    pub last_claimed: Option<MissileId>,
    pub last_witnessed: Option<MissileId>,
    newest: Newest,
    last_heard: Instant,
    /// `None` once it has spoken twice.
    probation_ends: Option<Instant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Heard,
    Playing {
        since: Instant,
        last_keepalive: Instant,
        pose: Pose,
        score: i32,
    },
    /// It said goodbye then, and its late packets do not bring it back.
    Departed(Instant),
    /// It timed out. We keep only its name.
    Lost,
}

impl MapanPeer {
    pub fn is_playing(&self) -> bool {
        matches!(self.standing, Standing::Playing { .. })
    }

    pub fn has_departed(&self) -> bool {
        matches!(self.standing, Standing::Departed(_))
    }

    pub fn has_played_for(&self, time: Duration) -> bool {
        matches!(self.standing, Standing::Playing { since, last_keepalive, .. } if last_keepalive - since >= time)
    }

    pub fn is_established(&self) -> bool {
        self.has_played_for(ESTABLISHED_AFTER)
    }

    /// Whether it may be a made-up id, and so must give its seat to one that is not.
    pub fn may_be_forged(&self, now: Instant) -> bool {
        let has_had_time =
            matches!(self.standing, Standing::Playing { since, .. } if now - since > PROBATION);
        !self.is_established() && (self.probation_ends.is_some() || has_had_time)
    }

    /// Notes a datagram, and says whether it is newer than all before it.
    pub fn advance_to(&mut self, now: Instant, sequence: u32) -> bool {
        // No record outlasts the timeout, or a peer that restarts under its id could be shut out for good.
        if matches!(self.standing, Standing::Departed(at) if now - at > PEER_TIMEOUT) {
            self.forget(Standing::Heard);
        }
        self.newest.admit_within(now, sequence, PEER_TIMEOUT)
    }

    /// Forgets all but its name: if it comes back, it may have restarted.
    pub fn forget(&mut self, standing: Standing) {
        (self.standing, self.newest) = (standing, Newest::default());
        (self.last_seen, self.last_claimed, self.last_witnessed) = (None, None, None);
    }
}

#[derive(Debug)]
pub struct Roster {
    peers: Vec<MapanPeer>,
    probations: Throttle,
    /// Hashes of the ids that met a full table, to recognise one that speaks a second time.
    fingerprints: Vec<u32>,
}

impl Default for Roster {
    fn default() -> Self {
        Self { peers: Vec::new(), probations: PROBATIONS, fingerprints: Vec::new() }
    }
}

impl Roster {
    pub fn get(&mut self, id: PlayerId) -> Option<&mut MapanPeer> {
        self.peers.iter_mut().find(|peer| peer.who.id == id)
    }

    /// The record of a peer that has just spoken, and whether it has been heard before.
    pub fn hear(&mut self, now: Instant, id: PlayerId) -> (&mut MapanPeer, bool) {
        if let Some(index) = self.peers.iter().position(|peer| peer.who.id == id) {
            let peer = &mut self.peers[index];
            (peer.last_heard, peer.probation_ends) = (now, None);
            return (peer, true);
        }
        let is_repeat = self.peers.len() == MAX_PEERS && self.make_room(id);
        let probation = if self.probations.allow(now) { PROBATION } else { Duration::ZERO };
        self.peers.push(MapanPeer {
            who: Who { id, name: Name::new(Name::UNNAMED) },
            standing: Standing::Heard,
            last_seen: None,
            last_claimed: None,
            last_witnessed: None,
            newest: Newest::default(),
            last_heard: now,
            probation_ends: (!is_repeat).then_some(now + probation),
        });
        (self.peers.last_mut().expect("it has just been added"), is_repeat)
    }

    pub fn playing(&self) -> impl Iterator<Item = &MapanPeer> {
        self.peers.iter().filter(|peer| peer.is_playing())
    }

    pub fn seats_taken(&self, now: Instant) -> usize {
        self.playing().filter(|peer| !peer.may_be_forged(now)).count()
    }

    pub fn list_present(&self, now: Instant, list: &mut Vec<Who>) {
        let is_present = |peer: &&MapanPeer| {
            let is_joining = peer.standing == Standing::Heard && now - peer.last_heard < JOINING;
            (is_joining || peer.is_playing()) && peer.probation_ends.is_none_or(|until| now < until)
        };
        list.extend(self.peers.iter().filter(is_present).map(|peer| peer.who));
    }

    /// A peer that has been silent for too long. We look at each of our own KEEPALIVEs, or each JOIN.
    pub fn find_silent(&mut self, now: Instant) -> Option<&mut MapanPeer> {
        self.peers.iter_mut().find(|peer| {
            matches!(peer.standing, Standing::Playing { last_keepalive, .. } if now - last_keepalive > PEER_TIMEOUT)
        })
    }

    /// Drops the record that is worth least, and says whether `newcomer` has been here before.
    fn make_room(&mut self, newcomer: PlayerId) -> bool {
        let worth =
            |peer: &MapanPeer| (peer.is_playing(), peer.probation_ends.is_none(), peer.last_heard);
        let least = (0..self.peers.len()).min_by_key(|&index| worth(&self.peers[index]));
        self.peers.remove(least.expect("the table is full"));
        self.fingerprints.resize(FINGERPRINTS, 0);
        let hash = (newcomer.0 ^ newcomer.0 >> 64) as u64;
        let hash = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let fingerprint = (hash >> 16) as u32 | 1;
        std::mem::replace(&mut self.fingerprints[(hash >> 52) as usize % FINGERPRINTS], fingerprint)
            == fingerprint
    }
}
