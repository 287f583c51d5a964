//! The other players' rats, where their players last reported them.
//!
//! Reports arrive late or not at all, so a rival may report a cell in which we still see another
//! rat. We never put two rats in one cell. The rival stays where it was, and we only note which
//! cell it has claimed. The protocol learns of the conflict as [`Placement::Taken`].

use std::ops::Deref;

use super::{Cell, Lineup, PlayerId, Pose, Role, Who};

/// Another player's rat, as last reported.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rival {
    pub who: Who,
    /// The pose is `None` until the rival's first usable report, and whenever we have lost track of
    /// the rat.
    pub pose: Option<Pose>,
    pub score: i32,
    /// Where the rat was when we heard of its last shot.
    pub(super) fired_from: Option<Pose>,
    /// The cell in the rival's last report, if another rat was in that cell. The rival is probably
    /// there all the same.
    claimed: Option<Cell>,
    pub(super) role: Role,
}

impl Rival {
    /// Where the rat is. Unlike `pose`, this is `None` for a rat that is absent or out.
    pub fn place(&self) -> Option<Pose> {
        if self.role.is_in_maze() { self.pose } else { None }
    }
}

/// What came of a rival's report of its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    /// The rival's rat is now where the report said.
    Placed,
    /// The cell is taken by this other player's rat, which may be ours.
    Taken(PlayerId),
    /// The cell is a wall or off the board, or the player is not one of our rivals.
    Impossible,
}

#[derive(Debug, Default)]
pub(crate) struct Rivals(Vec<Rival>);

impl Deref for Rivals {
    type Target = [Rival];

    fn deref(&self) -> &[Rival] {
        &self.0
    }
}

impl Rivals {
    pub fn find(&self, id: PlayerId) -> Option<&Rival> {
        self.0.iter().find(|rival| rival.who.id == id)
    }

    /// The same player, under the name that we have for it now. If the player is not one of our
    /// rivals, `who` is returned unchanged.
    pub fn known(&self, who: Who) -> Who {
        self.find(who.id).map_or(who, |rival| rival.who)
    }

    pub fn rename(&mut self, who: Who) {
        if let Some(rival) = self.find_mut(who.id) {
            rival.who = who;
        }
    }

    pub fn set_score(&mut self, id: PlayerId, score: i32) {
        if let Some(rival) = self.find_mut(id) {
            rival.score = score;
        }
    }

    pub(super) fn set_roles(&mut self, lineup: &Lineup) {
        for rival in &mut self.0 {
            rival.role = lineup.role(rival.who.id);
            if !rival.role.is_in_maze() {
                rival.claimed = None;
            }
        }
    }

    pub(super) fn note_shot(&mut self, id: PlayerId) {
        if let Some(rival) = self.find_mut(id) {
            rival.fired_from = rival.pose;
        }
    }

    pub(super) fn add(&mut self, who: Who) {
        self.0.push(Rival {
            who,
            pose: None,
            score: 0,
            fired_from: None,
            claimed: None,
            role: Role::default(),
        });
    }

    pub(super) fn remove(&mut self, id: PlayerId) {
        self.0.retain(|rival| rival.who.id != id);
    }

    pub(super) fn forget_places(&mut self) {
        for rival in &mut self.0 {
            rival.pose = None;
            rival.fired_from = None;
            rival.claimed = None;
        }
    }

    /// Moves the rival `id` to `pose`, unless another rat is in that cell. `own_rat` is our own id
    /// if our rat is in that cell.
    pub(super) fn place(
        &mut self,
        id: PlayerId,
        pose: Pose,
        own_rat: Option<PlayerId>,
    ) -> Placement {
        // A rat that has claimed another cell has left the one in which we still show it, so it
        // gives way. Otherwise, if we missed how two rats swapped cells, each would block the other
        // for ever.
        for other in &mut self.0 {
            let is_shown_there = other.pose.is_some_and(|shown| shown.cell == pose.cell);
            if other.claimed.is_some() && is_shown_there {
                other.pose = None;
            }
        }

        let occupant = own_rat.or_else(|| self.occupant(pose.cell));
        let Some(rival) = self.find_mut(id) else { return Placement::Impossible };
        if let Some(occupant) = occupant
            && occupant != id
            && rival.role.is_in_maze()
        {
            rival.claimed = Some(pose.cell);
            return Placement::Taken(occupant);
        }

        rival.claimed = None;
        rival.pose = Some(pose);
        Placement::Placed
    }

    /// The rival whose rat we show in `cell`.
    pub(super) fn occupant(&self, cell: Cell) -> Option<PlayerId> {
        let is_there = |rival: &&Rival| rival.place().is_some_and(|pose| pose.cell == cell);
        self.0.iter().find(is_there).map(|rival| rival.who.id)
    }

    /// Whether a rival is in `cell`, or has claimed to be.
    pub(super) fn may_be_in(&self, cell: Cell) -> bool {
        self.occupant(cell).is_some() || self.0.iter().any(|rival| rival.claimed == Some(cell))
    }

    fn find_mut(&mut self, id: PlayerId) -> Option<&mut Rival> {
        self.0.iter_mut().find(|rival| rival.who.id == id)
    }
}
