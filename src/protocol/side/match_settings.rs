//! The settings of our match: its charter, the maze that the charter names, and its rounds.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::beacon::{Charter, Merit, Progress};
use super::precedence::{Decision, Precedence};
use super::rounds::Rounds;
use super::{Beacon, Goal};
use crate::game::{Fingerprint, Maze};

/// Between requests for the maze. Each goes to the next player who has it.
const ASK_AGAIN: Duration = Duration::from_millis(400);
/// Long enough to overhear the maze, and well within the 7 s for which Ratpack holds its door.
pub const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Debug)]
pub struct MatchSettings {
    /// A match that a plain client founded has none, and is endless in `classic`.
    pub charter: Option<Charter>,
    /// The number of the charter's mode. Release 0.1 repeats a charter without it.
    pub mode: u8,
    pub precedence: Precedence,
    pub rounds: Rounds,
    maze: Holding,
}

#[derive(Debug)]
enum Holding {
    Have(Arc<Maze>),
    Want { since: Instant, requests: usize, next_request: Instant },
}

impl MatchSettings {
    pub fn unchartered(now: Instant, classic: Arc<Maze>) -> Self {
        Self {
            charter: None,
            mode: 0,
            precedence: Precedence::default(),
            rounds: Rounds::first(now, Goal::default()),
            maze: Holding::Have(classic),
        }
    }

    pub fn found(now: Instant, founder: u32, merit: Merit, maze: Arc<Maze>, goal: Goal) -> Self {
        let seniority = (merit.seniority(), founder);
        let charter =
            Charter { seniority, maze: Fingerprint::of(&maze), maze_name: maze.title(), goal };
        let mut settings = Self::unchartered(now, maze);
        (settings.charter, settings.precedence.merit) = (Some(charter), merit);
        settings.rounds = Rounds::first(now, goal);
        settings
    }

    /// Makes the next revision of our charter. Its lower seniority takes release 0.1 along.
    pub fn revise(
        &mut self,
        now: Instant,
        maze: Arc<Maze>,
        goal: Goal,
        mode: u8,
        progress: Progress,
    ) {
        let Some((lowest, founder)) = self.charter.map(|it| it.seniority) else { return };
        let merit = Merit { is_chosen: true, ..self.precedence.merit };
        let seniority =
            (lowest.min(merit.seniority()).saturating_sub(1), founder.wrapping_add(1 << 24));
        let charter =
            Charter { seniority, maze: Fingerprint::of(&maze), maze_name: maze.title(), goal };
        self.adopt(now, (charter, mode), merit, progress);
        self.offer(maze);
    }

    pub fn goal(&self) -> Goal {
        self.charter.map(|charter| charter.goal).unwrap_or_default()
    }

    /// Takes the beacon of a player in our match, which came `age` ago. `holders` counts the players
    /// that we hear with a charter.
    pub fn hear(
        &mut self,
        now: Instant,
        beacon: &Beacon,
        age: Duration,
        holders: impl FnOnce(&Charter) -> usize,
    ) {
        let Some(theirs) = beacon.charter.filter(|_| beacon.is_playing) else { return };
        let (mut progress, mode) = (beacon.progress, beacon.extension.map_or(0, |it| it.mode));
        progress.elapsed += age;
        if let Some(ours) = self.charter.as_mut().filter(|ours| ours.is_same_as(&theirs)) {
            ours.seniority = ours.seniority.min(theirs.seniority);
            self.mode = self.mode.max(mode);
            self.precedence.confirm(beacon);
            return self.rounds.merge(now, progress);
        }
        let stated = beacon.extension.map(|extension| extension.merit);
        let merit = stated.unwrap_or_else(|| Merit::inferred(&theirs, holders(&theirs)));
        let Some(ours) = &mut self.charter else {
            return self.adopt(now, (theirs, mode), merit, progress);
        };
        match self.precedence.decide(now, ours, (&theirs, merit), stated.is_none()) {
            Decision::Keep => {}
            Decision::Challenge(seniority) => ours.seniority.0 = seniority,
            Decision::Yield => self.adopt(now, (theirs, mode), merit, progress),
        }
    }

    fn adopt(
        &mut self,
        now: Instant,
        (charter, mode): (Charter, u8),
        merit: Merit,
        progress: Progress,
    ) {
        let former = self.charter.replace(charter);
        (self.mode, self.precedence.merit) = (mode, merit);
        let is_revision =
            former.is_some_and(|it| (it.founder(), it.goal) == (charter.founder(), charter.goal));
        match is_revision {
            true => self.rounds.merge(now, progress),
            false => self.rounds = Rounds::join(now, charter.goal, progress),
        }
        let wanted = Holding::Want { since: now, requests: 0, next_request: now };
        if let Holding::Have(maze) = std::mem::replace(&mut self.maze, wanted) {
            self.offer(maze);
        }
        Maze::built_in(charter.maze_name.as_str()).into_iter().for_each(|it| self.offer(it.into()));
    }

    /// Takes `maze` if it is the one that we lack. Its fingerprint vouches for it, whoever sent it.
    pub fn offer(&mut self, maze: Arc<Maze>) {
        if self.maze().is_none() && self.charter.is_some_and(|it| it.maze == Fingerprint::of(&maze))
        {
            self.maze = Holding::Have(maze);
        }
    }

    pub fn maze(&self) -> Option<&Arc<Maze>> {
        if let Holding::Have(maze) = &self.maze { Some(maze) } else { None }
    }

    pub fn is_maze_overdue(&self, now: Instant) -> bool {
        matches!(self.maze, Holding::Want { since, .. } if now - since >= PATIENCE)
    }

    /// If it is time to ask for the maze, how often we have asked before.
    pub fn poll_request(&mut self, now: Instant) -> Option<usize> {
        let Holding::Want { requests, next_request, .. } = &mut self.maze else { return None };
        (*next_request <= now).then(|| {
            (*next_request, *requests) = (now + ASK_AGAIN, *requests + 1);
            *requests - 1
        })
    }

    pub fn deadline(&self) -> Option<Instant> {
        if let Holding::Want { next_request, .. } = self.maze { Some(next_request) } else { None }
    }
}
