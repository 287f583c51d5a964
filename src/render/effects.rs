//! Firing, tagging and being tagged: what flares up for a moment, and fades.

use std::time::{Duration, Instant};

use super::camera::Point;
use super::motion::fraction;
use crate::game::{GameEvent, PlayerId};
use crate::node::Snapshot;

const MUZZLE_FLASH: Duration = Duration::from_millis(160);
const BURST: Duration = Duration::from_millis(550);
const DAZE: Duration = Duration::from_millis(700);

#[derive(Debug, Default)]
pub struct Effects {
    fired: Option<Instant>,
    was_tagged: Option<Instant>,
    /// The last rat that we saw tagged, and where.
    burst: Option<(Instant, PlayerId, Point)>,
}

impl Effects {
    /// `before` is the last snapshot in which a victim had not yet respawned.
    pub fn handle_event(&mut self, now: Instant, event: GameEvent, before: &Snapshot) {
        let me = before.me.id;
        match event {
            GameEvent::Shot { shooter, .. } if shooter.id == me => self.fired = Some(now),
            GameEvent::Tag { victim, .. } if victim.id == me => self.was_tagged = Some(now),
            GameEvent::Tag { victim, .. } => {
                let seen_at =
                    before.rivals.iter().find(|it| it.who.id == victim.id).and_then(|it| it.pose);
                self.burst =
                    seen_at.map(|pose| (now, victim.id, Point::centre(pose.cell))).or(self.burst);
            }
            _ => {}
        }
    }

    pub fn ends(&self) -> impl Iterator<Item = Instant> {
        let all = [
            (self.fired, MUZZLE_FLASH),
            (self.was_tagged, DAZE),
            (self.burst.map(|it| it.0), BURST),
        ];
        all.into_iter().filter_map(|(began, lasts)| Some(began? + lasts))
    }

    /// From 1 at the shot down to 0.
    pub fn muzzle_flash(&self, now: Instant) -> f32 {
        fading(now, self.fired, MUZZLE_FLASH)
    }

    /// From 1 when we are tagged down to 0.
    pub fn daze(&self, now: Instant) -> f32 {
        fading(now, self.was_tagged, DAZE)
    }

    /// Who burst, where, and how far that has got, from 0 to 1.
    pub fn burst(&self, now: Instant) -> Option<(PlayerId, Point, f32)> {
        let (began, victim, place) = self.burst?;
        (now < began + BURST).then(|| (victim, place, fraction(now - began, BURST)))
    }
}

fn fading(now: Instant, began: Option<Instant>, lasts: Duration) -> f32 {
    began.map_or(0.0, |began| 1.0 - fraction(now - began, lasts))
}
