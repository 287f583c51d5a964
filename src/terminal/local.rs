//! This process's own terminal: stdin, stdout, job control and the environment.

use std::io::{self, IsTerminal, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, mpsc as std_mpsc};
use std::time::Duration;
use std::{env, panic, thread};

use crossterm::terminal;
use ratatui::layout::Size;
use tokio::sync::mpsc;

use super::capabilities::Capabilities;
use super::device::{Device, Event};
use super::{images, modes};

/// Past so many unread events, the terminal's own buffer holds the keys.
const EVENT_QUEUE: usize = 64;
/// How soon the reading thread notices that the screen has closed, and stops taking the shell's keys.
const CLOSE_CHECK: Duration = Duration::from_millis(500);

/// Global, because the panic hook has no other way to know.
static IS_RAW: AtomicBool = AtomicBool::new(false);
static HAS_IMAGES: AtomicBool = AtomicBool::new(false);

/// Reading and writing block, so each has a thread.
pub struct LocalTerminal {
    events: mpsc::Receiver<Event>,
    /// The caller waits for one frame to be written before it sends the next.
    output: std_mpsc::Sender<Vec<u8>>,
    job: system::Job,
    copying: Option<thread::JoinHandle<()>>,
}

pub fn is_present() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

pub fn capabilities() -> Capabilities {
    #[cfg(windows)]
    if is_present() && super::legacy_console::is_in_use() {
        // Whatever they say of colours, Wine has them from another terminal.
        return Capabilities::from_variables(|name| {
            env::var(name).ok().filter(|_| name == "NO_COLOR")
        });
    }
    Capabilities::from_variables(|name| {
        // The Windows console has true colour, and no variable that says so.
        let implied = (cfg!(windows) && name == "COLORTERM").then(|| "truecolor".to_owned());
        env::var(name).ok().filter(|value| !value.is_empty()).or(implied)
    })
}

/// Zero if the terminal does not know it.
pub fn size() -> Size {
    // On Unix, crossterm's `size` would run `tput` for a terminal that says 0 x 0.
    let size = if cfg!(unix) {
        terminal::window_size().map(|it| (it.columns, it.rows))
    } else {
        terminal::size()
    };
    size.map_or(Size::ZERO, Size::from)
}

impl LocalTerminal {
    pub fn open() -> io::Result<Self> {
        restore_on_panic();
        let job = system::Job::listen()?;
        let (sender, events) = mpsc::channel(EVENT_QUEUE);
        let (output, to_write) = std_mpsc::channel::<Vec<u8>>();
        let written = sender.clone();
        thread::spawn(move || {
            for bytes in to_write {
                let _ =
                    written.blocking_send(write(&bytes).map_or(Event::Closed, |()| Event::Written));
            }
        });
        thread::spawn(move || {
            let _ = system::read_into(&sender);
            sender.blocking_send(Event::Closed)
        });
        Ok(Self { events, output, job, copying: None })
    }
}

impl Device for LocalTerminal {
    fn size(&self) -> Size {
        size()
    }

    fn write(&mut self, bytes: Vec<u8>) {
        let _ = self.output.send(bytes);
    }

    async fn next_event(&mut self) -> Event {
        tokio::select! {
            event = self.events.recv() => event.unwrap_or(Event::Closed),
            event = self.job.next_event() => event,
        }
    }

    fn is_console(&self) -> bool {
        cfg!(windows)
    }

    fn copy(&mut self, text: &str) {
        if env::var_os("TMUX").is_some() {
            let text = text.to_owned();
            self.copying.take_if(|it| it.is_finished());
            self.copying.get_or_insert_with(|| thread::spawn(move || _ = copy_by_tmux(&text)));
        }
    }

    fn may_ask_colours(&self) -> bool {
        !self.is_console() && capabilities().may_ask_colours()
    }

    fn may_ask_graphics(&self) -> bool {
        capabilities().has_graphics
    }

    fn expect_images(&mut self) {
        HAS_IMAGES.store(true, Ordering::SeqCst);
    }

    fn notifies_by_osc_777(&self) -> bool {
        ["VTE_VERSION", "KONSOLE_VERSION"].iter().any(|it| std::env::var_os(it).is_some())
    }

    fn set_raw(&mut self, is_raw: bool) -> io::Result<()> {
        IS_RAW.store(is_raw, Ordering::SeqCst);
        if is_raw { terminal::enable_raw_mode() } else { terminal::disable_raw_mode() }
    }

