//! How rats move. No two are ever in one cell.

use super::{Cell, Change, Direction, Game, PlayerId, Pose, Rng, Who, spawn};

/// Another player's rat, as last reported.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rival {
    pub who: Who,
    /// Unknown until its first usable report.
    pub pose: Option<Pose>,
    pub score: i32,
    pub(super) fired_from: Option<Pose>,
    /// Where it last said it was, if that cell was taken. It is probably there all the same.
    claimed: Option<Cell>,
}

impl Rival {
    pub(super) fn lose_track(&mut self) {
        (self.pose, self.fired_from, self.claimed) = (None, None, None);
    }
}

/// What came of a rival's report of its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Placed,
    /// This other rat is there.
    Taken(PlayerId),
    /// It is a wall, or off the board.
    Impossible,
}

impl Game {
    pub fn rivals(&self) -> &[Rival] {
        &self.rivals
    }

    pub fn has_bot(&self) -> bool {
        self.me.name.is_bot() || self.rivals.iter().any(|rival| rival.who.name.is_bot())
    }

    pub fn add_rival(&mut self, who: Who) {
        self.rivals.push(Rival { who, pose: None, score: 0, fired_from: None, claimed: None });
        self.clear_deaf(|id| id == who.id);
    }

    /// `who`, under the name that we have for it now.
    pub fn known(&self, who: Who) -> Who {
        self.rivals.iter().map(|rival| rival.who).find(|it| it.id == who.id).unwrap_or(who)
    }

    pub fn rename_rival(&mut self, who: Who) {
        self.rivals.iter_mut().filter(|it| it.who.id == who.id).for_each(|rival| rival.who = who);
    }

    pub fn score_rival(&mut self, id: PlayerId, score: i32) {
        self.rivals.iter_mut().filter(|it| it.who.id == id).for_each(|rival| rival.score = score);
    }

    /// Takes a player's rat and missiles out of the maze.
    pub fn remove_rival(&mut self, id: PlayerId) {
        self.rivals.retain(|rival| rival.who.id != id);
        self.missiles.retain(|missile| missile.shooter != id);
        self.clear_deaf(|deaf| deaf == id);
    }

    /// Leaves our rat alone in the maze, with its score.
    pub fn empty_maze(&mut self) {
        self.rivals.clear();
        self.deaf.clear();
        self.missiles.clear();
    }

    /// Believes a rival's report, unless it cannot be true of our copy of the maze.
    pub fn place_rival(&mut self, id: PlayerId, pose: Pose, score: i32) -> Placement {
        if !self.maze.is_open(pose.cell) {
            return Placement::Impossible;
        }
        // Otherwise two rats whose swap of cells we missed would block each other for ever.
        for other in self.rivals.iter_mut().filter(|other| other.claimed.is_some()) {
            other.pose.take_if(|old| old.cell == pose.cell);
        }
        let occupant = self.occupant(pose.cell).filter(|&occupant| occupant != id);
        let Some(rival) = self.rivals.iter_mut().find(|rival| rival.who.id == id) else {
            return Placement::Impossible;
        };
        rival.claimed = occupant.map(|_| pose.cell);
        if let Some(occupant) = occupant {
            return Placement::Taken(occupant);
        }
        rival.pose = Some(pose);
        rival.score = score;
        self.strike(pose.cell);
        Placement::Placed
    }

    /// Steps one cell towards `direction`, unless a wall or a rat is there.
    pub fn step(&mut self, direction: Direction) -> bool {
        let cell = self.pose.cell.step(direction);
        let is_free = self.maze.is_open(cell) && !self.may_hold_rat(cell);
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
        let eyes: Vec<Pose> = self.rivals.iter().filter_map(|it| it.pose).collect();
        let pose = spawn::hidden(&self.maze, rng, &eyes, |cell| self.is_empty(cell));
        self.spawns = self.spawns.wrapping_add(1);
        self.move_to(pose.unwrap_or(self.pose));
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

    pub(super) fn occupant(&self, cell: Cell) -> Option<PlayerId> {
        if self.pose.cell == cell {
            return Some(self.me.id);
        }
        let is_there = |rival: &&Rival| rival.pose.is_some_and(|pose| pose.cell == cell);
        self.rivals.iter().find(is_there).map(|rival| rival.who.id)
    }

    fn may_hold_rat(&self, cell: Cell) -> bool {
        self.occupant(cell).is_some() || self.rivals.iter().any(|rival| rival.claimed == Some(cell))
    }

    fn is_empty(&self, cell: Cell) -> bool {
        !self.may_hold_rat(cell) && self.missiles.iter().all(|other| other.pose.cell != cell)
    }

    fn move_to(&mut self, pose: Pose) {
        self.pose = pose;
        self.changes.push(Change::Moved);
        self.strike(pose.cell);
    }
}
