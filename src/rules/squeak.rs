//! Squeaks, by which rats find each other.
//!
//! A rat that has met no enemy for a while squeaks to the nearest enemy, and says so in its report.
//! Each of the two rats is then shown where the other is, so the clue is fair whoever started it.

use std::time::{Duration, Instant};

use super::{GameView, MemberReport};
use crate::game::{PlayerId, Who};

/// How long a rat must meet no enemy before it squeaks. It is long enough for an ambush to pay.
const QUIET: Duration = Duration::from_secs(10);
/// How long a squeak lasts. It is long enough to find the other rat on the map, and to see which
/// way that rat is going.
const LENGTH: Duration = Duration::from_millis(2500);
/// The time from the end of one squeak to the start of the next, if the two rats have still not
/// met.
const PAUSE: Duration = Duration::from_secs(4);

/// Each rat that is squeaking, and the rat that it squeaks to.
pub fn squeaks(members: &[&MemberReport]) -> Vec<(Who, Who)> {
    let mut squeaks = Vec::new();
    for from in members.iter().filter(|member| member.is_squeaking()) {
        if let Some(to) = members.iter().find(|to| from.squeaks_to(to.who)) {
            squeaks.push((from.who, to.who));
        }
    }
    squeaks
}

/// Decides when our rat squeaks, and to whom.
///
/// After a quiet spell, squeaks and pauses alternate until our rat meets an enemy. Call
/// [`update`](Self::update) whenever the game changes, and at the [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct Squeaker {
    /// The rat that ours is squeaking to.
    target: Option<PlayerId>,
    /// When the present squeak ends, or else when the next begins.
    next_change: Instant,
    /// Whether our rat was meeting an enemy at the last update.
    was_meeting: bool,
}

impl Squeaker {
    pub fn new(now: Instant) -> Self {
        Self { target: None, next_change: now + QUIET, was_meeting: false }
    }

    /// Gives the rat that our rat is squeaking to. `is_squeaked_to` is true while another rat
    /// squeaks to our rat. That gives us the same clue, so our own squeak is put off.
    pub fn update(
        &mut self,
        now: Instant,
        is_allowed: bool,
        is_squeaked_to: bool,
        game: &GameView,
    ) -> Option<PlayerId> {
        // The quiet spell counts from the end of a meeting.
        let has_just_met = game.meets_enemy || self.was_meeting;
        self.was_meeting = game.meets_enemy;

        if !is_allowed || game.nearest_enemy.is_none() {
            *self = Self::new(now);
        } else if self.target.is_some() {
            if now >= self.next_change {
                self.target = None;
                self.next_change = now + PAUSE;
            }
        } else if has_just_met {
            self.next_change = now + QUIET;
        } else if is_squeaked_to {
            self.next_change = self.next_change.max(now + LENGTH + PAUSE);
        } else if now >= self.next_change {
            self.target = game.nearest_enemy;
            self.next_change = now + LENGTH;
        }
        self.target
    }

    pub fn deadline(&self) -> Instant {
        self.next_change
    }
}
