//! The table of every peer that we have heard.
//!
//! Ma-Pan has no handshake, so anybody can send datagrams under as many made-up ids as it likes.
//! Such a flood must not grow the table without bound, unseat a real player or keep a newcomer out.
//! The defence is that a made-up id usually speaks once, while a real player keeps on speaking:
//!
//! - An id that has spoken only once is *on probation*, and counts as present only for a moment.
//! - A peer whose KEEPALIVEs have gone on for a while is *established*, and keeps its seat.
//! - A full table drops its least valuable record. It also keeps a small hash of each new id, so it
//!   can recognise an id that speaks again even after a flood has pushed that id's record out.
//!
//! Call [`Roster::hear`] for each datagram, and then [`MapanPeer::advance_to`] on the record.
//! `docs/internals/glossary.md` defines our other terms.

use std::time::{Duration, Instant};

use super::SEATS;
use crate::game::{MissileId, Name, PlayerId, Pose, Who};
use crate::util::serial::Newest;
use crate::util::throttle::Throttle;

/// A peer that sends no KEEPALIVE for this long has left.
const PEER_TIMEOUT: Duration = Duration::from_secs(10);
/// One record for each seat, and as many again for joiners and for the names of players who have
/// gone.
const MAX_PEERS: usize = 2 * SEATS;
/// A peer whose KEEPALIVEs span this much time is taken to be real. No other id can take its seat.
const ESTABLISHED_AFTER: Duration = Duration::from_millis(150);
/// How long a joiner counts as present after its last JOIN.
const JOINING: Duration = Duration::from_secs(2);
/// How long an id that has spoken only once counts as present. The side channel waits longer than
/// this before it takes an id for a plain player, so a made-up id cannot change the maze.
const PROBATION: Duration = Duration::from_millis(450);
/// The rate limit on probations. While an id with no beacon counts as present, we send no position
/// beyond the classic board. Without this limit, a flood of new ids could silence us in that way.
const PROBATIONS: Throttle = Throttle::new(Duration::from_secs(2), 16);
/// The number of slots in [`Roster::fingerprints`].
const FINGERPRINTS: usize = 4096;

/// What we know of one other node.
#[derive(Clone, Copy, Debug)]
pub struct MapanPeer {
    pub who: Who,
    pub standing: Standing,
    /// The peer's last missile that we saw in flight.
    pub last_seen: Option<MissileId>,
    /// The peer's last missile for which we sent a HIT.
    pub last_claimed: Option<MissileId>,
    /// The peer's last missile that we heard had tagged a third player.
    pub last_witnessed: Option<MissileId>,
    /// The peer's highest sequence number so far.
    newest: Newest,
    last_heard: Instant,
    /// When the peer stops counting as present. It is `None` once the peer has spoken twice.
    probation_ends: Option<Instant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// We have heard the peer, but it has no seat. Usually it is in its join phase.
    Heard,
    /// The peer has had a seat `since` then. The pose and score are from its last KEEPALIVE.
    Playing { since: Instant, last_keepalive: Instant, pose: Pose, score: i32 },
    /// The peer said goodbye at this time. Its late datagrams do not bring it back.
    Departed(Instant),
    /// The peer timed out, or lost its seat to another. We keep only its name.
    Lost,
}

impl MapanPeer {
    pub fn is_playing(&self) -> bool {
        matches!(self.standing, Standing::Playing { .. })
    }

    pub fn has_departed(&self) -> bool {
        matches!(self.standing, Standing::Departed(_))
    }

    /// Whether at least `time` lies between the peer's first KEEPALIVE and its latest.
    pub fn has_played_for(&self, time: Duration) -> bool {
        let Standing::Playing { since, last_keepalive, .. } = self.standing else { return false };
        last_keepalive - since >= time
    }

    pub fn is_established(&self) -> bool {
        self.has_played_for(ESTABLISHED_AFTER)
    }

    /// Whether the peer may be a made-up id, and so must give its seat to a real player.
    ///
    /// That is so if it has spoken only once, or has had time to become established and has not.
    pub fn may_be_forged(&self, now: Instant) -> bool {
        let has_spoken_only_once = self.probation_ends.is_some();
        let has_had_time =
            matches!(self.standing, Standing::Playing { since, .. } if now - since > PROBATION);
        !self.is_established() && (has_spoken_only_once || has_had_time)
    }

    /// Notes a datagram's sequence number, and returns whether it is the peer's newest so far.
    ///
    /// Neither a goodbye nor a high sequence number is held against the peer for longer than
    /// [`PEER_TIMEOUT`]. Otherwise a peer that restarts under its old id could be shut out for
    /// good.
    pub fn advance_to(&mut self, now: Instant, sequence: u32) -> bool {
        if let Standing::Departed(departed_at) = self.standing
            && now - departed_at > PEER_TIMEOUT
        {
            self.forget(Standing::Heard);
        }
        self.newest.admit_within(now, sequence, PEER_TIMEOUT)
    }

