//! All that is in front of the eye at one instant, whichever theme draws it.

use std::f32::consts::TAU;
use std::time::Instant;

use super::camera::{Point, Stance};
use super::effects::{EdgeFlash, Effects};
use super::motion::Motion;
use super::player_colours::PlayerColours;
use super::rat::Posture;
use crate::appearance::colour::{BAD, MARKER, Rgb, SHIELD, WHITE};
use crate::game::{Maze, Who};
use crate::node::{Player, Snapshot};

/// Half of a rat's height, in cells.
pub const RAT_RADIUS: f32 = 0.35;
/// A rat stands on the floor, which is half a cell below the eye.
const RAT_DROP: f32 = 0.5 - RAT_RADIUS;
/// Missiles fly low, so that your own does not hide the eye of its target.
const MISSILE_DROP: f32 = 0.2;
const MISSILE_RADIUS: f32 = 0.07;
/// The marker lies on the floor, under whoever is at it.
const MARKER_DROP: f32 = 0.36;
const MARKER_RADIUS: f32 = 0.2;
const SPARKS: u8 = 18;

pub struct Scene<'a> {
    pub maze: &'a Maze,
    pub eye: Stance,
    pub things: Vec<Thing>,
    /// From 0 to 1.
    pub muzzle_flash: f32,
    pub edge_flash: Option<EdgeFlash>,
}

#[derive(Clone, Copy, Debug)]
pub struct Thing {
    pub kind: Kind,
    pub place: Point,
    pub colour: Rgb,
    /// How far its centre is below the eye, in cells.
    pub drop: f32,
    pub radius: f32,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Rat { who: Who, forward: Point, shields: u8, posture: Posture },
    Missile { is_threat: bool },
    Spark,
    Marker,
}

impl<'a> Scene<'a> {
    /// With no `now`, nothing glides or flashes.
    pub fn of(
        snapshot: &'a Snapshot,
        colours: &PlayerColours,
        motion: &Motion,
        effects: &Effects,
        now: Option<Instant>,
    ) -> Self {
        let eye = motion.eye(now);
        let mut things = Vec::new();
        for &Player { who, shields, .. } in &snapshot.rivals {
            let Some(stance) = motion.rival(who.id, now) else { continue };
            let mut posture = Posture::default();
            if let Some(now) = now {
                posture.stride = motion.stride(who.id, now);
                posture.recoil = effects.recoil(who.id, now);
            }
            let kind = Kind::Rat { who, forward: stance.forward(), shields, posture };
            things.push(rat(kind, stance.place, colours.get(who.id)));
        }
        for (shooter, place) in motion.missiles(now) {
            let mut missiles =
                snapshot.missiles.iter().filter(|missile| missile.shooter == shooter);
            let is_threat = missiles.any(|missile| snapshot.is_threat(missile));
            things.push(Thing {
                kind: Kind::Missile { is_threat },
                place,
                colour: if is_threat { BAD } else { colours.get(shooter) },
                drop: MISSILE_DROP,
                radius: MISSILE_RADIUS,
            });
        }
        things.extend(snapshot.marker.map(|marker| Thing {
            kind: Kind::Marker,
            place: Point::centre(marker.cell),
            colour: MARKER,
            drop: MARKER_DROP,
            radius: MARKER_RADIUS,
        }));
        if let Some((burst, progress)) = now.and_then(|now| effects.burst(now)) {
            let bright = if burst.is_shield { SHIELD } else { WHITE };
            things.extend((0..SPARKS).map(|nth| spark(nth, burst.place, bright, progress)));
            if !burst.is_shield {
                // The hit spins it round, so that we see its face. A tumble of 0 would be none.
                let posture = Posture { tumble: progress.max(0.01), ..Posture::default() };
                let forward = eye.forward() * -1.0;
                let kind = Kind::Rat { who: burst.victim, forward, shields: 0, posture };
                things.push(rat(kind, burst.place, colours.get(burst.victim.id)));
            }
        }
        Self {
            maze: &snapshot.maze,
            eye,
            things,
            muzzle_flash: now.map_or(0.0, |now| effects.muzzle_flash(now)),
            edge_flash: now.and_then(|now| effects.edge_flash(now)),
        }
    }
}

impl Thing {
    /// Whether this is what remains of a tagged rat, and no target.
    pub fn is_tumbling(&self) -> bool {
        matches!(self.kind, Kind::Rat { posture, .. } if posture.tumble > 0.0)
    }
}

fn rat(kind: Kind, place: Point, colour: Rgb) -> Thing {
    Thing { kind, place, colour, drop: RAT_DROP, radius: RAT_RADIUS }
}

/// One of the sparks of a tag, or the pieces of a broken shield. They fly out evenly, slow down, sink and shrink.
fn spark(nth: u8, from: Point, colour: Rgb, progress: f32) -> Thing {
    const GOLDEN_TURN: f32 = TAU * 0.381_966;
    let height = 1.0 - 2.0 * (f32::from(nth) + 0.5) / f32::from(SPARKS);
    let (sin, cos) = (f32::from(nth) * GOLDEN_TURN).sin_cos();
    let reach = 0.25 + 0.25 * (1.0 - (1.0 - progress).powi(3));
    Thing {
        kind: Kind::Spark,
        place: from + Point { x: cos, y: sin } * (reach * (1.0 - height * height).sqrt()),
        colour,
        drop: (height * reach + 0.3 * progress * progress).min(0.5),
        radius: 0.03 * (1.0 - progress),
    }
}
