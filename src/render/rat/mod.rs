//! Draws a rat, at any size and from any side.
//!
//! A rat is a few dozen rounded limbs. [`model`] poses them, and [`raster`] turns them into pixels.
//! Below about a dozen pixels an ear or a pupil would be smeared over its neighbours. So [`tiny`] has
//! drawings of the smallest sizes that are fitted to the grid, as hinting fits a font.

mod coat;
mod figure;
mod model;
mod raster;
mod shader;
mod sweep;
mod tiny;

pub use coat::Coat;
pub use figure::Figure;
pub use model::Posture;

use super::layer::Layer;

/// Draws the rat, with its outline, where the `figure` stands.
pub fn draw(mut figure: Figure, coat: Coat) -> Layer {
    // Even the smallest rat hops by a whole pixel.
    figure.centre.y -= figure.posture.hop() * figure.height.max(17.0);
    figure.height *= figure.posture.size();
    if figure.height < tiny::LIMIT {
        return tiny::draw(&figure, coat);
    }
    // On the middle of a pixel, the two sides of a small face come out alike.
    figure.centre.x = figure.centre.x.floor() + 0.5;
    raster::draw(&figure, &model::limbs(figure.posture, figure.gaze, figure.height), coat)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::render::camera::Point;

    /// The pixels that the rat itself covers.
    fn outline(height: f32, gaze: Point, posture: Posture) -> Vec<(i32, i32)> {
        let figure = Figure { centre: Point { x: 0.5, y: 0.0 }, height, gaze, posture };
        let layer = draw(figure, Coat::INK);
        let pixels = layer.columns.clone().flat_map(|x| layer.rows.clone().map(move |y| (x, y)));
        pixels.filter(|&(x, y)| layer.get(x, y).cover > 0.5).collect()
    }

    const SIDES: [Point; 4] = [
        Point { x: 0.0, y: 1.0 },
        Point { x: 1.0, y: 0.0 },
        Point { x: 0.0, y: -1.0 },
        Point { x: -1.0, y: 0.0 },
    ];

    #[test]
    fn the_four_sides_differ_by_outline_alone_at_every_size() {
        for height in (5..40).chain([150]) {
            let outlines = SIDES.map(|gaze| {
                HashSet::<_>::from_iter(outline(height as f32, gaze, Posture::default()))
            });
            for (index, one) in outlines.iter().enumerate() {
                for other in &outlines[..index] {
                    let difference = one.symmetric_difference(other).count();
                    assert!(10 * difference > one.len(), "{height} pixels high");
                }
            }
        }
    }

    #[test]
    fn every_posture_shows_from_every_side_at_every_size() {
        let still = Posture::default();
        let postures = [
            Posture { stride: 1.0, ..still },
            Posture { stride: -1.0, ..still },
            Posture { recoil: 1.0, ..still },
            Posture { tumble: 0.3, ..still },
            Posture { tumble: 0.6, ..still },
        ];
        for height in [6.5, 8.0, 10.0, 12.0, 14.0, 60.0] {
            for (gaze, posture) in
                SIDES.iter().flat_map(|&gaze| postures.map(|posture| (gaze, posture)))
            {
                let differs = outline(height, gaze, posture) != outline(height, gaze, still);
                assert!(differs, "{posture:?}, {gaze:?}, {height} pixels high");
            }
        }
    }
}
