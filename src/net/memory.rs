//! A network inside the process. It opens no socket, but may have an uplink to other processes.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use tokio::sync::mpsc;

use super::capture::Tap;
use super::link::{Paths, QUEUE, Transport};
use super::{Channel, Incoming, NetConfig, NodeKind, Outgoing, Packet, Reach};

/// Where systems start their ephemeral ports.
const FIRST_PORT: u16 = 49152;

/// Joins any number of [`Memory`] transports. Each has a made-up port on 127.0.0.1.
#[derive(Clone, Debug)]
pub struct Hub(Arc<Mutex<HubState>>);

#[derive(Debug)]
struct HubState {
    /// Its addresses are only for recordings to show.
    config: NetConfig,
    reach: Reach,
    last_port: u16,
    inboxes: Vec<Inbox>,
    uplink: Option<mpsc::Sender<(u16, Outgoing)>>,
}

#[derive(Debug)]
struct Inbox {
    tap: Option<Tap>,
    port: u16,
    node_kind: NodeKind,
    sender: mpsc::Sender<Incoming>,
}

pub struct Memory {
    hub: Hub,
    port: u16,
    inbox: mpsc::Receiver<Incoming>,
}

impl Hub {
    pub fn new(config: NetConfig, reach: Reach) -> Self {
        let inboxes = Vec::new();
        let members = HubState { config, reach, last_port: FIRST_PORT, inboxes, uplink: None };
        Self(Arc::new(Mutex::new(members)))
    }

    /// The uplink gets what is for the nodes of other processes, with its sender's port.
    pub fn with_uplink(config: NetConfig) -> (Self, mpsc::Receiver<(u16, Outgoing)>) {
        let (hub, (sender, uplink)) = (Self::new(config, Reach::Internet), mpsc::channel(QUEUE));
        hub.with_members(|members| members.uplink = Some(sender));
        (hub, uplink)
    }

    pub fn has_uplink(&self) -> bool {
        self.with_members(|members| members.uplink.is_some())
    }

    /// Takes a datagram from the uplink, for the node on port `to` or else for all.
    pub fn deliver(&self, channel: Channel, from: SocketAddrV4, to: Option<u16>, bytes: Bytes) {
        self.with_members(|members| members.deliver(channel, from, to, bytes));
    }

    pub fn set_reach(&self, reach: Reach) {
        self.with_members(|members| {
            if std::mem::replace(&mut members.reach, reach) != reach {
                members.tell_people(&Incoming::Reach(reach));
            }
        });
    }

    pub fn set_paths(&self, paths: Paths) {
        self.with_members(|members| members.tell_people(&Incoming::Paths(paths)));
    }

    pub(super) fn connect(&self, node_kind: NodeKind, tap: Option<Tap>) -> Memory {
        let (sender, inbox) = mpsc::channel(QUEUE);
        let port = self.with_members(|members| {
            sender.try_send(Incoming::Reach(members.reach)).expect("the channel is new");
            let is_free = |port: &u16| members.inboxes.iter().all(|it| it.port != *port);
            let mut ports = (1..=u16::MAX).map(|step| members.last_port.wrapping_add(step));
            members.last_port = ports.find(is_free).expect("a hub has far fewer nodes than ports");
            members.inboxes.push(Inbox { port: members.last_port, node_kind, sender, tap });
            members.last_port
        });
        Memory { hub: self.clone(), port, inbox }
    }

    fn with_members<T>(&self, act: impl FnOnce(&mut HubState) -> T) -> T {
        act(&mut self.0.lock().expect("nothing panics while it holds the lock"))
    }
}

impl Transport for Memory {
    fn send(&mut self, outgoing: Outgoing) {
        self.hub.with_members(|members| members.carry(self.port, outgoing));
    }

    async fn receive(&mut self) -> Incoming {
        self.inbox.recv().await.expect("the hub keeps the sender of an open inbox")
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.hub.with_members(|members| members.inboxes.retain(|it| it.port != self.port));
    }
}

impl HubState {
    fn carry(&mut self, port: u16, outgoing: Outgoing) {
        let from = SocketAddrV4::new(Ipv4Addr::LOCALHOST, port);
        match outgoing.clone() {
            Outgoing::All(channel, bytes) => self.deliver(channel, from, None, bytes),
            Outgoing::One(to, bytes) if to.ip().is_loopback() => {
                return self.deliver(Channel::Side, from, Some(to.port()), bytes);
            }
            Outgoing::One(to, bytes) => self.record(&Packet::now(from, to, bytes)),
            Outgoing::PlayerInfo(_) => return,
        }
        self.uplink.as_ref().map(|it| it.try_send((port, outgoing)));
    }

    fn deliver(&mut self, channel: Channel, from: SocketAddrV4, port: Option<u16>, bytes: Bytes) {
        let to = port
            .map_or(self.config.group_of(channel), |it| SocketAddrV4::new(Ipv4Addr::LOCALHOST, it));
        let packet = Packet::now(from, to, bytes);
        self.record(&packet);
        for inbox in self.inboxes.iter().filter(|it| port.is_none_or(|port| port == it.port)) {
            let _ = inbox.sender.try_send(Incoming::Datagram(channel, packet.clone()));
        }
    }

    fn record(&self, packet: &Packet) {
        self.inboxes.iter().flat_map(|it| &it.tap).for_each(|tap| tap.record(packet.clone()));
    }

    fn tell_people(&self, news: &Incoming) {
        for inbox in self.inboxes.iter().filter(|it| it.node_kind == NodeKind::Person) {
            let _ = inbox.sender.try_send(news.clone());
        }
    }
}
