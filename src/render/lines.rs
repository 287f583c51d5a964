//! The lines theme: only the edges of the walls, as the original drew them. It needs no colour.

use std::f32::consts::TAU;

use super::camera::{Camera, Point};
use super::dots::Dots;
use super::layer::Layer;
use super::picture::{Extent, Glyph};
use super::projection::{self, RatStyle, Sprite};
use super::rat::{self, Coat, Figure};
use super::ray::{self, Hit};
use super::scene::{Kind, Scene};
use super::sprites;
use crate::appearance::Appearance;
use crate::appearance::colour::{self, Rgb};

const PHOSPHOR: Rgb = Rgb::new(150, 255, 176);
const AFTERGLOW: Rgb = Rgb::new(36, 120, 62);
/// The cosines of the angles from the line of sight at which the pupil and the iris end.
const PUPIL: f32 = 0.97;
const IRIS: f32 = 0.76;

pub fn draw(scene: &Scene<'_>, appearance: Appearance, extent: Extent) -> Vec<Glyph> {
    let ascii = appearance.ascii;
    let style = RatStyle::of(appearance);
    let camera = Camera::new(scene.eye, 2 * extent.width, 4 * extent.height);
    let cast = |x: u16| ray::cast(scene.maze, camera.place, camera.ray(f32::from(x) + 0.5));
    let hits: Vec<Hit> = (0..2 * extent.width).map(cast).collect();
    let mut dots = Dots::new(extent);
    draw_walls(scene, &camera, &hits, &mut dots);
    let sprites = projection::sprites(scene, &camera, style);
    for sprite in &sprites {
        draw_shields(sprite, &hits, &mut dots);
        let is_visible = |x: i32| is_before_wall(sprite, x, &hits);
        match sprite.figure() {
            Some(figure) => draw_rat(&figure, style, sprite.thing.colour, is_visible, &mut dots),
            None => draw_object(sprite, is_visible, &mut dots),
        }
    }
    let marks = sprites.iter().filter(|_| ascii).filter_map(|it| ascii_mark(it, &hits, extent));
    dots.glyphs(ascii).into_iter().chain(marks).collect()
}

fn draw_walls(scene: &Scene<'_>, camera: &Camera, hits: &[Hit], dots: &mut Dots) {
    for (x, (hit, next)) in (0..).zip(hits.iter().zip(hits.iter().skip(1).chain(hits.last()))) {
        let horizon = camera.horizon(x as f32);
        let half_height = |hit: &Hit| 0.5 * camera.focal / hit.depth;
        let ink = |hit: &Hit| {
            let lit =
                PHOSPHOR.mix(AFTERGLOW, hit.depth / 12.0).mix(colour::WHITE, scene.muzzle_flash);
            let Some(flash) = scene.edge_flash else { return lit };
            let height = (horizon - half_height(hit)) / camera.height;
            lit.mix(flash.colour, 3.0 * flash.amount(x as f32 / camera.width, height))
        };
        if hit.plane() == next.plane() {
            // Up to the next column's dot, so that a steep edge has no gaps.
            let gap = half_height(next) - half_height(hit);
            let reach = half_height(hit) + gap.signum() * (gap.abs() - 1.0).max(0.0);
            for side in [-1.0, 1.0] {
                dots.vertical(
                    x,
                    horizon + side * half_height(hit),
                    horizon + side * reach,
                    ink(hit),
                );
            }
        } else {
            let nearer = if hit.depth < next.depth { hit } else { next };
            dots.vertical(
                x,
                horizon - half_height(nearer),
                horizon + half_height(nearer),
                ink(nearer),
            );
        }
    }
}

/// Each shield is a dotted ring. The rings are further apart than in pixels, since dots are smaller.
fn draw_shields(sprite: &Sprite, hits: &[Hit], dots: &mut Dots) {
    for (index, ring) in (1_u8..).zip(sprite.shield_rings()) {
        let radius = ring + f32::from(index) + 1.0;
        // One dot in three is set.
        let count = (TAU * radius / 3.0).min(400.0) as u16;
        for dot in 0..count {
            let (sin, cos) = (TAU * f32::from(dot) / f32::from(count)).sin_cos();
            let x = (sprite.spot.x + radius * cos) as i32;
            if is_before_wall(sprite, x, hits) {
                dots.set(x, (sprite.spot.y + radius * sin) as i32, Some(colour::SHIELD));
            }
        }
    }
}

/// Draws those of a rat's columns of dots that are visible.
pub fn draw_rat(
    figure: &Figure,
    style: RatStyle,
    colour: Rgb,
    is_visible: impl Fn(i32) -> bool,
    dots: &mut Dots,
) {
    if style == RatStyle::Eyeball {
        draw_eyeball(figure, colour, is_visible, dots);
    } else {
        draw_layer(&rat::draw(*figure, Coat::INK), colour, is_visible, dots);
    }
}

