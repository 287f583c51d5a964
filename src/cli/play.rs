//! `mazewar` and `mazewar join`: playing on the screen, or headless.

use std::future::pending;
use std::io::{self, Write};

use tokio::runtime::Handle;

use super::invite::Session;
use super::settings::Settings;
use super::{Args, Failure, headless, join, listen_for_signals, need_terminal, warn};
use crate::net::{Hub, Network, Reach};
use crate::node::task::{Invite, Notice, Request};
use crate::play::{self, Controls, Plan, PlayError, Player, Recording};
use crate::screens::play::{self as screen, Options};
use crate::terminal::local::LocalTerminal;

/// `target` is a host or a code.
pub async fn run(args: &Args, target: Option<&str>) -> Result<(), Failure> {
    let mut settings = Settings::resolve(args)?;
    let (mut host, mut session) = (None, None);
    match target {
        Some(code) if join::is_code(code) => {
            session = Some(Session::open(args, &mut settings, Some(code), true).await?)
        }
        Some(target) => host = Some(join::find_host(args, target, &mut settings).await?),
        None => {}
    }
    let mut plan = settings.plan(args)?;
    if !args.headless {
        need_terminal(", or pass --headless to play through a pipe")?;
    }
    if args.invite {
        session = Some(Session::open(args, &mut settings, None, true).await?);
    }
    let network = match &session {
        Some(session) => Network::Memory(session.hub()),
        None if args.offline => Network::Memory(Hub::new(plan.net.clone(), Reach::Offline)),
        None => Network::Lan(plan.net.clone(), host),
    };
    plan.founds_at_once |= args.invite;
    let result =
        play_on(args, settings, plan, network, session.as_ref().map(Session::invite)).await;
    if let Some(session) = session {
        session.close().await;
    }
    result
}

async fn play_on(
    args: &Args,
    settings: Settings,
    plan: Plan,
    network: Network,
    invite: Option<Invite>,
) -> Result<(), Failure> {
    let (signals, is_headless) = (listen_for_signals()?, args.headless);
    let Settings { appearance, keymap, .. } = settings;
    let options = Options {
        appearance,
        keymap,
        skill: plan.skill,
        group: Some(plan.net.group),
        ..Options::default()
    };
    let start = |tap| Player::start(plan, network, tap).map_err(Failure::from);
    let (mut recording, player) = Recording::start(args.record_to(), start)?;
    if let Some(invite) = invite {
        let _ = player.1.seat.requests.try_send(Request::Echo(Notice::Invite(invite).into()));
    }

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
    screen::run(LocalTerminal::open()?, &mut controls, options, pending::<()>()).await?;
    while let Some(line) = screen::next_awaited(&mut controls.seat).await {
        let _ = writeln!(io::stderr(), "{line}");
    }
    Ok(())
}
