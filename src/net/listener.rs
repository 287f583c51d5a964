//! Listening without ever speaking.

use std::net::SocketAddrV4;

use tokio::sync::mpsc;
use tokio::task::JoinSet;

use super::capture::Tap;
use super::{Incoming, LINK_QUEUE, NetConfig, NetError, Packet, task};

/// Each takes two sockets on every interface.
const MAX_PORTS: usize = 12;

/// Hears some ports of one group. It has no way to send.
#[derive(Debug)]
pub struct Listener {
    config: NetConfig,
    tap: Option<Tap>,
    ports: Vec<u16>,
    heard: (mpsc::Sender<Packet>, mpsc::Receiver<Packet>),
    tasks: JoinSet<()>,
}

impl Listener {
    /// Listens on `config`'s port. The side port is a bonus: without it, names and mazes may be missing.
    pub fn open(config: &NetConfig, tap: Option<Tap>) -> Result<Self, NetError> {
        let heard = mpsc::channel(LINK_QUEUE);
        let mut listener =
            Self { config: config.clone(), tap, ports: Vec::new(), heard, tasks: JoinSet::new() };
        listener.listen(config.group.port())?;
        config.side_port.into_iter().for_each(|port| _ = listener.listen(port));
        Ok(listener)
    }

    pub fn listen(&mut self, port: u16) -> Result<(), NetError> {
        if self.ports.contains(&port) || self.ports.len() == MAX_PORTS {
            return Ok(());
        }
        self.ports.push(port);
        let group = SocketAddrV4::new(*self.config.group.ip(), port);
        let config = NetConfig { group, side_port: None, ..self.config.clone() };
        let ((mut link, _), heard) =
            (task::spawn(&config, self.tap.clone())?, self.heard.0.clone());
        self.tasks.spawn(async move {
            while let Some(incoming) = link.incoming.recv().await {
                if let Incoming::Game(packet) = incoming {
                    let _ = heard.send(packet).await;
                }
            }
            // The socket task lives for as long as the whole link does.
            drop(link);
        });
        Ok(())
    }

    pub async fn next(&mut self) -> Packet {
        self.heard.1.recv().await.expect("we hold a sender ourselves")
    }
}
