//! `mazewar watch`.

use std::net::SocketAddrV4;

use super::invite::Session;
use super::settings::Settings;
use super::{Args, Failure, need_terminal, show, warn};
use crate::net::capture::Tap;
use crate::net::{Network, Role};
use crate::observer::Survey;
use crate::play::Recording;
use crate::screens::watch::{Feed, LiveMatch, WatchScreen};

/// Without a `code`, on the LAN.
pub async fn run(args: &Args, code: &str) -> Result<(), Failure> {
    let (mut settings, maze) = (Settings::resolve(args)?, super::maze::assumed(args)?);
    need_terminal(", or use `mazewar inspect`, which can --record too")?;
    if code.is_empty() {
        let (net, filter) = (&settings.net, settings.filter());
        return show_feed(args, &settings, |tap| {
            Ok(follow_lan(Survey::open(net, filter, maze, tap)?, net.group))
        })
        .await;
    }
    let session = Session::open(args, &mut settings, Some(code), false).await?;
    let connect = |tap| {
        let (mut link, _) = Network::Memory(session.hub()).connect(Role::Onlooker, tap)?;
        Ok(async move || Feed::Packet(link.next_packet().await))
    };
    let result = show_feed(args, &settings, connect).await;
    session.close().await;
    result
}

async fn show_feed<F: AsyncFnMut() -> Feed>(
    args: &Args,
    settings: &Settings,
    open: impl FnOnce(Option<Tap>) -> Result<F, Failure>,
) -> Result<(), Failure> {
    let live = LiveMatch::new(settings.net.group, super::maze::assumed(args)?);
    let (mut recording, mut feed) = Recording::start(args.record_to(), open)?;
    let feed_or_trouble = async || {
        tokio::select! {
            news = feed() => news,
            problem = recording.trouble() => Feed::Warning(problem),
        }
    };
    let result = show(WatchScreen::new(live, settings.appearance, feed_or_trouble)).await;
    drop(feed);
    recording.finish().await.into_iter().for_each(warn);
    result.map_err(Failure::io("terminal error"))
}

/// The match on the screen stays there for as long as anybody plays in it.
fn follow_lan(mut survey: Survey, mut shown: SocketAddrV4) -> impl AsyncFnMut() -> Feed {
    async move || loop {
        let packet = survey.next().await;
        if survey.matches().all(|it| it.group != shown)
            && let Some(busiest) = survey.matches().max_by_key(|it| it.playing().count())
        {
            shown = busiest.group;
            return Feed::Switch(busiest.clone().into());
        }
        if let Some(packet) = packet {
            return Feed::Packet(packet);
        }
    }
}
