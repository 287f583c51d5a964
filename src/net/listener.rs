//! Listening to several matches at once, without playing in any of them.

use std::net::SocketAddrV4;

use tokio::sync::mpsc;
use tokio::task::JoinSet;

use super::capture::Tap;
use super::duplicates::Duplicates;
use super::link::QUEUE;
use super::{Incoming, Link, NetConfig, NetError, Network, NodeKind};

/// The most matches that we listen to. Each match takes four sockets on every interface.
const MAX_GROUPS: usize = 12;

/// Opens an onlooker's link to each match, and merges what the links receive into one stream.
///
/// A listener has no way to send a datagram of the game or of the side channel.
#[derive(Debug)]
pub struct Listener {
    config: NetConfig,
    tap: Option<Tap>,
    /// The multicast groups that we listen to, or have tried to.
    groups: Vec<SocketAddrV4>,
    /// Each link's task gets a clone of this sender.
    heard_sender: mpsc::Sender<Heard>,
    heard: mpsc::Receiver<Heard>,
    /// Matches share a side port, so a multicast to that port arrives through several links.
    duplicates: Duplicates,
    /// One task for each link. They are aborted when the listener is dropped.
    tasks: JoinSet<()>,
}

/// The multicast group of a link, and something that the link has received.
type Heard = (SocketAddrV4, Incoming);

impl Listener {
    /// Starts listening to the match that `config` names.
    pub fn open(config: &NetConfig, tap: Option<Tap>) -> Result<Self, NetError> {
        let (heard_sender, heard) = mpsc::channel(QUEUE);
        let mut listener = Self {
            config: config.clone(),
            tap,
            groups: Vec::new(),
            heard_sender,
            heard,
            duplicates: Duplicates::default(),
            tasks: JoinSet::new(),
        };
        listener.listen(config.group)?;
        Ok(listener)
    }

    /// Also listens to the match at `group`, unless we listen to too many matches already.
    pub fn listen(&mut self, group: SocketAddrV4) -> Result<(), NetError> {
        if self.groups.contains(&group) || self.groups.len() == MAX_GROUPS {
            return Ok(());
        }
        self.groups.push(group);

        let network = Network::Lan(NetConfig { group, ..self.config.clone() }, None);
        let (link, _) = network.connect(NodeKind::Onlooker, None)?;
        self.tasks.spawn(pass_on(link, group, self.heard_sender.clone()));
        Ok(())
    }

    /// Waits for the next datagram or piece of news from any of the matches. This is cancel safe:
    /// dropping the future loses nothing.
    pub async fn next(&mut self) -> Incoming {
        loop {
            let (group, incoming) = self.heard.recv().await.expect("we hold a sender ourselves");
            if let Incoming::Datagram(_, packet) = &incoming {
                if self.duplicates.is_copy(packet.time, (packet.to, &packet.bytes), group) {
                    continue;
                }
                if let Some(tap) = &self.tap {
                    tap.record(packet.clone());
                }
            }
            return incoming;
        }
    }
}

/// Passes everything that `link` receives on to the listener.
async fn pass_on(mut link: Link, group: SocketAddrV4, heard: mpsc::Sender<Heard>) {
    while let Some(incoming) = link.incoming.recv().await {
        let _ = heard.send((group, incoming)).await;
    }
}
