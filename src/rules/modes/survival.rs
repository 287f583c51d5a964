//! Last rat standing. [`OwnRound`](crate::rules::own_round::OwnRound) counts a player's lives.

use super::Definition;
use super::classic::CLASSIC;

pub const SURVIVAL: Definition = Definition {
    name: "survival",
    summary: "Three lives. The last rat standing wins.",
    lives: Some(3),
    // One who is alone may only have lost the network, and must not end the others' round.
    ends_round: |_, it| it.rats > 1 && it.rats_in <= 1,
    ..CLASSIC
};