    /// Gives the peer a new `standing`, and forgets the numbers of its datagrams and missiles. If
    /// the peer comes back it may have restarted, and then it numbers both from the start again.
    pub fn forget(&mut self, standing: Standing) {
        self.standing = standing;
        self.newest = Newest::default();
        self.last_seen = None;
        self.last_claimed = None;
        self.last_witnessed = None;
    }

    /// Whether the peer is joining or playing, and its probation has not run out.
    fn is_present(&self, now: Instant) -> bool {
        let is_joining = self.standing == Standing::Heard && now - self.last_heard < JOINING;
        let has_failed_probation = self.probation_ends.is_some_and(|end| now >= end);
        (is_joining || self.is_playing()) && !has_failed_probation
    }

    fn has_timed_out(&self, now: Instant) -> bool {
        let Standing::Playing { last_keepalive, .. } = self.standing else { return false };
        now - last_keepalive > PEER_TIMEOUT
    }
}

#[derive(Debug)]
pub struct Roster {
    peers: Vec<MapanPeer>,
    probations: Throttle,
    /// Hashes of the ids that arrived when `peers` was full, by which we recognise an id that
    /// speaks a second time. Each id maps to one slot, and overwrites whatever was there.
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

    /// Notes that `id` has just spoken. Returns the peer's record, which is made if need be, and
    /// whether we have heard this id before.
    pub fn hear(&mut self, now: Instant, id: PlayerId) -> (&mut MapanPeer, bool) {
        if let Some(index) = self.peers.iter().position(|peer| peer.who.id == id) {
            let peer = &mut self.peers[index];
            peer.last_heard = now;
            peer.probation_ends = None;
            return (peer, true);
        }

        let mut is_repeat = false;
        if self.peers.len() == MAX_PEERS {
            self.drop_least_valuable();
            is_repeat = self.note_fingerprint(id);
        }

        // Beyond the rate limit, a new id does not count as present until it speaks again.
        let probation = if self.probations.allow(now) { PROBATION } else { Duration::ZERO };
        self.peers.push(MapanPeer {
            who: Who { id, name: Name::new(Name::UNNAMED) },
            standing: Standing::Heard,
            last_seen: None,
            last_claimed: None,
            last_witnessed: None,
            newest: Newest::default(),
            last_heard: now,
            probation_ends: if is_repeat { None } else { Some(now + probation) },
        });
        (self.peers.last_mut().expect("it has just been added"), is_repeat)
    }

    pub fn playing(&self) -> impl Iterator<Item = &MapanPeer> {
        self.peers.iter().filter(|peer| peer.is_playing())
    }

    /// How many seats are held by peers that we believe to be real.
    pub fn seats_taken(&self, now: Instant) -> usize {
        self.playing().filter(|peer| !peer.may_be_forged(now)).count()
    }

    /// Appends the joiners and the players to `list`, except for ids whose probation has run out.
    pub fn list_present(&self, now: Instant, list: &mut Vec<Who>) {
        let present = self.peers.iter().filter(|peer| peer.is_present(now));
        list.extend(present.map(|peer| peer.who));
    }

    /// Finds a player who has sent no KEEPALIVE for [`PEER_TIMEOUT`].
    ///
    /// The roster needs no deadline of its own for this. The session looks whenever its timer
    /// fires, such as for each of our own KEEPALIVEs or JOINs.
    pub fn find_silent(&mut self, now: Instant) -> Option<&mut MapanPeer> {
        self.peers.iter_mut().find(|peer| peer.has_timed_out(now))
    }

    /// Makes room for one record. A peer with no seat goes before a player, then an id that has
    /// spoken once before one that has spoken twice, and then the peer that has been silent
    /// longest.
    fn drop_least_valuable(&mut self) {
        let worth =
            |peer: &MapanPeer| (peer.is_playing(), peer.probation_ends.is_none(), peer.last_heard);
        let least = (0..self.peers.len()).min_by_key(|&index| worth(&self.peers[index]));
        self.peers.remove(least.expect("the table is full"));
    }

    /// Stores the fingerprint of `id`, and returns whether it was there already.
    fn note_fingerprint(&mut self, id: PlayerId) -> bool {
        // The slots are allocated only when the table of peers first overflows.
        self.fingerprints.resize(FINGERPRINTS, 0);

        // Fibonacci hashing: fold the id to 64 bits, and multiply by 2^64 over the golden ratio.
        let folded = (id.0 ^ (id.0 >> 64)) as u64;
        let hash = folded.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (hash >> 52) as usize % FINGERPRINTS;
        // The lowest bit is set so that no fingerprint is 0, which marks an empty slot.
        let fingerprint = (hash >> 16) as u32 | 1;

        let is_known = self.fingerprints[slot] == fingerprint;
        self.fingerprints[slot] = fingerprint;
        is_known
    }
}
