//! The rules of Mazewar: a maze, rats, missiles and scores. Knows no protocol and no terminal.

mod event;
mod fingerprint;
mod geometry;
mod lineup;
mod maze;
mod missile;
mod player;
mod rivals;
mod shots;
mod spawn;
mod tally;

use std::sync::Arc;
use std::time::Instant;

pub use event::GameEvent;
pub(crate) use event::{Departure, advice_on_deafness};
pub(crate) use fingerprint::Fingerprint;
pub use geometry::{Cell, Direction, Pose, Side};
pub use lineup::Team;
pub(crate) use lineup::{Lineup, Role};
pub use maze::{Import, Maze, MazeError};
pub use missile::MissileId;
use missile::Missiles;
pub(crate) use missile::{Impact, MISSILE_STEP, Missile, ShotNews};
pub(crate) use player::harmless;
pub use player::{Name, PlayerId, Who};
use rivals::Rivals;
pub(crate) use rivals::{Placement, Rival};
use shots::Shots;
pub(crate) use shots::{ClaimKind, ShotClaim};
pub(crate) use tally::{Feat, Tally};

use crate::util::queue::Bounded;

/// The generator behind every random choice. ChaCha8 gives the same numbers in every release.
pub(crate) type Rng = rand::rngs::ChaCha8Rng;

