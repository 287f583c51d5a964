//! The flags and the subcommands.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use clap::{CommandFactory, FromArgMatches, Parser, value_parser};

use super::tools::Tool;
use super::values::{
    parse_group, parse_mode, parse_protocol, parse_round_score, parse_round_time, parse_spawn,
};
use super::{Failure, pasted, scope, suggest};
use crate::appearance::{Depth, Pixels, Theme};
use crate::bot::Skill;
use crate::game::Pose;
use crate::play::RecordTo;
use crate::protocol::Protocol;
use crate::rules::Mode;
use crate::terminal::KeyboardLayout;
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

const PLAYING: &str = "Playing";
const FOUNDING: &str = "For a match that you found";
const SCREEN: &str = "Screen";
const NETWORK: &str = "Network";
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

// What both a flag and the config file can set.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Preferences {
    /// Your name, cut to 31 bytes, or 20 for mapan [default: your login name]
    #[arg(long, help_heading = PLAYING)]
    pub name: Option<String>,
    /// The level of your bots [default: normal]
    #[arg(long, help_heading = PLAYING)]
    pub skill: Option<Skill>,
    /// The maze; `mazewar maze list` names the built-in ones [default: classic]
    #[arg(long, help_heading = FOUNDING, global = true, value_name = "NAME|FILE")]
    pub maze: Option<PathBuf>,
    #[arg(long, help_heading = FOUNDING, value_parser = parse_mode, help = format!("{} [default: arcade, but classic if headless]", Mode::names()))]
    pub mode: Option<Mode>,
    /// A round lasts this long, such as 90s, 1:30 or 5min, or off [default: 3min; off if headless]
    #[arg(long, help_heading = FOUNDING, value_name = "TIME", value_parser = parse_round_time, allow_hyphen_values = true)]
    pub round_time: Option<u32>,
    /// This score wins a round [default: none]
    #[arg(long, help_heading = FOUNDING, value_name = "SCORE", value_parser = parse_round_score, allow_negative_numbers = true)]
    pub round_score: Option<u32>,
    /// The look of the maze [default: stone]
    #[arg(long, help_heading = SCREEN, global = true)]
    pub theme: Option<Theme>,
    /// How many colours the terminal has [default: auto]
    #[arg(long, help_heading = SCREEN, global = true, value_name = "DEPTH")]
    pub color: Option<Depth>,
    /// Draw the view in real pixels, where the terminal has the kitty graphics protocol [default: auto]
    #[arg(long, help_heading = SCREEN, global = true, value_name = "WHEN")]
    pub pixels: Option<Pixels>,
    /// Draw with ASCII only, for fonts without blocks [default: if the locale is not UTF-8]
    #[arg(long, help_heading = SCREEN, global = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub ascii: Option<bool>,
    /// No gliding, leaning or flashing
    #[arg(long, help_heading = SCREEN, global = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub reduced_motion: Option<bool>,
    /// Ring for a tag, a line of chat and an arrival
    #[arg(long, help_heading = SCREEN, global = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub bell: Option<bool>,
    /// Your keyboard, if the terminal does not say where keys lie [default: qwerty]
    #[arg(long, help_heading = SCREEN, global = true)]
    pub layout: Option<KeyboardLayout>,
    /// ratpack for up to 8 players, or mapan for up to 64 [default: ratpack]
    #[arg(long, help_heading = NETWORK, global = true, value_parser = parse_protocol)]
    pub protocol: Option<Protocol>,
    /// The multicast group of the match [default: 224.1.1.1]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "ADDRESS", value_parser = parse_group)]
    pub group: Option<Ipv4Addr>,
    /// The port of the match [default: 5016; 5010 for mapan; 27006 for pacman]
    #[arg(long, help_heading = NETWORK, global = true, value_parser = value_parser!(u16).range(1..), allow_negative_numbers = true)]
    pub port: Option<u16>,
    /// The UDP port for mazes, chat and rounds [default: 12358]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "PORT", value_parser = value_parser!(u16).range(1..), allow_negative_numbers = true)]
    pub side_port: Option<u16>,
    /// Play only on the interface with this name or IPv4 address [default: all suitable ones]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "NAME|ADDRESS")]
    pub interface: Option<String>,
    /// How far datagrams go: 0 is this machine, 1 is the LAN [default: 1]
    #[arg(long, help_heading = NETWORK, global = true, allow_negative_numbers = true)]
    pub ttl: Option<u8>,
    /// The relay for invites, or none [default: iroh's public relays]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "URL|none")]
    pub relay: Option<String>,
    /// Trust this PEM certificate for the relay, too
    #[arg(long, help_heading = NETWORK, global = true, value_name = "FILE")]
    pub relay_cert: Option<PathBuf>,
}

impl Preferences {
    /// `other` fills in what is not set.
    pub fn or(self, other: Self) -> Self {
        Self {
            skill: self.skill.or(other.skill),
            name: self.name.or(other.name),
            maze: self.maze.or(other.maze),
            round_time: self.round_time.or(other.round_time),
            round_score: self.round_score.or(other.round_score),
            theme: self.theme.or(other.theme),
            color: self.color.or(other.color),
            ascii: self.ascii.or(other.ascii),
            pixels: self.pixels.or(other.pixels),
            reduced_motion: self.reduced_motion.or(other.reduced_motion),
            bell: self.bell.or(other.bell),
            mode: self.mode.or(other.mode),
            layout: self.layout.or(other.layout),
            protocol: self.protocol.or(other.protocol),
            group: self.group.or(other.group),
            port: self.port.or(other.port),
            side_port: self.side_port.or(other.side_port),
            interface: self.interface.or(other.interface),
            ttl: self.ttl.or(other.ttl),
            relay: self.relay.or(other.relay),
            relay_cert: self.relay_cert.or(other.relay_cert),
        }
    }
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
        before.log.take_if(|_| ignored.iter().any(|it| it == "--log"));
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
