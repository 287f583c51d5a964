//! The rules of Mazewar: a maze, rats, missiles and scores. This module knows no protocol and no
//! terminal.
//!
//! `docs/internals/glossary.md` defines our own terms, such as rival, hit, tag and deaf.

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

/// The generator behind every random choice. From one seed, ChaCha8 gives the same numbers in every
/// release.
pub(crate) type Rng = rand::rngs::ChaCha8Rng;

pub(crate) const SHOT_COST: i32 = 1;
pub(crate) const TAG_REWARD: i32 = 11;
pub(crate) const TAG_PENALTY: i32 = 5;
/// The most deaf players that we list. Nobody would want to read about more.
const MAX_DEAF: usize = 16;

/// One player's copy of the match.
///
/// There is no server: every node keeps its own copy, and each player is the authority on its own
/// rat. So we decide where our rat is and what our score is, and we believe what the other players
/// tell us about theirs. The copies differ by the network's delay. A missile that meets a rat is
/// therefore only a hit, and no score changes until the protocol has agreed on a tag.
///
/// Three parties change the game:
///
/// - The player calls [`step`](Self::step), [`face`](Self::face) and [`fire`](Self::fire).
/// - The protocol passes on what it hears, with methods such as [`place_rival`](Self::place_rival),
///   [`score_tag`](Self::score_tag) and [`concede_tag`](Self::concede_tag). It also calls
///   [`fly_missiles`](Self::fly_missiles) as time passes.
/// - The rules of the match begin rounds, pause the game, and give each player a role.
///
/// Afterwards there are three queues to empty. The protocol sends what
/// [`poll_change`](Self::poll_change) gives, the side channel reports the hits from
/// [`poll_shot_news`](Self::poll_shot_news), and the player is shown the events from
/// [`poll_event`](Self::poll_event).
#[derive(Debug)]
pub(crate) struct Game {
    pub maze: Arc<Maze>,
    pub me: Who,
    pose: Pose,
    /// Where the player asked to start.
    home: Option<Pose>,
    score: i32,
    /// The game is paused between rounds. Nobody fires then, and the score does not change.
    is_paused: bool,
    /// How often our rat has been put down in a new place.
    spawns: u32,
    /// How often we have been tagged, except during a pause.
    pub times_tagged: u32,
    /// How many tags we have scored in this round.
    pub tags: u16,
    pub rivals: Rivals,
    /// Whether the most recent rival to leave said goodbye or fell silent.
    pub last_departure: Option<Departure>,
    pub lineup: Lineup,
    /// Where the last shot that tagged us was fired from.
    pub last_shot_from: Option<Pose>,
    /// The players whom we can hear, but who cannot hear us. We list ourselves if nothing reaches
    /// us.
    pub deaf: Vec<Who>,
    pub missiles: Missiles,
    /// Each rival's recent places and missiles, against which we check its claims.
    shots: Shots,
    /// Whether the victim decides if it was hit, as in Ma-Pan. We then fly only our own missile,
    /// and it flies on when it meets a rat. A rival's missile stays wherever its shooter last
    /// reported it.
    pub victims_decide: bool,
    /// Whether we can be tagged only by a hit that its shooter reports on the side channel. A hit
    /// that we merely see in our own copy then does not count.
    pub needs_hit_reports: bool,
    /// We have admitted that we were hit, and are waiting for the shooter to confirm the tag.
    pub awaits_tag: bool,
    /// The id that our next missile will have.
    pub next_missile: MissileId,
    /// This queue is large enough for every missile of a full match to cross the maze in one call,
    /// as happens when the process has been stopped for a long time.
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
    /// Somebody's missile has ended its flight: in the rat of `victim`, or else as if in a wall.
    MissileEnded { missile: Missile, victim: Option<PlayerId> },
}

impl Game {
    /// Our rat starts at `spawn` if that is on the floor, and otherwise in a random place.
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

    /// Takes over the score that we had before the program was restarted.
    pub fn restore_score(&mut self, score: i32) {
        self.score = score;
    }

