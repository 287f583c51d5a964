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
    let typed = Vec::from_iter(arguments.iter().skip(1).filter_map(|it| it.to_str()));
    let word = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    let place = typed.iter().rposition(|&it| Some(it) == word.as_deref());
    let Some(place) = place.filter(|_| error.kind() == ErrorKind::InvalidSubcommand) else {
        return error.into();
    };
    let (before, word) = (&typed[..place], typed[place]);
    let words =
        Vec::from_iter(typed[place..].iter().copied().take_while(|it| !it.starts_with('-')));
    let parent = ["maze", "pacman"].into_iter().find(|it| before.contains(it));
    let certain = match parent {
        Some("pacman") => is_address(word).then(|| meant("pacman join", word)),
        Some(_) => is_maze(word).then(|| {
            let word = quoted(word);
            format!("`mazewar --maze {word}` plays in it, and `mazewar maze show {word}` draws it")
        }),
        None => at_the_top(&words, command),
    };
    // clap finds `join` like `offline`. A slip seldom hits the first letter.
    let similar = error.get(ContextKind::SuggestedSubcommand).map(ToString::to_string);
    let similar =
        similar.iter().flat_map(|it| it.split(", ")).filter(|it| it.get(..1) == word.get(..1));
    let similar = similar.last().map(|it| format!("did you mean {it}?"));
    let tools = parent.and_then(|it| command.find_subcommand(it)).map(|it| {
        let names = Vec::from_iter(it.get_subcommands().map(Command::get_name));
        format!("choose one of {}", names.join(", "))
    });
    let mut failure = Failure::from(error);
    let help = || "`mazewar --help` lists the subcommands".to_owned();
    failure.problem.hint = Some(certain.or(similar).or(tools).unwrap_or_else(help));
    failure
}

/// For `words` that stand where a subcommand belongs.
fn at_the_top(words: &[&str], command: &Command) -> Option<String> {
    let (word, next) = (words[0], words.get(1).copied());
    let lower = &word.to_lowercase()[..];
    if let Some(flag) = command.get_arguments().find(|it| it.get_long() == Some(lower)) {
        let needs_value = flag.get_action().takes_values() && !flag.is_require_equals_set();
        let placeholder = flag.get_value_names().map_or("VALUE", |it| it[0].as_str());
        return Some(meant(
            &format!("--{lower}"),
            if needs_value { next.unwrap_or(placeholder) } else { "" },
        ));
    }
    Some(match lower {
        "host" | "create" | "new" | "start" | "server" => HOSTING.to_owned(),
        "solo" | "single" | "singleplayer" => meant("--offline", ""),
        "connect" => meant("join", next.unwrap_or("HOST")),
        _ if lower == "help" || command.find_subcommand(lower).is_some() => meant(lower, ""),
        _ if lower.ends_with(".pcap") || lower.ends_with(".pcapng") => meant("replay", word),
        _ if parse_mode(word).is_ok() && lower != "classic" => meant("--mode", lower),
        _ if is_maze(word) => meant("--maze", word),
        _ if is_address(word) => meant("join", word),
        _ if words::is_code(&words.join("-").replace(' ', "-")) => {
            meant(&format!("join {}", words.join(" ")), "")
        }
        _ if word.starts_with(char::is_uppercase) => meant("--name", word),
        _ => return None,
    })
}

fn meant(arguments: &str, value: &str) -> String {
    format!("did you mean `{}`?", format!("mazewar {arguments} {}", quoted(value)).trim_end())
}

fn quoted(word: &str) -> String {
    if word.contains(' ') { format!("\"{word}\"") } else { word.to_owned() }
}

fn is_maze(word: &str) -> bool {
    Maze::built_in(word).is_some() || word.ends_with(".txt") || Path::new(word).is_file()
}

fn is_address(word: &str) -> bool {
    word.contains(['.', ':']) || word == "localhost"
}
