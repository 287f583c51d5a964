//! One player, as an onlooker knows it.

use std::time::{Duration, Instant};

use super::report::Sighting;
use crate::game::{Cell, MISSILE_STEP, Maze, MissileId, PlayerId, Pose, Role, Who};
use crate::protocol::ggmp::ClientId;
use crate::util::queue::Bounded;
use crate::util::serial::Newest;

/// A datagram that seems older than the last is late for this long. After that its sender has restarted.
const REORDERING: Duration = Duration::from_secs(2);
/// How far we fly a missile with no news of it. The stock client skips this many cells.
const BLIND_STEPS: f32 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// It has spoken, but has not been seen in the maze.
    Outside,
    Playing,
    Left,
    TimedOut,
}

#[derive(Clone, Debug)]
pub struct Rat {
    /// Its name is blank until we overhear it.
    pub who: Who,
    pub presence: Presence,
    pub score: i32,
    /// Its last, once it has gone.
    pub role: Role,
    pub pose: Option<Pose>,
    /// The cell that it last stepped from, and when.
    pub stepped: Option<(Cell, Instant)>,
    /// Where it was last tagged, and when.
    pub tagged: Option<(Cell, Instant)>,
    pub(super) client: Option<ClientId>,
    pub(super) last_heard: Instant,
    pub(super) last_missile: Option<MissileId>,
    pub(super) statuses: u32,
    newest: Newest,
    flight: Option<Flight>,
    /// Its missiles that are known to have tagged somebody.
    hits: Bounded<MissileId, 8>,
    /// Its missiles that are known to have hit a rat to no effect.
    stopped: Bounded<MissileId, 8>,
}

#[derive(Clone, Copy, Debug)]
struct Flight {
    id: MissileId,
    pose: Pose,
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

    /// Where its rat is, unless it is out or has gone.
    pub fn place(&self) -> Option<Pose> {
        self.pose.filter(|_| self.is_playing() && self.role.is_in_maze())
    }

    /// Its missile's number and place, and how far that is on the way to the next cell, from 0 to 1.
    pub fn missile(&self, now: Instant, maze: &Maze) -> Option<(MissileId, Pose, f32)> {
        let Flight { id, pose, since } = self.flight.filter(|_| self.is_playing())?;
        let steps = (now - since).div_duration_f32(MISSILE_STEP);
        let cell = maze.line(pose).nth(steps as usize).filter(|_| steps < BLIND_STEPS)?;
        Some((id, Pose { cell, ..pose }, steps.fract()))
    }

    /// Notes a datagram, and says whether it is newer than all before it.
    pub(super) fn advance_to(&mut self, now: Instant, sequence: u32) -> bool {
        let is_in_order = self.newest.would_admit(sequence);
        let is_newest = self.newest.admit_within(now, sequence, REORDERING);
        if is_newest && !is_in_order {
            // It has restarted, and numbers its missiles from the start too.
            self.hits = Bounded::default();
            self.stopped = Bounded::default();
        }
        is_newest
    }

    pub(super) fn stand(&mut self, now: Instant, pose: Pose, score: i32) {
        if let Some(old) = self.pose.filter(|old| old.cell != pose.cell) {
            self.stepped = (old.cell.distance(pose.cell) == 1).then_some((old.cell, now));
        }
        (self.pose, self.score, self.last_heard) = (Some(pose), score, now);
        self.statuses = self.statuses.saturating_add(1);
    }

    pub(super) fn sight_missile(&mut self, now: Instant, Sighting { id, cell, facing }: Sighting) {
        let known = self.flight.filter(|flight| flight.id == id).map(|flight| flight.pose);
        if known.is_none_or(|old| old.cell != cell) && self.hits.iter().all(|&hit| hit != id) {
            let facing = facing.or_else(|| Some(known.or(self.pose)?.heading_to(cell)));
            self.flight =
                facing.map(|facing| Flight { id, pose: Pose { cell, facing }, since: now });
        }
    }

    pub(super) fn lose_missile(&mut self) {
        self.flight = None;
    }

    pub(super) fn end_flight(&mut self, missile: MissileId) {
        self.flight.take_if(|flight| flight.id == missile);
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
