//! `mazewar` and `mazewar join`: playing on the screen, or headless.

use std::future::pending;
use std::io::{self, Write};

use tokio::runtime::Handle;
use tokio::sync::oneshot;

use super::invite::InternetMatch;
use super::settings::Settings;
use super::{
    Args, Failure, Part, headless, join, listen_for_signals, need_terminal, one_line, warn,
};
use crate::net::{Hub, Network, Reach, words};
use crate::node::task::{Notice, Request};
use crate::play::{self, Controls, Plan, PlayError, Recording, RunningPlayer, Setup, profile};
use crate::screens::play::{self as screen, Ending, Lessons, Options};
use crate::terminal::local::LocalTerminal;

/// `target` is a host or a code.
pub async fn run(args: &Args, target: Option<&str>) -> Result<Ending, Failure> {
    let ending = Game { args, target, stage: None, setup: None }.play().await?;
    if let Ending::Invite(setup) = ending {
        let args =
            Args { invite: true, offline: false, strict: false, record: None, ..args.clone() };
        return Game { args: &args, target: None, stage: None, setup }.play().await;
    }
    Ok(ending)
}

pub struct Game<'a> {
    pub args: &'a Args,
    pub target: Option<&'a str>,
    /// The index of a stage of the ladder, and the best score in it.
    pub stage: Option<(usize, Option<i32>)>,
    /// It takes the place of the flags.
    pub setup: Option<Setup>,
}

impl Game<'_> {
    pub async fn play(self) -> Result<Ending, Failure> {
        let (args, mut settings) = (self.args, Settings::resolve(self.args)?);
        let (mut host, mut internet) = (None, None);
        match self.target {
            Some(code) if words::is_code(code) => {
                internet =
                    Some(InternetMatch::open(args, &mut settings, Some(code), Part::Player).await?)
            }
            Some(target) => host = Some(join::find_host(args, target, &mut settings).await?),
            None => {}
        }
        let mut plan = settings.plan(args)?;
        self.setup.iter().for_each(|it| it.clone().apply_to(&mut plan));
        if !args.headless {
            need_terminal(", or pass --headless to play through a pipe")?;
        }
        if args.invite {
            internet = Some(InternetMatch::open(args, &mut settings, None, Part::Player).await?);
        }
        let network = match &internet {
            Some(internet) => Network::Memory(internet.hub()),
            None if args.offline => Network::Memory(Hub::new(plan.net.clone(), Reach::Offline)),
            None => Network::Lan(plan.net.clone(), host),
        };
        plan.founds_at_once |= args.invite;
        let config_path = args.config.clone();
        let (changes, writer) =
            profile::start_writer(move || super::config::menu_settings(config_path.as_deref()));
        let options = Options { profile: Some(changes), ..self.options(settings, &plan) };
        let result = self.play_on(options, plan, network, internet.as_mut()).await;
        if let Some(internet) = internet {
            internet.close().await;
        }
        // Only a front end that has ended has dropped its sender.
        if matches!(result, Ok(Some(_))) {
            writer.join().into_iter().flatten().for_each(warn);
        }
        Ok(result?.unwrap_or_default())
    }

    fn options(&self, settings: Settings, plan: &Plan) -> Options {
        Options {
            appearance: settings.appearance,
            keymap: settings.keymap,
            skill: plan.skill,
            group: Some(plan.net.group),
            can_pause: self.args.offline,
            can_invite: cfg!(feature = "internet"),
            has_bell: settings.preferences.bell.unwrap_or(false),
            lessons: Lessons::without(&settings.learned),
            stage: self.stage,
            seed: plan.node.seed,
            ..Options::default()
        }
    }

    async fn play_on(
        &self,
        options: Options,
        plan: Plan,
        network: Network,
        mut internet: Option<&mut InternetMatch>,
    ) -> Result<Option<Ending>, Failure> {
        let (signals, is_headless) = (listen_for_signals()?, self.args.headless);
        let state_file = internet.as_mut().and_then(|it| it.take_state_file());
        let start =
            |tap| RunningPlayer::start_with(state_file, plan, network, tap).map_err(Failure::from);
        let (mut recording, player) = Recording::start(self.args.record_to(), start)?;
        if let Some(internet) = internet {
            let requests = player.1.handle.requests.downgrade();
            let tell = move |notice: Notice| {
                requests.upgrade()?.try_send(Request::Echo(notice.into())).ok()
            };
            tell(Notice::Invite(internet.invite()));
            let trouble = internet.relay_trouble();
            tokio::spawn(async move { tell(Notice::Warning(one_line(trouble.await?))) });
        }

        let (runtime, (ended, mut ending)) = (Handle::current(), oneshot::channel());
        let front_end = move |controls: Controls| match is_headless {
            true => headless::run(controls.handle),
            false => runtime.block_on(on_screen(controls, options)).map(|it| _ = ended.send(it)),
        };
        let result = play::run(player, &mut recording, signals, front_end).await;
        if !matches!(result, Err(PlayError::Interrupted | PlayError::Panicked)) {
            recording.finish().await.into_iter().for_each(warn);
        }
        result.map(|()| ending.try_recv().ok()).map_err(|error| match error {
            PlayError::FrontEnd(source) if is_headless => {
                Failure::io("cannot write to stdout")(source)
            }
            PlayError::FrontEnd(source) => Failure::io("terminal error")(source),
            PlayError::Ended(outcome) => Failure::ended(outcome),
            PlayError::Interrupted => Failure::interrupted(),
            PlayError::Panicked => Failure::panicked(),
        })
    }
}

async fn on_screen(mut controls: Controls, options: Options) -> io::Result<Ending> {
    let ending =
        screen::run(LocalTerminal::open()?, &mut controls, options, pending::<()>()).await?;
    while let Some(line) = screen::next_awaited(&mut controls.handle).await {
        let _ = writeln!(io::stderr(), "{line}");
    }
    Ok(ending)
}
