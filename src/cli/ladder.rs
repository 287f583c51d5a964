//! `mazewar ladder`.

use super::args::Preferences;
use super::play::Game;
use super::{Args, Failure, stats};
use crate::bot::ladder::STAGES;
use crate::protocol::Protocol;
use crate::screens::play::Ending;

/// From the stage with this `number`, or else the first that has not been cleared.
pub async fn run(args: &Args, number: Option<u8>) -> Result<(), Failure> {
    let bests = || {
        let stats = stats::load();
        STAGES.map(|it| stats.ladder.get(it.name).copied())
    };
    let mut index = number.map_or_else(
        || bests().iter().position(Option::is_none).unwrap_or(STAGES.len() - 1),
        |it| usize::from(it) - 1,
    );
    loop {
        let stage = STAGES[index];
        let preferences = Preferences {
            maze: Some(stage.maze.into()),
            mode: Some(stage.mode),
            skill: Some(stage.skill),
            round_time: stage.goal().seconds.map(Into::into),
            round_score: Some(0),
            protocol: Some(Protocol::Ratpack),
            ..args.preferences.clone()
        };
        let args = Args { offline: true, bots: Some(stage.bots), preferences, ..args.clone() };
        match (Game {
            args: &args,
            target: None,
            stage: Some((index, bests()[index])),
            setup: None,
        })
        .play()
        .await?
        {
            Ending::Stage(next) => index = next,
            Ending::Quit | Ending::Invite(_) => return Ok(()),
        }
    }
}
