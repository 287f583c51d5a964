//! The real screen, on a pseudo-terminal whose output a terminal emulator reads.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtyPair, PtySize, native_pty_system};

use super::process::{BINARY, Lan, PATIENCE, eventually, kill, own_folders, signal};

pub struct Screen {
    master: Box<dyn MasterPty + Send>,
    /// Bytes for the game, and when they are to reach it.
    keyboard: mpsc::Sender<(Instant, Vec<u8>)>,
    link: Link,
    child: Box<dyn Child + Send + Sync>,
    terminal: Arc<Mutex<Terminal>>,
    cooked_mode: String,
}

/// Between the game and its terminal. Like ssh, it takes any amount at once.
#[derive(Clone, Copy)]
pub struct Link {
    pub bytes_per_second: f64,
    pub one_way: Duration,
}

const LOCAL: Link = Link { bytes_per_second: f64::INFINITY, one_way: Duration::ZERO };

#[derive(Default)]
pub struct Terminal {
    pub emulator: vt100::Parser,
    /// Every byte that the game has written.
    pub output: Vec<u8>,
    first_output: Option<Instant>,
}

/// `program` with the environment of a true-colour terminal, and no config.
pub fn command(program: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    ["NO_COLOR", "STY", "TMUX", "SSH_CONNECTION", "SSH_TTY", "TERM_PROGRAM", "COLUMNS", "LINES"]
        .into_iter()
        .for_each(|name| command.env_remove(name));
    command.env("LC_ALL", "C.UTF-8");
    command.env("TERM", "xterm-256color");
    command.env("COLORTERM", "truecolor");
    own_folders().into_iter().for_each(|(name, folder)| command.env(name, folder));
    command
}

pub fn game_command(lan: &Lan, flags: &[&str]) -> CommandBuilder {
    let mut command = command(BINARY);
    command.args(lan.flags());
    command.args(flags);
    command
}

/// A pseudo-terminal of 80 x 24.
pub fn open() -> PtyPair {
    native_pty_system().openpty(PtySize::default()).unwrap()
}

#[cfg(unix)]
fn mode_of(master: &dyn MasterPty) -> String {
    format!("{:?}", master.get_termios())
}

/// A console's modes cannot be read from this side.
#[cfg(windows)]
fn mode_of(_: &dyn MasterPty) -> String {
    String::new()
}

/// Hands each piece to `deliver` at its time.
pub fn delayed(
    mut deliver: impl FnMut(Vec<u8>) + Send + 'static,
) -> mpsc::Sender<(Instant, Vec<u8>)> {
    let (sender, pieces) = mpsc::channel::<(Instant, Vec<u8>)>();
    thread::spawn(move || {
        for (due, bytes) in pieces.into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            deliver(bytes);
        }
    });
    sender
}

impl Terminal {
    /// Gives the number of status queries that `bytes` complete.
    fn show(&mut self, bytes: &[u8]) -> usize {
        let start = self.output.len().saturating_sub(3);
        self.emulator.process(bytes);
        self.output.extend(bytes);
        self.output[start..].windows(4).filter(|it| it == b"\x1b[5n").count()
    }
}

impl Screen {
    pub fn start(lan: &Lan, flags: &[&str]) -> Self {
        Self::run(game_command(lan, flags))
    }

    pub fn run(command: CommandBuilder) -> Self {
        Self::run_at(command, 80, 24)
    }

    pub fn run_at(command: CommandBuilder, cols: u16, rows: u16) -> Self {
        Self::run_over(LOCAL, command, cols, rows)
    }

