//! One player, as an onlooker knows it.

use std::time::{Duration, Instant};

use super::report::Sighting;
use crate::game::{Cell, MISSILE_STEP, Maze, MissileId, PlayerId, Pose, Role, Who};
use crate::protocol::ggmp::ClientId;
use crate::util::queue::Bounded;
use crate::util::serial::Newest;

/// For this long after a player's newest datagram, a lower sequence number means that a datagram
/// was delayed. After that, a lower number means that the player has restarted.
const REORDERING: Duration = Duration::from_secs(2);
/// For how many cells we fly a missile on with no news of it (dead reckoning). The stock client
/// moves its missile by this many cells at a time.
const BLIND_STEPS: f32 = 3.0;

/// Whether a player is in the match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// We have heard of the player, but it has not yet sent a position.
    Outside,
    Playing,
    /// The player has said goodbye.
    Left,
    /// The player has fallen silent.
    TimedOut,
}

/// What an onlooker has overheard of one player, its rat and its missile.
#[derive(Clone, Debug)]
pub struct Rat {
    /// The name is blank until we overhear it.
    pub who: Who,
    pub presence: Presence,
    pub score: i32,
    /// The player's team, lives and so on. A player who has gone keeps its last role.
    pub role: Role,
    pub pose: Option<Pose>,
    /// The cell that the rat last stepped from, and when. `None` if its last move was a jump.
    pub stepped: Option<(Cell, Instant)>,
    /// Where the rat was last tagged, and when.
    pub tagged: Option<(Cell, Instant)>,
    /// The player's id on the side channel, once we have heard its beacon.
    pub(super) client: Option<ClientId>,
    /// When the player last sent its position, or else when we first heard of the player.
    pub(super) last_heard: Instant,
    /// The last missile that has been counted as a shot.
    pub(super) last_missile: Option<MissileId>,
    /// How many positions the player has sent.
    pub(super) statuses: u32,
    /// The player's highest sequence number.
    newest: Newest,
    flight: Option<Flight>,
    /// The player's missiles that are known to have tagged somebody.
    hits: Bounded<MissileId, 8>,
    /// The player's missiles that are known to have hit a rat to no effect.
    stopped: Bounded<MissileId, 8>,
}

/// Where a missile was last said to be.
#[derive(Clone, Copy, Debug)]
struct Flight {
    id: MissileId,
    pose: Pose,
    /// When we first heard that the missile is in that cell.
    since: Instant,
}

impl Rat {
    pub(super) fn new(now: Instant, id: PlayerId) -> Self {
        Self {
            who: Who { id, name: Default::default() },
            presence: Presence::Outside,
            score: 0,
            role: Role::default(),
            last_missile: None,
            pose: None,
            stepped: None,
            tagged: None,
            client: None,
            last_heard: now,
            statuses: 0,
            newest: Newest::default(),
            flight: None,
            hits: Bounded::default(),
            stopped: Bounded::default(),
        }
    }

    pub fn is_playing(&self) -> bool {
        self.presence == Presence::Playing
    }

    pub fn has_gone(&self) -> bool {
        matches!(self.presence, Presence::Left | Presence::TimedOut)
    }

    /// Where the rat is, unless its player is out or has gone.
    pub fn place(&self) -> Option<Pose> {
        if self.is_playing() && self.role.is_in_maze() { self.pose } else { None }
    }

    /// Where the player's missile should be by `now`, if it has flown on since we last heard of it.
    ///
    /// Returns the missile's number, its place, and how far it has got towards the next cell, from
    /// 0 to 1.
    pub fn missile(&self, now: Instant, maze: &Maze) -> Option<(MissileId, Pose, f32)> {
        if !self.is_playing() {
            return None;
        }
        let Flight { id, pose, since } = self.flight?;

        let steps = (now - since).div_duration_f32(MISSILE_STEP);
        if steps >= BLIND_STEPS {
            return None;
        }
        let cell = maze.line(pose).nth(steps as usize)?;
        Some((id, Pose { cell, ..pose }, steps.fract()))
    }

    /// Notes a datagram's sequence number. Returns whether that datagram is the player's newest.
    pub(super) fn advance_to(&mut self, now: Instant, sequence: u32) -> bool {
        let is_in_order = self.newest.would_admit(sequence);
        let is_newest = self.newest.admit_within(now, sequence, REORDERING);

        // A player who has restarted numbers its missiles from the start too.
        let has_restarted = is_newest && !is_in_order;
        if has_restarted {
            self.hits = Bounded::default();
            self.stopped = Bounded::default();
        }
        is_newest
    }

    /// Takes the position and the score from the player's heartbeat.
    pub(super) fn stand(&mut self, now: Instant, pose: Pose, score: i32) {
        if let Some(old) = self.pose
            && old.cell != pose.cell
        {
            let is_step = old.cell.distance(pose.cell) == 1;
            self.stepped = is_step.then_some((old.cell, now));
        }

        self.pose = Some(pose);
        self.score = score;
        self.last_heard = now;
        self.statuses = self.statuses.saturating_add(1);
    }

    /// Takes the player's word for where its missile is.
    pub(super) fn sight_missile(&mut self, now: Instant, sighting: Sighting) {
        let Sighting { id, cell, facing } = sighting;
        let last_seen = self.flight.filter(|flight| flight.id == id).map(|flight| flight.pose);

        let is_repeat = last_seen.is_some_and(|last| last.cell == cell);
        let has_tagged = self.hits.iter().any(|&hit| hit == id);
        if is_repeat || has_tagged {
            return;
        }

        // Ma-Pan does not send a missile's heading. We infer it from where the missile was before,
        // or else from where its shooter stands.
        let origin = last_seen.or(self.pose);
        let facing = facing.or_else(|| origin.map(|origin| origin.heading_to(cell)));
        self.flight = facing.map(|facing| Flight { id, pose: Pose { cell, facing }, since: now });
    }

    pub(super) fn lose_missile(&mut self) {
        self.flight = None;
    }

    pub(super) fn end_flight(&mut self, missile: MissileId) {
        if self.flight.is_some_and(|flight| flight.id == missile) {
            self.flight = None;
        }
    }

    /// Notes that `missile` hit a rat to no effect, and says whether that is news.
    pub(super) fn count_stopped(&mut self, missile: MissileId) -> bool {
        self.end_flight(missile);
        remember(&mut self.stopped, missile)
    }

    /// Notes that `missile` tagged somebody, and says whether that is news.
    pub(super) fn count_hit(&mut self, missile: MissileId) -> bool {
        remember(&mut self.hits, missile)
    }
}

/// Adds `missile` to the `known` ones, and says whether it is new among them.
fn remember(known: &mut Bounded<MissileId, 8>, missile: MissileId) -> bool {
    let is_new = known.iter().all(|&other| other != missile);
    if is_new {
        known.push(missile);
    }
    is_new
}
