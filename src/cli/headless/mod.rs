//! `--headless`: commands on stdin, JSON Lines on stdout. `docs/headless.md` is the reference.

mod input;
mod output;

use std::io::{self, Write};
use std::sync::mpsc::sync_channel;
use std::thread;

use crate::node::Command;
use crate::node::task::{NodeHandle, OPEN_QUESTIONS, Request};

/// Plays until the node is over, or until nobody reads our output any more.
pub fn run(NodeHandle { requests, mut updates, .. }: NodeHandle) -> io::Result<()> {
    // A semaphore: stdin is not read while too many questions are open.
    let (asked, answered) = sync_channel(OPEN_QUESTIONS);
    thread::spawn(move || {
        for request in input::requests(io::stdin().lock()) {
            let is_over = request.is_question() && asked.send(()).is_err();
            if is_over || requests.blocking_send(request).is_err() {
                return;
            }
        }
        let _ = requests.blocking_send(Request::Command(Command::Leave));
    });

    let mut stdout = io::stdout().lock();
    while let Some(update) = updates.blocking_recv() {
        for notice in &update.notices {
            if notice.is_answer() {
                let _ = answered.try_recv();
            }
            let Some(line) = output::line(notice, update.snapshot.me.id) else { continue };
            match writeln!(stdout, "{line}") {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
                result => result?,
            }
        }
    }
    Ok(())
}
