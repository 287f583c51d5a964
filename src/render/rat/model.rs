//! The shape of a rat, and how it moves.
//!
//! Lengths are in heights of the rat, which stands on the origin and is 1 high at its ear tips.

use std::f32::consts::{PI, TAU};

use super::coat::Material::{self, Fur, Ivory, Nose, Skin, Whisker};
use crate::render::camera::Point;

/// A rat of fewer pixels has two whiskers on each side, since three would run together.
const WHISKERED: f32 = 34.0;

/// What a rat is doing. Each field is 0 for a rat that stands still.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Posture {
    /// From -1 to 1: how far its left front foot is ahead of the right one.
    pub stride: f32,
    /// From 1 at the moment of a shot down to 0.
    pub recoil: f32,
    /// From 0 at the moment of a tag up to 1, when the rat has gone.
    pub tumble: f32,
}

/// A place or a direction, as the rat itself would describe it.
#[derive(Clone, Copy, Debug)]
pub struct Vector {
    pub forward: f32,
    pub right: f32,
    pub up: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub centre: Vector,
    pub radius: f32,
}

/// The shape that a ball sweeps out as it moves from one place to another, and grows or shrinks.
#[derive(Clone, Copy, Debug)]
pub struct Limb {
    pub ends: [Ball; 2],
    pub surface: Surface,
}

#[derive(Clone, Copy, Debug)]
pub enum Surface {
    Plain(Material),
    /// A disc of fur, with bare skin on the side that faces this way.
    Ear(Vector),
    /// A white ball, with its pupil on the side that faces this way.
    Eye(Vector),
    /// The eye of a rat that has been tagged, which is crossed out.
    DazedEye,
}

impl Posture {
    /// How far a tagged rat has rolled over, in radians. It spins fast at first.
    pub fn roll(self) -> f32 {
        TAU * self.tumble.powf(0.8)
    }

    /// A tagged rat shrinks away at the end of its tumble.
    pub fn size(self) -> f32 {
        1.0 - 0.7 * self.tumble.powi(4)
    }

    /// How high the rat is off the floor.
    pub fn hop(self) -> f32 {
        0.06 * self.stride.abs() + 0.08 * self.recoil + 0.3 * (PI * self.tumble).sin()
    }
}

/// The limbs of a rat that looks the way of `gaze`, in which `x` is to our right and `y` is at us.
/// It will be drawn `height` pixels high.
pub fn limbs(posture: Posture, gaze: Point, height: f32) -> Vec<Limb> {
    let mut limbs = Vec::with_capacity(48);
    add_head(&mut limbs, posture, gaze, height);
    for limb in &mut limbs {
        for end in &mut limb.ends {
            // A rat that is seen from the side shows both ears, as in a cartoon.
            end.centre = end.centre.turned(0.36 * gaze.x);
            // A shot throws the head up and back.
            end.centre.up += 0.3 * posture.recoil * end.centre.forward;
            end.centre.forward -= 0.16 * posture.recoil;
        }
    }
    add_body(&mut limbs, posture);
    add_tail(&mut limbs, posture, gaze);
    limbs
}

fn add_head(limbs: &mut Vec<Limb>, posture: Posture, gaze: Point, height: f32) {
    limbs.push(sphere(ball(0.19, 0.0, 0.55, 0.26), Surface::Plain(Fur)));
    limbs.push(limb(ball(0.27, 0.0, 0.4, 0.175), ball(0.62, 0.0, 0.33, 0.055), Fur));
    limbs.push(sphere(ball(0.67, 0.0, 0.335, 0.054), Surface::Plain(Nose)));

    let eye = if posture.tumble > 0.0 {
        Surface::DazedEye
    } else {
        // The pupil of a rat that looks sideways is turned just enough to show.
        Surface::Eye(vector(1.0, 0.0, 0.0).turned(0.55 * gaze.x))
    };
    limbs.push(sphere(ball(0.315, 0.0, 0.61, 0.19), eye));

    // A shot lays the ears flat, and they flap as the rat runs.
    let droop = 0.13 * posture.recoil;
    for side in [-1.0, 1.0] {
        let up = 0.82 - droop + 0.03 * side * posture.stride;
        let ear = ball(0.06, side * (0.295 + 0.6 * droop), up, 0.18);
        limbs.push(sphere(ear, Surface::Ear(vector(1.0, 0.0, -0.1).turned(1.2 * gaze.x))));

        let tooth = |up: f32| ball(0.57, side * 0.024, up, 0.021);
        limbs.push(limb(tooth(0.28), tooth(0.205), Ivory));

        // Whiskers would make the outline of the back the same as that of the front.
        if gaze.y > -0.5 {
            let fans: &[f32] = if height < WHISKERED { &[-1.0, 1.0] } else { &[-1.0, 0.0, 1.0] };
            for &fan in fans {
                let root = ball(0.56, side * 0.13, 0.34 + 0.012 * fan, 0.007);
                let tip = ball(0.5, side * (0.55 - 0.05 * fan * fan), 0.34 + 0.1 * fan, 0.004);
                limbs.push(limb(root, tip, Whisker));
            }
        }
    }
}

