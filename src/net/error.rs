//! The errors of opening sockets and of joining a match.

use std::io;

use super::descriptors;
use crate::util::problem::Problem;

/// Why a node's sockets could not be opened.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.problem())]
pub enum NetError {
    /// `--interface` names no interface of this machine. `known` lists those that exist.
    NoSuchInterface { wanted: String, known: String },
    /// The system could not list its interfaces.
    Listing(io::Error),
    /// A socket could not listen on `port`.
    Bind { port: u16, source: io::Error },
    /// A socket could not join a group on `interface`, or could not send through it.
    Multicast { interface: String, source: io::Error },
}

/// Why a match could not be joined, whether by an invite or by a host's name.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub enum JoinError {
    /// The user gave a wrong invite code, host or flag.
    Invalid(Problem),
    /// The match could not be found or reached.
    Unreachable(Problem),
}

impl NetError {
    /// Whether the cause is that no more files, and so no more sockets, can be opened.
    pub fn is_out_of_descriptors(&self) -> bool {
        match self {
            Self::NoSuchInterface { .. } => false,
            Self::Listing(source) | Self::Bind { source, .. } | Self::Multicast { source, .. } => {
                descriptors::is_exhaustion(source)
            }
        }
    }

    /// The error as the user sees it, with its cause and a hint where we have them.
    pub fn problem(&self) -> Problem {
        match self {
            _ if self.is_out_of_descriptors() => {
                Problem::new("too many files are open").hint("raise the limit of `ulimit -n`")
            }
            Self::NoSuchInterface { wanted, known } => {
                Problem::new(format!("no interface with an IPv4 address is called {wanted:?}"))
                    .hint(format!("this machine has: {known}"))
            }
            Self::Listing(error) => {
                Problem::new("cannot list the network interfaces").because(error)
            }
            Self::Bind { port, source } => Problem::new(format!("cannot use UDP port {port}"))
                .because(source)
                .hint("try another --port, the same for every player"),
            Self::Multicast { interface, source } => {
                Problem::new(format!("cannot multicast on {interface}"))
                    .because(source)
                    .hint("try another --interface, or `mazewar doctor`")
            }
        }
    }
}
