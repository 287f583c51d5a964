//! The scenes, and the setups that they share.

mod hits;
mod membership;

use std::time::Duration;

use super::script::Fact::Knows;
use super::script::Step::{Start, Until, WaitMillis};
use super::script::{Caption, Fact, Scene, Step};
use super::setup::Peer::{Alice, Bob};
use super::setup::{Rulebook, Setup};
use crate::game::{Direction, Pose};
use crate::protocol::Protocol;
use crate::rules::Mode;

pub static SCENES: [Scene; 6] =
    [membership::JOIN, hits::TAG, hits::LAG, membership::SLEEP, membership::SPLIT, hits::MAPAN];

/// The rats face each other across four cells, and a side passage opens to Bob's right.
const BY_THE_LETTER: Setup = Setup {
    protocol: Protocol::Ratpack,
    rulebooks: [Rulebook::Letter; 2],
    mode: Mode::Classic,
    maze: None,
    spawns: [Pose::new(1, 4, Direction::East), Pose::new(1, 8, Direction::West)],
    delay: Duration::from_millis(100),
};

const WITH_RECOVERY: Setup = Setup { rulebooks: [Rulebook::Recovery; 2], ..BY_THE_LETTER };

/// Alice founds a match, Bob joins it, and the two have been playing for a while.
const BOTH_PLAY: &[Step] = &[
    Start(Alice),
    WaitMillis(8000),
    Start(Bob),
    Until(&[Knows(Alice), Knows(Bob)]),
    WaitMillis(5250),
];

const fn explain(facts: &'static [Fact], source: &'static str, text: &'static str) -> Step {
    Step::Explain(facts, Caption { text, source })
}
