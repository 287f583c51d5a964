//! `mazewar serve`.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread;
use std::time::Duration;

use russh::keys::HashAlg;

use super::invite::InternetMatch;
use super::settings::Settings;
use super::tools::Serve;
use super::{Args, Failure, Part, listen_for_signals, print, warn};
use crate::net::interface;
use crate::play::Plan;
use crate::play::folders;
use crate::ssh::{self, AuthorizedKeys, Config, HostKeys, Scores};
use crate::util::problem::Problem;

/// The bots that a lone guest gets, and the most that any guest can have.
const COMPANY: u8 = 3;
const MAX_BOTS: u8 = 7;
const LOG_QUEUE: usize = 1024;

pub fn run(args: &Args, options: &Serve) -> Result<(), Failure> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build();
    runtime.map_err(Failure::io("cannot start"))?.block_on(serve(args, options))
}

async fn serve(args: &Args, options: &Serve) -> Result<(), Failure> {
    let mut settings = Settings::resolve(args)?;
    if args.invite && (options.lan || options.join.is_some()) {
        return Err(Failure::usage(Problem::new("--invite cannot be used with --lan or --join")));
    }
    let internet = match args.invite || options.join.is_some() {
        true => Some(
            InternetMatch::open(args, &mut settings, options.join.as_deref(), Part::Server).await?,
        ),
        false => None,
    };
    let result = match configure(args, options, settings, internet.as_ref()) {
        Ok(config) => listen(config, options, internet.as_ref()).await,
        Err(failure) => Err(failure),
    };
    if let Some(internet) = internet {
        internet.close().await;
    }
    result
}

async fn listen(
    config: Config,
    options: &Serve,
    internet: Option<&InternetMatch>,
) -> Result<(), Failure> {
    let mut signals = listen_for_signals()?;
    let refused = |error| {
        let problem = Problem::new(format!("cannot listen on {}", options.listen));
        Failure::runtime(problem.because(error).hint("try another --listen"))
    };
    let listener = ssh::listen(options.listen).map_err(refused)?;
    print(&greeting(listener.local_addr().map_err(refused)?, &config))?;
    if let Some(internet) = internet {
        print(&format!(
            "Friends who have the game type:\n\n    {}\n\n",
            internet.invite().command
        ))?;
        let trouble = internet.relay_trouble();
        tokio::spawn(async { trouble.await.map(warn) });
    }

    // Writing can block, so it has a thread.
    let (log, lines) = sync_channel::<String>(LOG_QUEUE);
    let writer =
        thread::spawn(move || lines.iter().for_each(|line| _ = writeln!(io::stdout(), "{line}")));
    let stop = async { signals.recv().await.map(|signal| signal.to_string()).unwrap_or_default() };
    ssh::serve(listener, config, log, stop).await;
    for _ in (0..20).take_while(|_| !writer.is_finished()) {
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    Ok(())
}

fn configure(
    args: &Args,
    options: &Serve,
    settings: Settings,
    internet: Option<&InternetMatch>,
) -> Result<Config, Failure> {
    let plan = settings.plan(args)?;
    if args.bots > Some(MAX_BOTS) {
        warn(format_args!("a guest gets at most {MAX_BOTS} bots"));
    }
    let homeless = Problem::new("there is no home folder for a host key").hint("use --host-key");
    let usual = || folders::state().map(|it| it.join("ssh_host_ed25519_key"));
    let host_key = options.host_key.clone().or_else(usual).ok_or(homeless);
    let authorized_keys = options.authorized_keys.clone().map(AuthorizedKeys::load);
    Ok(Config {
        authorized_keys: authorized_keys.transpose().map_err(Failure::usage)?,
        bandwidth: options.bandwidth,
        host_keys: host_key.and_then(HostKeys::load).map_err(Failure::usage)?,
        plan: Plan {
            bots: 0,
            company: args.bots.unwrap_or(COMPANY).min(MAX_BOTS),
            max_bots: MAX_BOTS,
            is_guest: true,
            ..plan
        },
        appearance: settings.appearance,
        is_on_lan: options.lan,
        scores: options
            .scores
            .clone()
            .map(Scores::open)
            .transpose()
            .map_err(Failure::usage)?
            .map(Arc::new),
        invited: internet.map(InternetMatch::hub),
        has_invited: args.invite,
        max_connections: options.max_connections.get(),
        max_per_address: options.max_per_address.get(),
        idle_time: Duration::from_secs(
            if options.idle_time == 0 { u32::MAX } else { options.idle_time }.into(),
        ),
    })
}

fn greeting(address: SocketAddr, config: &Config) -> String {
    let (place, host) = match address.ip().is_unspecified() {
        true => {
            let interfaces = interface::survey(None).unwrap_or_default();
            (
                format!("port {} of all addresses", address.port()),
                interface::likeliest_address(&interfaces).into(),
            )
        }
        false => (address.to_string(), address.ip()),
    };
    let who = match &config.authorized_keys {
        Some(keys) => format!("Only the listed keys may enter ({}).", keys.current(warn).len()),
        None => "Anybody may enter.".to_owned(),
    };
    let fingerprint = config.host_keys.own.fingerprint(HashAlg::Sha256);
    let port = address.port();
    format!(
        "Listening on {place}. {who}\nHost key: {fingerprint}\nFriends type:\n\n    ssh -p {port} NAME@{host}\n\n\
        To watch them:\n\n    ssh -p {port} -t {host} watch\n\n"
    )
}