    /// Starts afresh in another maze, but keeps our score. The rivals have no place in the new maze
    /// until they report one.
    pub fn change_maze(&mut self, maze: Arc<Maze>, rng: &mut Rng) {
        self.ground_missiles();
        self.rivals.forget_places();
        self.shots = Shots::default();

        let start = match self.home {
            Some(home) if maze.is_open(home.cell) => Some(home),
            _ => self.dealt_place(&maze, 0),
        };
        self.pose = spawn::at_home(&maze, start, rng);
        self.maze = maze;
        self.spawns = self.spawns.wrapping_add(1);
        self.changes.push(Change::Moved);
    }

    /// Moves our rat to its starting place for round `number`, in the same maze. All the other
    /// players do likewise. A rat that is alone stays where it is.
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

    /// Begins a round, in which no earlier score, tag or missile counts.
    pub fn enter_round(&mut self) {
        self.ground_missiles();
        self.tags = 0;
        if self.score != 0 {
            self.score = 0;
            self.changes.push(Change::Scored);
        }
    }

    /// Adds points that the mode awards for something other than a tag.
    pub fn score_points(&mut self, points: i32) {
        self.add_score(points);
        self.changes.push(Change::Scored);
    }

    /// Takes the reward for a tag: our missile hit `victim`, and the victim agrees.
    pub fn score_tag(&mut self, victim: Who) {
        self.add_score(TAG_REWARD);
        if !self.is_paused {
            self.tags = self.tags.saturating_add(1);
        }
        self.changes.push(Change::Scored);
        self.report(GameEvent::Tag { shooter: self.me, victim });
    }

    /// Accepts that `shooter` has tagged us. We pay the penalty, and our rat respawns.
    pub fn concede_tag(&mut self, shooter: Who, rng: &mut Rng) {
        self.add_score(-TAG_PENALTY);
        if !self.is_paused {
            self.times_tagged = self.times_tagged.wrapping_add(1);
        }

        // If we missed the news of the shot, the shooter's present place is our best guess.
        let rival = self.rivals.find(shooter.id);
        self.last_shot_from = rival.and_then(|rival| rival.fired_from.or(rival.pose));

        self.report(GameEvent::Tag { shooter, victim: self.me });
        self.respawn(rng);
    }

    /// The rivals whom we can tag, and where they are. A rival whose place is unknown is left out.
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
        // The player may have restarted, in which case it numbers its missiles afresh.
        self.shots.forget(who.id);
        // A player who comes back at once is still in the lineup, and gets its old role again.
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

    /// Removes every rival and every missile. Our rat stays in the maze, and keeps its score.
    pub fn empty_maze(&mut self) {
        self.rivals = Rivals::default();
        self.missiles = Missiles::default();
        self.shots = Shots::default();
        self.awaits_tag = false;
        self.deaf.clear();
        self.last_departure = Some(Departure::Silence);
    }

    /// Applies a rival's report of its place and score, unless the cell is a wall or holds another
    /// rat in our copy of the maze.
    pub fn place_rival(&mut self, now: Instant, id: PlayerId, pose: Pose, score: i32) -> Placement {
        if !self.maze.is_open(pose.cell) {
            return Placement::Impossible;
        }

        let placement = self.rivals.place(id, pose, self.own_rat_in(pose.cell));
        // Even if the cell is taken in our copy, the rival is probably there and may fire from it.
        if placement != Placement::Impossible {
            self.shots.note_pose(now, id, pose);
        }
        if placement == Placement::Placed {
            self.rivals.set_score(id, score);
            self.detect_hits(pose.cell);
        }
        placement
    }

    /// Says whether a rival can have fired the shot in `claim`. If so, the shot is recorded, and
    /// the rival's later claims are checked against it.
    pub fn admit_shot(&mut self, claim: ShotClaim) -> bool {
        self.shots.admit(&self.maze, claim)
    }

    /// Whether we have heard of `missile` while it was in the air, since `shooter` last joined us.
    pub fn was_announced(&self, shooter: PlayerId, missile: MissileId) -> bool {
        self.shots.was_announced(shooter, missile)
    }

