//! `--headless`: commands on stdin, JSON Lines on stdout. `docs/headless.md` is the reference.

mod input;
mod output;

use std::io::{self, Write};
use std::sync::mpsc::sync_channel;
use std::thread;

use crate::node::Command;
use crate::node::task::{Notice, Request, Seat};

/// How far the questions may run ahead of the answers. Then we stop reading, and lose none.
const UNANSWERED: usize = 256;

/// Plays until the node is over, or until nobody reads our output any more.
pub fn run(Seat { requests, mut updates, .. }: Seat) -> io::Result<()> {
    let (asked, answered) = sync_channel(UNANSWERED);
    thread::spawn(move || {
        for request in input::requests(io::stdin().lock()) {
            let is_question = matches!(request, Request::State | Request::Echo(_));
            if (is_question && asked.send(()).is_err()) || requests.blocking_send(request).is_err()
            {
                return;
            }
        }
        let _ = requests.blocking_send(Request::Command(Command::Leave));
    });

    let mut stdout = io::stdout().lock();
    while let Some(update) = updates.blocking_recv() {
        for notice in &update.notices {
            if matches!(notice, Notice::State(_) | Notice::Nonsense(_) | Notice::Invalid(..)) {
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