    #[cfg(unix)]
    fn ask_to_suspend(&mut self) {
        system::ask_to_stop();
    }

    #[cfg(unix)]
    fn suspend(&mut self) {
        self.job.stop();
    }
}

fn write(bytes: &[u8]) -> io::Result<()> {
    #[cfg(windows)]
    if super::legacy_console::is_in_use() {
        return super::legacy_console::write(&String::from_utf8_lossy(bytes));
    }
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush())
}

/// By default tmux ignores a program's OSC 52. This fills its own buffer, and the outer clipboard.
fn copy_by_tmux(text: &str) -> io::Result<ExitStatus> {
    let mut command = Command::new("tmux");
    command.args(["load-buffer", "-w", "-"]).stdout(Stdio::null()).stderr(Stdio::null());
    // Not as an argument, which every user of the machine could read.
    let mut tmux = command.stdin(Stdio::piped()).spawn()?;
    tmux.stdin.take().map(|mut it| it.write_all(text.as_bytes()));
    tmux.wait()
}

/// Otherwise the message would be printed on the alternate screen, and go away with it.
fn restore_on_panic() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print_message = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_RAW.swap(false, Ordering::SeqCst) {
                let images = if HAS_IMAGES.load(Ordering::SeqCst) { images::DELETE } else { "" };
                let bytes = images.to_owned() + &modes::leave(cfg!(windows));
                let _ = terminal::disable_raw_mode().and(write(bytes.as_bytes()));
            }
            print_message(info);
        }));
    });
}

#[cfg(unix)]
mod system {
    use std::time::Instant;
    use std::{io, thread};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;
    use rustix::process::{self, Signal};
    use tokio::signal::unix::{self, SignalKind};
    use tokio::sync::mpsc;

    use super::{CLOSE_CHECK, Event};
    use crate::clock::sleep_until;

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
}

#[cfg(windows)]
mod system {
    use std::io;
    use std::time::Duration;

    use crossterm::event;
    use tokio::sync::mpsc;

    use super::{CLOSE_CHECK, Event};
    use crate::terminal::windows_keys::ConsoleKeys;

    /// The console hands over a paste key by key. So many are judged together.
    const BATCH: usize = 1024;

    /// Windows has no job control.
    pub struct Job;

    impl Job {
        pub fn listen() -> io::Result<Self> {
            Ok(Self)
        }

        pub async fn next_event(&mut self) -> Event {
            std::future::pending().await
        }
    }

    /// Returns when the console or `events` has closed.
    pub fn read_into(events: &mpsc::Sender<Event>) -> io::Result<()> {
        let mut keys = ConsoleKeys::default();
        while !events.is_closed() {
            let (mut inputs, mut patience) = (Vec::new(), CLOSE_CHECK);
            while inputs.len() < BATCH && event::poll(patience)? {
                match event::read()? {
                    event::Event::Resize(..) => _ = events.blocking_send(Event::Resized),
                    other => inputs.extend(keys.translate(other)),
                }
                patience = Duration::ZERO;
            }
            if !inputs.is_empty() {
                let _ = events.blocking_send(Event::Inputs(inputs));
            }
        }
        Ok(())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;
    use crate::terminal::modes::ENTER;

    /// Runs itself again on a pseudo-terminal, as the process that panics.
    #[tokio::test]
    async fn a_panic_gives_the_terminal_back_and_its_message_stays_readable() {
        if std::env::var_os("MAZEWAR_TEST_PANIC").is_some() {
            LocalTerminal::open().unwrap().set_raw(true).unwrap();
            write(ENTER.as_bytes()).unwrap();
            panic!("on purpose");
        }
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let cooked = pty.master.get_termios();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
        command.env("MAZEWAR_TEST_PANIC", "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut output = Vec::new();
        pty.master.try_clone_reader().unwrap().read_to_end(&mut output).unwrap();
        assert!(!child.wait().unwrap().success());

        let mut terminal = vt100::Parser::default();
        terminal.process(&output);
        assert!(String::from_utf8_lossy(&output).contains("\x1b[?1049h"));
        assert!(!terminal.screen().alternate_screen() && !terminal.screen().hide_cursor());
        assert!(terminal.screen().contents().contains("on purpose"));
        assert_eq!(pty.master.get_termios(), cooked);
    }
}