pub(crate) const SHOT_COST: i32 = 1;
pub(crate) const TAG_REWARD: i32 = 11;
pub(crate) const TAG_PENALTY: i32 = 5;
/// More than anybody would want to read about.
const MAX_DEAF: usize = 16;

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
    /// How often we have paid for a tag.
    pub times_tagged: u32,
    /// How many tags we have scored in this round.
    pub tags: u16,
    pub rivals: Rivals,
    /// How the last rival to go went.
    pub last_departure: Option<Departure>,
    pub lineup: Lineup,
    /// Where the last shot that tagged us was fired from.
    pub last_shot_from: Option<Pose>,
    /// Those whom we can hear, and who cannot hear us.
    pub deaf: Vec<Who>,
    pub missiles: Missiles,
    shots: Shots,
    /// We fly only our own missile, and no rat stops it. The others are where they are said to be.
    pub victims_decide: bool,
    /// Only a hit that its shooter reports can tag us, and none that we see ourselves.
    pub needs_hit_reports: bool,
    /// We have owned up to a hit, and wait for its shooter to confirm the tag.
    pub awaits_tag: bool,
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
            times_tagged: 0,
            tags: 0,
            rivals: Rivals::default(),
            last_departure: None,
            lineup: Lineup::default(),
            last_shot_from: None,
            deaf: Vec::new(),
            missiles: Missiles::default(),
            shots: Shots::default(),
            victims_decide: false,
            needs_hit_reports: false,
            awaits_tag: false,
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
        self.rivals.forget_places();
        self.shots = Shots::default();
        let home =
            self.home.filter(|it| maze.is_open(it.cell)).or_else(|| self.dealt_place(&maze, 0));
        self.pose = spawn::at_home(&maze, home, rng);
        self.maze = maze;
        self.spawns = self.spawns.wrapping_add(1);
        self.changes.push(Change::Moved);
    }

    /// Starts afresh in the same maze, as all the others do in round `number`.
    pub fn deal_again(&mut self, number: u32) {
        self.spawns = self.spawns.wrapping_add(1);
        self.move_to(self.dealt_place(&self.maze, number).unwrap_or(self.pose));
    }

    pub fn set_lineup(&mut self, lineup: &Lineup) {
        self.lineup.clone_from(lineup);
        self.rivals.set_roles(lineup);
    }

    pub fn own_role(&self) -> Role {
        self.lineup.role(self.me.id)
    }

    pub fn set_paused(&mut self, is_paused: bool) {
        if is_paused && !self.is_paused {
            self.ground_missiles();
        }
        self.is_paused = is_paused;
    }

    /// Drops the score and the missiles from before the round.
    pub fn enter_round(&mut self) {
        self.ground_missiles();
        self.tags = 0;
        if std::mem::take(&mut self.score) != 0 {
            self.changes.push(Change::Scored);
        }
    }

    /// Adds points that the mode gives.
    pub fn score_points(&mut self, points: i32) {
        self.add_score(points);
        self.changes.push(Change::Scored);
    }

    /// Our missile hit `victim`, who agrees.
    pub fn score_tag(&mut self, victim: Who) {
        self.add_score(TAG_REWARD);
        self.tags = self.tags.saturating_add((!self.is_paused).into());
        self.changes.push(Change::Scored);
        self.report(GameEvent::Tag { shooter: self.me, victim });
    }

    /// We agree that `shooter` hit us: pay, and start again somewhere else.
    pub fn concede_tag(&mut self, shooter: Who, rng: &mut Rng) {
        self.add_score(-TAG_PENALTY);
        self.times_tagged = self.times_tagged.wrapping_add((!self.is_paused).into());
        self.last_shot_from = self.rivals.find(shooter.id).and_then(|it| it.fired_from.or(it.pose));
        self.report(GameEvent::Tag { shooter, victim: self.me });
        self.respawn(rng);
    }

    /// Those whom we can tag, and where they are.
    pub fn enemies(&self) -> impl Iterator<Item = (PlayerId, Pose)> {
        let own_role = self.own_role();
        let enemies = self.rivals.iter().filter(move |rival| own_role.can_tag(rival.role));
        enemies.filter_map(|rival| Some((rival.who.id, rival.pose?)))
    }

    pub fn has_bot(&self) -> bool {
        self.me.name.is_bot() || self.rivals.iter().any(|rival| rival.who.name.is_bot())
    }

    pub fn add_rival(&mut self, who: Who) {
        self.rivals.add(who);
        // After a restart it numbers its missiles afresh.
        self.shots.forget(who.id);
        // One who comes back at once has the role that it had.
        self.rivals.set_roles(&self.lineup);
        self.clear_deaf(|id| id == who.id);
    }

    /// Takes a player's rat and missiles out of the maze.
    pub fn remove_rival(&mut self, id: PlayerId) {
        self.rivals.remove(id);
        self.shots.forget(id);
        self.missiles.remove(|missile| missile.shooter == id);
        self.clear_deaf(|deaf| deaf == id);
    }

    /// Leaves our rat alone in the maze, with its score.
    pub fn empty_maze(&mut self) {
        (self.rivals, self.missiles, self.shots) = Default::default();
        self.awaits_tag = false;
        self.deaf.clear();
        self.last_departure = Some(Departure::Silence);
    }

    /// Believes a rival's report, unless it cannot be true of our copy of the maze.
    pub fn place_rival(&mut self, now: Instant, id: PlayerId, pose: Pose, score: i32) -> Placement {
        if !self.maze.is_open(pose.cell) {
            return Placement::Impossible;
        }
        let placement = self.rivals.place(id, pose, self.own_rat_in(pose.cell));
        if placement != Placement::Impossible {
            self.shots.note_pose(now, id, pose);
        }
        if placement == Placement::Placed {
            self.rivals.set_score(id, score);
            self.strike(pose.cell);
        }
        placement
    }

    /// Says whether a rival can have fired that shot, and if so holds it to that.
    pub fn admit_shot(&mut self, claim: ShotClaim) -> bool {
        self.shots.admit(&self.maze, claim)
    }

    /// Whether we have heard of a rival's missile in the air, since that rival last joined us.
    pub fn was_announced(&self, shooter: PlayerId, missile: MissileId) -> bool {
        self.shots.was_announced(shooter, missile)
    }

    /// Steps one cell towards `direction`, unless a wall or a rat is there.
    pub fn step(&mut self, direction: Direction) -> bool {
        let cell = self.pose.cell.step(direction);
        let is_free =
            self.own_role().is_in_maze() && self.maze.is_open(cell) && !self.may_hold_rat(cell);
        if is_free {
            self.move_to(Pose { cell, ..self.pose });
        }
        is_free
    }

    pub fn face(&mut self, facing: Direction) {
        self.move_to(Pose { facing, ..self.pose });
    }

    /// Moves to another cell, one that holds no rat and no missile, and if possible out of sight.
    pub fn respawn(&mut self, rng: &mut Rng) {
        let eyes: Vec<Pose> = self.rivals.iter().filter_map(Rival::place).collect();
        let pose = spawn::hidden(&self.maze, rng, &eyes, |cell| self.is_empty(cell));
        self.spawns = self.spawns.wrapping_add(1);
        self.move_to(pose.unwrap_or(self.pose));
    }

    /// Respawns if a rat could see ours by turning, so that one who appears surprises nobody.
    pub fn leave_sight(&mut self, rng: &mut Rng) {
        let sees_us = |Pose { cell, .. }: Pose| {
            Direction::ALL
                .iter()
                .any(|&facing| self.maze.is_in_sight(Pose { cell, facing }, self.pose.cell))
        };
        if self.rivals.iter().filter_map(Rival::place).any(sees_us) {
            self.respawn(rng);
        }
    }

    /// Moves to the nearest cell that holds no rat and no missile.
    pub fn step_aside(&mut self) {
        let nearest = self.maze.spread(self.pose.cell).find(|&(cell, _)| self.is_empty(cell));
        if let Some((cell, _)) = nearest {
            self.move_to(Pose { cell, ..self.pose });
        }
    }

    /// Like [`step_aside`](Self::step_aside), but nearest as the crow flies, and missiles do not count.
    pub fn hop_aside(&mut self) {
        let here = self.pose.cell;
        let distance =
            |cell: &Cell| cell.x.abs_diff(here.x).pow(2) + cell.y.abs_diff(here.y).pow(2);
        if let Some(cell) =
            self.maze.floor().filter(|&it| !self.may_hold_rat(it)).min_by_key(distance)
        {
            self.move_to(Pose { cell, ..self.pose });
        }
    }

    fn dealt_place(&self, maze: &Maze, salt: u32) -> Option<Pose> {
        let others: Vec<PlayerId> = self.rivals.iter().map(|it| it.who.id).collect();
        spawn::dealt(maze, self.me.id, &others, salt).filter(|_| !others.is_empty())
    }

    /// Our id, if our rat is in `cell` and not out.
    fn own_rat_in(&self, cell: Cell) -> Option<PlayerId> {
        (self.pose.cell == cell && self.own_role().is_in_maze()).then_some(self.me.id)
    }

    fn may_hold_rat(&self, cell: Cell) -> bool {
        self.pose.cell == cell || self.rivals.may_be_in(cell)
    }

    fn is_empty(&self, cell: Cell) -> bool {
        !self.may_hold_rat(cell) && self.missiles.iter().all(|other| other.pose.cell != cell)
    }

    fn move_to(&mut self, pose: Pose) {
        self.pose = pose;
        self.changes.push(Change::Moved);
        self.strike(pose.cell);
    }

    pub fn is_loaded(&self) -> bool {
        // Where the first hit wins, a slow link must not give a rat that has been hit one more shot.
        let has_lost = self.needs_hit_reports && self.awaits_tag;
        !self.is_paused
            && !has_lost
            && self.own_role().is_in_maze()
            && self.missiles.count(self.me.id) == 0
    }

    /// Fires from our own cell, unless our last missile is still in flight.
    pub fn fire(&mut self, now: Instant) -> bool {
        if !self.is_loaded() {
            return false;
        }
        let missile = Missile::launch(now, self.me.id, self.next_missile, self.pose);
        self.next_missile = MissileId(missile.id.0.wrapping_add(1));
        self.add_score(-SHOT_COST);
        self.missiles.add(missile);
        self.changes.push(Change::MissileMoved(missile));
        self.changes.push(Change::Scored);
        self.report(GameEvent::Shot { shooter: self.me, missile: missile.id });
        true
    }

    /// Starts to fly a rival's missile from `pose`, unless no missile can be there.
    pub fn track_missile(&mut self, now: Instant, shooter: Who, id: MissileId, pose: Pose) -> bool {
        if !self.maze.is_open(pose.cell)
            || self.missiles.count(shooter.id) >= missile::MOST_OF_A_RIVAL
        {
            return false;
        }
        self.missiles.add(Missile::launch(now, shooter.id, id, pose));
        self.report(GameEvent::Shot { shooter, missile: id });
        self.strike(pose.cell);
        true
    }

    /// Makes every step that is due, oldest first, so that a late call skips no cell.
    pub fn fly_missiles(&mut self, now: Instant) {
        if self.victims_decide {
            self.missiles.remove(|it| it.shooter != self.me.id && it.next_step() <= now);
        }
        while let Some(missile) = self.missiles.step_most_overdue(now) {
            if !self.maze.is_open(missile.pose.cell) {
                self.missiles.remove(|it| it.pose.cell == missile.pose.cell);
                self.changes.push(Change::MissileEnded { missile, victim: None });
                continue;
            }
            if missile.shooter == self.me.id {
                self.changes.push(Change::MissileMoved(missile));
            }
            self.strike(missile.pose.cell);
        }
    }

    /// Ends each missile that shares `cell` with a rat that its shooter can tag.
    ///
    /// It runs whenever either kind of thing enters a cell, so they never pass through each other.
    fn strike(&mut self, cell: Cell) {
        let Some(victim) = self.own_rat_in(cell).or(self.rivals.occupant(cell)) else {
            return;
        };
        let hits = |it: &Missile| it.pose.cell == cell && self.lineup.can_tag(it.shooter, victim);
        if let Some(own) = self.missiles.iter().find(|it| it.shooter == self.me.id && hits(it)) {
            self.shot_news.push(ShotNews::Hit(Impact { victim, missile: own.id, cell }));
        }
        if self.victims_decide {
            return;
        }
        for missile in self.missiles.remove(hits) {
            self.changes.push(Change::MissileEnded { missile, victim: Some(victim) });
        }
    }

    /// Takes a missile that has been ruled on out of the maze, if it is still there.
    pub fn settle_shot(&mut self, shooter: PlayerId, id: MissileId) {
        self.missiles.remove(|missile| (missile.shooter, missile.id) == (shooter, id));
        if shooter == self.me.id {
            self.shot_news.push(ShotNews::Settled(id));
        }
    }

    /// Takes a missile that has hit a rat to no effect out of the maze, if it is still there.
    pub fn stop_missile(&mut self, shooter: PlayerId, id: MissileId) {
        self.ground(|missile| (missile.shooter, missile.id) == (shooter, id));
    }

    fn ground_missiles(&mut self) {
        self.ground(|_| true);
    }

    /// Ends the flight of each missile that `is_grounded`, as if in a wall.
    fn ground(&mut self, is_grounded: impl Fn(&Missile) -> bool) {
        for missile in self.missiles.remove(is_grounded) {
            self.changes.push(Change::MissileEnded { missile, victim: None });
        }
    }

    pub fn own_missile(&self) -> Option<(MissileId, Cell)> {
        let own = self.missiles.iter().find(|missile| missile.shooter == self.me.id);
        own.map(|missile| (missile.id, missile.pose.cell))
    }

    /// Tells the player, unless that has been done.
    pub fn mark_deaf(&mut self, who: Who) {
        if self.deaf.len() < MAX_DEAF && self.deaf.iter().all(|known| known.id != who.id) {
            self.deaf.push(who);
            self.report(GameEvent::Deaf(who));
        }
    }

    pub fn clear_deaf(&mut self, hears_again: impl Fn(PlayerId) -> bool) {
        self.deaf.retain(|who| !hears_again(who.id));
    }

    fn add_score(&mut self, points: i32) {
        if !self.is_paused {
            self.score = self.score.saturating_add(points);
        }
    }

    pub fn report(&mut self, event: GameEvent) {
        match event {
            GameEvent::Shot { shooter, .. } => self.rivals.note_shot(shooter.id),
            GameEvent::Left(_) => self.last_departure = Some(Departure::Goodbye),
            GameEvent::TimedOut(_) => self.last_departure = Some(Departure::Silence),
            _ => {}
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
