//! A network inside the process, which opens no socket.
//!
//! Offline play and the rooms of the ssh server use it. So does a match by invite, whose hub has an
//! *uplink*: a channel to the task that exchanges datagrams with the hubs of other processes.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use tokio::sync::mpsc;

use super::capture::Tap;
use super::link::{Paths, QUEUE, Transport};
use super::{Channel, Incoming, NetConfig, NodeKind, Outgoing, Packet, Reach};

/// The made-up ports count up from here, which is where operating systems start their ephemeral
/// ports.
const FIRST_PORT: u16 = 49152;

/// Delivers datagrams among any number of nodes in this process. Each node has a made-up port on
/// 127.0.0.1 as its address. Clones refer to the same hub.
#[derive(Clone, Debug)]
pub struct Hub(Arc<Mutex<HubState>>);

#[derive(Debug)]
struct HubState {
    /// Nothing is really sent to the addresses in this. They are there for recordings to show.
    config: NetConfig,
    reach: Reach,
    /// The port of the node that connected last.
    last_port: u16,
    inboxes: Vec<Inbox>,
    uplink: Option<mpsc::Sender<(u16, Outgoing)>>,
}

/// The hub's end of its connection to one node.
#[derive(Debug)]
struct Inbox {
    tap: Option<Tap>,
    port: u16,
    node_kind: NodeKind,
    sender: mpsc::Sender<Incoming>,
}

/// The transport of one node on a [`Hub`]. Dropping it disconnects the node.
pub struct Memory {
    hub: Hub,
    port: u16,
    inbox: mpsc::Receiver<Incoming>,
}

impl Hub {
    /// A hub without an uplink. Each node that connects is told that its datagrams have `reach`.
    pub fn new(config: NetConfig, reach: Reach) -> Self {
        let state =
            HubState { config, reach, last_port: FIRST_PORT, inboxes: Vec::new(), uplink: None };
        Self(Arc::new(Mutex::new(state)))
    }

    /// A hub with an uplink. The returned receiver gets each datagram that is meant for nodes in
    /// other processes, together with the port of the node that sent it.
    pub fn with_uplink(config: NetConfig) -> (Self, mpsc::Receiver<(u16, Outgoing)>) {
        let hub = Self::new(config, Reach::Internet);
        let (sender, uplink) = mpsc::channel(QUEUE);
        hub.with_state(|state| state.uplink = Some(sender));
        (hub, uplink)
    }

    pub fn has_uplink(&self) -> bool {
        self.with_state(|state| state.uplink.is_some())
    }

    /// Delivers a datagram from another process to the node on port `to`, or to every node if `to`
    /// is `None`.
    pub fn deliver(&self, channel: Channel, from: SocketAddrV4, to: Option<u16>, bytes: Bytes) {
        self.with_state(|state| state.deliver(channel, from, to, bytes));
    }

    /// Sets how far datagrams get. If that is a change, each person's node is told.
    pub fn set_reach(&self, reach: Reach) {
        self.with_state(|state| {
            if state.reach != reach {
                state.reach = reach;
                state.tell_people(&Incoming::Reach(reach));
            }
        });
    }

    /// Tells each person's node the paths to the players in other processes.
    pub fn set_paths(&self, paths: Paths) {
        self.with_state(|state| state.tell_people(&Incoming::Paths(paths)));
    }

    /// Adds a node to the hub. The first thing that the node receives is the hub's reach.
    pub(super) fn connect(&self, node_kind: NodeKind, tap: Option<Tap>) -> Memory {
        let (sender, inbox) = mpsc::channel(QUEUE);
        let port = self.with_state(|state| {
            sender.try_send(Incoming::Reach(state.reach)).expect("the channel is new");

            let port = state.next_free_port();
            state.last_port = port;
            state.inboxes.push(Inbox { port, node_kind, sender, tap });
            port
        });
        Memory { hub: self.clone(), port, inbox }
    }

    fn with_state<T>(&self, act: impl FnOnce(&mut HubState) -> T) -> T {
        act(&mut self.0.lock().expect("nothing panics while it holds the lock"))
    }
}

impl Transport for Memory {
    fn send(&mut self, outgoing: Outgoing) {
        self.hub.with_state(|state| state.send_from(self.port, outgoing));
    }

    async fn receive(&mut self) -> Incoming {
        self.inbox.recv().await.expect("the hub keeps the sender of an open inbox")
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.hub.with_state(|state| state.inboxes.retain(|inbox| inbox.port != self.port));
    }
}

impl HubState {
    fn next_free_port(&self) -> u16 {
        (1..=u16::MAX)
            .map(|step| self.last_port.wrapping_add(step))
            .find(|&port| self.inboxes.iter().all(|inbox| inbox.port != port))
            .expect("a hub has far fewer nodes than ports")
    }

    /// Passes what the node on `port` sends to the nodes of this hub, to the uplink, or to both.
    fn send_from(&mut self, port: u16, outgoing: Outgoing) {
        let from = SocketAddrV4::new(Ipv4Addr::LOCALHOST, port);
        match outgoing.clone() {
            Outgoing::All(channel, bytes) => {
                self.deliver(channel, from, None, bytes);
                self.send_to_uplink(port, outgoing);
            }
            // The nodes of this hub have loopback addresses, and those of other processes do not.
            Outgoing::One(to, bytes) if to.ip().is_loopback() => {
                self.deliver(Channel::Side, from, Some(to.port()), bytes);
            }
            Outgoing::One(to, bytes) => {
                self.record(&Packet::now(from, to, bytes));
                self.send_to_uplink(port, outgoing);
            }
            Outgoing::PlayerInfo(_) => {}
        }
    }

    fn send_to_uplink(&self, port: u16, outgoing: Outgoing) {
        if let Some(uplink) = &self.uplink {
            let _ = uplink.try_send((port, outgoing));
        }
    }

    /// Delivers a datagram to the node on `port`, or to every node if `port` is `None`. A node
    /// whose inbox is full misses the datagram.
    fn deliver(&mut self, channel: Channel, from: SocketAddrV4, port: Option<u16>, bytes: Bytes) {
        let to = match port {
            Some(port) => SocketAddrV4::new(Ipv4Addr::LOCALHOST, port),
            None => self.config.group_of(channel),
        };
        let packet = Packet::now(from, to, bytes);
        self.record(&packet);

        for inbox in &self.inboxes {
            if port.is_none_or(|port| port == inbox.port) {
                let _ = inbox.sender.try_send(Incoming::Datagram(channel, packet.clone()));
            }
        }
    }

    /// Gives `packet` to every node's tap, so a recording holds all of the hub's traffic.
    fn record(&self, packet: &Packet) {
        for tap in self.inboxes.iter().filter_map(|inbox| inbox.tap.as_ref()) {
            tap.record(packet.clone());
        }
    }

    /// Sends `news` to each node of the kind [`NodeKind::Person`].
    fn tell_people(&self, news: &Incoming) {
        for inbox in self.inboxes.iter().filter(|inbox| inbox.node_kind == NodeKind::Person) {
            let _ = inbox.sender.try_send(news.clone());
        }
    }
}
