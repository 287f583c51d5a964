//! The other processes of the match, and our connections to them.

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

/// Three statuses in a row have not come. QUIC's own retries back off too far, so we dial again.
const SILENCE: Duration = Duration::from_millis(3200);
/// Of one connection among two, whose relay may have died alone.
const STALE: Duration = Duration::from_millis(1600);
/// So long after a direct path was lost, a new connection tries for one. iroh would wait a minute.
const DIRECT_AGAIN: Duration = Duration::from_secs(6);
pub const REDIAL: Duration = Duration::from_secs(2);
/// So long a member who has fallen silent is tried, and one who was only named in our first roster.
const MEMORY: Duration = Duration::from_secs(600);
const HEARSAY: Duration = REDIAL.saturating_mul(ATTEMPTS as u32);
/// So long a silent member keeps its place and its ids, however many others come.
const GRACE: Duration = Duration::from_secs(60);
/// The strangers that one member can make us dial. A newcomer dials us itself, so few are needed.
const INTRODUCTIONS: Throttle = Throttle::new(Duration::from_secs(8), 4);
/// Twice what a process with 63 bots sends. The rest of a flood is dropped.
const FRAMES: Throttle = Throttle::new(Duration::from_micros(500), 256);
const ROSTERS: Throttle = Throttle::new(Duration::from_millis(200), 8);
/// The code with which a member who leaves closes its connections.
pub const LEFT: u32 = 1;

pub struct Remote {
    pub address: EndpointAddr,
    /// Made up, since the nodes tell senders apart by an IPv4 address.
    pub ip: Ipv4Addr,
    pub status: Option<Status>,
    pub(super) introductions: Throttle,
    /// The newest last, each with when it was last heard. If both sides dial at once there are two.
    connections: Vec<(Connection, Instant)>,
    last_direct: Option<Instant>,
    last_heard: Option<Instant>,
    added: Instant,
    next_dial: Instant,
}

/// A member, and the `stable_id` of the connection.
pub type Source = (EndpointId, usize);

/// What a connection brings.
pub enum News {
    Frame(Frame),
    Roster(Roster),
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

    pub fn hear(&mut self, now: Instant, connection: usize) {
        self.last_heard = Some(now);
        let heard = self.connections.iter_mut().filter(|it| it.0.stable_id() == connection);
        heard.for_each(|it| it.1 = now);
    }

    pub fn is_live(&self, now: Instant) -> bool {
        self.last_heard.is_some_and(|at| now - at < SILENCE)
    }

    pub fn is_forgotten(&self, now: Instant) -> bool {
        self.last_heard.map_or(now - self.added > HEARSAY, |at| now - at > MEMORY)
    }

    pub fn may_be_replaced(&self, now: Instant) -> bool {
        self.last_heard.is_none_or(|at| now - at > GRACE)
    }

    pub fn distance(&self) -> Distance {
        self.connection().map_or(Distance::Public, distance)
    }

    /// Says whether to dial it now. Silent connections are closed first: while one is open, iroh
    /// sends even a new handshake along that one's path, and not through the relay.
    pub fn poll_dial(&mut self, now: Instant) -> bool {
        if self.is_live(now) {
            let is_direct = self.path().is_some_and(|it| !it.is_relayed);
            self.last_direct = is_direct.then_some(now).or(self.last_direct);
            return self.last_direct.take_if(|at| now - *at > DIRECT_AGAIN).is_some();
        }
        let is_due = now >= self.next_dial;
        if is_due {
            self.next_dial = now + REDIAL;
            self.connections.drain(..).for_each(|it| it.0.close(0u8.into(), b"silent"));
        }
        is_due
    }

    /// It replaces one that the same side dialled, and any that has fallen silent with stale datagrams in it.
    pub fn connect(&mut self, now: Instant, connection: Connection) {
        let is_replaced = |(old, heard): &mut (Connection, Instant)| {
            now - *heard >= SILENCE || old.side() == connection.side()
        };
        for (old, _) in self.connections.extract_if(.., is_replaced) {
            old.close(0u8.into(), b"replaced");
        }
        self.connections.push((connection, now));
        self.last_heard = Some(now);
    }

    /// The newest, unless it has been silent while the other was heard.
    pub fn connection(&self) -> Option<&Connection> {
        let open = self.connections.iter().filter(|it| it.0.close_reason().is_none());
        open.max_by_key(|it| Some(it.1 + STALE) > self.last_heard).map(|it| &it.0)
    }

    /// What cannot be sent is lost like any datagram.
    pub fn send(&self, frame: &Bytes) {
        self.connection().map(|it| it.send_datagram(frame.clone()));
    }

    /// For a sign of life, by which the other end chooses among them.
    pub fn send_on_each(&self, frame: &Bytes) {
        self.connections.iter().for_each(|it| _ = it.0.send_datagram(frame.clone()));
    }

    pub fn path(&self) -> Option<Path> {
        let paths = self.connection()?.paths();
        let path = paths.iter().find(|it| it.is_selected())?;
        Some(Path {
            round_trip_ms: (path.rtt().as_secs_f32() * 1000.0).ceil() as u16,
            is_relayed: path.is_relay(),
        })
    }

    pub fn close(&self, code: u32) {
        self.connections.iter().for_each(|it| it.0.close(code.into(), b""));
    }
}

/// By its nearest path. Through a relay it is far.
pub fn distance(connection: &Connection) -> Distance {
    let paths = connection.paths();
    let distances = paths.iter().filter_map(|it| match it.remote_addr() {
        TransportAddr::Ip(address) => Distance::of(*address),
        _ => None,
    });
    distances.min().unwrap_or(Distance::Public)
}

/// Passes on what `connection` brings, until it closes.
pub async fn read(connection: Connection, news: mpsc::Sender<(Source, News)>) {
    let source = (connection.remote_id(), connection.stable_id());
    let tell = async |it: News| _ = news.send((source, it)).await;
    let frames = async {
        let mut allowance = FRAMES;
        while let Ok(datagram) = connection.read_datagram().await {
            if let Some(frame) = Frame::decode(datagram).filter(|_| allowance.allow(now())) {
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
            // Reading one is the work, so the rest of a flood is left unread.
            allowance.spend(now(), 1);
            tokio::time::sleep(allowance.debt(now())).await;
        }
    };
    tokio::join!(frames, rosters);
    if matches!(connection.close_reason(), Some(ConnectionError::ApplicationClosed(it)) if it.error_code == LEFT.into())
    {
        tell(News::Left).await;
    }
}