    /// Steps one cell towards `direction`, unless a wall or a rat is there, or our rat is not in
    /// the maze. Says whether our rat has moved.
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

    /// Moves our rat to a random cell that holds no rat and no missile, and that is out of the
    /// rivals' sight if possible.
    pub fn respawn(&mut self, rng: &mut Rng) {
        let eyes: Vec<Pose> = self.rivals.iter().filter_map(Rival::place).collect();
        let pose = spawn::hidden(&self.maze, rng, &eyes, |cell| self.is_empty(cell));
        self.spawns = self.spawns.wrapping_add(1);
        self.move_to(pose.unwrap_or(self.pose));
    }

    /// Respawns if a rival could see our rat by turning. Call it before an absent rat enters the
    /// maze, so that the rat does not appear out of nowhere in front of somebody.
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

    /// Moves our rat to the nearest cell, counted in steps, that holds no rat and no missile.
    /// Ratpack uses this to part two rats that have entered the same cell.
    pub fn step_aside(&mut self) {
        let nearest = self.maze.spread(self.pose.cell).find(|&(cell, _)| self.is_empty(cell));
        if let Some((cell, _)) = nearest {
            self.move_to(Pose { cell, ..self.pose });
        }
    }

    /// Ma-Pan's form of [`step_aside`](Self::step_aside). It takes the nearest cell as the crow
    /// flies, even across a wall, and does not avoid missiles.
    pub fn hop_aside(&mut self) {
        let here = self.pose.cell;
        let squared_distance =
            |cell: &Cell| cell.x.abs_diff(here.x).pow(2) + cell.y.abs_diff(here.y).pow(2);
        let free_cells = self.maze.floor().filter(|&cell| !self.may_hold_rat(cell));
        if let Some(cell) = free_cells.min_by_key(squared_distance) {
            self.move_to(Pose { cell, ..self.pose });
        }
    }

    /// Our place when all players enter `maze` at once, or `None` if we are alone.
    fn dealt_place(&self, maze: &Maze, salt: u32) -> Option<Pose> {
        let others: Vec<PlayerId> = self.rivals.iter().map(|rival| rival.who.id).collect();
        if others.is_empty() {
            return None;
        }
        spawn::dealt(maze, self.me.id, &others, salt)
    }

    /// Our id, if our rat is in `cell` and is neither absent nor out.
    fn own_rat_in(&self, cell: Cell) -> Option<PlayerId> {
        let is_there = self.pose.cell == cell && self.own_role().is_in_maze();
        is_there.then_some(self.me.id)
    }

    /// Whether our own rat is in `cell`, or a rival is there or has claimed to be.
    fn may_hold_rat(&self, cell: Cell) -> bool {
        self.pose.cell == cell || self.rivals.may_be_in(cell)
    }

    fn is_empty(&self, cell: Cell) -> bool {
        !self.may_hold_rat(cell) && self.missiles.iter().all(|missile| missile.pose.cell != cell)
    }

    fn move_to(&mut self, pose: Pose) {
        self.pose = pose;
        self.changes.push(Change::Moved);
        self.detect_hits(pose.cell);
    }

    /// Whether our rat may fire now. A rat may have only one missile in the air.
    pub fn is_loaded(&self) -> bool {
        // In a mode where the first hit wins, a rat that has been hit must not get one more shot
        // just because a slow link delays the confirmation of the tag.
        let has_been_hit = self.needs_hit_reports && self.awaits_tag;
        !self.is_paused
            && !has_been_hit
            && self.own_role().is_in_maze()
            && self.missiles.count(self.me.id) == 0
    }

    /// Fires from our own cell, if our rat [is loaded](Self::is_loaded). Says whether it has fired.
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

