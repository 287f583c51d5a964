//! Invites, through real relays on an internet of network namespaces.
//!
//! A joiner gives up after some seconds of real time. Among the other tests with real processes, it
//! would not get enough of the processor for its handshakes, so these are a program of their own.
#![cfg(all(target_os = "linux", feature = "internet"))]

mod codes;
mod public_relays;
mod restricted;
mod routers;
#[cfg(feature = "ssh")]
mod servers;
#[path = "../support/mod.rs"]
mod support;
