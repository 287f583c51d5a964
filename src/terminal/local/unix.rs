//! Keys and job control on Unix.

use std::time::Instant;
use std::{io, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{self, Signal};
use tokio::signal::unix::{self, SignalKind};
use tokio::sync::mpsc;

use super::{CLOSE_CHECK, Event};
use crate::util::clock::sleep_until;

pub struct Job {
    resizes: unix::Signal,
    stops: unix::Signal,
    continues: unix::Signal,
    is_asked_to_stop: bool,
    /// While the shell has the terminal. No signal says that a running job is in front again.
    next_check: Option<Instant>,
}

impl Job {
    pub fn listen() -> io::Result<Self> {
        let listen = |signal: Signal| unix::signal(SignalKind::from_raw(signal.as_raw()));
        Ok(Self {
            resizes: listen(Signal::WINCH)?,
            stops: listen(Signal::TSTP)?,
            continues: listen(Signal::CONT)?,
            is_asked_to_stop: false,
            next_check: None,
        })
    }

    pub async fn next_event(&mut self) -> Event {
        loop {
            tokio::select! {
                _ = self.resizes.recv() => return Event::Resized,
                _ = self.stops.recv() => self.is_asked_to_stop = true,
                // After SIGSTOP the shell has had the terminal too, so we take it afresh.
                _ = self.continues.recv() => {}
                () = sleep_until(self.next_check) => {
                    self.next_check = (!is_in_foreground()).then(|| Instant::now() + CLOSE_CHECK);
                    match self.next_check {
                        Some(_) => continue,
                        None => return Event::Resumed,
                    }
                }
            }
            self.next_check = None;
            return Event::Suspending;
        }
    }

    /// Stops this process, if that was asked for and a shell is there to continue it.
    pub fn stop(&mut self) {
        let has_shell = process::getsid(None).is_ok_and(|it| it != process::getpgrp());
        let is_stopping = std::mem::take(&mut self.is_asked_to_stop)
            && has_shell
            && process::kill_process(process::getpid(), Signal::STOP).is_ok();
        self.next_check = Some(Instant::now() + CLOSE_CHECK * is_stopping.into());
    }
}

/// Does what the terminal would do for Ctrl-Z, were it not in raw mode.
pub fn ask_to_stop() {
    let _ = process::kill_current_process_group(Signal::TSTP);
}

/// Returns when the terminal or `events` has closed.
pub fn read_into(events: &mpsc::Sender<Event>) -> io::Result<()> {
    let (stdin, mut buffer) = (io::stdin(), [0; 4096]);
    let patience = Timespec::try_from(CLOSE_CHECK).map_err(io::Error::other)?;
    loop {
        let is_readable = poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&patience));
        match is_readable.map(|count| count > 0) {
            _ if events.is_closed() => return Ok(()),
            Ok(false) | Err(Errno::INTR) => {}
            // These keys are the shell's, and reading them would stop us.
            _ if !is_in_foreground() => thread::sleep(CLOSE_CHECK / 10),
            _ => match rustix::io::read(&stdin, &mut buffer) {
                Ok(0) => return Ok(()),
                Err(Errno::INTR | Errno::AGAIN) => {}
                length => _ = events.blocking_send(Event::Bytes(buffer[..length?].to_vec())),
            },
        }
    }
}

fn is_in_foreground() -> bool {
    rustix::termios::tcgetpgrp(io::stdin()).ok().is_none_or(|group| group == process::getpgrp())
}
