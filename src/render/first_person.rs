//! The view from one rat's eyes, as it moves from snapshot to snapshot.

use std::time::{Duration, Instant};

use super::camera::{Camera, Point};
use super::effects::Effects;
use super::look::Look;
use super::motion::Motion;
use super::palette::Palette;
use super::picture::{Extent, Label, Picture, SHIELD_SYMBOL};
use super::player_colours::PlayerColours;
use super::projection::{self, RatStyle};
use super::scene::{Kind, Scene};
use super::{lines, ray, stone};
use crate::appearance::{Appearance, Draft, FRAME, Graphics};
use crate::game::GameEvent;
use crate::node::Snapshot;
use crate::protocol::Phase;
use crate::protocol::side::SideEvent;

/// How long the eye must rest before a draft is replaced. The steps of a walk are closer together.
const SETTLING: Duration = Duration::from_millis(250);
/// How long the map points at a rat that has been put somewhere else.
const ARRIVAL: Duration = Duration::from_millis(1500);

#[derive(Debug)]
pub struct FirstPerson {
    pub snapshot: Snapshot,
    pub colours: PlayerColours,
    motion: Motion,
    effects: Effects,
    arrived: Option<Instant>,
}

impl FirstPerson {
    pub fn new(now: Instant, snapshot: Snapshot) -> Self {
        let mut motion = Motion::new(now, &snapshot);
        motion.follow(now, &snapshot);
        let mut colours = PlayerColours::default();
        follow_colours(&mut colours, &snapshot);
        Self { colours, motion, effects: Effects::default(), arrived: None, snapshot }
    }

    /// Call it before [`follow`](Self::follow), while a victim is still where it was tagged.
    pub fn handle_event(&mut self, now: Instant, event: GameEvent) {
        self.effects.handle_event(now, event, &self.snapshot);
        if matches!(event, GameEvent::Tag { victim, .. } if victim.id == self.snapshot.me.id) {
            self.arrived = Some(now);
        }
    }

    pub fn handle_side_event(&mut self, now: Instant, event: &SideEvent) {
        if let SideEvent::ShieldBroken { victim, .. } = event {
            self.effects.break_shield(now, victim.id, &self.snapshot);
        }
    }

    pub fn follow(&mut self, now: Instant, snapshot: Snapshot) {
        if snapshot.maze != self.snapshot.maze {
            self.motion = Motion::new(now, &snapshot);
        }
        if snapshot.pose.cell.distance(self.snapshot.pose.cell) > 2 {
            self.arrived = Some(now);
        }
        self.motion.follow(now, &snapshot);
        follow_colours(&mut self.colours, &snapshot);
        self.snapshot = snapshot;
    }

    /// When the picture will next differ, with no new snapshot.
    pub fn next_change(&self, now: Instant, appearance: Appearance) -> Option<Instant> {
        let is_moving = now + appearance.lead < self.rests();
        let next_frame = (is_moving && appearance.is_animated()).then_some(now + FRAME);
        let others = [self.draft_ends(now, appearance), self.arrival_ends(now)];
        next_frame.or(others.into_iter().flatten().min())
    }

    /// `None` unless the rat has just been put where it is.
    pub fn arrival_ends(&self, now: Instant) -> Option<Instant> {
        self.arrived.map(|it| it + ARRIVAL).filter(|&ends| now < ends)
    }

