//! `mazewar watch`.

use tokio::sync::mpsc;

use super::invite::InternetMatch;
use super::settings::Settings;
use super::{Args, Failure, Part, need_terminal, show, warn};
use crate::net::capture::Tap;
use crate::net::{Network, NodeKind};
use crate::observer::Survey;
use crate::play::Recording;
use crate::screens::watch::{FEED_QUEUE, Feed, LiveMatch, WatchScreen, follow_lan};

/// Without a `code`, on the LAN.
pub async fn run(args: &Args, code: &str) -> Result<(), Failure> {
    let (mut settings, maze) = (Settings::resolve(args)?, super::maze::assumed(args)?);
    need_terminal(", or use `mazewar inspect`, which can --record too")?;
    let (sender, feed) = mpsc::channel(FEED_QUEUE);
    if code.is_empty() {
        let (net, filter) = (&settings.net, settings.filter());
        let open = |tap| Ok(follow_lan(Survey::open(net, filter, maze, tap)?, net.group, &sender));
        return show_feed(args, &settings, (&sender, feed), open).await;
    }
    let internet = InternetMatch::open(args, &mut settings, Some(code), Part::Onlooker).await?;
    let connect = |tap| {
        let ((mut link, _), sender) =
            (Network::Memory(internet.hub()).connect(NodeKind::Onlooker, tap)?, &sender);
        Ok(
            async move { while sender.send(Feed::Packet(link.next_packet().await)).await.is_ok() {} },
        )
    };
    let result = show_feed(args, &settings, (&sender, feed), connect).await;
    internet.close().await;
    result
}

/// `open` gives the future that fills the feed.
async fn show_feed<F: Future>(
    args: &Args,
    settings: &Settings,
    (sender, feed): (&mpsc::Sender<Feed>, mpsc::Receiver<Feed>),
    open: impl FnOnce(Option<Tap>) -> Result<F, Failure>,
) -> Result<(), Failure> {
    let live = LiveMatch::new(settings.net.group, super::maze::assumed(args)?);
    let (mut recording, source) = Recording::start(args.record_to(), open)?;
    let warn_of_trouble =
        async { while sender.send(Feed::Warning(recording.trouble().await)).await.is_ok() {} };
    let mut screen = WatchScreen::new(live, settings.appearance, feed);
    let result = tokio::select! {
        result = show(&mut screen) => result,
        _ = async { tokio::join!(source, warn_of_trouble) } => Ok(()),
    };
    recording.finish().await.into_iter().for_each(warn);
    result.map_err(Failure::io("terminal error"))
}
