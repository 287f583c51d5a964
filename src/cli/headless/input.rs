//! Lines on stdin to requests.

use std::io::{BufRead, Read};

use crate::cli::maze;
use crate::cli::values::parse_mode;
use crate::game::{Side, harmless};
use crate::node::Command;
use crate::node::task::{Notice, Request};
use crate::rules::Proposal;

/// The rest of a longer line is skipped, not kept in memory.
const LONGEST_LINE: u64 = 1024;

const COMMANDS: [(&str, Command); 14] = [
    ("forward", Command::Forward),
    ("back", Command::Back),
    ("left", Command::Turn(Side::Left)),
    ("right", Command::Turn(Side::Right)),
    ("about-face", Command::AboutFace),
    ("fire", Command::Fire),
    ("peek-left", Command::Peek(Side::Left)),
    ("peek-right", Command::Peek(Side::Right)),
    ("unpeek", Command::StopPeeking),
    ("found", Command::Found),
    ("vote 1", Command::Vote(0)),
    ("vote 2", Command::Vote(1)),
    ("vote 3", Command::Vote(2)),
    ("quit", Command::Leave),
];

/// One request for each line that is not blank. A line that means nothing comes back as an echo.
pub fn requests(mut input: impl BufRead) -> impl Iterator<Item = Request> {
    std::iter::from_fn(move || read_line(&mut input)).filter_map(|line| parse(&line))
}

pub fn word_for(command: Command) -> &'static str {
    COMMANDS.iter().find(|(_, it)| *it == command).expect("every command has a word").0
}

pub fn vocabulary() -> String {
    format!("state, say TEXT, maze NAME, mode NAME, {}", COMMANDS.map(|(word, _)| word).join(", "))
}

fn read_line(input: &mut impl BufRead) -> Option<String> {
    let mut line = Vec::new();
    input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).ok()?;
    if *line.last()? != b'\n' && line.len() as u64 == LONGEST_LINE {
        input.skip_until(b'\n').ok()?;
        line.extend(b"...");
    }
    Some(String::from_utf8_lossy(&line).into_owned())
}

fn parse(line: &str) -> Option<Request> {
    Some(match line.trim_start_matches('\u{feff}').trim() {
        "" => return None,
        "state" => Request::State,
        "say" => Request::Say(String::new()),
        text if text.starts_with("say ") || text.starts_with("say\t") => {
            Request::Say(text[4..].to_owned())
        }
        text if text.starts_with("maze ") => {
            let maze = maze::load(text[5..].trim().as_ref()).map_err(|it| it.problem.to_string());
            propose(
                "maze",
                maze.map(|it| Proposal { maze: Some(it.into()), ..Proposal::default() }),
            )
        }
        text if text.starts_with("mode ") => {
            let mode = parse_mode(text[5..].trim());
            propose("mode", mode.map(|it| Proposal { mode: Some(it), ..Proposal::default() }))
        }
        text => match COMMANDS.iter().find(|(word, _)| *word == text) {
            Some(&(_, command)) => Request::Command(command),
            None => {
                Request::Echo(Notice::Nonsense(text.chars().filter_map(harmless).collect()).into())
            }
        },
    })
}

fn propose(command: &'static str, proposal: Result<Proposal, String>) -> Request {
    let invalid =
        |problem: String| Notice::Invalid(command, problem.chars().filter_map(harmless).collect());
    proposal.map_or_else(|problem| Request::Echo(invalid(problem).into()), Request::Propose)
}
