//! Opening a capture for `replay` and `inspect`, and showing how far the reading has got.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use super::Failure;
use crate::net::capture::CaptureError;
use crate::util::problem::Problem;

/// A shorter wait is not worth a line.
const NOTICEABLE: Duration = Duration::from_millis(250);

/// `-` is stdin.
pub fn open(path: &Path) -> Result<(File, Progress), Failure> {
    let file = if path == Path::new("-") { stdin_as_file() } else { File::open(path) };
    let file = file.map_err(|error| failure(path)(error.into()))?;
    let size = file.metadata().map_or(0, |it| it.len());
    Ok((file, Progress { size, next: Instant::now() + NOTICEABLE, is_shown: false }))
}

pub fn failure(path: &Path) -> impl Fn(CaptureError) -> Failure {
    move |error| {
        let problem = Problem::new(format!("cannot read the capture {}", path.display()));
        Failure::usage(Problem { hint: error.hint().map(str::to_owned), ..problem.because(error) })
    }
}

pub fn warn_all(path: &Path, warnings: Vec<String>) {
    warnings
        .into_iter()
        .for_each(|it| super::warn(format_args!("capture {}: {it}", path.display())));
}

#[cfg(unix)]
fn stdin_as_file() -> io::Result<File> {
    Ok(std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?.into())
}

#[cfg(windows)]
fn stdin_as_file() -> io::Result<File> {
    Ok(std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?.into())
}

/// A line on stderr, if that is a terminal. It is wiped when this is dropped.
pub struct Progress {
    size: u64,
    next: Instant,
    is_shown: bool,
}

impl Progress {
    pub fn show(&mut self, bytes_read: u64) {
        if self.size > 0 && Instant::now() >= self.next {
            self.next = Instant::now() + NOTICEABLE / 2;
            self.is_shown = io::stderr().is_terminal()
                && write!(io::stderr(), "\rReading: {}%", 100 * bytes_read / self.size).is_ok();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = write!(io::stderr(), "\r{:16}\r", "");
        }
    }
}
