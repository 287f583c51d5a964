//! Gliding. The game jumps from cell to cell at once, and the picture catches up.

use std::f32::consts::{PI, TAU};
use std::time::{Duration, Instant};

use super::camera::{Point, Stance};
use crate::appearance::FRAME;
use crate::game::{MISSILE_STEP, PlayerId, Side};
use crate::node::{MissileView, STEP, Snapshot};

/// A longer way than this is a respawn, and is not travelled.
const LONGEST_GLIDE: f32 = 2.2;

#[derive(Debug)]
pub struct Motion {
    eye: Glide,
    rivals: Vec<(PlayerId, Glide)>,
    /// Each with the time at which it entered its cell.
    missiles: Vec<(MissileView, Instant)>,
}

#[derive(Clone, Copy, Debug)]
struct Glide {
    from: Stance,
    to: Stance,
    ends: Instant,
}

impl Motion {
    pub fn new(now: Instant, snapshot: &Snapshot) -> Self {
        Self { eye: Glide::still(now, eye_of(snapshot)), rivals: Vec::new(), missiles: Vec::new() }
    }

    pub fn follow(&mut self, now: Instant, snapshot: &Snapshot) {
        self.eye = self.eye.towards(now, eye_of(snapshot));
        let rivals = snapshot.rivals.iter().filter_map(|rival| {
            let (id, stance) = (rival.who.id, Stance::of(rival.pose?));
            let old = self.rivals.iter().find(|(old, _)| *old == id);
            Some((
                id,
                old.map_or(Glide::still(now, stance), |(_, glide)| glide.towards(now, stance)),
            ))
        });
        self.rivals = rivals.collect();
        let missiles = snapshot.missiles.iter().map(|&missile| {
            self.missiles.iter().find(|(old, _)| *old == missile).copied().unwrap_or((missile, now))
        });
        self.missiles = missiles.collect();
    }

    pub fn rests(&self) -> Instant {
        let glides = self.rivals.iter().map(|(_, glide)| glide.ends);
        let flights = self.missiles.iter().map(|&(_, entered)| entered + MISSILE_STEP);
        glides.chain(flights).fold(self.eye.ends, Instant::max)
    }

    /// When the eye comes, or came, to rest.
    pub fn eye_rests(&self) -> Instant {
        self.eye.ends
    }

    /// Here and below, a `now` of `None` gives the place in the game, with no gliding.
    pub fn eye(&self, now: Option<Instant>) -> Stance {
        now.map_or(Stance { lean: 0.0, ..self.eye.to }, |now| self.eye.at(now))
    }

    pub fn rival(&self, id: PlayerId, now: Option<Instant>) -> Option<Stance> {
        let (_, glide) = self.rivals.iter().find(|(it, _)| *it == id)?;
        Some(now.map_or(glide.to, |now| glide.at(now)))
    }

    /// The swing of a rival's legs, from -1 to 1. It is 0 at each end of a step or a turn.
    pub fn stride(&self, id: PlayerId, now: Instant) -> f32 {
        let Some((_, glide)) = self.rivals.iter().find(|(rival, _)| *rival == id) else {
            return 0.0;
        };
        // The cells are a chequerboard, so the two sides take turns to lead.
        let cell = glide.to.place.cell();
        let leading_side = if (cell.x ^ cell.y) & 1 == 0 { 1.0 } else { -1.0 };
        leading_side * (PI * fraction(glide.ends.saturating_duration_since(now), STEP)).sin()
    }

    /// A missile is drawn on its way to the next cell, so that it arrives just as it hits.
    pub fn missiles(&self, now: Option<Instant>) -> impl Iterator<Item = (PlayerId, Point)> + '_ {
        self.missiles.iter().map(move |&(missile, entered)| {
            let progress = now
                .map_or(0.5, |now| fraction(now.saturating_duration_since(entered), MISSILE_STEP));
            let stance = Stance::of(missile.pose);
            (missile.shooter, stance.place + stance.forward() * progress)
        })
    }
}

impl Glide {
    fn still(now: Instant, stance: Stance) -> Self {
        Self { from: stance, to: stance, ends: now }
    }

    fn towards(self, now: Instant, to: Stance) -> Self {
        let from = self.at(now);
        if to == self.to {
            self
        } else if (to.place - from.place).length() > LONGEST_GLIDE {
            Self::still(now, to)
        } else {
            // It begins a frame into its way, so that the very first frame answers the key.
            Self { from, to, ends: now + STEP.saturating_sub(FRAME) }
        }
    }

    fn at(self, now: Instant) -> Stance {
        let left = fraction(self.ends.saturating_duration_since(now), STEP);
        let turn = (self.to.angle - self.from.angle + PI).rem_euclid(TAU) - PI;
        // Walking keeps one speed, so that steps join up. A turn starts fast and settles.
        let turn_left = left * (0.5 + 0.5 * left);
        Stance {
            place: self.to.place + (self.from.place - self.to.place) * left,
            angle: self.to.angle - turn * turn_left,
            lean: self.to.lean + (self.from.lean - self.to.lean) * left,
        }
    }
}

fn eye_of(snapshot: &Snapshot) -> Stance {
    let lean = snapshot.peek.map_or(0.0, |side| if side == Side::Left { -1.0 } else { 1.0 });
    Stance { lean, ..Stance::of(snapshot.eye()) }
}

/// How much of `whole` is `part`, from 0 to 1.
pub fn fraction(part: Duration, whole: Duration) -> f32 {
    part.div_duration_f32(whole).min(1.0)
}
