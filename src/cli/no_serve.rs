//! Stands in for `serve.rs` in a build without the `ssh` feature.

use super::tools::Serve;
use super::{Args, Failure};

pub fn run(_: &Args, _: &Serve) -> Result<(), Failure> {
    Err(Failure::without_feature("`serve`", "ssh"))
}
