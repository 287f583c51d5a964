//! What a chat application does to a command on its way.

use std::ffi::OsString;

use clap::{ArgMatches, Command};

use super::Failure;
use crate::net::words;
use crate::util::problem::Problem;

const DASHES: [char; 6] = ['‐', '‑', '‒', '–', '—', '−'];

/// Finds the relay's flags in a whole command that came as one argument of `join` or `watch`. No other
/// flag counts: the text is somebody else's, and `--record` would let it write a file.
pub fn unquote(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let tool = arguments.iter().position(|it| it == "join" || it == "watch");
    if let Some(place) = tool.map(|it| it + 1)
        && let Some(text) = arguments.get(place).and_then(|it| it.to_str())
        && words::is_code(text)
    {
        let (mut code, mut flags, mut parts) = (Vec::new(), Vec::new(), text.split_whitespace());
        while let Some(part) = parts.next() {
            let name = part.replace(DASHES, "-");
            let name = name.strip_prefix('-').map(|it| it.trim_start_matches('-'));
            if let Some(name @ ("relay" | "relay-cert")) = name {
                let value = parts.next().unwrap_or_default().trim_start_matches(['<', '"', '\'']);
                let value = value.trim_end_matches(|it: char| !it.is_alphanumeric() && it != ']');
                flags.push(format!("--{name}={value}"));
            } else {
                code.push(part);
            }
        }
        let parts = Vec::from_iter([code.join(" ")].into_iter().chain(flags).map(OsString::from));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_a_quoted_command_only_the_relays_flags_count() {
        for (text, expected) in [
            ("a b --record precious --force", "a b --record precious --force"),
            ("(a b --relay https://relay.test)", "(a b|--relay=https://relay.test"),
            (
                "a b —relay <http://r:1> --relay-cert ./r.pem!",
                "a b|--relay=http://r:1|--relay-cert=./r.pem",
            ),
        ] {
            let arguments = unquote(["join", text].map(OsString::from).into());
            assert_eq!(arguments[1..].join("|".as_ref()), expected);
        }
    }
}
