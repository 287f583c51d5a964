//! `mazewar replay`.

use std::io::Seek;
use std::path::Path;
use std::time::Instant;

use super::settings::Settings;
use super::{Args, Failure, capture, find, print, show};
use crate::observer::{Replay, Timeline};
use crate::screens::replay::ReplayScreen;
use crate::screens::watch;
use crate::terminal::local;
use crate::util::problem::Problem;

pub async fn run(args: &Args, path: &Path, is_json: bool) -> Result<(), Failure> {
    let (appearance, maze) = (Settings::resolve(args)?.appearance, super::maze::assumed(args)?);
    let ((mut file, mut progress), is_shown) =
        (capture::open(path)?, local::is_present() && !is_json);
    if is_shown && file.stream_position().is_err() {
        let problem = Problem::new(format!("cannot seek in {}", path.display()));
        return Err(Failure::usage(problem.hint("save it to a file first")));
    }
    let epoch = Instant::now();
    let timeline =
        Timeline::new(file, args.preferences.network.port).map_err(capture::failure(path))?;
    let replay = Replay::open(timeline, epoch, maze, move |bytes| progress.show(bytes))
        .map_err(capture::failure(path))?;
    capture::warn_all(path, replay.warnings());
    if is_json {
        let ending = find::describe(&replay.ending, replay.ending.standings());
        return print(&format!("{ending}\n"));
    } else if !is_shown {
        return print(&watch::final_scores(&replay.ending));
    }
    let mut screen = ReplayScreen::new(Instant::now(), replay, appearance);
    show(&mut screen).await.map_err(Failure::io("the replay stopped"))
}