/// Rubs out a dot where `layer` is black, and sets one where it has any other colour.
pub fn draw_layer(layer: &Layer, colour: Rgb, is_visible: impl Fn(i32) -> bool, dots: &mut Dots) {
    for x in layer.columns.clone().filter(|&x| is_visible(x)) {
        for (y, texel) in layer.rows.clone().zip(layer.column(x)) {
            if texel.cover > 0.5 {
                dots.set(x, y, (texel.colour != colour::BLACK).then_some(colour));
            }
        }
    }
}

fn draw_eyeball(figure: &Figure, colour: Rgb, is_visible: impl Fn(i32) -> bool, dots: &mut Dots) {
    let radius = (figure.height / 2.0).max(3.0);
    let gaze = pupil_direction(figure.gaze);
    let pupil = PUPIL - 0.5 / radius;
    for (x, y, offset) in dots_near(figure.centre, radius).filter(|&(x, ..)| is_visible(x)) {
        let off_centre = offset.length();
        let towards_us = (radius * radius - off_centre * off_centre).max(0.0).sqrt();
        let frontness = (offset.x * gaze.x + towards_us * gaze.y) / radius;
        let is_iris = radius > 8.0 && (frontness - IRIS).abs() < 0.4 / radius;
        let is_drawn = off_centre > radius - 1.1 || frontness > pupil || is_iris;
        dots.set(x, y, (off_centre < radius && is_drawn).then_some(colour));
    }
}

/// The way to draw the pupil. One that looks sideways is turned a little to us, so that it shows.
fn pupil_direction(gaze: Point) -> Point {
    let direction = Point { y: gaze.y + 0.72 * gaze.x.abs(), ..gaze };
    direction * direction.length().recip()
}

/// Draws a marker, a missile or a spark.
fn draw_object(sprite: &Sprite, is_visible: impl Fn(i32) -> bool, dots: &mut Dots) {
    let Sprite { spot, thing, .. } = *sprite;
    let centre = Point { x: spot.x.floor() + 0.5, y: spot.y.floor() + 0.5 };
    let radius = sprite.radius.max(if matches!(thing.kind, Kind::Spark) { 0.75 } else { 1.1 });
    let reach = if matches!(thing.kind, Kind::Spark) { radius } else { 1.6 * radius };
    for (x, y, offset) in dots_near(centre, reach).filter(|&(x, ..)| is_visible(x)) {
        let place = offset * radius.recip();
        let is_set = match thing.kind {
            Kind::Marker => match sprites::wedge(place.x, place.y) {
                Some(light) => light > 0.7,
                None => continue,
            },
            Kind::Missile { .. } => sprites::is_in_star(place),
            Kind::Spark | Kind::Rat { .. } => place.length() < 1.0,
        };
        dots.set(x, y, is_set.then_some(thing.colour));
    }
}

/// The dots within `radius` of `centre`, with their offsets from there. A margin comes with them,
/// which is rubbed out to set a drawing off from the lines behind.
fn dots_near(centre: Point, radius: f32) -> impl Iterator<Item = (i32, i32, Point)> {
    let reach = radius + 1.5;
    let span = move |middle: f32| (middle - reach) as i32..=(middle + reach) as i32;
    let square = span(centre.x).flat_map(move |x| span(centre.y).map(move |y| (x, y)));
    square
        .map(move |(x, y)| (x, y, Point { x: x as f32 + 0.5, y: y as f32 + 0.5 } - centre))
        .filter(move |(.., offset)| offset.length() < reach)
}

/// A pupil or a missile is often smaller than a character, so it gets one of its own.
fn ascii_mark(sprite: &Sprite, hits: &[Hit], extent: Extent) -> Option<Glyph> {
    let gaze = pupil_direction(sprite.gaze);
    let (symbol, x) = match sprite.thing.kind {
        Kind::Rat { .. } if gaze.y > 0.0 => ('@', sprite.spot.x + gaze.x * sprite.radius * 0.8),
        Kind::Missile { .. } => ('*', sprite.spot.x),
        Kind::Marker => ('$', sprite.spot.x),
        Kind::Rat { .. } | Kind::Spark => return None,
    };
    let (y, colour) = (sprite.spot.y, sprite.thing.colour);
    (is_before_wall(sprite, x as i32, hits) && (0.0..f32::from(4 * extent.height)).contains(&y))
        .then_some(Glyph { x: x as u16 / 2, y: y as u16 / 4, symbol, colour, background: None })
}

fn is_before_wall(sprite: &Sprite, x: i32, hits: &[Hit]) -> bool {
    usize::try_from(x)
        .ok()
        .and_then(|x| hits.get(x))
        .is_some_and(|hit| sprite.hidden_within < hit.depth)
}
