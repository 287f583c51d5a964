//! What a chat application does to a command on its way.

use std::ffi::OsString;

use clap::{ArgMatches, Command};

use super::Failure;
use crate::net::words;
use crate::problem::Problem;

const DASHES: [char; 6] = ['‐', '‑', '‒', '–', '—', '−'];

/// Takes apart a whole command that came as one argument of `join` or `watch`, so that its flags count.
pub fn unquote(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let tool = arguments.iter().position(|it| it == "join" || it == "watch");
    if let Some(place) = tool.map(|it| it + 1)
        && let Some(text) = arguments.get(place).and_then(|it| it.to_str())
        && words::is_code(text)
    {
        let text = text.trim_matches(|it: char| it.is_whitespace() || "\"'`“”‘’.".contains(it));
        // A dash between two words of the code is no flag.
        let parts = text.split_whitespace().filter(|it| it.contains(char::is_alphanumeric));
        let parts = Vec::from_iter(parts.map(OsString::from));
        arguments.splice(place..=place, parts);
    }
    arguments
}

/// Refuses a flag whose hyphens have become a dash, where it was refused anyway or taken for a word of a code.
pub fn check_dashes(
    arguments: &[OsString],
    matches: &Result<ArgMatches, clap::Error>,
    command: &Command,
) -> Result<(), Failure> {
    let suspects = match matches.as_ref().map(ArgMatches::subcommand) {
        Ok(Some(("join", it))) => it.get_raw("target").into_iter().flatten().collect(),
        Ok(Some(("watch", it))) => it.get_raw("code").into_iter().flatten().collect(),
        Ok(_) => Vec::new(),
        Err(_) => Vec::from_iter(arguments.iter().map(OsString::as_os_str)),
    };
    let flags = command.get_subcommands().chain([command]).flat_map(Command::get_arguments);
    let flags = Vec::from_iter(flags.filter_map(|it| it.get_long()));
    for text in
        suspects.into_iter().filter_map(|it| it.to_str()).filter(|it| it.starts_with(DASHES))
    {
        let name = text.replace(DASHES, "-");
        let name = name.trim_start_matches('-').split('=').next().unwrap_or_default();
        if flags.contains(&name) {
            let problem = Problem::new(format!("'{text}' starts with a typographic dash"));
            return Err(Failure::usage(problem.hint(format!("write --{name}, with two hyphens"))));
        }
    }
    Ok(())
}
