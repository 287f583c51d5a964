//! `mazewar watch`.

use super::settings::Settings;
use super::{Args, Failure, need_terminal, show, warn};
use crate::observer::Survey;
use crate::play::Recording;
use crate::screens::watch::{Feed, LiveMatch, WatchScreen};

pub async fn run(args: &Args) -> Result<(), Failure> {
    let settings = Settings::resolve(args)?;
    let (maze, mut shown) = (super::maze::assumed(args)?, settings.net.group);
    let live = LiveMatch::new(shown, maze.clone());
    need_terminal(", or use `mazewar inspect`, which can --record too")?;
    let listen =
        |tap| Survey::open(&settings.net, settings.filter(), maze, tap).map_err(Failure::from);
    let (mut recording, mut survey) = Recording::start(args.record_to(), listen)?;
    let feed = async || loop {
        let packet = tokio::select! {
            packet = survey.next() => packet,
            problem = recording.trouble() => return Feed::Warning(problem),
        };
        // The match on the screen stays there for as long as anybody plays in it.
        if survey.matches().all(|it| it.group != shown)
            && let Some(busiest) = survey.matches().max_by_key(|it| it.playing().count())
        {
            shown = busiest.group;
            return Feed::Switch(busiest.clone().into());
        }
        if let Some(packet) = packet {
            return Feed::Packet(packet);
        }
    };
    let result = show(WatchScreen::new(live, settings.appearance, feed)).await;
    drop(survey);
    recording.finish().await.into_iter().for_each(warn);
    result.map_err(Failure::io("terminal error"))
}
