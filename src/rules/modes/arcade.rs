//! The default mode for a person on a screen: a duel that stays close, and in which nobody gains by
//! hiding.
//!
//! The numbers are tuned with the scripted players of `tests/library/balance.rs`.

use std::time::Duration;

use super::Definition;
use super::classic::CLASSIC;
use crate::rules::marker::{MarkerRule, Reward};
use crate::rules::shields::ShieldRule;

pub const ARCADE: Definition = Definition {
    name: "arcade",
    summary: "In a duel the first hit counts. Cheese is worth 5. Falling behind earns shields.",
    // Otherwise a rat would walk up to the other during the podium, and fire as the round begins.
    deals_places: true,
    first_hit_wins: true,
    shields: Some(ShieldRule { tags_per_shield: 2, most: 3, least_gap: 20 }),
    marker: Some(MarkerRule {
        name: "cheese",
        stay: Duration::from_secs(15),
        reward: Reward::Once(5),
    }),
    ..CLASSIC
};
