//! The ways in which a process is asked to end.

use std::io;

use tokio::sync::mpsc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Ctrl-C, while the terminal is not in raw mode. A second one will not wait.
    Interrupt,
    /// Anything else that ends us. These often come in pairs, which shows no impatience.
    Terminate,
}

#[cfg(unix)]
fn forward(to: &mpsc::Sender<Signal>) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};

    for (kind, meaning) in [
        (SignalKind::interrupt(), Signal::Interrupt),
        (SignalKind::terminate(), Signal::Terminate),
        (SignalKind::hangup(), Signal::Terminate),
    ] {
        let (mut arrivals, to) = (signal(kind)?, to.clone());
        tokio::spawn(async move {
            while arrivals.recv().await.is_some() && to.send(meaning).await.is_ok() {}
        });
    }
    Ok(())
}

#[cfg(windows)]
fn forward(to: &mpsc::Sender<Signal>) -> io::Result<()> {
    use tokio::signal::windows::{ctrl_c, ctrl_close};

    let (mut interrupts, mut closes, to) = (ctrl_c()?, ctrl_close()?, to.clone());
    tokio::spawn(async move {
        loop {
            let meaning = tokio::select! {
                _ = interrupts.recv() => Signal::Interrupt,
                _ = closes.recv() => Signal::Terminate,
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
    Ok(signals)
}
