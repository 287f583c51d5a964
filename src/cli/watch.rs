//! `mazewar watch`.

use super::settings::Settings;
use super::{Args, Failure, need_terminal, show, warn};
use crate::net::Listener;
use crate::play::Recording;
use crate::screens::watch::{Feed, LiveMatch, WatchScreen};

pub async fn run(args: &Args) -> Result<(), Failure> {
    let Settings { net, appearance, .. } = Settings::resolve(args)?;
    let live = LiveMatch::new(net.group, super::maze::assumed(args)?);
    need_terminal(", or use `mazewar inspect`, which can --record too")?;
    let listen = |tap| Listener::open(&net, tap).map_err(Failure::from);
    let (mut recording, mut listener) = Recording::start(args.record_to(), listen)?;
    let feed = async || {
        tokio::select! {
            packet = listener.next() => Feed::Packet(packet),
            problem = recording.trouble() => Feed::Warning(problem),
        }
    };
    let result = show(WatchScreen::new(live, appearance, feed)).await;
    drop(listener);
    recording.finish().await.into_iter().for_each(warn);
    result.map_err(Failure::io("terminal error"))
}
