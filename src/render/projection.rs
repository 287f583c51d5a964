//! Where the things of a scene land in a picture, and how large they are drawn.
//!
//! True perspective would make a far rat two pixels high in a small window. Your life depends on
//! seeing that rat, so far things are drawn larger than they are.

use super::camera::{Camera, Point, Spot};
use super::rat::Figure;
use super::scene::{Kind, Scene, Thing};
use crate::appearance::{Appearance, Theme};

/// An eyeball floats a little below eye level.
const EYEBALL_DROP: f32 = 0.06;

/// What a rat looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RatStyle {
    Pixels,
    /// The same rat in braille dots, where there is no colour.
    Dots,
    /// As in the original game. ASCII is too coarse for anything more.
    Eyeball,
}

/// A thing as one camera sees it.
#[derive(Clone, Copy, Debug)]
pub struct Sprite {
    pub thing: Thing,
    pub spot: Spot,
    /// In pixels. A rat's is half of its height.
    pub radius: f32,
    /// A wall that is nearer than this depth hides the sprite. A sprite that is drawn wider than its
    /// corridor counts as nearer than it is, so that the corridor's walls do not cut it off.
    pub hidden_within: f32,
    /// Where a rat looks: `x` is to our right, and `y` is at us.
    pub gaze: Point,
    /// The radius of a circle that holds a rat's body, in pixels. Its shields lie outside that.
    girth: f32,
}

impl RatStyle {
    pub fn of(appearance: Appearance) -> Self {
        if appearance.is_shaded() {
            Self::Pixels
        } else if appearance.theme == Theme::Lines || appearance.ascii {
            Self::Eyeball
        } else {
            Self::Dots
        }
    }
}

/// The things before `camera`, furthest first.
pub fn sprites(scene: &Scene<'_>, camera: &Camera, style: RatStyle) -> Vec<Sprite> {
    let things = scene.things.iter().copied();
    let mut sprites = Vec::from_iter(things.filter_map(|thing| Sprite::new(thing, camera, style)));
    sprites.sort_by(|one, other| other.spot.depth.total_cmp(&one.spot.depth));
    sprites
}

impl Sprite {
    fn new(thing: Thing, camera: &Camera, style: RatStyle) -> Option<Self> {
        let spot = camera.project(thing.place, thing.drop)?;
        let true_radius = thing.radius * spot.scale;
        // The least sizes below are counted in this unit. It is one pixel, or more in a large image.
        let unit = (camera.focal / 100.0).max(1.0);
        let at_least = |pixels: f32| true_radius.hypot(pixels * unit);
        let mut sprite = Self {
            thing,
            spot,
            radius: true_radius,
            hidden_within: spot.depth,
            gaze: Point { x: 0.0, y: -1.0 },
            girth: 0.0,
        };
        match thing.kind {
            Kind::Rat { .. } if style == RatStyle::Eyeball && thing.is_tumbling() => return None,
            Kind::Rat { forward, .. } => sprite.shape_rat(forward, camera, style, unit),
            Kind::Missile { is_threat: true } => {
                // A far missile would be lost in its shooter, so it is drawn below the shooter's feet.
                let drop = thing.drop * spot.scale;
                sprite.spot.y += drop.hypot(5.2 * unit) - drop;
                sprite.radius = at_least(1.1);
            }
            Kind::Missile { is_threat: false } => sprite.radius = at_least(0.8),
            Kind::Marker => sprite.radius = at_least(2.4),
            Kind::Spark => sprite.radius = at_least(0.35),
        }
        let half_corridor = 0.45 * spot.scale;
        sprite.hidden_within *= (half_corridor / sprite.half_width(style)).min(1.0);
        Some(sprite)
    }

    fn shape_rat(&mut self, forward: Point, camera: &Camera, style: RatStyle, unit: f32) {
        self.gaze = Point {
            x: forward.dot(camera.forward.turned_right()),
            y: -forward.dot(camera.forward),
        };
        if style == RatStyle::Eyeball {
            self.spot.y += (EYEBALL_DROP - self.thing.drop) * self.spot.scale;
            self.radius = self.radius.hypot(1.7 * unit);
            self.girth = self.radius;
        } else {
            // Dots are half the size of pixels.
            self.radius += if style == RatStyle::Dots { 3.6 } else { 2.4 * unit };
            self.girth = 1.3 * self.radius;
        }
    }

    /// How far the drawing reaches to each side, in pixels.
    fn half_width(&self, style: RatStyle) -> f32 {
        let radii = match self.thing.kind {
            Kind::Rat { .. } if style != RatStyle::Eyeball => 1.5 + 0.5 * self.gaze.x.abs(),
            Kind::Missile { .. } => 2.5,
            Kind::Rat { .. } | Kind::Marker | Kind::Spark => 1.0,
        };
        self.shield_rings().map(|ring| ring + 1.0).fold(radii * self.radius, f32::max)
    }

    /// `None` unless it is a rat.
    pub fn figure(&self) -> Option<Figure> {
        let Kind::Rat { posture, .. } = self.thing.kind else { return None };
        let centre = Point { x: self.spot.x, y: self.spot.y };
        Some(Figure { centre, height: 2.0 * self.radius, gaze: self.gaze, posture })
    }

    /// The radius of each ring round a rat, in pixels. It has one ring for each of its shields.
    pub fn shield_rings(&self) -> impl Iterator<Item = f32> + use<> {
        let shields = if let Kind::Rat { shields, .. } = self.thing.kind { shields } else { 0 };
        let girth = self.girth;
        // Rings that were closer would run together.
        let spacing = (0.09 * girth).max(1.8);
        (0..shields).map(move |ring| girth + 1.0 + spacing * f32::from(ring))
    }
}
