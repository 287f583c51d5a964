//! Every match that can be heard, on whatever group, port and protocol.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Classifier, Observer};
use crate::game::{Maze, PlayerId};
use crate::net::capture::Tap;
use crate::net::{Incoming, Listener, NetConfig, NetError, Packet, PlayerInfo};
use crate::protocol::Protocol;
use crate::util::queue::Bounded;

const MAX_MATCHES: usize = 16;
/// How long we remember an announcement. That is long enough to miss the next two.
const ANNOUNCEMENT_LASTS: Duration = Duration::from_secs(5);

/// The group, port and protocol that the user has named. Matches that do not fit are left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    pub group: Option<Ipv4Addr>,
    pub port: Option<u16>,
    pub protocol: Option<Protocol>,
}

impl Filter {
    /// Whether a match fits. If we do not know the match's `protocol` yet, only its address counts.
    pub fn admits(self, group: SocketAddrV4, protocol: Option<Protocol>) -> bool {
        self.group.is_none_or(|wanted| wanted == *group.ip())
            && self.port.is_none_or(|wanted| wanted == group.port())
            && self.protocol.zip(protocol).is_none_or(|(wanted, spoken)| wanted == spoken)
    }

    /// Where to listen from the start: at each protocol's usual port in the group `ip`. A stock
    /// client does not announce where it plays, so that is the only way to find such a client.
    pub fn usual_places(self, ip: Ipv4Addr) -> impl Iterator<Item = SocketAddrV4> {
        Protocol::ALL.into_iter().filter_map(move |protocol| {
            let group = SocketAddrV4::new(ip, protocol.port());
            self.admits(group, Some(protocol)).then_some(group)
        })
    }
}

/// Finds matches by listening, and keeps an [`Observer`] for each.
///
/// It starts at the protocols' usual ports. Our own players also say where they play, in their
/// beacons and in the announcements that they broadcast, so the survey then listens there too.
///
/// Await [`next`](Self::next) in a loop. Call [`handle_timeout`](Self::handle_timeout) before you
/// read the [`matches`](Self::matches).
#[derive(Debug)]
pub struct Survey {
    listener: Listener,
    filter: Filter,
    /// The match that we play in ourselves, which is left out.
    own_match: Option<(SocketAddrV4, Protocol)>,
    classifier: Classifier,
    /// The maze to assume for a match that does not name its maze.
    maze: Option<Arc<Maze>>,
    matches: Vec<Observer>,
    /// The newest announcement of each player.
    announced: Bounded<Announced, 128>,
}

/// A player's broadcast, which says who that player is and where it plays.
#[derive(Debug)]
struct Announced {
    heard_at: Instant,
    group: SocketAddrV4,
    player: PlayerInfo,
}

impl Survey {
    /// Starts to listen. `maze` is assumed for players who do not say which maze they are in.
    pub fn open(
        net: &NetConfig,
        filter: Filter,
        maze: Option<Arc<Maze>>,
        tap: Option<Tap>,
    ) -> Result<Self, NetError> {
        let mut listener = Listener::open(net, tap)?;
        for group in filter.usual_places(*net.group.ip()) {
            // Another program may have taken one protocol's port. We ignore that error, so that we
            // still find the matches in the other protocol.
            _ = listener.listen(group);
        }

        let classifier = Classifier::new(filter.port);
        Ok(Self {
            listener,
            filter,
            own_match: None,
            classifier,
            maze,
            matches: Vec::new(),
            announced: Bounded::default(),
        })
    }

    /// Leaves out the match that we play in.
    pub fn without(self, group: SocketAddrV4, protocol: Protocol) -> Self {
        Self { own_match: Some((group, protocol)), ..self }
    }

    /// Waits for the next thing that the listener hears, and handles it. If that was a datagram,
    /// this also returns the datagram.
    ///
    /// This is cancel safe: dropping the future loses nothing.
    pub async fn next(&mut self) -> Option<Packet> {
        let incoming = self.listener.next().await;
        let now = Instant::now();

        match incoming {
            Incoming::Datagram(_, packet) => {
                self.handle_packet(now, &packet);
                Some(packet)
            }
            Incoming::Announced(group, player) => {
                self.announced.retain(|earlier| earlier.player.who.id != player.who.id);
                self.announced.push(Announced { heard_at: now, group, player });
                self.follow(group, Protocol::from_code(player.protocol));
                None
            }
            _ => None,
        }
    }

    /// The matches that fit the filter, and in which somebody plays.
    pub fn matches(&self) -> impl Iterator<Item = &Observer> {
        self.matches
            .iter()
            .filter(|observer| self.filter.admits(observer.group, observer.protocol))
            .filter(|observer| observer.playing().next().is_some())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        for observer in &mut self.matches {
            observer.handle_timeout(now);
        }
        self.announced.retain(|announced| now - announced.heard_at < ANNOUNCEMENT_LASTS);
    }

    /// Whether the player `id` announces itself. A stock client and release 0.1 do not.
    pub fn has_announced(&self, id: PlayerId) -> bool {
        self.announced.iter().any(|announced| announced.player.who.id == id)
    }

    /// Whether some player has announced that it is playing, but we have yet to see it in a match.
    pub fn is_incomplete(&self) -> bool {
        let is_seen =
            |id: PlayerId| self.matches().flat_map(Observer::playing).any(|rat| rat.who.id == id);
        self.announced.iter().any(|Announced { group, player, .. }| {
            player.is_playing
                && self.filter.admits(*group, Protocol::from_code(player.protocol))
                && !is_seen(player.who.id)
        })
    }

    fn handle_packet(&mut self, now: Instant, packet: &Packet) {
        let Some(content) = self.classifier.classify(packet) else { return };
        let protocol = content.protocol();
        if protocol.is_some_and(|protocol| self.own_match == Some((packet.to, protocol))) {
            return;
        }

        // A beacon names its match's address, and a datagram of the game is sent to that address.
        if let Some(beacon) = content.beacon() {
            self.follow(beacon.venue, None);
        } else if protocol.is_some() {
            self.follow(packet.to, protocol);
        }

        // Each observer picks out the datagrams of its own match.
        for observer in &mut self.matches {
            if self.filter.admits(observer.group, protocol) {
                observer.handle(now, packet.to, &content);
            }
        }
    }

    /// Starts to observe the match at `group`, unless we observe it already.
    fn follow(&mut self, group: SocketAddrV4, protocol: Option<Protocol>) {
        // The address may come out of a datagram, and so could be anything.
        let is_usable = group.ip().is_multicast() && group.port() != 0;
        let has_room = self.matches.len() < MAX_MATCHES;
        let is_new = self.matches.iter().all(|observer| observer.group != group);
        if !(is_usable && has_room && is_new && self.filter.admits(group, protocol)) {
            return;
        }

        if self.listener.listen(group).is_ok() {
            self.matches.push(Observer::new(Instant::now(), group, self.maze.clone()));
        }
    }
}
