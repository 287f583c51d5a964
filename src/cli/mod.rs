//! The command line: flags in, an exit code out.

mod args;
mod capture;
mod config;
mod config_values;
mod doctor;
mod failure;
mod find;
mod flags;
mod headless;
mod inspect;
#[cfg_attr(not(feature = "internet"), path = "no_invite.rs")]
mod invite;
mod join;
mod lab;
mod ladder;
mod log;
mod man;
mod maze;
mod pacman;
mod pasted;
mod play;
mod preferences;
mod replay;
mod scope;
#[cfg_attr(not(feature = "ssh"), path = "no_serve.rs")]
mod serve;
mod settings;
mod stats;
mod suggest;
mod tools;
mod values;
mod watch;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use tokio::sync::mpsc;

use crate::game::harmless;
use crate::net::descriptors;
use crate::play::signals::{self, Signal};
use crate::screens::play::Ending;
use crate::terminal::local::{self, LocalTerminal};
use crate::terminal::{self, Screen};
use crate::util::problem::Problem;
use args::Args;
use failure::Failure;
use tools::{Inspect, MazeTool, Tool};

/// What this process is to an invited match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Player,
    #[cfg(feature = "ssh")]
    Server,
    Onlooker,
}

/// Runs the `mazewar` command.
pub fn main() -> ExitCode {
    let Err(Failure { exit_code, problem }) = run() else { return ExitCode::SUCCESS };
    let Problem { what, cause, hint } = problem;
    for (label, text) in [("mazewar:", Some(what)), ("  cause:", cause), ("  hint: ", hint)] {
        // With stderr gone, the exit code is all that is left to say.
        let _ = text.map(|text| writeln!(io::stderr(), "{label} {}", one_line(text)));
    }
    exit_code.into()
}

fn run() -> Result<(), Failure> {
    let args = Args::from_command_line()?;
    descriptors::raise_limit();
    if let Some(path) = &args.log {
        log::start(path)?;
    }
    let is_live = matches!(
        &args.tool,
        None | Some(
            Tool::Play
                | Tool::Join { .. }
                | Tool::Watch { .. }
                | Tool::Inspect(Inspect { file: None, .. })
        )
    );
    if args.record.is_some() && !is_live {
        let what = "--record works only when playing, watching or inspecting live";
        return Err(Failure::usage(Problem::new(what)));
    }
    match &args.tool {
        None | Some(Tool::Play) => block_on(play_or_climb(&args, None)),
        Some(Tool::Join { target }) => block_on(play_or_climb(&args, Some(&target.join(" ")))),
        Some(Tool::Doctor { internet }) => block_on(doctor::run(&args, *internet)),
        Some(Tool::Serve(options)) => serve::run(&args, options),
        Some(Tool::Ladder { stage }) => block_on(ladder::run(&args, *stage)),
        Some(Tool::Stats { json }) => stats::run(*json),
        Some(Tool::Find { json }) => block_on(find::run(&args, *json)),
        Some(Tool::Watch { code }) => block_on(watch::run(&args, &code.join(" "))),
        Some(Tool::Replay { file, json }) => block_on(replay::run(&args, file, *json)),
        Some(Tool::Inspect(options)) => block_on(inspect::run(&args, options)),
        Some(Tool::Lab { scene }) => block_on(lab::run(&args, scene.as_deref())),
        Some(Tool::Pacman { role }) => block_on(pacman::run(&args, role.as_ref())),
        Some(Tool::Maze { tool }) => maze::run(tool.as_ref().unwrap_or(&MazeTool::List)),
        Some(Tool::Completions { shell }) => {
            // Into memory first, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut args::manual(), "mazewar", &mut script);
            quietly(io::stdout().write_all(&script))
        }
        Some(Tool::Man) => quietly(man::write(&mut io::stdout())),
        Some(Tool::Config { path: false }) => print(config::DEFAULT),
        Some(Tool::Config { path: true }) => {
            let homeless =
                || Failure::usage(Problem::new("there is no home folder").hint("use --config"));
            print(&format!("{}\n", config::usual_path().ok_or_else(homeless)?.display()))
        }
    }
}

async fn play_or_climb(args: &Args, target: Option<&str>) -> Result<(), Failure> {
    match play::run(args, target).await? {
        Ending::Ladder(_) => {
            ladder::run(&Args { invite: false, record: None, spawn: None, ..args.clone() }, None)
                .await
        }
        _ => Ok(()),
    }
}

fn block_on(work: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(Failure::io("cannot start"))?;
    let result = runtime.block_on(work);
    // Dropping it would wait for a write to a terminal that may never read again.
    runtime.shutdown_background();
    result
}

/// `otherwise` goes on to say what can be done without one.
fn need_terminal(otherwise: &str) -> Result<(), Failure> {
    let problem = Problem::new("not a terminal").hint(format!("run it in one{otherwise}"));
    local::is_present().then_some(()).ok_or(Failure::usage(problem))
}

fn listen_for_signals() -> Result<mpsc::Receiver<Signal>, Failure> {
    signals::listen().map_err(Failure::io("cannot listen for signals"))
}

/// Shows `screen` on this process's terminal, until it quits or a signal comes.
async fn show(screen: &mut impl Screen) -> io::Result<()> {
    let mut signals = signals::listen()?;
    terminal::run(LocalTerminal::open()?, screen, signals.recv()).await
}

fn print(text: &str) -> Result<(), Failure> {
    quietly(io::stdout().write_all(text.as_bytes()))
}

/// A reader that has seen enough and closed the pipe is no failure.
fn quietly(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(Failure::io("cannot write to stdout")),
    }
}

fn warn(text: impl Display) {
    let _ = writeln!(io::stderr(), "mazewar: warning: {}", one_line(text));
}

/// Safe to print, even if it quotes what the user gave us.
fn one_line(text: impl Display) -> String {
    text.to_string().chars().filter_map(harmless).collect()
}
