//! What an onlooker learns from the side channel about the match as a whole: its maze and its round.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::game::{Fingerprint, Maze, Name};
use crate::protocol::side::{Beacon, Goal, Round, Rounds, Winner};
use crate::queue::Bounded;
use crate::rules::{Marker, Mode};

/// After two missed beacons, any other player's will do.
const LEAD_LASTS: Duration = Duration::from_millis(2500);

/// The mazes that have been overheard.
#[derive(Clone, Debug)]
pub struct Library {
    /// For players who send no beacon.
    pub assumed: Arc<Maze>,
    classic: Arc<Maze>,
    mazes: Bounded<(Fingerprint, Arc<Maze>), 16>,
}

impl Library {
    pub fn new(assumed: Option<Arc<Maze>>) -> Self {
        let classic = Arc::new(Maze::classic());
        let assumed = assumed.unwrap_or_else(|| Arc::clone(&classic));
        Self { assumed, classic, mazes: Bounded::default() }
    }

    /// The maze that the sender of `beacon` is in, if we have it.
    pub fn maze_of(&mut self, beacon: &Beacon) -> Option<Arc<Maze>> {
        let Some(charter) = beacon.charter.filter(|_| !beacon.is_in_classic) else {
            return Some(Arc::clone(&self.classic));
        };
        self.find(charter.maze).or_else(|| {
            self.add(Maze::built_in(charter.maze_name.as_str())?);
            self.find(charter.maze)
        })
    }

    pub fn learn_from(&mut self, other: &Self) {
        self.mazes = other.mazes.clone();
    }

    fn find(&self, wanted: Fingerprint) -> Option<Arc<Maze>> {
        self.mazes.iter().find(|(it, _)| *it == wanted).map(|(_, maze)| Arc::clone(maze))
    }

    pub fn add(&mut self, maze: Maze) {
        if self.mazes.iter().all(|(_, known)| **known != maze) {
            self.mazes.push((Fingerprint::of(&maze), Arc::new(maze)));
        }
    }
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub library: Library,
    /// The beacon that the players would side with, and when it came.
    lead: Option<(Instant, Beacon)>,
    maze: Option<Arc<Maze>>,
    /// When a beacon last said that somebody has no modes.
    last_limit: Option<Instant>,
}

impl Setting {
    pub fn new(library: Library) -> Self {
        Self { maze: Some(Arc::clone(&library.assumed)), library, lead: None, last_limit: None }
    }

    pub fn handle_beacon(&mut self, now: Instant, beacon: Beacon) {
        if beacon.is_playing && beacon.extension.is_none_or(|it| it.needs_classic_mode) {
            self.last_limit = Some(now);
        }
        let rank = |it: &Beacon| {
            let progress =
                (it.progress.number, it.progress.is_over, it.progress.best.map(|best| best.score));
            (it.charter.map(|charter| Reverse(charter.seniority)), progress)
        };
        let is_overtaken =
            |(at, lead): &(Instant, Beacon)| rank(&beacon) >= rank(lead) || now - *at > LEAD_LASTS;
        if beacon.is_playing && self.lead.as_ref().is_none_or(is_overtaken) {
            self.lead = Some((now, beacon));
            self.find_maze();
        }
    }

    pub fn find_maze(&mut self) {
        if let Some((_, lead)) = &self.lead {
            self.maze = self.library.maze_of(lead);
        }
    }

    /// `None` while we wait to overhear it.
    pub fn maze(&self) -> Option<&Arc<Maze>> {
        self.maze.as_ref()
    }

    pub fn maze_name(&self) -> Name {
        let chartered = || self.lead?.1.charter.map(|charter| charter.maze_name);
        self.maze().map(|maze| maze.title()).or_else(chartered).unwrap_or_default()
    }

    pub fn winner(&self) -> Option<Winner> {
        self.lead?.1.progress.best
    }

    pub fn mode(&self, now: Instant) -> Mode {
        let is_limited =
            self.last_limit.is_some_and(|at| now.saturating_duration_since(at) < LEAD_LASTS);
        self.lead.filter(|_| !is_limited).map_or(Mode::Classic, |it| it.1.mode())
    }

    pub fn marker(&self, now: Instant) -> Option<Marker> {
        let (at, lead) = self.lead?;
        let progress = Rounds::join(at, Goal::default(), lead.progress).progress(now);
        lead.charter?.marker(self.mode(now), self.maze()?, progress)
    }

    pub fn round(&self, now: Instant) -> Option<Round> {
        let (at, lead) = self.lead.as_ref()?;
        Rounds::join(*at, lead.charter?.goal, lead.progress).view(now)
    }
}
