//! Every way for the command to end badly, and its exit code.

use std::error::Error;
use std::io;

use clap::error::{ContextKind, ErrorKind};

use crate::net::{JoinError, NetError};
use crate::play::RecordError;
use crate::protocol::Outcome;
use crate::util::problem::Problem;

#[derive(Debug)]
pub struct Failure {
    pub exit_code: u8,
    pub problem: Problem,
}

impl Failure {
    /// The network or the system is to blame.
    pub fn runtime(problem: Problem) -> Self {
        Self { exit_code: 1, problem }
    }

    /// A flag, or a file that the user gave, is to blame.
    pub fn usage(problem: Problem) -> Self {
        Self { exit_code: 2, problem }
    }

    pub fn io(doing: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::runtime(Problem::new(doing).because(error))
    }

    #[cfg(not(all(feature = "internet", feature = "ssh")))]
    pub fn without_feature(what: &str, feature: &str) -> Self {
        let problem = Problem::new(format!("this mazewar was built without {what}"));
        Self::usage(problem.hint(format!("build it with `--features {feature}`")))
    }

    pub fn ended(outcome: Outcome) -> Self {
        let not_joined = Problem::new("cannot join the match").because(outcome);
        match outcome {
            Outcome::Stopped => Self { exit_code: 3, problem: Problem::new(outcome) },
            Outcome::MatchFull => Self { exit_code: 4, problem: not_joined },
            _ => Self { exit_code: 5, problem: not_joined },
        }
    }

    pub fn panicked() -> Self {
        let problem = Problem::new("this is a bug").hint("please report it with the lines above");
        Self { exit_code: 101, problem }
    }

    pub fn interrupted() -> Self {
        let problem = Problem::new("interrupted before the other players had answered our goodbye");
        Self { exit_code: 130, problem }
    }
}

impl From<NetError> for Failure {
    fn from(error: NetError) -> Self {
        match error {
            NetError::NoSuchInterface { .. } => Self::usage(error.problem()),
            _ => Self::runtime(error.problem()),
        }
    }
}

impl From<JoinError> for Failure {
    fn from(error: JoinError) -> Self {
        match error {
            JoinError::Invalid(problem) => Self::usage(problem),
            JoinError::Unreachable(problem) => Self::runtime(problem),
        }
    }
}

impl From<RecordError> for Failure {
    fn from(RecordError(problem): RecordError) -> Self {
        Self::usage(problem)
    }
}

impl From<clap::Error> for Failure {
    fn from(mut error: clap::Error) -> Self {
        if !error.use_stderr() {
            error.exit(); // --help and --version
        }
        // What is taken out of the error is left out of its text.
        let hints = [
            (ContextKind::ValidValue, "choose one of ", ""),
            (ContextKind::SuggestedSubcommand, "did you mean ", "?"),
            (ContextKind::SuggestedArg, "did you mean ", "?"),
            (ContextKind::SuggestedValue, "did you mean ", "?"),
            (ContextKind::Suggested, "", ""),
        ];
        let hints = hints.into_iter().filter_map(|(kind, before, after)| {
            let words = error.remove(kind)?.to_string();
            (!words.is_empty()).then(|| format!("{before}{words}{after}"))
        });
        let hint = hints.reduce(|first, second| format!("{first}; {second}"));
        let given = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
        let (flag, value) = (given(ContextKind::InvalidArg), given(ContextKind::InvalidValue));
        let problem = match (error.kind(), error.source()) {
            (ErrorKind::ValueValidation, Some(cause)) => {
                Problem::invalid_value(value, flag).because(cause)
            }
            (ErrorKind::MissingRequiredArgument, _) => {
                Problem::new("the following required arguments were not provided").because(flag)
            }
            _ => {
                // The paragraphs after the first are usage.
                let text = error.to_string();
                let lines = text.trim_start_matches("error: ").lines().map(str::trim);
                Problem::new(Vec::from_iter(lines.take_while(|it| !it.is_empty())).join(" "))
            }
        };
        Self::usage(Problem { hint, ..problem })
    }
}
