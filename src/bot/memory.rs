//! What a bot has seen. All of it comes from the snapshots that a player would have had.

use std::time::{Duration, Instant};

use rand::RngExt;

use super::skill::Habits;
use crate::game::{Cell, Direction, MISSILE_STEP, Maze, MissileId, PlayerId, Pose, Rng};
use crate::node::Snapshot;

#[derive(Debug)]
pub struct Memory {
    /// One for each rival at most.
    sightings: Vec<Sighting>,
    /// Each is forgotten when its missile must have met a wall.
    threats: Vec<Threat>,
    /// For each cell, when we last had it in view.
    last_looked: Vec<Instant>,
}

#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub id: PlayerId,
    pub pose: Pose,
    pub is_in_sight: bool,
    /// And not only heard. Then we know which way it faced.
    pub was_seen: bool,
    noticed_at: Instant,
    last_seen: Instant,
}

/// A missile, which we can go on flying in our head after we look away.
#[derive(Clone, Copy, Debug)]
struct Threat {
    key: (PlayerId, MissileId),
    first_pose: Pose,
    first_seen: Instant,
    /// Never, if we are going to freeze.
    noticed_at: Option<Instant>,
    ends: Instant,
}

impl Memory {
    pub fn new(now: Instant, maze: &Maze) -> Self {
        let cells = usize::from(maze.width()) * usize::from(maze.height());
        Self { sightings: Vec::new(), threats: Vec::new(), last_looked: vec![now; cells] }
    }

    pub fn observe(&mut self, now: Instant, view: &Snapshot, habits: &Habits, rng: &mut Rng) {
        self.see_rats(now, view, habits);
        self.threats.retain(|threat| now < threat.ends);
        for missile in view.missiles.iter().filter(|missile| view.is_enemy(missile.shooter)) {
            let key = (missile.shooter, missile.id);
            if self.threats.iter().all(|threat| threat.key != key) {
                self.threats.push(Threat {
                    key,
                    first_pose: missile.pose,
                    first_seen: now,
                    noticed_at: rng.random_bool(habits.dodges).then_some(now + habits.reaction),
                    ends: now + MISSILE_STEP * view.maze.line(missile.pose).count() as u32,
                });
            }
        }
        for cell in view.maze.line(view.eye()) {
            self.last_looked[view.maze.index(cell)] = now;
        }
    }

    fn see_rats(&mut self, now: Instant, view: &Snapshot, habits: &Habits) {
        self.sightings.retain_mut(|old| {
            if std::mem::take(&mut old.is_in_sight) {
                old.last_seen = now;
            }
            view.is_enemy(old.id)
                && now - old.last_seen < habits.persistence
                && old.pose.cell != view.pose.cell
        });
        for rival in view.rivals.iter().filter(|it| view.is_enemy(it.who.id)) {
            // A squeak does not say which way it faces.
            let heard = rival.squeak.map(|cell| Pose { cell, ..view.pose });
            let (id, Some(pose)) = (rival.who.id, rival.pose.or(heard)) else { continue };
            let old = self.sightings.extract_if(.., |old| old.id == id).next();
            // A rat that only ducked out of sight for a moment is no surprise.
            let recent = old.filter(|old| now - old.last_seen < habits.reaction * 2);
            let recent = recent.filter(|old| old.was_seen || rival.pose.is_none());
            let noticed_at = recent.map_or(now + habits.reaction, |old| old.noticed_at);
            self.sightings.push(Sighting {
                id,
                pose,
                is_in_sight: rival.pose.is_some(),
                was_seen: rival.pose.is_some(),
                noticed_at,
                last_seen: now,
            });
        }
    }

    /// After a tag the victim is somewhere else.
    pub fn forget(&mut self, id: PlayerId) {
        self.sightings.retain(|sighting| sighting.id != id);
    }

    /// The rat to go for: the nearest in sight, or else the nearest that we remember.
    pub fn quarry(&self, now: Instant, from: Cell) -> Option<Sighting> {
        let noticed = self.sightings.iter().filter(|sighting| sighting.noticed_at <= now);
        noticed.min_by_key(|it| (!it.is_in_sight, it.pose.cell.distance(from))).copied()
    }

    /// How soon a missile that we have noticed enters `cell`, and which way it flies.
    pub fn danger(&self, now: Instant, maze: &Maze, cell: Cell) -> Option<(Duration, Direction)> {
        let noticed = self.threats.iter().filter(|it| it.noticed_at.is_some_and(|at| at <= now));
        let arrival = |threat: &Threat| {
            let steps = maze.line(threat.first_pose).position(|on_line| on_line == cell)?;
            let arrives = threat.first_seen + MISSILE_STEP * steps as u32;
            (now < arrives + MISSILE_STEP)
                .then(|| (arrives - now.min(arrives), threat.first_pose.facing))
        };
        noticed.filter_map(arrival).min_by_key(|&(wait, _)| wait)
    }

    pub fn unwatched_for(&self, now: Instant, maze: &Maze, cell: Cell) -> Duration {
        now - self.last_looked[maze.index(cell)]
    }
}
