//! Every way for the command to end badly, and its exit code.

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
