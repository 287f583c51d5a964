//! The process's limit on open files. Each socket counts as one file.

use std::io;

/// macOS refuses a higher soft limit than this, whatever its hard limit says.
#[cfg(unix)]
const MOST_ON_MACOS: u64 = 10_240;

/// Raises the soft limit as far as the system allows. On macOS the limit starts at 256, which is
/// soon reached, because each bot takes several sockets on every interface.
pub fn raise_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

        let limit = getrlimit(Resource::Nofile);
        let raise_to = |current| setrlimit(Resource::Nofile, Rlimit { current, ..limit });
        let is_low = limit.current.is_some_and(|current| current < MOST_ON_MACOS);
        if raise_to(limit.maximum).is_err() && is_low {
            let _ = raise_to(Some(MOST_ON_MACOS));
        }
    }
}

/// Whether `error` means that the process, or the system, can open no more files.
pub fn is_exhaustion(error: &io::Error) -> bool {
    // ENFILE is 23 and EMFILE is 24 on every Unix. On Windows, WSAEMFILE is 10024.
    let codes: &[i32] = if cfg!(unix) { &[23, 24] } else { &[10_024] };
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}
