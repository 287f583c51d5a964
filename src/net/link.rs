//! The one interface between a node and any network: "deliver to every member".

use std::net::SocketAddrV4;

use bytes::Bytes;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::packet::Packet;
use crate::game::{PlayerId, Who};
use crate::util::answers::Answers;

/// How many datagrams may wait in each direction. Any more are lost, as on a real network.
pub const QUEUE: usize = 512;

/// A way to reach the members of a match. It may lose, repeat and reorder datagrams, as UDP does.
pub trait Transport: Send + Sized + 'static {
    /// Sends without ever waiting. A datagram for every member also comes back to its sender.
    fn send(&mut self, outgoing: Outgoing);

    /// Waits for the next datagram or piece of news. This is cancel safe: dropping the future
    /// loses nothing.
    fn receive(&mut self) -> impl Future<Output = Incoming> + Send;

    /// The rate limit on answers to outsiders. A transport that answers outsiders by itself
    /// returns the limit that it uses, so that the node's own answers count against the same limit.
    fn answers(&self) -> Answers {
        Answers::default()
    }

    /// Called once, after the node has sent its last datagram.
    fn close(self) -> impl Future<Output = ()> + Send {
        async {}
    }
}

/// A node's end of the two channels that join it to the task that runs its transport.
#[derive(Debug)]
pub struct Link {
    pub incoming: mpsc::Receiver<Incoming>,
    pub outgoing: mpsc::Sender<Outgoing>,
    /// The rate limit on answers to outsiders, which the node and its transport share.
    pub answers: Answers,
}

impl Link {
    /// Waits for the next datagram and discards all other news, which suits an onlooker. If the
    /// transport has ended, this waits for ever. Dropping the future loses no datagram.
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

/// What a node gives to its transport.
#[derive(Clone, Debug)]
pub enum Outgoing {
    /// A datagram for every member of the match.
    All(Channel, Bytes),
    /// A datagram of the side channel for one member. The address is where that member's own
    /// datagrams come from.
    One(SocketAddrV4, Bytes),
    /// What the transport may tell others about our player. The node sends this at the start and
    /// whenever it changes. A node that is leaving sends `None`.
    PlayerInfo(Option<PlayerInfo>),
}

/// What a transport gives to its node.
#[derive(Clone, Debug)]
pub enum Incoming {
    Datagram(Channel, Packet),
    /// How far our datagrams get. The transport sends this at the start and whenever it changes.
    Reach(Reach),
    /// The paths to the other players. A transport that knows them sends them each second.
    Paths(Paths),
    /// A player on the LAN has announced that it plays in the match at this multicast group, which
    /// need not be our group. Only onlookers are told.
    Announced(SocketAddrV4, PlayerInfo),
}

/// The two kinds of datagram that a node sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// The game's protocol: Ratpack or Ma-Pan.
    Game,
    /// The side channel, which is built on GGMP.
    Side,
}

/// What a transport may tell others about its player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlayerInfo {
    /// The player's id and name.
    pub who: Who,
    /// The number of the game's protocol, which only the layers above understand. It is never 0,
    /// because a search for a match uses 0 to mean any protocol.
    pub protocol: u8,
    /// Whether the player has a seat in a match.
    pub is_playing: bool,
}

/// The path to each player for whom the transport knows one.
pub type Paths = Vec<(PlayerId, Path)>;

/// How datagrams get to a player.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    pub round_trip_ms: u16,
    /// Whether the datagrams pass through a relay server on their way.
    pub is_relayed: bool,
}

/// How far our datagrams get. The order matters: from `Nowhere` to `Lan`, greater means further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The user chose to play offline, so there is no socket.
    Offline,
    /// Our datagrams reach the other guests in a room of an ssh server.
    Room,
    /// We cannot multicast on any interface.
    Nowhere,
    /// Our datagrams reach only the players on this machine.
    ThisMachine,
    /// Our datagrams reach only this machine. There is a LAN, but the system refuses to send to it.
    LanRefused,
    /// Our datagrams reach other machines on the LAN.
    Lan,
    /// We have lost the relay. Our datagrams still reach the players who are in the match already,
    /// but nobody can join with the invite's code until the relay is back.
    NoRelay,
    /// Our datagrams reach the players who have joined by an invite.
    Internet,
}

impl Reach {
    /// What the user is told in the state [`Reach::LanRefused`].
    pub const LAN_REFUSED: &str = if cfg!(target_os = "macos") {
        "Local Network permission is missing. Try `mazewar doctor`."
    } else {
        "This machine's firewall refuses the LAN. Try `mazewar doctor`."
    };
    /// What the user is told in the state [`Reach::NoRelay`].
    pub const NO_RELAY: &str = "The relay cannot be reached, so nobody can join. We keep trying.";
}

/// Starts the socket task, which moves datagrams between `transport` and the returned link. The
/// task ends once the link has been dropped and everything that the node queued has been sent.
pub fn spawn(mut transport: impl Transport) -> (Link, JoinHandle<()>) {
    let (to_node, incoming) = mpsc::channel(QUEUE);
    let (outgoing, mut from_node) = mpsc::channel(QUEUE);
    let answers = transport.answers();

    let task = async move {
        loop {
            tokio::select! {
                outgoing = from_node.recv() => match outgoing {
                    Some(outgoing) => transport.send(outgoing),
                    None => return transport.close().await,
                },
                incoming = transport.receive() => {
                    // The protocol task never waits for this task, so waiting here cannot deadlock.
                    // An error means that the protocol task has ended. We carry on even then,
                    // because its last datagrams may still be queued.
                    let _ = to_node.send(incoming).await;
                }
            }
        }
    };
    (Link { incoming, outgoing, answers }, tokio::spawn(task))
}
