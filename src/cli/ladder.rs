//! `mazewar ladder`: its screen and its stages, by turns.

use super::play::Game;
use super::preferences::{NetworkPreferences, Preferences};
use super::settings::Settings;
use super::{Args, Failure, need_terminal, show, stats};
use crate::bot::ladder::{STAGES, Stage};
use crate::protocol::Protocol;
use crate::screens::ladder::LadderScreen;
use crate::screens::play::Ending;
use crate::util::clock::now;

/// From the stage with this `number`, or else from the screen, at the first that has not been cleared.
pub async fn run(args: &Args, number: Option<u8>) -> Result<(), Failure> {
    need_terminal("")?;
    let mut next = number.map_or(Ending::Ladder(None), |it| Ending::Stage(usize::from(it) - 1));
    loop {
        let stats = stats::load();
        let bests = STAGES.map(|it| stats.ladder.get(it.name).copied());
        next = match next {
            Ending::Stage(index) => {
                let (args, stage) = (&args_for(args, &STAGES[index]), Some((index, bests[index])));
                Game { args, target: None, stage, setup: None }.play().await?
            }
            Ending::Ladder(index) => {
                let first_open = bests.iter().position(Option::is_none).unwrap_or(STAGES.len() - 1);
                let Settings { appearance, keymap, .. } = Settings::resolve(args)?;
                let mut screen = LadderScreen::new(
                    now(),
                    bests,
                    index.unwrap_or(first_open),
                    appearance,
                    keymap,
                );
                show(&mut screen).await.map_err(Failure::io("terminal error"))?;
                if screen.is_chosen { Ending::Stage(screen.selected) } else { Ending::Quit }
            }
            Ending::Quit | Ending::Invite(_) => return Ok(()),
        }
    }
}

fn args_for(args: &Args, stage: &Stage) -> Args {
    let preferences = Preferences {
        maze: Some(stage.maze.into()),
        mode: Some(stage.mode),
        skill: Some(stage.skill),
        round_time: stage.goal().seconds.map(Into::into),
        round_score: Some(0),
        network: NetworkPreferences {
            protocol: Some(Protocol::Ratpack),
            ..args.preferences.network.clone()
        },
        ..args.preferences.clone()
    };
    Args { offline: true, bots: Some(stage.bots), preferences, ..args.clone() }
}
