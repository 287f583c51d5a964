//! This process's own terminal: stdin, stdout, job control and the environment.

#[cfg(windows)]
mod legacy_console;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::io::{self, IsTerminal, Write};
use std::num::NonZero;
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
use super::images;
use super::modes::InputModes;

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
    is_over_ssh: bool,
}

pub fn is_present() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

pub fn capabilities() -> Capabilities {
    #[cfg(windows)]
    if is_present() && legacy_console::is_in_use() {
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

/// A terminal in a container or on a serial line may not know its size. It is then taken from
/// `COLUMNS` and `LINES`, or to be 80 x 24.
pub fn size() -> Size {
    // On Unix, crossterm's `size` would run `tput` for a terminal that says 0 x 0.
    let reported = if cfg!(unix) {
        terminal::window_size().map(|size| (size.columns, size.rows))
    } else {
        terminal::size()
    };
    let (columns, rows) = reported.unwrap_or_default();
    let choose = |reported: u16, variable: &str, usual: u16| {
        let given = || env::var(variable).ok()?.trim().parse().ok();
        NonZero::new(reported).or_else(given).map_or(usual, NonZero::get)
    };
    Size::new(choose(columns, "COLUMNS", 80), choose(rows, "LINES", 24))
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
        Ok(Self { events, output, job, copying: None, is_over_ssh: capabilities().is_over_ssh })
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

    fn is_over_ssh(&self) -> bool {
        self.is_over_ssh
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
    if legacy_console::is_in_use() {
        return legacy_console::write(&String::from_utf8_lossy(bytes));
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
                let bytes = images.to_owned()
                    + &InputModes::new(cfg!(windows), capabilities().is_over_ssh).leave();
                let _ = terminal::disable_raw_mode().and(write(bytes.as_bytes()));
            }
            print_message(info);
        }));
    });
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
