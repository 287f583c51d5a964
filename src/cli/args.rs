//! The flags and the subcommands.

use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches, Parser};

use super::flags::Flag;
use super::preferences::{PLAYING, Preferences};
use super::tools::Tool;
use super::values::parse_spawn;
use super::{Failure, pasted, scope, suggest};
use crate::game::Pose;
use crate::play::RecordTo;
use crate::util::problem::Problem;

const ABOUT: &str =
    "A first-person maze shooter for terminals. Everyone on the LAN who runs it is in the match.";

const EXAMPLES: &str = "\
Examples:
  mazewar --name Alice                     play; friends on the LAN type the same
  mazewar --invite                         play across the internet, with a code
  mazewar join 192.168.2.7                 join a friend on another subnet
  mazewar serve                            let friends play with nothing but ssh
  mazewar --offline                        play against bots at once
  mazewar ladder                           ten stages against bots
  mazewar --maze arena --round-time 5m     choose the maze and the rounds
  mazewar --protocol mapan --maze city     a party of up to 64
  mazewar watch                            the big screen
  mazewar doctor                           we cannot see each other";

const EXIT_CODES: &str = "\
Exit codes:
  0  done                             3  stopped by another player (--strict)
  1  network or I/O error             4  the match is full (--strict)
  2  bad flag or file, no terminal    5  gave up joining (--strict)
  130  a second Ctrl-C";

const FILES: &str = "Files";
const PROGRAMS: &str = "For programs and tests";

#[derive(Clone, Debug, Parser)]
#[command(name = "mazewar", version, about = ABOUT, after_help = EXIT_CODES)]
#[command(help_template = format!("{ABOUT}\n\n{EXAMPLES}\n\n{{usage-heading}} {{usage}}\n\n{{all-args}}{{after-help}}"))]
pub struct Args {
    #[command(subcommand)]
    pub tool: Option<Tool>,
    /// Play against bots at once, with no network
    #[arg(long, help_heading = PLAYING)]
    pub offline: bool,
    /// Found a match on the internet, and show the code that lets friends in
    #[arg(long, help_heading = PLAYING, conflicts_with_all = ["offline", "strict"])]
    pub invite: bool,
    /// Add this many bots to the match [default: 0, or up to 3 with --offline]
    #[arg(long, help_heading = PLAYING, value_name = "N", allow_negative_numbers = true)]
    pub bots: Option<u8>,
    #[command(flatten)]
    pub preferences: Preferences,
    /// Read this config file instead of the usual one
    #[arg(long, help_heading = FILES, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Write the match to this pcap file, when playing, watching or inspecting live
    #[arg(long, help_heading = FILES, global = true, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Let --record overwrite a file
    #[arg(long, help_heading = FILES, global = true)]
    pub force: bool,
    /// Append a log to this file; RUST_LOG sets the detail
    #[arg(long, help_heading = FILES, global = true, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Take commands on stdin and write JSON Lines to stdout, with no screen
    #[arg(long, help_heading = PROGRAMS)]
    pub headless: bool,
    /// Follow the protocol's specification to the letter, and exit where it says to
    #[arg(long, help_heading = PROGRAMS)]
    pub strict: bool,
    /// Your first position, such as 3,6,north
    #[arg(long, help_heading = PROGRAMS, value_name = "X,Y,DIRECTION", value_parser = parse_spawn, allow_hyphen_values = true)]
    pub spawn: Option<Pose>,
    /// With the name, decides every random choice
    #[arg(long, help_heading = PROGRAMS, global = true, value_name = "NUMBER", allow_negative_numbers = true)]
    pub seed: Option<u64>,
}

/// The man page has the examples too. It fills its lines, so each is a paragraph.
pub fn manual() -> clap::Command {
    let examples = EXAMPLES.lines().filter_map(|line| line.trim().split_once("  "));
    let examples = examples.map(|(command, meaning)| format!("\n\n{command}: {}", meaning.trim()));
    scope::distribute(Args::command()).long_about(ABOUT.to_owned() + &examples.collect::<String>())
}

impl Args {
    pub fn is_on_screen(&self) -> bool {
        !self.headless && !matches!(self.tool, Some(Tool::Serve(_)))
    }

    pub fn record_to(&self) -> Option<RecordTo> {
        self.record.clone().map(|path| RecordTo { path, may_overwrite: self.force })
    }

    /// The flags of play count before a subcommand that takes them, and after it.
    pub fn from_command_line() -> Result<Self, Failure> {
        let arguments = pasted::unquote(std::env::args_os().collect());
        let flags = Self::command();
        let matches = scope::distribute(flags.clone()).try_get_matches_from(&arguments);
        pasted::check_dashes(&arguments, &matches, &flags)?;
        let matches = matches.map_err(|it| suggest::explain(it, &arguments, &flags))?;
        let ignored = scope::check(&flags, &matches)?;
        let mut before = Self::from_arg_matches(&matches)?;
        // The log is opened for every subcommand alike.
        if ignored.contains(&Flag::Log) {
            before.log = None;
        }
        let Some(of_tool) = scope::of_playing_tool(&matches) else { return Ok(before) };
        let after = Self::from_arg_matches(of_tool)?;
        let args = Self {
            preferences: after.preferences.or(before.preferences),
            bots: after.bots.or(before.bots),
            spawn: after.spawn.or(before.spawn),
            headless: after.headless || before.headless,
            offline: after.offline || before.offline,
            invite: after.invite || before.invite,
            strict: after.strict || before.strict,
            ..before
        };
        if args.invite && (args.offline || args.strict) {
            let problem = "--invite cannot be used with --offline or --strict";
            return Err(Failure::usage(Problem::new(problem)));
        }
        Ok(args)
    }
}
