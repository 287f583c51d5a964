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
/// Two announcements in a row may be missed.
const ANNOUNCEMENT_LASTS: Duration = Duration::from_secs(5);

/// What the user has named. Other matches are left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    pub group: Option<Ipv4Addr>,
    pub port: Option<u16>,
    pub protocol: Option<Protocol>,
}

impl Filter {
    pub fn admits(self, group: SocketAddrV4, protocol: Option<Protocol>) -> bool {
        self.group.is_none_or(|it| it == *group.ip())
            && self.port.is_none_or(|it| it == group.port())
            && self.protocol.zip(protocol).is_none_or(|(wanted, it)| wanted == it)
    }

    /// Where to listen from the start. A stock client does not say where it plays.
    pub fn usual_places(self, ip: Ipv4Addr) -> impl Iterator<Item = SocketAddrV4> {
        let places = Protocol::ALL.map(|it| (SocketAddrV4::new(ip, it.port()), it));
        places.into_iter().filter(move |&(group, it)| self.admits(group, Some(it))).map(|it| it.0)
    }
}

/// It starts at the usual ports, and follows beacons and announcements to the others.
#[derive(Debug)]
pub struct Survey {
    listener: Listener,
    filter: Filter,
    own_match: Option<(SocketAddrV4, Protocol)>,
    classifier: Classifier,
    maze: Option<Arc<Maze>>,
    matches: Vec<Observer>,
    announced: Bounded<(Instant, SocketAddrV4, PlayerInfo), 128>,
}

impl Survey {
    /// `maze` is assumed for players who do not say which they are in.
    pub fn open(
        net: &NetConfig,
        filter: Filter,
        maze: Option<Arc<Maze>>,
        tap: Option<Tap>,
    ) -> Result<Self, NetError> {
        let mut listener = Listener::open(net, tap)?;
        // Another program may have the other protocol's port, which must not hide this one's match.
        filter.usual_places(*net.group.ip()).for_each(|group| _ = listener.listen(group));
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

    /// Takes in the next thing that is heard, and gives it if it is a datagram. Dropping the future
    /// loses nothing.
    pub async fn next(&mut self) -> Option<Packet> {
        let (incoming, now) = (self.listener.next().await, Instant::now());
        match incoming {
            Incoming::Datagram(_, packet) => {
                self.handle_packet(now, &packet);
                return Some(packet);
            }
            Incoming::Announced(group, profile) => {
                self.announced.retain(|it| it.2.who.id != profile.who.id);
                self.announced.push((now, group, profile));
                self.follow(group, Protocol::from_code(profile.protocol));
            }
            _ => {}
        }
        None
    }

    /// Those in which somebody plays.
    pub fn matches(&self) -> impl Iterator<Item = &Observer> {
        let is_admitted = |it: &&Observer| self.filter.admits(it.group, it.protocol);
        self.matches.iter().filter(is_admitted).filter(|it| it.playing().next().is_some())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.matches.iter_mut().for_each(|it| it.handle_timeout(now));
        self.announced.retain(|it| now - it.0 < ANNOUNCEMENT_LASTS);
    }

    /// Whether `id` announces itself, which a stock client and release 0.1 do not.
    pub fn has_announced(&self, id: PlayerId) -> bool {
        self.announced.iter().any(|it| it.2.who.id == id)
    }

    /// Whether somebody has said that it plays, and has not been seen to.
    pub fn is_incomplete(&self) -> bool {
        let is_seen =
            |id: PlayerId| self.matches().flat_map(Observer::playing).any(|it| it.who.id == id);
        self.announced.iter().any(|&(_, group, it)| {
            it.is_playing
                && self.filter.admits(group, Protocol::from_code(it.protocol))
                && !is_seen(it.who.id)
        })
    }

    fn handle_packet(&mut self, now: Instant, packet: &Packet) {
        let Some(content) = self.classifier.classify(packet) else { return };
        if content.protocol().is_some_and(|it| self.own_match == Some((packet.to, it))) {
            return;
        }
        match (content.beacon(), content.protocol()) {
            (Some(beacon), _) => self.follow(beacon.venue, None),
            (None, Some(protocol)) => self.follow(packet.to, Some(protocol)),
            (None, None) => {}
        }
        let is_wanted = |it: &&mut Observer| self.filter.admits(it.group, content.protocol());
        self.matches
            .iter_mut()
            .filter(is_wanted)
            .for_each(|it| it.handle(now, packet.to, &content));
    }

    fn follow(&mut self, group: SocketAddrV4, protocol: Option<Protocol>) {
        if group.ip().is_multicast()
            && group.port() != 0
            && self.filter.admits(group, protocol)
            && self.matches.len() < MAX_MATCHES
            && self.matches.iter().all(|it| it.group != group)
            && self.listener.listen(group).is_ok()
        {
            self.matches.push(Observer::new(Instant::now(), group, self.maze.clone()));
        }
    }
}
