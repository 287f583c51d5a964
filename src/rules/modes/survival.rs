//! Last rat standing.

use super::Definition;
use super::classic::CLASSIC;

pub const SURVIVAL: Definition = Definition {
    name: "survival",
    summary: "Three lives. The last rat standing wins.",
    lives: Some(3),
    // A rat that was out could not move, so another rat may be standing in its cell by now.
    deals_places: true,
    ..CLASSIC
};
