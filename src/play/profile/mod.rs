//! What is remembered of a person from game to game.

mod menu_file;
mod saved;
mod stats;
pub mod store;

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, JoinHandle};

pub use menu_file::{ConfigSettings, read_menu};
pub use saved::Saved;
pub use stats::{StatEvent, Stats};
use store::StoreError;

use crate::play::folders;

const QUEUE: usize = 1024;

/// What is to be saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Stat(StatEvent),
    Setting(Saved),
}

/// Takes changes, and never waits. It drops those for which it has no room.
#[derive(Clone)]
pub struct Profile(pub Arc<dyn Fn(Change) + Send + Sync>);

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Profile")
    }
}

pub fn stats_path() -> Option<PathBuf> {
    Some(folders::data()?.join("stats.json"))
}

pub fn saved_path() -> Option<PathBuf> {
    Some(folders::data()?.join("menu.json"))
}

/// The disk can be slow, so it has a thread. That ends with the last profile, and gives its warnings.
///
/// `read_config` is asked at each save, since the player may edit the config while the game runs.
pub fn start_writer(
    read_config: impl Fn() -> ConfigSettings + Send + 'static,
) -> (Profile, JoinHandle<BTreeSet<String>>) {
    let (sender, changes) = sync_channel(QUEUE);
    let paths = stats_path().zip(saved_path());
    let work = move || paths.map(|(stats, saved)| write(&changes, &stats, &saved, read_config));
    let profile = Profile(Arc::new(move |change| _ = sender.try_send(change)));
    (profile, thread::spawn(move || work().unwrap_or_default()))
}

fn write(
    changes: &Receiver<Change>,
    stats_path: &Path,
    saved_path: &Path,
    read_config: impl Fn() -> ConfigSettings,
) -> BTreeSet<String> {
    let mut warnings = BTreeSet::new();
    warnings.extend(warning(saved_path, menu_file::note_overruled(saved_path, &read_config())));
    while let Ok(first) = changes.recv() {
        let (mut events, mut settings) = (Vec::new(), Vec::new());
        for change in [first].into_iter().chain(changes.try_iter().take(QUEUE)) {
            match change {
                Change::Stat(event) => events.push(event),
                Change::Setting(setting) => settings.push(setting),
            }
        }
        if !events.is_empty() {
            let add = |stats: &mut Stats| events.into_iter().for_each(|it| stats.add(it));
            warnings.extend(warning(stats_path, store::update(stats_path, add)));
        }
        if !settings.is_empty() {
            let result = menu_file::save_menu(saved_path, settings, &read_config());
            warnings.extend(warning(saved_path, result));
        }
    }
    warnings
}

fn warning(path: &Path, result: Result<Option<PathBuf>, StoreError>) -> Option<String> {
    Some(match result {
        Ok(aside) => format!("{} was damaged, and is now {}", path.display(), aside?.display()),
        Err(error) => format!("cannot save to {}: {error}", path.display()),
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn scratch(test: &str) -> PathBuf {
        let folder = std::env::temp_dir().join(format!("mazewar-{}-{test}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        folder.join("stats.json")
    }

    fn shoot(path: &Path) -> Result<Option<PathBuf>, StoreError> {
        store::update(path, |it: &mut Stats| it.add(StatEvent::Shot))
    }

    #[test]
    fn games_that_save_at_once_lose_nothing() {
        let path = scratch("at-once");
        thread::scope(|scope| {
            (0..4).for_each(|_| _ = scope.spawn(|| (0..10).for_each(|_| _ = shoot(&path).unwrap())))
        });
        assert_eq!(store::read::<Stats>(&path).unwrap().shots, 40);
        fs::remove_dir_all(path.parent().unwrap()).unwrap();
    }

    #[test]
    fn a_damaged_file_is_set_aside_and_a_later_one_is_left_alone() {
        let path = scratch("damaged");
        let damaged =
            ["{\"version\":1,\"shots\":7", "", "[]", "{\"version\":1,\"shots\":\"many\"}"];
        let kept = damaged
            .map(|text| fs::write(&path, text).map(|()| shoot(&path).unwrap().unwrap()).unwrap());
        assert_eq!(kept.map(|it| fs::read_to_string(it).unwrap()), damaged);
        assert_eq!(store::read::<Stats>(&path).unwrap().shots, 1);

        fs::write(&path, "{\"version\":2}").unwrap();
        assert!(matches!(shoot(&path), Err(StoreError::Later(2))));
        assert_eq!(fs::read_to_string(&path).unwrap(), "{\"version\":2}");
        fs::remove_dir_all(path.parent().unwrap()).unwrap();
    }
}
