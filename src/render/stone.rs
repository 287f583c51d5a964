//! The stone theme: a ray for each column of pixels.

use super::camera::Camera;
use super::canvas::Canvas;
use super::ground::Ground;
use super::palette::Palette;
use super::projection::{self, RatStyle};
use super::ray;
use super::scene::Scene;
use super::sprites::{HALVES, Painting};
use super::surfaces::Column;
use super::walls::Walls;
use crate::appearance::colour::Rgb;

pub fn draw(scene: &Scene<'_>, palette: Palette, width: u16, height: u16) -> Canvas {
    let camera = &Camera::new(scene.eye, width, height);
    let (mut ground, mut walls) =
        (Ground::new(scene, camera, palette), Walls::new(scene, camera, palette));
    let sprites = projection::sprites(scene, camera, RatStyle::Pixels);
    let sprites = Vec::from_iter(sprites.into_iter().map(|sprite| Painting::new(sprite, palette)));
    let mut cells = Vec::new();
    let mut paint = |x: u16, offset: f32, pixels: &mut [Rgb]| {
        let left = f32::from(x);
        cells.clear();
        let hit =
            ray::trace(scene.maze, camera.place, camera.ray(left + offset), |it| cells.push(it));
        let column = Column::new(camera, left + offset, hit);
        ground.paint(&column, &cells, pixels);
        walls.paint(&column, pixels);
        for painting in &sprites {
            if painting.sprite.hidden_within < hit.depth {
                painting.paint(x, pixels);
            }
        }
    };

    let mut canvas = Canvas::black(width, height);
    let [mut pixels, mut second] = [(); 2].map(|()| vec![Rgb::default(); height.into()]);
    let plane_at = |x: f32| ray::cast(scene.maze, camera.place, camera.ray(x)).plane();
    let mut plane = plane_at(0.0);
    for x in 0..width {
        let left = f32::from(x);
        // Textures smooth themselves, so only a column in which one wall ends needs two samples.
        if palette.smooths_edges() && std::mem::replace(&mut plane, plane_at(left + 1.0)) != plane {
            paint(x, HALVES[0], &mut pixels);
            paint(x, HALVES[1], &mut second);
            pixels.iter_mut().zip(&second).for_each(|(one, &other)| *one = one.mix(other, 0.5));
        } else {
            paint(x, 0.5, &mut pixels);
        }
        if let Some(flash) = scene.edge_flash {
            for (y, pixel) in (0_u16..).zip(&mut pixels) {
                let down = (f32::from(y) + 0.5) / camera.height;
                let amount = flash.amount((left + 0.5) / camera.width, down);
                *pixel = palette.tint(*pixel, flash.colour, amount);
            }
        }
        canvas.set_column(x, &pixels);
    }
    canvas
}
