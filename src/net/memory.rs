//! A network inside the process, for `--offline`. It opens no socket.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::{Arc, Mutex};

use tokio::sync::mpsc;

use super::capture::Tap;
use super::link::{QUEUE, Transport};
use super::{Channel, Incoming, NetConfig, Outgoing, Packet, Reach};

/// Where systems start their ephemeral ports.
const FIRST_PORT: u16 = 49152;

/// Joins any number of [`Memory`] transports. Each has a made-up address.
#[derive(Clone, Debug)]
pub struct Hub(Arc<Mutex<Members>>);

#[derive(Debug)]
struct Members {
    /// Its addresses are only for recordings to show.
    config: NetConfig,
    last_port: u16,
    inboxes: Vec<(SocketAddrV4, mpsc::Sender<Incoming>)>,
    tap: Option<Tap>,
}

pub struct Memory {
    hub: Hub,
    address: SocketAddrV4,
    inbox: mpsc::Receiver<Incoming>,
}

impl Hub {
    pub fn new(config: NetConfig) -> Self {
        let members = Members { config, last_port: FIRST_PORT, inboxes: Vec::new(), tap: None };
        Self(Arc::new(Mutex::new(members)))
    }

    pub(super) fn connect(&self, tap: Option<Tap>) -> Memory {
        let (sender, inbox) = mpsc::channel(QUEUE);
        sender.try_send(Incoming::Reach(Reach::Offline)).expect("the channel is new");
        let address = self.with_members(|members| {
            members.last_port = members.last_port.wrapping_add(1);
            let address = SocketAddrV4::new(Ipv4Addr::LOCALHOST, members.last_port);
            members.tap = members.tap.take().or(tap);
            members.inboxes.push((address, sender));
            address
        });
        Memory { hub: self.clone(), address, inbox }
    }

    fn with_members<T>(&self, act: impl FnOnce(&mut Members) -> T) -> T {
        act(&mut self.0.lock().expect("nothing panics while it holds the lock"))
    }
}

impl Transport for Memory {
    fn send(&mut self, outgoing: Outgoing) {
        self.hub.with_members(|members| members.carry(self.address, outgoing));
    }

    async fn receive(&mut self) -> Incoming {
        self.inbox.recv().await.expect("the hub keeps the sender of an open inbox")
    }
}

impl Members {
    fn carry(&mut self, from: SocketAddrV4, outgoing: Outgoing) {
        let (channel, to, bytes) = match outgoing {
            Outgoing::All(channel, bytes) => (channel, self.config.group_of(channel), bytes),
            Outgoing::One(to, bytes) => (Channel::Side, to, bytes),
            Outgoing::Profile(_) => return,
        };
        let packet = Packet::now(from, to, bytes);
        self.tap.iter().for_each(|tap| tap.record(packet.clone()));
        self.inboxes.retain(|(_, inbox)| !inbox.is_closed());
        for (_, inbox) in self.inboxes.iter().filter(|it| to.ip().is_multicast() || to == it.0) {
            let _ = inbox.try_send(Incoming::Datagram(channel, packet.clone()));
        }
    }
}
