//! The one interface between a node and any network: "deliver to every member".

use std::net::SocketAddrV4;

use bytes::Bytes;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::packet::Packet;
use crate::game::{PlayerId, Who};
use crate::util::answers::Answers;

/// Datagrams waiting in either direction. More than this are lost, as on any network.
pub const QUEUE: usize = 512;

/// A way to reach the members of a match. It may lose, repeat and reorder, as UDP does.
pub trait Transport: Send + Sized + 'static {
    /// Never waits. What goes to every member comes back to us too.
    fn send(&mut self, outgoing: Outgoing);

    /// Dropping the future loses nothing.
    fn receive(&mut self) -> impl Future<Output = Incoming> + Send;

    /// What it answers outsiders from, if it does so by itself.
    fn answers(&self) -> Answers {
        Answers::default()
    }

    /// The node has sent its last datagram.
    fn close(self) -> impl Future<Output = ()> + Send {
        async {}
    }
}

/// A node's end of a [`Transport`].
#[derive(Debug)]
pub struct Link {
    pub incoming: mpsc::Receiver<Incoming>,
    pub outgoing: mpsc::Sender<Outgoing>,
    pub answers: Answers,
}

impl Link {
    /// For an onlooker, who cares for nothing else. Dropping the future loses no datagram.
    pub async fn next_packet(&mut self) -> Packet {
        loop {
            match self.incoming.recv().await {
                Some(Incoming::Datagram(_, packet)) => return packet,
                Some(_) => {}
                None => std::future::pending().await,
            }
        }
    }
}

#[derive(Clone, Debug)]
pub enum Outgoing {
    All(Channel, Bytes),
    /// On the side channel, to the address that a member's datagrams come from.
    One(SocketAddrV4, Bytes),
    /// Sent at the start, and whenever it changes. A node that is leaving has none.
    PlayerInfo(Option<PlayerInfo>),
}

#[derive(Clone, Debug)]
pub enum Incoming {
    Datagram(Channel, Packet),
    /// Sent at the start, and whenever it changes.
    Reach(Reach),
    /// Sent each second, where the transport knows them.
    Paths(Paths),
    /// For onlookers: somebody on the LAN plays in the match at this group, ours or another.
    Announced(SocketAddrV4, PlayerInfo),
}

/// The two kinds of datagram that a node sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// Ratpack or Ma-Pan.
    Game,
    /// GGMP.
    Side,
}

/// What a transport may tell others of its player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlayerInfo {
    /// The player.
    pub who: Who,
    /// A number that only the layers above understand. It is never 0.
    pub protocol: u8,
    /// It has a seat.
    pub is_playing: bool,
}

pub type Paths = Vec<(PlayerId, Path)>;

/// How datagrams get to a player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    pub round_trip_ms: u16,
    pub is_relayed: bool,
}

/// How far our datagrams get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// By choice: there is no socket.
    Offline,
    /// To the other guests of an ssh server.
    Room,
    Nowhere,
    ThisMachine,
    /// Only this machine. There is a LAN, but the system refuses to send to it.
    LanRefused,
    Lan,
    /// To those who are in the match already. An invite's code does not work meanwhile.
    NoRelay,
    Internet,
}

impl Reach {
    pub const LAN_REFUSED: &str = if cfg!(target_os = "macos") {
        "Local Network permission is missing. Try `mazewar doctor`."
    } else {
        "This machine's firewall refuses the LAN. Try `mazewar doctor`."
    };
    pub const NO_RELAY: &str = "The relay cannot be reached, so nobody can join. We keep trying.";
}

/// Starts the socket task. It ends when the link is dropped and all that it holds is sent.
pub fn spawn(mut transport: impl Transport) -> (Link, JoinHandle<()>) {
    let (received, incoming) = mpsc::channel(QUEUE);
    let (outgoing, mut to_send) = mpsc::channel(QUEUE);
    let answers = transport.answers();
    let task = async move {
        loop {
            tokio::select! {
                outgoing = to_send.recv() => match outgoing {
                    Some(outgoing) => transport.send(outgoing),
                    None => return transport.close().await,
                },
                // The protocol task never waits for us, so waiting for it cannot deadlock. Once
                // it has ended it takes nothing more, and we go on only to send its last words.
                incoming = transport.receive() => drop(received.send(incoming).await),
            }
        }
    };
    (Link { incoming, outgoing, answers }, tokio::spawn(task))
}
