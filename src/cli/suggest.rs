//! The command that was meant by a word that is no subcommand.

use std::ffi::OsString;
use std::path::Path;

use clap::Command;
use clap::error::{ContextKind, ErrorKind};

use super::Failure;
use super::values::parse_mode;
use crate::game::Maze;
use crate::net::words;

const HOSTING: &str = "`mazewar` hosts on the LAN, `mazewar --invite` on the internet, \
    and `mazewar serve` for friends with only ssh";

/// The failure for `error`. Where we can tell what was meant, that is its hint.
pub fn explain(error: clap::Error, arguments: &[OsString], command: &Command) -> Failure {
    let word = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    let word = word.filter(|_| error.kind() == ErrorKind::InvalidSubcommand);
    let mut failure = Failure::from(error);
    let typed = Vec::from_iter(arguments.iter().skip(1).filter_map(|it| it.to_str()));
    let Some(place) = typed.iter().rposition(|&it| Some(it) == word.as_deref()) else {
        return failure;
    };
    let (before, word) = (&typed[..place], typed[place]);
    let rest = Vec::from_iter(typed[place..].iter().copied().take_while(|it| !it.starts_with('-')));
    let similar = failure.problem.hint.take();
    let is_after = |tool: &str| before.contains(&tool);
    failure.problem.hint = Some(if is_after("pacman") {
        similar.filter(|_| !is_address(word)).unwrap_or(meant(&format!("pacman join {word}")))
    } else if is_after("maze") {
        let both =
            format!("`mazewar --maze {word}` plays in it, and `mazewar maze show {word}` draws it");
        similar.filter(|_| !is_maze(word)).unwrap_or(both)
    } else {
        let is_name = word.starts_with(char::is_uppercase);
        (at_the_top(word, &rest.join(" "), command).or(similar))
            .or(is_name.then(|| meant(&format!("--name {word}"))))
            .unwrap_or("`mazewar --help` lists the subcommands".to_owned())
    });
    failure
}

/// `words` are `word` and those after it.
fn at_the_top(word: &str, words: &str, command: &Command) -> Option<String> {
    let has_ending = |ending: &&str| Path::new(word).extension().is_some_and(|it| it == *ending);
    Some(match word {
        "host" | "create" | "new" | "start" | "server" => HOSTING.to_owned(),
        "solo" | "single" | "singleplayer" => meant("--offline"),
        _ if command.get_arguments().any(|it| it.get_long() == Some(word)) => {
            meant(&format!("--{words}"))
        }
        _ if ["pcap", "pcapng"].iter().any(has_ending) => meant(&format!("replay {word}")),
        _ if parse_mode(word).is_ok() && word != "classic" => meant(&format!("--mode {word}")),
        _ if is_maze(word) => meant(&format!("--maze {word}")),
        _ if is_address(word) => meant(&format!("join {word}")),
        _ if words::is_code(&words.replace(' ', "-")) => meant(&format!("join {words}")),
        _ => return None,
    })
}

fn meant(arguments: &str) -> String {
    format!("did you mean `mazewar {arguments}`?")
}

fn is_maze(word: &str) -> bool {
    Maze::built_in(word).is_some() || word.ends_with(".txt") || Path::new(word).is_file()
}

fn is_address(word: &str) -> bool {
    word.contains(['.', ':']) || word == "localhost"
}
