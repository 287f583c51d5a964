//! Ten short matches against bots, each harder than the last.

use std::num::NonZeroU32;

use super::Skill::{self, Easy, Hard, Normal};
use crate::node::{Player, Snapshot};
use crate::rules::Goal;
use crate::rules::Mode::{self, Cheese, Classic, Teams};

/// Every stage is one round of a minute.
pub const GOAL: Goal = Goal { seconds: NonZeroU32::new(60), score: None };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    /// Best results are stored under it, so it never changes.
    pub name: &'static str,
    pub maze: &'static str,
    pub mode: Mode,
    pub bots: u8,
    pub skill: Skill,
}

pub const STAGES: [Stage; 10] = [
    stage("First blood", "pit", Classic, 1, Easy),
    stage("Say cheese", "duel", Cheese, 3, Easy),
    stage("Open floor", "arena", Classic, 7, Easy),
    stage("The old maze", "classic", Classic, 1, Normal),
    stage("Two by two", "arena", Teams, 3, Normal),
    stage("Feeding time", "rings", Cheese, 3, Normal),
    stage("Long shots", "gallery", Classic, 5, Normal),
    stage("House party", "manor", Teams, 5, Hard),
    stage("Corners", "warren", Classic, 3, Hard),
    stage("Rat king", "arena", Classic, 7, Hard),
];

const fn stage(
    name: &'static str,
    maze: &'static str,
    mode: Mode,
    bots: u8,
    skill: Skill,
) -> Stage {
    Stage { name, maze, mode, bots, skill }
}

/// By how much the player leads the best bot, or its team the other. A stage is cleared above 0.
pub fn margin(snapshot: &Snapshot) -> i64 {
    let signed = |it: Player| i64::from(it.score) * if it.team == snapshot.team { 1 } else { -1 };
    match snapshot.team {
        Some(_) => snapshot.players().map(signed).sum(),
        None => {
            i64::from(snapshot.score)
                - snapshot.rivals.iter().map(|it| it.score.into()).max().unwrap_or(0)
        }
    }
}
