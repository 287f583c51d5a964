//! `mazewar serve` on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread;

use super::process::{Lan, eventually, game};

/// No config, no agent and no key but those that a test names.
pub const CLIENT_OPTIONS: &str = "-F /dev/null -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o LogLevel=ERROR \
    -o BatchMode=yes -o IdentitiesOnly=yes -o IdentityAgent=none -o IdentityFile=/dev/null";

pub struct Server {
    pub child: Child,
    pub port: u16,
    pub lan: Lan,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub fn start(flags: &[&str]) -> Self {
        Self::start_by(game(), flags)
    }

    /// `command` runs the game.
    pub fn start_by(mut command: Command, flags: &[&str]) -> Self {
        let lan = Lan::new();
        command.args(["serve", "--listen", "127.0.0.1:0"]).args(lan.flags()).args(flags);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let (stdout, log) =
            (BufReader::new(child.stdout.take().unwrap()), Arc::new(Mutex::new(String::new())));
        let lines = Arc::clone(&log);
        thread::spawn(move || {
            stdout.lines().for_each(|line| *lines.lock().unwrap() += &(line.unwrap() + "\n"))
        });
        let mut server = Self { child, port: 0, lan, log };
        server.port =
            server.until_logged(&["ssh -p"]).split_whitespace().nth(2).unwrap().parse().unwrap();
        server
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Waits for a line that holds all of `parts`.
    #[track_caller]
    pub fn until_logged(&self, parts: &[&str]) -> String {
        eventually(|| {
            let log = self.log();
            let line = log.lines().find(|line| parts.iter().all(|part| line.contains(part)));
            line.map(str::to_owned).ok_or(log.clone())
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
