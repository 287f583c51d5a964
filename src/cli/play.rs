//! `mazewar` and `mazewar join`: playing on the screen, or headless.

use std::io::{self, Write};

use tokio::runtime::Handle;

use super::settings::Settings;
use super::{Args, Failure, headless, join, listen_for_signals, need_terminal, warn};
use crate::net::{Hub, Network};
use crate::play::{self, Controls, PlayError, Player, Recording};
use crate::screens::play::{self as screen, Options};
use crate::terminal::local::LocalTerminal;

/// With a `target`, in the match that is played there.
pub async fn run(args: &Args, target: Option<&str>) -> Result<(), Failure> {
    let (mut settings, is_headless) = (Settings::resolve(args)?, args.headless);
    let host = match target {
        Some(target) => Some(join::find_host(args, target, &mut settings).await?),
        None => None,
    };
    let plan = settings.plan(args)?;
    if !is_headless {
        need_terminal(", or pass --headless to play through a pipe")?;
    }
    let signals = listen_for_signals()?;
    let Settings { appearance, keymap, .. } = settings;
    let options = Options { appearance, keymap, skill: plan.skill, group: Some(plan.net.group) };
    let network = match plan.is_offline {
        true => Network::Memory(Hub::new(plan.net.clone())),
        false => Network::Lan(plan.net.clone(), host),
    };
    let start = |tap| Player::start(plan, network, tap).map_err(Failure::from);
    let (mut recording, player) = Recording::start(args.record_to(), start)?;

    let runtime = Handle::current();
    let front_end = move |controls: Controls| match is_headless {
        true => headless::run(controls.seat),
        false => runtime.block_on(on_screen(controls, options)),
    };
    let result = play::run(player, &mut recording, signals, front_end).await;
    if !matches!(result, Err(PlayError::Interrupted | PlayError::Panicked)) {
        recording.finish().await.into_iter().for_each(warn);
    }
    result.map_err(|error| match error {
        PlayError::FrontEnd(source) if is_headless => Failure::io("cannot write to stdout")(source),
        PlayError::FrontEnd(source) => Failure::io("terminal error")(source),
        PlayError::Ended(outcome) => Failure::Ended(outcome),
        PlayError::Interrupted => Failure::Interrupted,
        PlayError::Panicked => Failure::Panicked,
    })
}

async fn on_screen(mut controls: Controls, options: Options) -> io::Result<()> {
    screen::run(LocalTerminal::open()?, &mut controls, options).await?;
    while let Some(line) = screen::next_awaited(&mut controls.seat).await {
        let _ = writeln!(io::stderr(), "{line}");
    }
    Ok(())
}
