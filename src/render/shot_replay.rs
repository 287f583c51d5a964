//! The shot that tagged us, once more and from its shooter's eyes.

use std::time::{Duration, Instant};

use super::first_person::FirstPerson;
use crate::appearance::Appearance;
use crate::game::{Cell, GameEvent, MISSILE_STEP, MissileId, Pose, Who};
use crate::node::{MissileView, Player, Snapshot};
use crate::util::queue::Bounded;

/// The most of a missile's flight that is shown.
const LONGEST_FLIGHT: usize = 7;
/// Before the shot, and after the hit.
const LEAD_IN: Duration = Duration::from_millis(500);
const LEAD_OUT: Duration = Duration::from_millis(900);
const STEP: Duration = Duration::from_millis(50);

/// Where our rat has been, and since when.
pub type History = Bounded<(Instant, Pose), 48>;

/// It is put together from what the victim knows: its own moves, and the line of the shot.
#[derive(Debug)]
pub struct ShotReplay {
    pub view: FirstPerson,
    /// From the shooter to the cell in which we were hit.
    pub flight: Vec<Cell>,
    victim: Player,
    history: History,
    /// When the hit was, and when it is shown.
    hit: (Instant, Instant),
}

impl ShotReplay {
    /// `before` is our last snapshot before the hit. `None` unless the shot could have come `from` there.
    pub fn new(
        now: Instant,
        shooter: Who,
        from: Pose,
        before: &Snapshot,
        history: History,
    ) -> Option<Self> {
        let is_ours = |cell: &Cell| history.iter().rev().take(4).any(|it| it.1.cell == *cell);
        let line: Vec<Cell> = before.maze.line(from).collect();
        let length =
            line.iter().position(|&it| it == before.pose.cell).or(line.iter().position(is_ours))?;
        let others = before.players().filter(|it| it.who.id != shooter.id);
        let snapshot = Snapshot {
            me: shooter,
            pose: from,
            peek: None,
            team: before.rivals.iter().find(|it| it.who.id == shooter.id).and_then(|it| it.team),
            rivals: others.map(|it| Player { pose: None, ..it }).collect(),
            missiles: Vec::new(),
            ..before.clone()
        };
        let shown = now + LEAD_IN + MISSILE_STEP * length.min(LONGEST_FLIGHT) as u32;
        let (victim, view) = (before.players().next()?, FirstPerson::new(now, snapshot));
        Some(Self { view, flight: line[..=length].to_vec(), victim, history, hit: (now, shown) })
    }

    /// Moves the picture on, and gives the time of the next. `None` when it is over.
    pub fn advance(&mut self, now: Instant, appearance: Appearance) -> Option<Instant> {
        let (happened, shown) = self.hit;
        // Without motion it is one still picture, of the moment before the hit.
        let to_go = if appearance.is_animated() {
            shown.saturating_duration_since(now)
        } else {
            MISSILE_STEP
        };
        let mut snapshot = self.view.snapshot.clone();
        let was_then =
            self.history.iter().rfind(|it| it.0 + to_go <= happened).or(self.history.iter().next());
        let pose = was_then.map(|it| it.1).or(self.victim.pose).filter(|_| !to_go.is_zero());
        if pose.is_none() && snapshot.rivals[0].pose.is_some() {
            self.view.handle_event(
                now,
                GameEvent::Tag { shooter: snapshot.me, victim: self.victim.who },
            );
        }
        snapshot.rivals[0].pose = pose;
        let cells_to_go = to_go.div_duration_f32(MISSILE_STEP).ceil() as usize;
        let cell = self.flight.iter().rev().nth(cells_to_go).filter(|_| pose.is_some());
        let missile = |&cell: &Cell| MissileView {
            shooter: snapshot.me.id,
            id: MissileId(0),
            pose: Pose { cell, ..snapshot.pose },
        };
        snapshot.missiles = cell.map(missile).into_iter().collect();
        self.view.follow(now, snapshot);

        let ends = shown + LEAD_OUT;
        let next = self.view.next_change(now, appearance).unwrap_or(now + STEP);
        (now < ends).then_some(if appearance.is_animated() { next } else { ends })
    }
}
