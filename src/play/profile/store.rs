//! A small JSON file that several games may change at once, and that a crash cannot tear.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

const VERSION: u64 = 1;
const LONGEST: u64 = 1 << 20;
const MAX_SET_ASIDE: u32 = 1000;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is damaged ({0})")]
    Damaged(#[from] serde_json::Error),
    #[error("it is of version {0}, from a later mazewar, and is left as it is")]
    Later(u64),
}

/// A file that is not there is the default.
pub fn read<T: Default + DeserializeOwned>(path: &Path) -> Result<T, StoreError> {
    let mut bytes = Vec::new();
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(T::default()),
        file => file?.take(LONGEST).read_to_end(&mut bytes)?,
    };
    let value: Value = serde_json::from_slice(&bytes)?;
    match serde_json::from_value(value["version"].clone())? {
        version if version > VERSION => Err(StoreError::Later(version)),
        _ => Ok(serde_json::from_value(value)?),
    }
}

/// Reads, changes and replaces the file under a lock. If it was damaged, gives where it has been put.
pub fn update<T: Default + DeserializeOwned + Serialize>(
    path: &Path,
    change: impl FnOnce(&mut T),
) -> Result<Option<PathBuf>, StoreError> {
    path.parent().map(fs::create_dir_all).transpose()?;
    let lock = File::create(path.with_extension("lock"))?;
    lock.lock()?;
    let (mut contents, set_aside) = match read(path) {
        Err(StoreError::Damaged(_)) => (T::default(), Some(set_aside(path)?)),
        contents => (contents?, None),
    };
    change(&mut contents);
    write(path, &contents).map(|()| set_aside)
}

/// Replaces the file whole, behind its link if it is one, and keeps its permissions. The caller holds a lock.
pub fn write(path: &Path, contents: &impl Serialize) -> Result<(), StoreError> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut value = serde_json::to_value(contents)?;
    value["version"] = VERSION.into();

    let new = path.with_added_extension("mazewar-new");
    let replace = || {
        let mut file = File::create(&new)?;
        if let Ok(old) = fs::metadata(&path) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(format!("{value:#}\n").as_bytes())?;
        file.sync_all()?;
        fs::rename(&new, &path)
    };
    Ok(replace().inspect_err(|_| _ = fs::remove_file(&new))?)
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..MAX_SET_ASIDE).map(|nth| path.with_extension(format!("damaged-{nth}")));
    let free = names.find(|it| !it.exists()).ok_or(ErrorKind::AlreadyExists)?;
    fs::rename(path, &free).map(|()| free)
}