    /// Starts to fly our own copy of a rival's missile from `pose` (dead reckoning). Returns
    /// `false` instead if the cell is a wall, or if the rival has too many missiles in the air.
    pub fn track_missile(&mut self, now: Instant, shooter: Who, id: MissileId, pose: Pose) -> bool {
        if !self.maze.is_open(pose.cell)
            || self.missiles.count(shooter.id) >= missile::MOST_OF_A_RIVAL
        {
            return false;
        }

        self.missiles.add(Missile::launch(now, shooter.id, id, pose));
        self.report(GameEvent::Shot { shooter, missile: id });
        self.detect_hits(pose.cell);
        true
    }

    /// Moves the missiles by every step that is due. The steps are made one at a time, oldest
    /// first, so that a late call skips no cell.
    pub fn fly_missiles(&mut self, now: Instant) {
        if self.victims_decide {
            // We do not fly the rivals' missiles. They expire when their reports stop.
            self.missiles
                .remove(|missile| missile.shooter != self.me.id && missile.next_step() <= now);
        }

        while let Some(missile) = self.missiles.step_most_overdue(now) {
            let cell = missile.pose.cell;
            if !self.maze.is_open(cell) {
                // No other missile can be inside a wall, so this removes only the one that moved.
                self.missiles.remove(|candidate| candidate.pose.cell == cell);
                self.changes.push(Change::MissileEnded { missile, victim: None });
                continue;
            }

            if missile.shooter == self.me.id {
                self.changes.push(Change::MissileMoved(missile));
            }
            self.detect_hits(cell);
        }
    }

    /// Finds the missiles that share `cell` with a rat that their shooter can tag. A hit by our own
    /// missile is queued as [`ShotNews`]. The missiles end there, unless victims decide.
    ///
    /// This runs whenever a rat or a missile enters a cell, so the two never pass through each
    /// other.
    fn detect_hits(&mut self, cell: Cell) {
        let Some(victim) = self.own_rat_in(cell).or(self.rivals.occupant(cell)) else {
            return;
        };
        let hits_victim = |missile: &Missile| {
            missile.pose.cell == cell && self.lineup.can_tag(missile.shooter, victim)
        };

        let is_own_hit = |missile: &&Missile| missile.shooter == self.me.id && hits_victim(missile);
        if let Some(own) = self.missiles.iter().find(is_own_hit) {
            self.shot_news.push(ShotNews::Hit(Impact { victim, missile: own.id, cell }));
        }

        if self.victims_decide {
            return;
        }
        for missile in self.missiles.remove(hits_victim) {
            self.changes.push(Change::MissileEnded { missile, victim: Some(victim) });
        }
    }

    /// Notes that a missile's hit has been ruled on, and removes the missile if it is still flying.
    pub fn settle_shot(&mut self, shooter: PlayerId, id: MissileId) {
        self.missiles.remove(|missile| missile.shooter == shooter && missile.id == id);
        if shooter == self.me.id {
            self.shot_news.push(ShotNews::Settled(id));
        }
    }

    /// Ends the flight of a missile that has hit a rat without tagging it, as when a shield stops
    /// the missile. Nothing happens if the missile has already gone.
    pub fn stop_missile(&mut self, shooter: PlayerId, id: MissileId) {
        self.ground(|missile| missile.shooter == shooter && missile.id == id);
    }

    fn ground_missiles(&mut self) {
        self.ground(|_| true);
    }

    /// Ends the flight of each missile that `is_grounded`, as if the missile had hit a wall.
    fn ground(&mut self, is_grounded: impl Fn(&Missile) -> bool) {
        for missile in self.missiles.remove(is_grounded) {
            self.changes.push(Change::MissileEnded { missile, victim: None });
        }
    }

    pub fn own_missile(&self) -> Option<(MissileId, Cell)> {
        let own = self.missiles.iter().find(|missile| missile.shooter == self.me.id);
        own.map(|missile| (missile.id, missile.pose.cell))
    }

    /// Lists `who` as deaf and tells our player so, unless `who` is listed already or the list is
    /// full.
    pub fn mark_deaf(&mut self, who: Who) {
        let is_listed = self.deaf.iter().any(|listed| listed.id == who.id);
        if !is_listed && self.deaf.len() < MAX_DEAF {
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

    /// Queues `event` for our player, and remembers where a shot came from or how a rival left.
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
