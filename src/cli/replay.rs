//! `mazewar replay`.

use std::io::Seek;
use std::path::Path;
use std::time::Instant;

use super::settings::Settings;
use super::signals::{self, Signal};
use super::{Args, Failure, capture, find, has_terminal, print};
use crate::observer::{Replay, Timeline};
use crate::ui::watch;

pub async fn run(args: &Args, path: &Path, is_json: bool) -> Result<(), Failure> {
    let (look, maze) = (Settings::resolve(args)?.look, super::maze::assumed(args)?);
    let ((mut file, mut progress), is_shown) = (capture::open(path)?, has_terminal() && !is_json);
    if is_shown && file.stream_position().is_err() {
        return Err(Failure::Usage(format!(
            "cannot seek in {}; save it to a file first",
            path.display()
        )));
    }
    let epoch = Instant::now();
    let timeline = Timeline::new(file, args.preferences.port).map_err(capture::failure(path))?;
    let replay = Replay::open(timeline, epoch, maze, move |bytes| progress.show(bytes))
        .map_err(capture::failure(path))?;
    capture::warn_all(path, replay.warnings());
    if is_json {
        let ending = find::describe(&replay.ending, replay.ending.standings());
        return print(&format!("{ending}\n"));
    } else if !is_shown {
        return print(&watch::final_scores(&replay.ending));
    }
    let (interrupts, mut signals) = signals::listen()?;
    let on_interrupt = move || _ = interrupts.blocking_send(Signal::Interrupt);
    let end = async || _ = signals.recv().await;
    watch::replay(replay, look, end, on_interrupt).await.map_err(Failure::io("the replay stopped"))
}