    pub fn render(&self, now: Instant, appearance: Appearance, extent: Extent) -> Picture {
        let Self { snapshot, colours, motion, effects, .. } = self;
        let time = appearance.is_animated().then(|| now + appearance.lead);
        let scene = Scene::of(snapshot, colours, motion, effects, time);
        let labels = name_tags(&scene, snapshot, RatStyle::of(appearance), extent);
        let picture = Picture { extent, labels, ..Picture::default() };
        if !appearance.is_shaded() {
            return Picture { glyphs: lines::draw(&scene, appearance, extent), ..picture };
        }
        let (look, is_draft) =
            (Look::of(&snapshot.maze), self.draft_ends(now, appearance).is_some());
        let canvas = match appearance.graphics {
            None => {
                let Draft { shading, block } =
                    if is_draft { appearance.draft } else { Draft::EXACT };
                let [width, height] =
                    [extent.width, 2 * extent.height].map(|it| it.div_ceil(block));
                let palette = Palette::new(look, appearance.depth, shading);
                stone::draw(&scene, palette, width, height).enlarged(block, extent)
            }
            Some(Graphics { density, moving, still }) => {
                let (width, height) = (f32::from(extent.width), 2.0 * f32::from(extent.height));
                let most = if is_draft { moving } else { still };
                let scale = density.min((most / (width * height)).sqrt());
                let [width, height] = [width, height].map(|it| (it * scale).ceil() as u16);
                stone::draw(&scene, Palette::for_image(look), width, height)
            }
        };
        Picture { canvas: Some(canvas), ..picture }
    }

    /// When all that moves comes, or came, to rest.
    fn rests(&self) -> Instant {
        self.effects.ends().fold(self.motion.rests(), Instant::max)
    }

    /// A draft has fewer shades or fewer pixels.
    fn draft_ends(&self, now: Instant, appearance: Appearance) -> Option<Instant> {
        let rests = match appearance.graphics {
            Some(_) => self.rests(),
            // A flash changes most pixels, as a step does.
            None if appearance.draft != Draft::EXACT => {
                self.effects.flash_ends().fold(self.motion.eye_rests(), Instant::max)
            }
            None => return None,
        };
        Some(rests + SETTLING).filter(|&ends| now < ends)
    }
}

/// A player who is still searching for a match is grey, because its colour would change as it joins.
fn follow_colours(colours: &mut PlayerColours, snapshot: &Snapshot) {
    let is_searching = matches!(snapshot.phase, Phase::Searching(_));
    let players = snapshot.players().filter(|_| !is_searching);
    colours.follow(players.map(|player| (player.who, player.role())));
}

/// Each tag also says which way its rat faces, for when the pupil is too small to read.
fn name_tags(
    scene: &Scene<'_>,
    snapshot: &Snapshot,
    style: RatStyle,
    extent: Extent,
) -> Vec<Label> {
    let camera = Camera::new(scene.eye, extent.width, 2 * extent.height);
    let (mut labels, mut top) = (Vec::new(), extent.height);
    for sprite in projection::sprites(scene, &camera, style).into_iter().rev() {
        let Kind::Rat { who, shields, .. } = sprite.thing.kind else { continue };
        let spot = sprite.spot;
        let radius = sprite.shield_rings().last().unwrap_or(sprite.radius + 0.7);
        let wall = ray::cast(scene.maze, camera.place, camera.ray(spot.x));
        let is_in_view = spot.depth <= wall.depth && (0.0..camera.width).contains(&spot.x);
        if !is_in_view || sprite.thing.is_tumbling() {
            continue;
        }
        let facing = match sprite.gaze {
            Point { y: 0.7.., .. } => '◉',
            Point { y: ..-0.7, .. } => '○',
            Point { x: 0.0.., .. } => '►',
            Point { .. } => '◄',
        };
        // The tag of a rat that stands behind another goes above both.
        top = top.min(((spot.y - radius) / 2.0 - 0.2) as u16);
        let remark = match shields {
            _ if snapshot.is_team_mate(who.id) => "(mate) ".to_owned(),
            0 => String::new(),
            _ => SHIELD_SYMBOL.repeat(shields.into()) + " ",
        };
        labels.push(Label {
            text: format!(" {facing} {who} {remark}"),
            colour: sprite.thing.colour,
            columns: (spot.x - radius) as u16..(spot.x + radius) as u16 + 1,
            rows: top..((spot.y + radius) / 2.0) as u16 + 1,
        });
    }
    labels
}
