//! Why a socket could not be opened, or a match not be joined.

use std::io;

use crate::problem::Problem;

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
    pub fn problem(&self) -> Problem {
        match self {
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
