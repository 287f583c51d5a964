//! Draws a rat, at any size and from any side.
//!
//! A rat is a few dozen rounded limbs. [`model`] poses them, and [`raster`] turns them into pixels.
//! Below about a dozen pixels an ear or a pupil would fall between two of them. So, as a font does,
//! [`tiny`] has the smallest sizes fitted to the grid.

mod coat;
mod model;
mod raster;
mod sweep;
mod tiny;

pub use coat::Coat;
pub use model::Posture;

use super::camera::Point;
use super::layer::Layer;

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

impl Figure {
    pub fn draw(&self, coat: Coat) -> Layer {
        let mut figure = *self;
        figure.centre.y -= self.posture.hop() * self.height;
        figure.height *= self.posture.size();
        if figure.height < tiny::LIMIT {
            tiny::draw(&figure, coat)
        } else {
            // On the middle of a pixel, the two sides of a small face come out alike.
            figure.centre.x = figure.centre.x.floor() + 0.5;
            raster::draw(&figure, &model::limbs(self.posture, self.gaze, figure.height), coat)
        }
    }
}
