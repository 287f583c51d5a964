//! Why a socket could not be opened, or a match not be joined.

use std::io;

use super::descriptors;
use crate::util::problem::Problem;

#[derive(Debug, thiserror::Error)]
#[error("{}", self.problem())]
pub enum NetError {
    NoSuchInterface { wanted: String, known: String },
    Listing(io::Error),
    Bind { port: u16, source: io::Error },
    Multicast { interface: String, source: io::Error },
}

/// By an invite, or by a host's name.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub enum JoinError {
    /// The code, the host or a flag is wrong.
    Invalid(Problem),
    Unreachable(Problem),
}

impl NetError {
    pub fn is_out_of_descriptors(&self) -> bool {
        match self {
            Self::NoSuchInterface { .. } => false,
            Self::Listing(source) | Self::Bind { source, .. } | Self::Multicast { source, .. } => {
                descriptors::is_exhaustion(source)
            }
        }
    }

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
