//! Firing, tagging and being tagged: what flares up for a moment, and fades.

use std::time::{Duration, Instant};

use super::camera::Point;
use super::motion::fraction;
use crate::appearance::colour::{Rgb, SHIELD};
use crate::game::{GameEvent, PlayerId, Who};
use crate::node::{Player, Snapshot};
use crate::util::queue::Bounded;

const MUZZLE_FLASH: Duration = Duration::from_millis(160);
const EDGE_FLASH: Duration = Duration::from_millis(550);
const RECOIL: Duration = Duration::from_millis(260);
const BURST: Duration = Duration::from_millis(700);
/// More flashes than this in one second can cause a seizure (WCAG 2.3.1).
const FLASHES_PER_SECOND: usize = 3;
const TAGGED: Rgb = Rgb::new(235, 30, 36);

#[derive(Debug, Default)]
pub struct Effects {
    fired: Option<Instant>,
    /// When we were last hit, and the colour in which the edges of the view flash for that.
    hit: Option<(Instant, Rgb)>,
    /// When the latest flashes of either kind began.
    flashes: Bounded<Instant, FLASHES_PER_SECOND>,
    /// The rivals that we have just seen fire.
    recoils: Bounded<(Instant, PlayerId), 8>,
    /// The last burst that we saw, and when it began.
    burst: Option<(Instant, Burst)>,
}

/// A rat that tumbles, or its shield that flies apart.
#[derive(Clone, Copy, Debug)]
pub struct Burst {
    pub victim: Who,
    pub place: Point,
    pub is_shield: bool,
}

/// A glow at the edges of the view, which says that we were hit. The middle stays clear, because
/// the fight goes on.
#[derive(Clone, Copy, Debug)]
pub struct EdgeFlash {
    pub colour: Rgb,
    /// From 1 down to 0.
    strength: f32,
}

impl Effects {
    /// `before` is the last snapshot in which a victim had not yet respawned.
    pub fn handle_event(&mut self, now: Instant, event: GameEvent, before: &Snapshot) {
        let me = before.me.id;
        match event {
            GameEvent::Shot { shooter, .. } if shooter.id == me => self.flash_muzzle(now),
            GameEvent::Shot { shooter, .. } if in_sight(shooter.id, before).is_some() => {
                self.recoils.push((now, shooter.id));
            }
            GameEvent::Tag { victim, .. } if victim.id == me => self.flash_edges(now, TAGGED),
            GameEvent::Tag { victim, .. } => self.begin_burst(now, victim.id, false, before),
            _ => {}
        }
    }

    pub fn break_shield(&mut self, now: Instant, victim: PlayerId, snapshot: &Snapshot) {
        if victim == snapshot.me.id {
            self.flash_edges(now, SHIELD);
        } else {
            self.begin_burst(now, victim, true, snapshot);
        }
    }

    /// Our own shots leave one flash of each second unused, so that firing cannot hide a hit.
    fn flash_muzzle(&mut self, now: Instant) {
        if self.recent_flashes(now) + 1 < FLASHES_PER_SECOND {
            self.flashes.push(now);
            self.fired = Some(now);
        }
    }

    fn flash_edges(&mut self, now: Instant, colour: Rgb) {
        if self.recent_flashes(now) < FLASHES_PER_SECOND {
            self.flashes.push(now);
            self.hit = Some((now, colour));
        }
    }

    fn recent_flashes(&self, now: Instant) -> usize {
        self.flashes.iter().filter(|&&began| now - began <= Duration::from_secs(1)).count()
    }

    /// Nothing is shown of a rat that is out of sight.
    fn begin_burst(
        &mut self,
        now: Instant,
        victim: PlayerId,
        is_shield: bool,
        snapshot: &Snapshot,
    ) {
        if let Some(&Player { who, pose: Some(pose), .. }) = in_sight(victim, snapshot) {
            let burst = Burst { victim: who, place: Point::centre(pose.cell), is_shield };
            self.burst = Some((now, burst));
        }
    }

    /// When each flash ends, or ended. A flash changes most of the picture.
    pub fn flash_ends(&self) -> impl Iterator<Item = Instant> {
        let of_muzzle = self.fired.map(|began| began + MUZZLE_FLASH);
        let of_edges = self.hit.map(|(began, _)| began + EDGE_FLASH);
        of_muzzle.into_iter().chain(of_edges)
    }

    /// When each effect ends, or ended.
    pub fn ends(&self) -> impl Iterator<Item = Instant> {
        let of_recoils = self.recoils.iter().map(|&(began, _)| began + RECOIL);
        self.flash_ends().chain(of_recoils).chain(self.burst.map(|(began, _)| began + BURST))
    }

    /// From 1 at our shot down to 0.
    pub fn muzzle_flash(&self, now: Instant) -> f32 {
        self.fired.map_or(0.0, |began| fading(now, began, MUZZLE_FLASH))
    }

    pub fn edge_flash(&self, now: Instant) -> Option<EdgeFlash> {
        let (began, colour) = self.hit?;
        let strength = fading(now, began, EDGE_FLASH);
        (strength > 0.0).then_some(EdgeFlash { colour, strength })
    }

    /// From 1 at the shot of the rival `id` down to 0.
    pub fn recoil(&self, id: PlayerId, now: Instant) -> f32 {
        let latest = self.recoils.iter().rfind(|(_, shooter)| *shooter == id);
        latest.map_or(0.0, |&(began, _)| fading(now, began, RECOIL))
    }

    /// The burst, and how far it has got, from 0 to 1.
    pub fn burst(&self, now: Instant) -> Option<(Burst, f32)> {
        let (began, burst) = self.burst?;
        (now < began + BURST).then(|| (burst, fraction(now - began, BURST)))
    }
}

impl EdgeFlash {
    /// How much of its colour a place gets. `across` and `down` run from 0 to 1 over the view.
    pub fn amount(self, across: f32, down: f32) -> f32 {
        // This measure of the distance from the middle gives a rectangle with round corners.
        let off_centre = (2.0 * across - 1.0).powi(6) + (2.0 * down - 1.0).powi(6);
        self.strength * (off_centre - 0.12).clamp(0.0, 0.85)
    }
}

fn in_sight(id: PlayerId, snapshot: &Snapshot) -> Option<&Player> {
    snapshot.rivals.iter().find(|rival| rival.who.id == id && rival.pose.is_some())
}

fn fading(now: Instant, began: Instant, lasts: Duration) -> f32 {
    1.0 - fraction(now - began, lasts)
}
