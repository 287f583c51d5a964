//! Which flags each subcommand heeds. Its help leaves out the others, and it warns of those that it ignores.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use super::{Failure, warn};
use crate::util::problem::Problem;

const LAN: &str = "protocol group port side-port interface ttl";
const RELAY: &str = "relay relay-cert";
const PICTURE: &str = "theme color pixels ascii reduced-motion";
const PLAYER: &str = "name layout bell seed";
const RECORD: &str = "record force";
const MATCH: &str = "bots skill maze mode round-time round-score spawn";

const INSPECT_FILE: &str = "inspect FILE";

/// Each subcommand, and the flags that it heeds besides its own.
const HEEDED: [(&str, &[&str]); 17] = [
    (
        "play",
        &["config log headless invite offline strict", PLAYER, MATCH, PICTURE, LAN, RELAY, RECORD],
    ),
    ("join", &["config log headless", PLAYER, MATCH, PICTURE, LAN, RELAY, RECORD]),
    ("serve", &["config log invite theme reduced-motion", MATCH, LAN, RELAY]),
    ("ladder", &["config log spawn", PLAYER, PICTURE]),
    ("find", &["config log", LAN]),
    ("watch", &["config log maze", PICTURE, LAN, RELAY, RECORD]),
    ("replay", &["config maze port", PICTURE]),
    ("inspect", &["config log maze", LAN, RECORD]),
    (INSPECT_FILE, &["maze port"]),
    ("lab", &["config theme color ascii reduced-motion layout"]),
    ("pacman", &["config color ascii reduced-motion layout port interface seed"]),
    ("doctor", &["config log", LAN, RELAY]),
    ("stats", &[]),
    ("maze", &[]),
    ("config", &[]),
    ("completions", &[]),
    ("man", &[]),
];

/// These take the flags of play after their name too, and refuse those that they do not heed.
const PLAYING: [&str; 4] = ["play", "join", "serve", "ladder"];

fn heeds(tool: &str, flag: &Arg) -> bool {
    let groups = HEEDED.iter().filter(|it| it.0 == tool).flat_map(|it| it.1);
    groups.flat_map(|it| it.split(' ')).any(|it| Some(it) == flag.get_long())
}

/// Gives each subcommand its own copy of the flags, so that it can hide some.
pub fn distribute(command: Command) -> Command {
    let flags = Vec::from_iter(command.get_arguments().cloned());
    command.mut_subcommands(|tool| {
        let name = tool.get_name().to_owned();
        let taken = flags.iter().filter(|it| it.is_global_set() || PLAYING.contains(&&*name));
        tool.args(taken.map(|it| it.clone().hide(!heeds(&name, it))))
    })
}

/// The matches of the subcommand, if it has flags of play.
pub fn of_playing_tool(matches: &ArgMatches) -> Option<&ArgMatches> {
    PLAYING.iter().find_map(|it| matches.subcommand_matches(it))
}

/// Refuses the flags that the subcommand does not heed, or warns of them and gives their names.
pub fn check(command: &Command, matches: &ArgMatches) -> Result<Vec<String>, Failure> {
    let Some((tool, of_tool)) = matches.subcommand() else { return Ok(Vec::new()) };
    let is_given = |flag: &Arg| {
        let mut places = [matches].into_iter().chain(of_playing_tool(matches));
        places.any(|it| it.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine))
    };
    // `maze generate` has a `--seed` of its own.
    let nested =
        of_tool.subcommand_name().and_then(|it| command.find_subcommand(tool)?.find_subcommand(it));
    let is_own = |flag: &Arg| {
        nested.is_some_and(|it| it.get_arguments().any(|it| it.get_id() == flag.get_id()))
    };
    let has_file = tool == "inspect" && of_tool.contains_id("file");
    let tool = if has_file { INSPECT_FILE } else { tool };
    let mut ignored = Vec::new();
    for flag in command.get_arguments().filter(|it| is_given(it) && !heeds(tool, it) && !is_own(it))
    {
        let name = format!("--{}", flag.get_long().unwrap_or_default());
        if PLAYING.contains(&tool) && !flag.is_global_set() {
            return Err(Failure::usage(Problem::new(format!(
                "{name} cannot be used with `{tool}`"
            ))));
        }
        ignored.push(name);
    }
    // That is an error of its own.
    ignored.retain(|it| it != "--record");
    if !ignored.is_empty() {
        warn(format_args!("`{tool}` ignores {}", ignored.join(", ")));
    }
    Ok(ignored)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_table_has_every_subcommand_and_only_real_flags() {
        let command = crate::cli::Args::command();
        assert!(
            command.get_subcommands().all(|tool| HEEDED.iter().any(|it| it.0 == tool.get_name()))
        );
        for name in HEEDED.iter().flat_map(|it| it.1).flat_map(|it| it.split(' ')) {
            assert!(command.get_arguments().any(|it| it.get_long() == Some(name)), "{name}");
        }
    }
}
