//! The people who play in a server's invited match from elsewhere, and so hold seats in it.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::interval;

use super::founder::found_for_friend;
use super::rooms::Room;
use super::shared::Shared;
use crate::net::{Network, NodeKind};
use crate::observer::{Action, Classifier, Observer};
use crate::util::clock::now;

/// A player says where it is each second. After this silence nobody plays, although a player that
/// has crashed is counted for longer.
const DESERTED: Duration = Duration::from_secs(2);

/// Keeps their count in `room`, for as long as it runs. Bots give their seats up, and do not count.
/// When one of them asks to join the empty room of a server that has invited them, the server founds the match.
pub async fn follow(shared: Arc<Shared>, room: Arc<Room>) {
    let Ok((mut link, _)) = Network::Memory(room.hub.clone()).connect(NodeKind::Onlooker, None)
    else {
        return;
    };
    let group = shared.config.plan.net.group;
    let mut observer = Observer::new(now(), group, None);
    let mut classifier = Classifier::new(Some(group.port()));
    let mut checks = interval(Duration::from_secs(1));
    let mut deserted_from = now();
    let mut founder = JoinSet::new();
    loop {
        let packet = tokio::select! {
            packet = link.next_packet() => Some(packet),
            Some(_) = founder.join_next() => None,
            _ = checks.tick() => None,
        };
        observer.handle_timeout(now());
        if let Some(packet) = packet
            && let Some(content) = classifier.classify(&packet)
        {
            // Our own guests are at loopback.
            let is_from_elsewhere = !packet.from.ip().is_loopback();
            if is_from_elsewhere {
                observer.handle(now(), packet.to, &content);
            }
            match content.report().map(|report| report.action) {
                Some(Action::Stands { .. }) => deserted_from = now() + DESERTED,
                Some(Action::AsksToJoin)
                    if is_from_elsewhere
                        && shared.config.has_invited
                        && now() >= deserted_from
                        && founder.is_empty() =>
                {
                    let shared = Arc::clone(&shared);
                    let hub = room.hub.clone();
                    founder.spawn(async move { found_for_friend(&shared.config, hub).await });
                }
                _ => {}
            }
        }
        let people = observer.playing().filter(|rat| !rat.who.name.is_bot()).count();
        room.elsewhere.store(people, Ordering::Relaxed);
    }
}
