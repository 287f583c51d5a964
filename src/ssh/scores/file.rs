//! The file of scores, and the lock that keeps a second server from writing over it.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::play::profile::store::{self, StoreError};
use crate::util::problem::Problem;

#[derive(Debug)]
pub struct ScoresFile {
    pub path: PathBuf,
    /// `None` until the disk has had room for it.
    lock: Option<File>,
}

impl ScoresFile {
    /// Gives the file's contents too. It writes them back at once, so that a file that can never be
    /// saved is refused now. A disk that is only full is no reason to refuse.
    pub fn open<T: Default + Serialize + DeserializeOwned>(
        path: PathBuf,
    ) -> Result<(Self, T), Problem> {
        let mut file = Self { path, lock: None };
        match file.read_and_write_back() {
            Ok(contents) => Ok((file, contents)),
            Err(error) => Err(file.give_up(&error)),
        }
    }

    pub fn write(&mut self, contents: &impl Serialize) -> Result<(), StoreError> {
        self.take_lock()?;
        store::write(&self.path, contents)
    }

    fn read_and_write_back<T: Default + Serialize + DeserializeOwned>(
        &mut self,
    ) -> Result<T, StoreError> {
        unless_disk_is_full(self.take_lock())?;
        // An admin may make the file first, to choose its owner.
        let is_empty = self.path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
        let contents = if is_empty { T::default() } else { store::read(&self.path)? };
        unless_disk_is_full(self.write(&contents))?;
        Ok(contents)
    }

    fn take_lock(&mut self) -> Result<(), StoreError> {
        if self.lock.is_none() {
            self.path.parent().map(fs::create_dir_all).transpose()?;
            let lock = File::create(self.lock_path())?;
            lock.try_lock().map_err(|_| io::Error::other("another server is using it"))?;
            self.lock = Some(lock);
        }
        Ok(())
    }

    fn lock_path(&self) -> PathBuf {
        let real = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        real.with_added_extension("in-use")
    }

    /// Leaves no file of ours behind.
    fn give_up(self, error: &StoreError) -> Problem {
        if self.lock.is_some() {
            let _ = fs::remove_file(self.lock_path());
        }
        let problem = Problem::new(format!("scores {}", self.path.display())).because(error);
        match kind_of(error) {
            Some(ErrorKind::ResourceBusy | ErrorKind::ReadOnlyFilesystem | ErrorKind::PermissionDenied) => problem.hint(
                "each save replaces the file, so its folder must be writable; in a container, mount the folder and not the file",
            ),
            _ => problem,
        }
    }
}

fn unless_disk_is_full(result: Result<(), StoreError>) -> Result<(), StoreError> {
    match result.as_ref().err().and_then(kind_of) {
        Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge) => Ok(()),
        _ => result,
    }
}

fn kind_of(error: &StoreError) -> Option<ErrorKind> {
    if let StoreError::Io(error) = error { Some(error.kind()) } else { None }
}
