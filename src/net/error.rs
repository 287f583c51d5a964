//! Why a socket could not be opened.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum NetError {
    #[error("no interface with an IPv4 address is called {wanted:?}; this machine has: {known}")]
    NoSuchInterface { wanted: String, known: String },
    #[error("cannot list the network interfaces: {0}")]
    Listing(io::Error),
    #[error("cannot use UDP port {port}: {source}; try another --port, the same for every player")]
    Bind { port: u16, source: io::Error },
    #[error(
        "cannot multicast on {interface}: {source}; try another --interface, or `mazewar doctor`"
    )]
    Multicast { interface: String, source: io::Error },
}
