//! One other process of the match, and our connections to it.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use bytes::Bytes;
use iroh::endpoint::{Connection, ConnectionError};
use iroh::{EndpointAddr, EndpointId, TransportAddr};
use tokio::sync::mpsc;

use super::frame::{Frame, Status};
use super::roster::Roster;
use crate::net::Path;
use crate::net::dials::{ATTEMPTS, Distance};
use crate::util::clock::now;
use crate::util::throttle::Throttle;

/// A member that is silent for this long has missed three statuses in a row. We then dial it again,
/// because QUIC's own retries back off too far.
const SILENCE: Duration = Duration::from_millis(3200);
/// If one of two connections to a member has been silent for this much longer than the other, we
/// send on the other. The silent connection's relay may have died.
const STALE: Duration = Duration::from_millis(1600);
/// This long after a direct path is lost, we dial a new connection, which tries for a direct path
/// again. iroh by itself would wait a minute.
const DIRECT_AGAIN: Duration = Duration::from_secs(6);
/// The time between our dials to a member that does not answer.
pub const REDIAL: Duration = Duration::from_secs(2);
/// How long we keep dialling a member who has fallen silent.
const MEMORY: Duration = Duration::from_secs(600);
/// How long we keep dialling a member whom our first roster named, but whom we have never heard.
const HEARSAY: Duration = REDIAL.saturating_mul(ATTEMPTS as u32);
/// For this long a silent member keeps its place in our table and its ids, however many newcomers
/// want a place.
const GRACE: Duration = Duration::from_secs(60);
/// Limits the strangers that one member can make us dial. Few such dials are needed, because a
/// newcomer dials us itself.
const INTRODUCTIONS: Throttle = Throttle::new(Duration::from_secs(8), 4);
/// Limits the frames from one connection to twice what a process with 63 bots sends. The rest of a
/// flood is dropped.
const FRAMES: Throttle = Throttle::new(Duration::from_micros(500), 256);
/// Limits how fast we read the rosters from one connection.
const ROSTERS: Throttle = Throttle::new(Duration::from_millis(200), 8);
/// The QUIC error code with which a member closes its connections when it leaves the match.
pub const LEFT: u32 = 1;

/// Another member of the match.
///
/// Connections die when a relay fails or an address changes, often without any notice. So we judge
/// a member by its heartbeats: it is *live* while we hear from it, and is dialled again when it
/// falls silent.
///
/// Call [`connect`](Self::connect) after each handshake, [`hear`](Self::hear) for everything that
/// arrives, and [`poll_dial`](Self::poll_dial) regularly.
pub struct Remote {
    pub address: EndpointAddr,
    /// An address that we have made up for this member, because our nodes tell senders apart by
    /// their IPv4 addresses.
    pub ip: Ipv4Addr,
    /// The last status that this member sent.
    pub status: Option<Status>,
    pub(super) introductions: Throttle,
    /// The newest connection comes last. There are two if both ends have dialled at once.
    connections: Vec<KnownConnection>,
    /// When we last saw a direct path to this member. It is cleared when we dial to get that path
    /// back.
    last_direct: Option<Instant>,
    last_heard: Option<Instant>,
    added: Instant,
    next_dial: Instant,
}

/// A connection, and when we last heard anything on it.
struct KnownConnection {
    connection: Connection,
    last_heard: Instant,
}

/// Where some [`News`] came from: the member, and the `stable_id` of the connection.
pub type Source = (EndpointId, usize);

/// What the task that reads a connection passes to the gateway.
pub enum News {
    Frame(Frame),
    Roster(Roster),
    /// The member has closed the connection because it is leaving the match.
    Left,
}

impl Remote {
    pub fn new(now: Instant, address: EndpointAddr, ip: Ipv4Addr) -> Self {
        Self {
            address,
            ip,
            status: None,
            introductions: INTRODUCTIONS,
            connections: Vec::new(),
            last_direct: None,
            last_heard: None,
            added: now,
            next_dial: now,
        }
    }

    pub fn id(&self) -> EndpointId {
        self.address.id
    }

    /// Notes that something has arrived on the connection whose `stable_id` is `connection`.
    pub fn hear(&mut self, now: Instant, connection: usize) {
        self.last_heard = Some(now);
        for known in &mut self.connections {
            if known.connection.stable_id() == connection {
                known.last_heard = now;
            }
        }
    }

    pub fn is_live(&self, now: Instant) -> bool {
        self.last_heard.is_some_and(|at| now - at < SILENCE)
    }

    /// Whether it is time to give up on this member.
    pub fn is_forgotten(&self, now: Instant) -> bool {
        match self.last_heard {
            Some(at) => now - at > MEMORY,
            None => now - self.added > HEARSAY,
        }
    }

    /// Whether a newcomer may take this member's place when our table is full.
    pub fn may_be_replaced(&self, now: Instant) -> bool {
        self.last_heard.is_none_or(|at| now - at > GRACE)
    }

    /// How far away this member is. Without a connection, it counts as being as far away as can be.
    pub fn distance(&self) -> Distance {
        self.connection().map_or(Distance::Public, distance)
    }

