//! `--log FILE`. Without it nothing is logged, so no line can ever land on the screen.

use std::env;
use std::fs::OpenOptions;
use std::path::Path;
use std::sync::Mutex;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::Failure;
use crate::util::problem::Problem;

pub fn start(path: &Path) -> Result<(), Failure> {
    let filter = env::var("RUST_LOG").ok().filter(|text| !text.is_empty());
    let filter: Targets = filter.as_deref().unwrap_or("info").parse().map_err(|error| {
        Failure::usage(
            Problem::new("RUST_LOG is not a filter such as mazewar=debug").because(error),
        )
    })?;
    let file = OpenOptions::new().create(true).append(true).open(path).map_err(|error| {
        let what = format!("cannot open the --log file {}", path.display());
        Failure::usage(Problem::new(what).because(error))
    })?;
    // A full disk would otherwise be reported on stderr, across the game.
    let lines = tracing_subscriber::fmt::layer().with_ansi(false).log_internal_errors(false);
    // There iroh logs the proxy's URL, password and all.
    let discreet = Targets::new()
        .with_default(Level::TRACE)
        .with_target("iroh_relay::client::tls", Level::INFO);
    let registry = tracing_subscriber::registry().with(lines.with_writer(Mutex::new(file)));
    registry.with(filter).with(discreet).init();
    Ok(())
}
