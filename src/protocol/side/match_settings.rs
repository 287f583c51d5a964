//! The settings of our match: its charter, the maze that the charter names, and its rounds.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::rounds::Rounds;
use super::{Beacon, Goal};
use crate::game::{Fingerprint, Maze};
use crate::rules::precedence::{Precedence, Rival};
use crate::rules::{Charter, Priority, Progress, Seniority};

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

    pub fn found(
        now: Instant,
        founder: u32,
        priority: Priority,
        maze: Arc<Maze>,
        goal: Goal,
    ) -> Self {
        let seniority = Seniority::first(founder, priority.founded, priority.is_chosen);
        let charter =
            Charter { seniority, maze: Fingerprint::of(&maze), maze_name: maze.title(), goal };
        let mut settings = Self::unchartered(now, maze);
        (settings.charter, settings.precedence.priority) = (Some(charter), priority);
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
        let Some(former) = self.charter.map(|it| it.seniority) else { return };
        let priority = Priority { is_chosen: true, ..self.precedence.priority };
        let seniority = former.revised(priority.founded);
        let charter =
            Charter { seniority, maze: Fingerprint::of(&maze), maze_name: maze.title(), goal };
        self.adopt(now, (charter, mode), priority, progress);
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
            beacon.extension.inspect(|it| self.precedence.confirm(it.priority));
            return self.rounds.merge(now, progress);
        }
        let stated = beacon.extension.map(|extension| extension.priority);
        let priority = stated.unwrap_or_else(|| Priority::inferred(&theirs, holders(&theirs)));
        let Some(ours) = &mut self.charter else {
            return self.adopt(now, (theirs, mode), priority, progress);
        };
        let rival = Rival { charter: theirs, priority, is_inferred: stated.is_none() };
        match self.precedence.defend(now, ours, &rival) {
            Some(seniority) => ours.seniority = seniority,
            None => self.adopt(now, (theirs, mode), priority, progress),
        }
    }

    fn adopt(
        &mut self,
        now: Instant,
        (charter, mode): (Charter, u8),
        priority: Priority,
        progress: Progress,
    ) {
        let former = self.charter.replace(charter);
        (self.mode, self.precedence.priority) = (mode, priority);
        let is_revision = former.is_some_and(|it| {
            (it.seniority.founder, it.goal) == (charter.seniority.founder, charter.goal)
        });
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
