//! The rules of Mazewar: a maze, rats, missiles and scores. Knows no protocol and no terminal.

mod deaf;
mod event;
mod fingerprint;
mod flight;
mod geometry;
mod lineup;
mod maze;
mod missile;
mod player;
mod rats;
mod reported;
mod spawn;
mod tally;

use std::sync::Arc;

pub(crate) use deaf::advice_on_deafness;
pub use event::GameEvent;
pub(crate) use fingerprint::Fingerprint;
pub use geometry::{Cell, Direction, Pose, Side};
pub use lineup::Team;
pub(crate) use lineup::{Lineup, Role};
pub use maze::{Import, Maze, MazeError};
pub use missile::MissileId;
pub(crate) use missile::{Impact, MISSILE_STEP, Missile, ShotNews};
pub(crate) use player::harmless;
pub use player::{Name, PlayerId, Who};
pub(crate) use rats::{Placement, Rival};
pub(crate) use tally::{Feat, Tally};

use crate::queue::Bounded;

/// The generator behind every random choice. ChaCha8 gives the same numbers in every release.
pub(crate) type Rng = rand::rngs::ChaCha8Rng;

pub(crate) const SHOT_COST: i32 = 1;
pub(crate) const TAG_REWARD: i32 = 11;
pub(crate) const TAG_PENALTY: i32 = 5;

/// One player's copy of the match.
///
/// We decide about our own rat and score; about the others we believe what we are told. The
/// player and the protocol both change the game, and afterwards the protocol takes
/// [`poll_change`](Self::poll_change) to the network, and the player is shown
/// [`poll_event`](Self::poll_event).
#[derive(Debug)]
pub(crate) struct Game {
    pub maze: Arc<Maze>,
    pub me: Who,
    pose: Pose,
    /// Where the player asked to start.
    home: Option<Pose>,
    score: i32,
    /// Between rounds nobody fires, and the score stands still.
    is_paused: bool,
    /// How often our rat has been put down in a new place.
    spawns: u32,
    rivals: Vec<Rival>,
    pub lineup: Lineup,
    /// Where the last shot that tagged us was fired from.
    pub last_shot_from: Option<Pose>,
    deaf: Vec<Who>,
    missiles: Vec<Missile>,
    /// We fly only our own missile, and no rat stops it. The others are where they are said to be.
    victims_decide: bool,
    pub next_missile: MissileId,
    /// Room for every missile of a full match to cross the maze after one long pause.
    changes: Bounded<Change, 1024>,
    shot_news: Bounded<ShotNews, 16>,
    events: Bounded<GameEvent, 256>,
}

/// Something that the other players may have to hear about.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    /// Our rat stepped, turned or respawned.
    Moved,
    /// Our score changed.
    Scored,
    /// Our missile was launched or entered a cell.
    MissileMoved(Missile),
    /// Somebody's missile ended: in a rat, or else in a wall.
    MissileEnded { missile: Missile, victim: Option<PlayerId> },
}

impl Game {
    /// Starts at `spawn` if that is floor, and otherwise anywhere.
    pub fn new(maze: Arc<Maze>, me: Who, spawn: Option<Pose>, rng: &mut Rng) -> Self {
        let pose = spawn::at_home(&maze, spawn, rng);
        Self {
            maze,
            me,
            pose,
            home: spawn,
            score: 0,
            is_paused: false,
            spawns: 0,
            rivals: Vec::new(),
            lineup: Lineup::default(),
            last_shot_from: None,
            deaf: Vec::new(),
            missiles: Vec::new(),
            victims_decide: false,
            next_missile: MissileId(0),
            changes: Bounded::default(),
            shot_news: Bounded::default(),
            events: Bounded::default(),
        }
    }

    pub fn pose(&self) -> Pose {
        self.pose
    }

    pub fn score(&self) -> i32 {
        self.score
    }

    pub fn spawns(&self) -> u32 {
        self.spawns
    }

    /// Takes over the score from before a restart.
    pub fn restore_score(&mut self, score: i32) {
        self.score = score;
    }

    /// Starts afresh in another maze, with our score. The others will say where they are.
    pub fn change_maze(&mut self, maze: Arc<Maze>, rng: &mut Rng) {
        self.ground_missiles();
        self.rivals.iter_mut().for_each(Rival::lose_track);
        let others: Vec<PlayerId> = self.rivals.iter().map(|it| it.who.id).collect();
        let dealt = || spawn::dealt(&maze, self.me.id, &others).filter(|_| !others.is_empty());
        let home = self.home.filter(|it| maze.is_open(it.cell)).or_else(dealt);
        self.pose = spawn::at_home(&maze, home, rng);
        self.maze = maze;
        self.spawns = self.spawns.wrapping_add(1);
        self.changes.push(Change::Moved);
    }

    pub fn set_paused(&mut self, is_paused: bool) {
        if is_paused && !self.is_paused {
            self.ground_missiles();
        }
        self.is_paused = is_paused;
    }

    pub fn reset_score(&mut self) {
        if std::mem::take(&mut self.score) != 0 {
            self.changes.push(Change::Scored);
        }
    }

    /// One that the mode gives.
    pub fn score_point(&mut self) {
        self.add_score(1);
        self.changes.push(Change::Scored);
    }

    /// Our missile hit `victim`, who agrees.
    pub fn score_tag(&mut self, victim: Who) {
        self.add_score(TAG_REWARD);
        self.changes.push(Change::Scored);
        self.report(GameEvent::Tag { shooter: self.me, victim });
    }

    /// We agree that `shooter` hit us: pay, and start again somewhere else.
    pub fn concede_tag(&mut self, shooter: Who, rng: &mut Rng) {
        self.add_score(-TAG_PENALTY);
        self.last_shot_from = self
            .rivals
            .iter()
            .find(|it| it.who.id == shooter.id)
            .and_then(|it| it.fired_from.or(it.pose));
        self.report(GameEvent::Tag { shooter, victim: self.me });
        self.respawn(rng);
    }

    fn add_score(&mut self, points: i32) {
        if !self.is_paused {
            self.score = self.score.saturating_add(points);
        }
    }

    pub fn report(&mut self, event: GameEvent) {
        if let GameEvent::Shot { shooter, .. } = event {
            self.rivals
                .iter_mut()
                .filter(|it| it.who.id == shooter.id)
                .for_each(|it| it.fired_from = it.pose);
        }
        self.events.push(event);
    }

    pub fn poll_change(&mut self) -> Option<Change> {
        self.changes.pop()
    }

    pub fn poll_shot_news(&mut self) -> Option<ShotNews> {
        self.shot_news.pop()
    }

    pub fn poll_event(&mut self) -> Option<GameEvent> {
        self.events.pop()
    }
}
