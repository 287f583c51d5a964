//! Shields for whoever is behind, so that a round between unequal friends stays close.
//!
//! Each player counts its own tags and shields, and reports both. A shield stops one missile.

use std::time::{Duration, Instant};

/// The tag that made us respawn may not be in its shooter's report yet. So for this long after a
/// respawn, we count our shields again whenever a report comes.
const RECOUNT: Duration = Duration::from_millis(1500);
/// A rat that has shields keeps them until the gap is this many points below `least_gap`. A shot
/// costs its shooter a point, so without this margin the best rat's shot could close the gap, and
/// remove the very shield that it was about to hit.
const SLACK: i32 = 2;

/// How a mode gives shields.
#[derive(Clone, Copy, Debug)]
pub struct ShieldRule {
    /// A rat respawns with one shield for every `tags_per_shield` tags by which it trails the rat
    /// with the most tags.
    pub tags_per_shield: u16,
    /// The most shields that a rat can have.
    pub most: u8,
    /// A rat has caught up, and loses its shields, once no rival is this many points ahead of it.
    /// If a rat kept its shields until the tags were level, falling behind on purpose would win.
    pub least_gap: i32,
}

/// How far our rat is behind the rat with the most tags, and behind the rat with the best score.
#[derive(Clone, Copy, Debug)]
pub struct Deficit {
    pub tags: u16,
    /// The marker's points are left out. Otherwise the cheese that a hunting rat picks up would
    /// cost that rat the shields that it needs against a rat that waits in a dead end.
    pub points: i32,
}

/// Our own rat's shields. They are given at a respawn, and last until they are broken or until our
/// rat has caught up.
///
/// Call [`update`](Self::update) at every update, and [`stop_missile`](Self::stop_missile) for a
/// hit that would otherwise tag our rat.
#[derive(Debug, Default)]
pub struct Shields {
    /// How many shields our rat has been given since it last respawned, and how many of those are
    /// broken.
    given: u8,
    broken: u8,
    respawned: Option<Instant>,
    /// How often our rat had been tagged at the last update.
    times_tagged: u32,
}

impl Shields {
    /// Gives the shields that are due, or takes them away. `rule` is `None` in a mode without
    /// shields.
    pub fn update(
        &mut self,
        now: Instant,
        rule: Option<ShieldRule>,
        deficit: Deficit,
        times_tagged: u32,
    ) {
        let has_respawned = times_tagged != self.times_tagged;
        if has_respawned {
            *self = Self { respawned: Some(now), times_tagged, ..Self::default() };
        }

        let Some(rule) = rule else {
            self.given = 0;
            return;
        };
        let slack = if self.left() > 0 { SLACK } else { 0 };
        let is_behind = deficit.tags > 0 && deficit.points >= rule.least_gap - slack;
        if !is_behind {
            self.given = 0;
            return;
        }

        if self.respawned.is_some_and(|respawned| now - respawned <= RECOUNT) {
            let due = (deficit.tags / rule.tags_per_shield).min(rule.most.into());
            self.given = self.given.max(due as u8);
        }
    }

    pub fn left(&self) -> u8 {
        self.given.saturating_sub(self.broken)
    }

    /// Breaks a shield if there is one, and says whether there was.
    pub fn stop_missile(&mut self) -> bool {
        let has_shield = self.left() > 0;
        if has_shield {
            self.broken += 1;
        }
        has_shield
    }
}
