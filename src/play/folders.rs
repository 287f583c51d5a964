//! Where the platform wants a program's files. Each is `None` for a user without a home.

use std::path::PathBuf;

use etcetera::{BaseStrategy, choose_base_strategy};

pub fn config() -> Option<PathBuf> {
    Some(choose_base_strategy().ok()?.config_dir().join("mazewar"))
}

/// Windows has no such folder, and its cache folder is the local application data.
pub fn state() -> Option<PathBuf> {
    let base = choose_base_strategy().ok()?;
    Some(base.state_dir().unwrap_or_else(|| base.cache_dir()).join("mazewar"))
}

pub fn data() -> Option<PathBuf> {
    Some(choose_base_strategy().ok()?.data_dir().join("mazewar"))
}
