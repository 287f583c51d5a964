//! Finds the surface of a limb, which is a ball that is swept along a line while its radius changes.

use std::ops::Range;

use crate::appearance::colour::within;
use crate::render::camera::Point;

/// A ball as the camera sees it, in pixels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disc {
    pub centre: Point,
    pub nearness: f32,
    pub radius: f32,
}

/// All the discs between two ends.
pub struct Sweep {
    start: Disc,
    /// What is added to the start to reach the other end.
    change: Disc,
    /// The square of the change in radius, less the square of the length in the picture. It is
    /// positive when one end's disc lies within the other's.
    taper: f32,
}

impl Sweep {
    pub fn new([one, other]: [Disc; 2]) -> Self {
        let (start, end) = if one.radius >= other.radius { (one, other) } else { (other, one) };
        let mut change = Disc {
            centre: end.centre - start.centre,
            nearness: end.nearness - start.nearness,
            radius: end.radius - start.radius,
        };
        let mut taper = change.radius.powi(2) - change.centre.dot(change.centre);
        let is_end_hidden = taper >= 0.0 && change.nearness <= -change.radius;
        if is_end_hidden {
            change = Disc::default();
        }
        // We will divide by the taper.
        if is_end_hidden || taper.abs() < 0.01 {
            taper = -0.01;
        }
        Self { start, change, taper }
    }

    /// The rows that the limb may touch, in the column of pixels whose middle is at `x`.
    pub fn rows_in(&self, x: f32) -> Range<i32> {
        let Self { start, change, .. } = *self;
        let reach = start.radius + 0.5;
        // Only the discs between these shares of the way come near the column.
        let share_at = |x: f32| within((x - start.centre.x) / change.centre.x, 0.0, 1.0);
        let shares = [share_at(x - reach), share_at(x + reach)];
        let [one, other] = shares.map(|share| start.centre + change.centre * share);
        let across = x - within(x, one.x.min(other.x), one.x.max(other.x));
        let half_chord = within(reach * reach - across * across, 0.0, f32::MAX).sqrt();
        (one.y.min(other.y) - half_chord) as i32 - 1..(one.y.max(other.y) + half_chord) as i32 + 1
    }

    /// The ball whose surface is nearest to us at `pixel`, or else the one that just misses it.
    ///
    /// At the share `t` of the way, the ball's surface stands `sqrt(a t² + 2 b t + c)` above its
    /// centre. We add the nearness of that centre, and solve for the `t` at which the sum is greatest.
    #[inline]
    pub fn disc_seen_at(&self, pixel: Point) -> Disc {
        let Self { start, change, taper: a } = *self;
        let offset = pixel - start.centre;
        let b = start.radius * change.radius + offset.dot(change.centre);
        let c = start.radius.powi(2) - offset.dot(offset);
        let spread = within((b * b - a * c) / (change.nearness.powi(2) - a), 0.0, f32::MAX).sqrt();
        let share = within((-change.nearness * spread - b) / a, 0.0, 1.0);
        Disc {
            centre: start.centre + change.centre * share,
            nearness: start.nearness + change.nearness * share,
            radius: start.radius + change.radius * share,
        }
    }
}