    /// Returns whether to dial this member now, because it is silent or has lost its direct path.
    pub fn poll_dial(&mut self, now: Instant) -> bool {
        if self.is_live(now) {
            return self.poll_direct_path_lost(now);
        }
        if now < self.next_dial {
            return false;
        }

        self.next_dial = now + REDIAL;
        // Close the silent connections first. While such a connection is open, iroh sends even a new
        // handshake along that connection's path, and not through the relay.
        for known in self.connections.drain(..) {
            known.connection.close(0u8.into(), b"silent");
        }
        true
    }

    /// Returns `true` once, when a direct path that we had has been gone for [`DIRECT_AGAIN`].
    fn poll_direct_path_lost(&mut self, now: Instant) -> bool {
        if self.path().is_some_and(|path| !path.is_relayed) {
            self.last_direct = Some(now);
        }

        let is_lost = self.last_direct.is_some_and(|at| now - at > DIRECT_AGAIN);
        if is_lost {
            self.last_direct = None;
        }
        is_lost
    }

    /// Adds a connection that has passed the handshake. It replaces an older connection that the same
    /// end dialled. It also replaces any connection that has fallen silent, since the datagrams that
    /// are queued there are stale.
    pub fn connect(&mut self, now: Instant, connection: Connection) {
        let is_replaced = |old: &mut KnownConnection| {
            now - old.last_heard >= SILENCE || old.connection.side() == connection.side()
        };
        for old in self.connections.extract_if(.., is_replaced) {
            old.connection.close(0u8.into(), b"replaced");
        }

        self.connections.push(KnownConnection { connection, last_heard: now });
        self.last_heard = Some(now);
    }

    /// The connection to send on. That is the newest open one, unless it has been silent while the
    /// older connection was heard.
    pub fn connection(&self) -> Option<&Connection> {
        let open =
            self.connections.iter().filter(|known| known.connection.close_reason().is_none());
        let is_fresh = |known: &&KnownConnection| {
            self.last_heard.is_none_or(|at| known.last_heard + STALE > at)
        };
        // Among equals, `max_by_key` gives the last, which is the newest.
        open.max_by_key(is_fresh).map(|known| &known.connection)
    }

    /// Sends `frame` if it can. A frame that cannot be sent is lost, like any other datagram.
    pub fn send(&self, frame: &Bytes) {
        if let Some(connection) = self.connection() {
            let _ = connection.send_datagram(frame.clone());
        }
    }

    /// Sends `frame` on every connection. Our status goes out this way, so that the other end can
    /// tell which of the connections still work.
    pub fn send_on_each(&self, frame: &Bytes) {
        for known in &self.connections {
            let _ = known.connection.send_datagram(frame.clone());
        }
    }

    /// The round trip of the path that iroh is using, and whether that path goes through a relay.
    pub fn path(&self) -> Option<Path> {
        let paths = self.connection()?.paths();
        let path = paths.iter().find(|path| path.is_selected())?;
        Some(Path {
            round_trip_ms: (path.rtt().as_secs_f32() * 1000.0).ceil() as u16,
            is_relayed: path.is_relay(),
        })
    }

    pub fn close(&self, code: u32) {
        for known in &self.connections {
            known.connection.close(code.into(), b"");
        }
    }
}

/// How far away the other end of `connection` is, by its nearest path. A member whom we reach only
/// through a relay counts as public.
pub fn distance(connection: &Connection) -> Distance {
    let paths = connection.paths();
    let distances = paths.iter().filter_map(|path| match path.remote_addr() {
        TransportAddr::Ip(address) => Distance::of(*address),
        _ => None,
    });
    distances.min().unwrap_or(Distance::Public)
}

/// Passes the frames and rosters that arrive on `connection` to the gateway, until the connection
/// closes.
pub async fn read(connection: Connection, gateway: mpsc::Sender<(Source, News)>) {
    let source = (connection.remote_id(), connection.stable_id());
    let tell = async |news: News| _ = gateway.send((source, news)).await;

    let frames = async {
        let mut allowance = FRAMES;
        while let Ok(datagram) = connection.read_datagram().await {
            if let Some(frame) = Frame::decode(datagram)
                && allowance.allow(now())
            {
                tell(News::Frame(frame)).await;
            }
        }
    };
    let rosters = async {
        let mut allowance = ROSTERS;
        while connection.close_reason().is_none() {
            if let Ok(roster) = Roster::receive(&connection).await {
                tell(News::Roster(roster)).await;
            }
            // Reading a roster is the costly part, so dropping it afterwards would save nothing. We
            // pause instead, which leaves the rest of a flood unread.
            allowance.spend(now(), 1);
            tokio::time::sleep(allowance.debt(now())).await;
        }
    };
    tokio::join!(frames, rosters);

    if has_left(&connection) {
        tell(News::Left).await;
    }
}

/// Whether the other end has closed `connection` to say that it is leaving the match.
fn has_left(connection: &Connection) -> bool {
    match connection.close_reason() {
        Some(ConnectionError::ApplicationClosed(close)) => close.error_code == LEFT.into(),
        _ => false,
    }
}
