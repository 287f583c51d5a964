//! A hint for a player who is alone while its friends speak the other protocol.

use std::net::SocketAddrV4;

use tokio::sync::{mpsc, watch};

use crate::net::{Listener, NetConfig};
use crate::node::Snapshot;
use crate::node::task::{Notice, Request};
use crate::observer::{Action, Classifier};

/// Listens only while the player is alone, and gives its hint once.
pub async fn listen(
    net: NetConfig,
    chosen_port: Option<u16>,
    mut view: watch::Receiver<Snapshot>,
    requests: mpsc::Sender<Request>,
) -> Option<()> {
    let other = view.borrow().protocol.other();
    let port = chosen_port.unwrap_or(other.port());
    let net = NetConfig { group: SocketAddrV4::new(*net.group.ip(), port), side_port: None, ..net };
    loop {
        view.wait_for(|it| it.rivals.is_empty()).await.ok()?;
        let (mut listener, mut classifier) =
            (Listener::open(&net, None).ok()?, Classifier::new(Some(port)));
        let hear_a_player = async {
            loop {
                let content = classifier
                    .classify(&listener.next().await)
                    .filter(|it| it.protocol() == Some(other));
                if content
                    .and_then(|it| it.report())
                    .is_some_and(|it| matches!(it.action, Action::Stands { .. }))
                {
                    break;
                }
            }
        };
        let is_heard = tokio::select! {
            () = hear_a_player => true,
            _ = view.wait_for(|it| !it.rivals.is_empty()) => false,
        };
        if is_heard {
            return requests.send(Request::Echo(Notice::Neighbours(other).into())).await.ok();
        }
    }
}
