//! The people who play in a server's invited match from elsewhere, and so hold seats in it.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::time::interval;

use super::rooms::Room;
use crate::clock::now;
use crate::net::{Network, Role};
use crate::observer::{Classifier, Observer};

/// Keeps their count in `room`, for as long as it runs. Bots give their seats up, and do not count.
pub async fn count(room: Arc<Room>, group: SocketAddrV4) {
    let Ok((mut link, _)) = Network::Memory(room.hub.clone()).connect(Role::Onlooker, None) else {
        return;
    };
    let (mut observer, mut classifier) =
        (Observer::new(now(), group, None), Classifier::new(Some(group.port())));
    let mut checks = interval(Duration::from_secs(1));
    loop {
        tokio::select! {
            packet = link.next_packet() => {
                // Our own guests are at loopback.
                let content = Some(&packet).filter(|it| !it.from.ip().is_loopback()).and_then(|it| classifier.classify(it));
                content.inspect(|it| observer.handle(now(), packet.to, it));
            }
            _ = checks.tick() => observer.handle_timeout(now()),
        }
        let people = observer.playing().filter(|it| !it.who.name.is_bot()).count();
        room.elsewhere.store(people, Ordering::Relaxed);
    }
}
