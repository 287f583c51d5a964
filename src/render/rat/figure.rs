//! Where a rat is in a picture, and which way it is turned.

use super::model::{Posture, Vector};
use crate::render::camera::Point;

/// A rat as one camera sees it.
#[derive(Clone, Copy, Debug)]
pub struct Figure {
    /// The place in the picture that is half way between the rat's feet and the tips of its ears.
    pub centre: Point,
    /// From the feet to the tips of the ears, in pixels.
    pub height: f32,
    /// Where the rat looks: `x` is to our right, and `y` is at us.
    pub gaze: Point,
    pub posture: Posture,
}

/// A direction as the camera sees it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Direction {
    pub across: Point,
    pub towards_us: f32,
}

impl Figure {
    /// Turns a direction of the rat's into the camera's.
    pub(super) fn view(&self, vector: Vector) -> Direction {
        let right = vector.forward * self.gaze.x - vector.right * self.gaze.y;
        let (sin, cos) = self.posture.roll().sin_cos();
        Direction {
            across: Point { x: right * cos + vector.up * sin, y: right * sin - vector.up * cos },
            towards_us: vector.forward * self.gaze.y + vector.right * self.gaze.x,
        }
    }
}

impl Direction {
    pub fn dot(self, other: Self) -> f32 {
        self.across.dot(other.across) + self.towards_us * other.towards_us
    }
}