    pub fn run_over(link: Link, command: CommandBuilder, cols: u16, rows: u16) -> Self {
        let pty =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let cooked_mode = mode_of(&*pty.master);
        let child = pty.slave.spawn_command(command).unwrap();
        let emulator = vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0);
        let terminal = Arc::new(Mutex::new(Terminal { emulator, ..Terminal::default() }));
        let (mut input, shared) = (pty.master.take_writer().unwrap(), Arc::clone(&terminal));
        let keyboard = delayed(move |keys| _ = input.write_all(&keys));
        let replies = keyboard.clone();
        let arrivals = delayed(move |bytes| {
            let queries = shared.lock().unwrap().show(&bytes);
            let _ = replies.send((Instant::now() + link.one_way, b"\x1b[0n".repeat(queries)));
        });
        let (mut output, shared) = (pty.master.try_clone_reader().unwrap(), Arc::clone(&terminal));
        thread::spawn(move || {
            let (mut buffer, mut drained) = ([0; 1400], Instant::now());
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                shared.lock().unwrap().first_output.get_or_insert_with(Instant::now);
                let sending = Duration::from_secs_f64(length as f64 / link.bytes_per_second);
                drained = drained.max(Instant::now()) + sending;
                let _ = arrivals.send((drained + link.one_way, buffer[..length].to_vec()));
            }
        });
        Self { master: pty.master, keyboard, link, child, terminal, cooked_mode }
    }

    /// While the test holds this, the terminal does not read.
    pub fn terminal(&self) -> MutexGuard<'_, Terminal> {
        self.terminal.lock().unwrap()
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.send((Instant::now() + self.link.one_way, keys.into())).unwrap();
    }

    /// The emulator keeps its size.
    pub fn resize(&self, cols: u16, rows: u16) {
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }

    pub fn signal(&self, name: &str) {
        signal(self.id(), name);
    }

    /// Waits for a line of the screen that holds all of `parts`.
    #[track_caller]
    pub fn until_line(&self, parts: &[&str]) {
        eventually(|| self.shows(parts).then_some(()).ok_or_else(|| self.contents()));
    }

    /// For benchmarks, which cannot afford the pauses of [`eventually`].
    pub fn hurry_until(&self, holds: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self) {
            assert!(Instant::now() < deadline, "gave up waiting:\n{}", self.contents());
            thread::sleep(Duration::from_millis(1));
        }
    }

    /// From `keys` to the first byte of the answer, once the screen is at rest.
    pub fn time_to_answer(&mut self, keys: &str) -> Duration {
        self.until_at_rest();
        self.time_to_answer_while_busy(keys)
    }

    /// Another frame may come first, so this can flatter.
    pub fn time_to_answer_while_busy(&mut self, keys: &str) -> Duration {
        let pressed = Instant::now();
        self.terminal().first_output = None;
        self.press(keys);
        // Looking sooner would take the processor from the game.
        thread::sleep(Duration::from_millis(20));
        self.hurry_until(|it| it.terminal().first_output.is_some());
        self.terminal().first_output.unwrap() - pressed
    }

    pub fn until_at_rest(&self) {
        let mut written = usize::MAX;
        while std::mem::replace(&mut written, self.terminal().output.len()) != written {
            thread::sleep(Duration::from_millis(120));
        }
    }

    pub fn id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn shows(&self, parts: &[&str]) -> bool {
        self.contents().lines().any(|line| parts.iter().all(|part| line.contains(part)))
    }

    pub fn was_sent(&self, sequence: &str) -> bool {
        String::from_utf8_lossy(&self.terminal().output).contains(sequence)
    }

    pub fn contents(&self) -> String {
        self.terminal().emulator.screen().contents()
    }

    pub fn is_cooked(&self) -> bool {
        mode_of(&*self.master) == self.cooked_mode
    }

    #[track_caller]
    pub fn until_restored(&self) {
        eventually(|| {
            let terminal = self.terminal();
            let screen = terminal.emulator.screen();
            let is_restored =
                self.is_cooked() && !screen.alternate_screen() && !screen.hide_cursor();
            is_restored.then_some(()).ok_or_else(|| screen.contents())
        });
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    #[track_caller]
    pub fn exit_code(&mut self) -> u32 {
        exit_code(&mut *self.child)
    }
}

#[track_caller]
pub fn exit_code(child: &mut dyn Child) -> u32 {
    eventually(|| child.try_wait().unwrap().ok_or("still running".to_owned())).exit_code()
}

impl Drop for Screen {
    fn drop(&mut self) {
        if self.is_running() {
            kill(self.id());
            let _ = self.child.wait();
        }
    }
}