fn add_body(limbs: &mut Vec<Limb>, posture: Posture) {
    let sway = 0.04 * posture.stride;
    limbs.push(limb(ball(-0.25, sway, 0.335, 0.285), ball(0.04, 0.0, 0.3, 0.19), Fur));
    for side in [-1.0, 1.0] {
        // A rat trots: each front foot moves with the hind foot of the other side.
        let swing = -side * posture.stride;
        let reach = 0.13 * swing;
        let front_lift = 0.09 * swing.max(0.0) + 0.14 * posture.recoil;
        let hind_lift = 0.09 * (-swing).max(0.0);

        let wrist = ball(0.14 + reach, side * 0.13, 0.06 + front_lift, 0.04);
        limbs.push(limb(ball(0.08, side * 0.12, 0.24, 0.075), wrist, Fur));
        let toes = ball(0.25 + reach, side * 0.15, 0.04 + front_lift, 0.042);
        limbs.push(limb(Ball { radius: 0.035, ..wrist }, toes, Skin));

        limbs.push(sphere(ball(-0.26, sway + side * 0.15, 0.21, 0.165), Surface::Plain(Fur)));
        let heel = ball(-0.33 - reach, side * 0.21, 0.035 + hind_lift, 0.035);
        let toes = ball(-0.13 - reach, side * 0.31, 0.04 + hind_lift, 0.042);
        limbs.push(limb(heel, toes, Skin));
    }
}

/// The tail is posed for the camera. It rises behind a rat that is seen from the side, swings out
/// beside one that is seen from behind, and hides behind one that looks at us.
fn add_tail(limbs: &mut Vec<Limb>, posture: Posture, gaze: Point) {
    const SEGMENTS: u8 = 14;
    let from_behind = (-gaze.y).max(0.0);
    let from_front = gaze.y.max(0.0);
    let joint = |index: u8| {
        // An S: away from the body and a little down, then up, in again, and out at the tip.
        let share = f32::from(index) / f32::from(SEGMENTS);
        let out = 1.1 * share.sqrt() + 0.3 * share.sqrt() * (1.2 * TAU * share - 0.6).sin();
        let rise = 0.64 * share - 0.2 * (1.0 - share) * (TAU * share.min(0.5)).sin();
        let wag = 0.09 * posture.stride * (TAU * share).sin();
        ball(
            -0.5 - 0.26 * out + wag,
            (0.5 * out.min(1.1) + wag) * from_behind,
            0.22 + rise * (1.0 - 0.8 * from_front),
            0.046 - 0.034 * share,
        )
    };
    limbs.extend((1..=SEGMENTS).map(|index| limb(joint(index - 1), joint(index), Skin)));
}

impl Vector {
    /// Turned to the rat's right by `angle` radians, round its neck.
    fn turned(self, angle: f32) -> Self {
        let (sin, cos) = angle.sin_cos();
        let forward = self.forward * cos - self.right * sin;
        Self { forward, right: self.forward * sin + self.right * cos, ..self }
    }
}

fn vector(forward: f32, right: f32, up: f32) -> Vector {
    Vector { forward, right, up }
}

fn ball(forward: f32, right: f32, up: f32, radius: f32) -> Ball {
    Ball { centre: vector(forward, right, up), radius }
}

fn limb(from: Ball, to: Ball, material: Material) -> Limb {
    Limb { ends: [from, to], surface: Surface::Plain(material) }
}

fn sphere(ball: Ball, surface: Surface) -> Limb {
    Limb { ends: [ball, ball], surface }
}
