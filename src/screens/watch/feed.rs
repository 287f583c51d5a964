//! What the watch screen is told from outside.

use std::net::SocketAddrV4;

use tokio::sync::mpsc;

use crate::net::Packet;
use crate::observer::{Observer, Survey};

pub const FEED_QUEUE: usize = 64;

pub enum Feed {
    Packet(Packet),
    /// Show this match instead.
    Switch(Box<Observer>),
    Warning(String),
}

/// Never ends. The match that is `shown` stays there for as long as anybody plays in it.
pub async fn follow_lan(mut survey: Survey, mut shown: SocketAddrV4, feed: &mpsc::Sender<Feed>) {
    loop {
        let packet = survey.next().await;
        let has_ended = survey.matches().all(|it| it.group != shown);
        let busiest = survey.matches().max_by_key(|it| it.playing().count()).filter(|_| has_ended);
        let news = match (busiest, packet) {
            (Some(busiest), _) => {
                shown = busiest.group;
                Feed::Switch(busiest.clone().into())
            }
            (None, Some(packet)) => Feed::Packet(packet),
            (None, None) => continue,
        };
        let _ = feed.send(news).await;
    }
}
