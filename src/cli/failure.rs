//! Every way for the command to end badly, and its exit code.
//!
//! Every message has the form "what failed: its cause; a hint", where the last two may be missing.

use std::io;
use std::process::ExitCode;

use crate::net::NetError;
use crate::net::direct::LookupError;
use crate::pacman::command::StartError;
use crate::play::RecordError;
use crate::protocol::Outcome;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Network(#[from] NetError),
    #[error("cannot join {host}: {source}")]
    Lookup { host: String, source: LookupError },
    #[error("{0}")]
    Unreachable(String),
    #[error(transparent)]
    Pacman(#[from] StartError),
    #[error(transparent)]
    Record(#[from] RecordError),
    #[error("multicast works on no interface")]
    NoMulticast,
    #[error("{doing}: {source}")]
    Io { doing: &'static str, source: io::Error },
    #[error(transparent)]
    Ended(Outcome),
    #[error("interrupted before the other players had answered our goodbye")]
    Interrupted,
    #[error("this is a bug; please report it with the lines above")]
    Panicked,
}

impl Failure {
    pub fn io(doing: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { doing, source }
    }

    #[cfg(not(all(feature = "internet", feature = "ssh")))]
    pub fn without_feature(what: &str, feature: &str) -> Self {
        Self::Usage(format!(
            "this mazewar was built without {what}; build it with `--features {feature}`"
        ))
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Usage(_) | Self::Record(_) | Self::Network(NetError::NoSuchInterface { .. }) => 2,
            Self::Lookup { source: LookupError::Public(_) | LookupError::Confined, .. } => 2,
            Self::Lookup { .. } | Self::Unreachable(_) => 1,
            Self::Network(_) | Self::Pacman(_) | Self::NoMulticast | Self::Io { .. } => 1,
            Self::Ended(Outcome::Stopped) => 3,
            Self::Ended(Outcome::MatchFull) => 4,
            Self::Ended(_) => 5,
            Self::Panicked => 101,
            Self::Interrupted => 130,
        })
    }
}

/// Gives the cause and the hint of `message` lines of their own.
pub fn lay_out(message: &str) -> String {
    let (problem, hint) = split(message, "; ");
    let (failure, cause) = split(problem, ": ");
    let line = |label: &str, text: Option<&str>| text.map(|it| format!("  {label} {it}\n"));
    [Some(format!("{failure}\n")), line("cause:", cause), line("hint: ", hint)]
        .into_iter()
        .flatten()
        .collect()
}

/// At the first `separator` that is neither in quotes nor in brackets.
fn split<'a>(text: &'a str, separator: &str) -> (&'a str, Option<&'a str>) {
    let is_outside = |&at: &usize| {
        let count = |mark: &str| text[..at].matches(mark).count();
        let is_quoted =
            count(" '") > count("' ") + count("':") + usize::from(text[..at].ends_with('\''));
        !is_quoted && count("[") <= count("]")
    };
    let at = text.match_indices(separator).map(|it| it.0).find(is_outside);
    at.map_or((text, None), |at| (&text[..at], Some(&text[at + separator.len()..])))
}

#[cfg(test)]
mod tests {
    use super::lay_out;

    #[test]
    fn a_failure_its_cause_and_its_hint_each_have_a_line() {
        for (message, expected) in [
            ("it is full", "it is full\n"),
            (
                "cannot read a: line 3: a hole; close it",
                "cannot read a\n  cause: line 3: a hole\n  hint:  close it\n",
            ),
            (
                "the friend's match is over; try: later",
                "the friend's match is over\n  hint:  try: later\n",
            ),
            (
                "invalid value 'a: b; c' for '--x': too odd",
                "invalid value 'a: b; c' for '--x'\n  cause: too odd\n",
            ),
        ] {
            assert_eq!(lay_out(message), expected);
        }
    }
}
