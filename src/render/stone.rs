//! The stone theme: a ray for each column, and two pixels to a character.

use super::camera::Camera;
use super::canvas::Canvas;
use super::palette::Palette;
use super::picture::Extent;
use super::ray;
use super::scene::{Scene, Sprite};
use super::sprites::{self, HALVES};
use super::surfaces::Column;
use crate::appearance::colour::Rgb;

const BLOOD: Rgb = Rgb::new(210, 16, 24);

pub fn draw(scene: &Scene<'_>, palette: Palette, extent: Extent) -> Canvas {
    let camera = Camera::new(scene.eye, extent.width, 2 * extent.height);
    let sprites = scene.sprites(&camera);
    let mut canvas = Canvas::new(extent, |_| Rgb::default());
    let mut pixels = vec![Rgb::default(); 2 * usize::from(extent.height)];
    for x in 0..extent.width {
        let left = f32::from(x);
        // Textures smooth themselves, so only a column in which one wall ends needs two samples.
        let [one, other] =
            HALVES.map(|it| ray::cast(scene.maze, camera.place, camera.ray(left + it)).plane());
        let offsets: &[f32] = if palette.can_blend() && one != other { &HALVES } else { &[0.5] };
        for (nth, offset) in (1_u8..).zip(offsets) {
            let column = Column::new(scene, &camera, palette, left + offset);
            let crosses = |it: &&Sprite| {
                it.hidden_within < column.hit.depth
                    && (left + 0.5 - it.spot.x).abs() < sprites::reach(it)
            };
            let crossing: Vec<&Sprite> = sprites.iter().filter(crosses).collect();
            for (top, pixel) in (0_u16..).map(f32::from).zip(&mut pixels) {
                let cover =
                    |behind: Rgb, it: &&Sprite| sprites::over(behind, it, palette, left, top);
                let colour = crossing.iter().fold(column.colour(top + 0.5), cover);
                *pixel = if nth == 1 { colour } else { pixel.mix(colour, 0.5) };
            }
        }
        for (y, &pixel) in (0..).zip(&pixels) {
            canvas.set(x, y, dazed(pixel, scene.daze, &camera, left + 0.5, f32::from(y) + 0.5));
        }
    }
    canvas
}

/// Red, which drains towards the edges as we come round.
fn dazed(colour: Rgb, daze: f32, camera: &Camera, x: f32, y: f32) -> Rgb {
    if daze == 0.0 {
        return colour;
    }
    let off_centre =
        (2.0 * x / camera.width - 1.0).powi(2) + (2.0 * y / camera.height - 1.0).powi(2);
    colour.mix(BLOOD, 0.55 * daze * (daze + off_centre))
}
