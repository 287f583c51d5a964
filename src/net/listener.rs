//! Following matches without a seat in any.

use std::net::SocketAddrV4;

use tokio::sync::mpsc;
use tokio::task::JoinSet;

use super::capture::Tap;
use super::duplicates::Duplicates;
use super::link::QUEUE;
use super::{Incoming, Link, NetConfig, NetError, Network, NodeKind};

/// Each takes four sockets on every interface.
const MAX_GROUPS: usize = 12;

/// It has no way to send a datagram of the game or of the side channel.
#[derive(Debug)]
pub struct Listener {
    config: NetConfig,
    tap: Option<Tap>,
    groups: Vec<SocketAddrV4>,
    heard: (mpsc::Sender<Heard>, mpsc::Receiver<Heard>),
    /// Matches share a side port, so the links of all hear what is multicast there.
    duplicates: Duplicates,
    tasks: JoinSet<()>,
}

/// With the group whose link heard it.
type Heard = (SocketAddrV4, Incoming);

impl Listener {
    /// Listens to the match that `config` names.
    pub fn open(config: &NetConfig, tap: Option<Tap>) -> Result<Self, NetError> {
        let mut listener = Self {
            config: config.clone(),
            tap,
            groups: Vec::new(),
            heard: mpsc::channel(QUEUE),
            duplicates: Duplicates::default(),
            tasks: JoinSet::new(),
        };
        listener.listen(config.group).map(|()| listener)
    }

    /// Listens to one more, unless there are too many.
    pub fn listen(&mut self, group: SocketAddrV4) -> Result<(), NetError> {
        if self.groups.contains(&group) || self.groups.len() == MAX_GROUPS {
            return Ok(());
        }
        self.groups.push(group);
        let network = Network::Lan(NetConfig { group, ..self.config.clone() }, None);
        let (link, _) = network.connect(NodeKind::Onlooker, None)?;
        self.tasks.spawn(pass_on(link, group, self.heard.0.clone()));
        Ok(())
    }

    /// Dropping the future loses nothing.
    pub async fn next(&mut self) -> Incoming {
        loop {
            let (group, incoming) = self.heard.1.recv().await.expect("we hold a sender ourselves");
            if let Incoming::Datagram(_, packet) = &incoming {
                if self.duplicates.is_copy(packet.time, (packet.to, &packet.bytes), group) {
                    continue;
                }
                self.tap.iter().for_each(|tap| tap.record(packet.clone()));
            }
            return incoming;
        }
    }
}

async fn pass_on(mut link: Link, group: SocketAddrV4, heard: mpsc::Sender<Heard>) {
    while let Some(incoming) = link.incoming.recv().await {
        let _ = heard.send((group, incoming)).await;
    }
}
