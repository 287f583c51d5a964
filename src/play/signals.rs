//! The ways in which a process is asked to end.

use std::{fmt, io};

use tokio::sync::mpsc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Ctrl-C, while the terminal is not in raw mode. A second one will not wait.
    Interrupt,
    /// This and a hang-up often come in pairs, which shows no impatience.
    #[cfg_attr(windows, expect(dead_code))]
    Terminate,
    /// The terminal has closed.
    Hangup,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Interrupt => "Ctrl-C was pressed (SIGINT)",
            Self::Terminate => "it was asked to end (SIGTERM)",
            Self::Hangup => "its terminal has closed (SIGHUP)",
        })
    }
}

#[cfg(unix)]
fn forward(to: &mpsc::Sender<Signal>) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};

    for (kind, meaning) in [
        (SignalKind::interrupt(), Signal::Interrupt),
        (SignalKind::terminate(), Signal::Terminate),
        (SignalKind::hangup(), Signal::Hangup),
    ] {
        // Whoever started us, such as `nohup`, may have decided that this signal is not for us.
        if is_ignored(kind.as_raw_value()) {
            continue;
        }
        let (mut arrivals, to) = (signal(kind)?, to.clone());
        tokio::spawn(async move {
            while arrivals.recv().await.is_some() && to.send(meaning).await.is_ok() {}
        });
    }
    Ok(())
}

/// `sigaction` would tell, but only to unsafe code.
#[cfg(unix)]
fn is_ignored(number: i32) -> bool {
    let by_proc = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (number - 1) & 1 == 1)
    };
    by_proc().unwrap_or_else(|| is_ignored_by_child(number))
}

/// A child inherits the signals that we ignore, and so survives sending one to itself.
#[cfg(unix)]
fn is_ignored_by_child(number: i32) -> bool {
    let mut shell = std::process::Command::new("/bin/sh");
    shell.args(["-c", &format!("kill -{number} $$")]);
    shell.output().is_ok_and(|output| output.status.success())
}

#[cfg(windows)]
fn forward(to: &mpsc::Sender<Signal>) -> io::Result<()> {
    use tokio::signal::windows::{ctrl_c, ctrl_close};

    let (mut interrupts, mut closes, to) = (ctrl_c()?, ctrl_close()?, to.clone());
    tokio::spawn(async move {
        loop {
            let meaning = tokio::select! {
                _ = interrupts.recv() => Signal::Interrupt,
                _ = closes.recv() => Signal::Hangup,
            };
            if to.send(meaning).await.is_err() {
                return;
            }
        }
    });
    Ok(())
}

/// Makes a write beyond `ulimit -f` fail as on a full disk, instead of ending the process.
pub fn survive_file_size_limit() -> io::Result<()> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        drop(signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?);
    }
    Ok(())
}

/// Every signal that ends us.
pub fn listen() -> io::Result<mpsc::Receiver<Signal>> {
    let (sender, signals) = mpsc::channel(8);
    forward(&sender)?;
    // If all of them are ignored, the channel must still stay open. Its end would count as a signal.
    tokio::spawn(async move { sender.closed().await });
    Ok(signals)
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::process::Signal;

    use super::*;

    /// Runs itself again, from a shell that ignores one signal.
    #[test]
    fn both_ways_tell_an_ignored_signal_from_another() {
        if std::env::var_os("MAZEWAR_TEST_IGNORING").is_some() {
            for tells in [is_ignored, is_ignored_by_child] {
                assert!(tells(Signal::USR1.as_raw()) && !tells(Signal::USR2.as_raw()));
            }
            return;
        }
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "trap '' USR1; exec \"$0\" both_ways_tell_an_ignored"]);
        shell.arg(std::env::current_exe().unwrap()).env("MAZEWAR_TEST_IGNORING", "1");
        let text = String::from_utf8(shell.output().unwrap().stdout).unwrap();
        assert!(text.contains("1 passed"), "{text}");
    }
}
