//! The task between this process's hub and the other members.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use bytes::Bytes;
use iroh::EndpointId;
use iroh::endpoint::{Connection, Incoming};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{MissedTickBehavior, interval, sleep, timeout};
use tracing::{debug, info};

use super::code::Code;
use super::endpoints::{Endpoints, Event};
use super::frame::{Frame, Status};
use super::handshake::{self, ASK, Failure, PLAY};
use super::identities::Identity;
use super::members::RemoteMembers;
use super::probe::PATIENCE;
use super::relay::Relays;
use super::remote::{self, LEFT, News, Remote, Source};
use super::rendezvous::{self, HANDSHAKE, MAX_HANDSHAKES};
use super::roster::{Entry, Roster};
use crate::net::dials::Distance;
use crate::net::{Channel, Hub, Outgoing, Reach};
use crate::util::clock::now;

type Queue<T> = (mpsc::Sender<T>, mpsc::Receiver<T>);
/// Each gives a connection to a member, if that is what it was for.
type Handshakes = JoinSet<Result<Option<Connection>, Failure>>;

const TICK: Duration = Duration::from_secs(1);
/// Closing a connection discards what it has yet to send, such as a goodbye.
const LAST_WORDS: Duration = Duration::from_millis(60);

/// The names under which a datagram of this protocol speaks, or `None` for rubbish.
pub type Identify = fn(u8, Channel, &[u8]) -> Option<[Option<Identity>; 2]>;

/// What does not change while the match lasts.
pub struct Setup {
    pub endpoints: Endpoints,
    pub code: Code,
    pub relays: Relays,
    pub hub: Hub,
    pub identify: Identify,
    /// An onlooker does not keep the code alive.
    pub is_player: bool,
    pub reach: watch::Sender<Reach>,
}

pub struct Gateway {
    setup: Setup,
    members: RemoteMembers,
    /// The members that we are connected to, and we.
    roster: watch::Sender<Roster>,
    rendezvous: Option<AbortHandle>,
    last_online: Instant,
    /// Apart, so that our own dials never keep a joiner out.
    dialling: Handshakes,
    accepting: Handshakes,
    tasks: JoinSet<()>,
    news: Queue<(Source, News)>,
}

impl Gateway {
    pub fn new(setup: Setup, roster: Roster, distance: Distance) -> Self {
        let (me, relays) = (setup.endpoints.id(), setup.relays.clone());
        Self {
            members: RemoteMembers::new(now(), me, relays, &roster.members, distance),
            setup,
            roster: watch::Sender::new(Roster { members: Vec::new(), ..roster }),
            rendezvous: None,
            last_online: now(),
            dialling: JoinSet::new(),
            accepting: JoinSet::new(),
            tasks: JoinSet::new(),
            news: mpsc::channel(256),
        }
    }

    pub fn roster(&self) -> watch::Receiver<Roster> {
        self.roster.subscribe()
    }

    /// `uplink` brings what the hub's nodes send, each with its port.
    pub async fn run(
        mut self,
        mut uplink: mpsc::Receiver<(u16, Outgoing)>,
        mut stop: oneshot::Receiver<()>,
    ) {
        let mut events = self.setup.endpoints.listen(&mut self.tasks);
        let mut ticks = interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                Some((from, outgoing)) = uplink.recv() => self.send(from, outgoing),
                Some((source, news)) = self.news.1.recv() => self.handle_news(source, news),
                Some(event) = events.recv() => self.handle_event(event),
                Some(Ok(result)) = self.dialling.join_next() => self.connect(result),
                Some(Ok(result)) = self.accepting.join_next() => self.connect(result),
                Some(_) = self.tasks.join_next() => {}
                _ = ticks.tick() => self.tick(),
                _ = &mut stop => break,
            }
        }
        self.rendezvous.take().inspect(|it| it.abort());
        while let Ok((from, outgoing)) = uplink.try_recv() {
            self.send(from, outgoing);
        }
        sleep(LAST_WORDS).await;
        self.members.all().iter().for_each(|remote| remote.close(LEFT));
        self.setup.endpoints.close().await;
    }

    fn send(&mut self, from: u16, outgoing: Outgoing) {
        let (frame, only) = match outgoing {
            Outgoing::All(channel, bytes) => {
                self.may_speak(self.setup.endpoints.id(), channel, &bytes);
                (Frame::ToAll { channel, from, bytes }, None)
            }
            Outgoing::One(to, bytes) => {
                (Frame::ToOne { from, to: to.port(), bytes }, Some(*to.ip()))
            }
            Outgoing::PlayerInfo(_) => return,
        };
        let frame = frame.encode();
        self.members
            .all()
            .iter()
            .filter(|it| only.is_none_or(|ip| ip == it.ip))
            .for_each(|it| it.send(&frame));
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Incoming(incoming) => self.accept(*incoming),
            Event::Change => {
                let own = |roster: &Roster| roster.members.first().cloned();
                let before = own(&self.roster.borrow());
                self.publish();
                let has_moved = own(&self.roster.borrow()) != before;
                self.send_roster(|_| has_moved);
            }
        }
    }

    fn handle_news(&mut self, (id, connection): Source, news: News) {
        let Some(remote) = self.members.get(id) else { return };
        remote.hear(now(), connection);
        let ip = remote.ip;
        let (channel, from, to, bytes) = match news {
            News::Frame(Frame::ToAll { channel, from, bytes }) => (channel, from, None, bytes),
            News::Frame(Frame::ToOne { from, to, bytes }) => (Channel::Side, from, Some(to), bytes),
            News::Frame(Frame::Status(status)) => return remote.status = Some(status),
            News::Roster(roster) => {
                self.members.learn(now(), id, &roster.members);
                return self.dial();
            }
            News::Left => {
                self.members.forget(|it| it.id() == id);
                return self.publish();
            }
        };
        if self.may_speak(id, channel, &bytes) {
            self.setup.hub.deliver(channel, SocketAddrV4::new(ip, from), to, bytes);
        }
    }

    fn may_speak(&mut self, endpoint: EndpointId, channel: Channel, datagram: &Bytes) -> bool {
        let names = (self.setup.identify)(self.roster.borrow().protocol, channel, datagram);
        names.is_some_and(|it| {
            it.into_iter().flatten().all(|it| self.members.identities.claim(endpoint, it))
        })
    }

    fn accept(&mut self, incoming: Incoming) {
        let (secret, roster) = (self.setup.code.secret(), self.roster());
        start_handshake(&mut self.accepting, async move {
            let connection = handshake::accept(incoming, secret).await?;
            match connection.alpn() {
                ASK => rendezvous::answer(&connection, &roster).await.map(|()| None),
                _ => Ok(Some(connection)),
            }
        });
    }

    fn dial(&mut self) {
        for address in self.members.poll_dials(now()) {
            let (endpoints, secret) = (self.setup.endpoints.clone(), self.setup.code.secret());
            start_handshake(&mut self.dialling, async move {
                handshake::open(endpoints.connect(address, PLAY).await?, secret).await.map(Some)
            });
        }
    }

    fn connect(&mut self, handshake: Result<Option<Connection>, Failure>) {
        let handshake = handshake.inspect_err(|error| debug!("a handshake has failed: {error}"));
        let Ok(Some(connection)) = handshake else { return };
        let id = connection.remote_id();
        let Some(remote) = self.members.admit(now(), id) else { return };
        info!("connected to {}", id.fmt_short());
        remote.connect(now(), connection.clone());
        self.tasks.spawn(remote::read(connection, self.news.0.clone()));
        self.publish();
        self.send_roster(|it| it.id() == id);
    }

    fn tick(&mut self) {
        self.dial();
        self.publish();
        let digest = self.digest();
        self.send_roster(|it| it.status.is_some_and(|it| it.digest != digest));

        let paths =
            self.members.live(now()).filter_map(|remote| Some((remote.id(), remote.path()?)));
        let paths = paths
            .flat_map(|(id, path)| self.members.identities.players(id).map(move |it| (it, path)));
        self.setup.hub.set_paths(paths.collect());
        if self.setup.relays.is_none() || self.setup.endpoints.is_online() {
            self.last_online = now();
        }
        let is_cut_off = now() - self.last_online >= PATIENCE;
        let reach = if is_cut_off { Reach::NoRelay } else { Reach::Internet };
        self.setup.hub.set_reach(reach);
        self.setup.reach.send_replace(reach);
    }

    /// Brings the roster and the rendezvous up to date, and sends our status.
    fn publish(&mut self) {
        let addresses = [self.setup.endpoints.address()]
            .into_iter()
            .chain(self.members.live(now()).map(|it| it.address.clone()));
        let members =
            addresses.map(|it| Entry::new(&it, self.members.identities.players(it.id))).collect();
        self.roster.send_modify(|roster| roster.members = members);

        let is_candidate = self.setup.is_player && self.setup.endpoints.is_online();
        if !self.should_hold(is_candidate) {
            self.rendezvous.take().inspect(|it| it.abort());
        } else if self.rendezvous.as_ref().is_none_or(AbortHandle::is_finished) {
            info!("holding the rendezvous");
            let Setup { code, relays, .. } = &self.setup;
            let hold = rendezvous::hold(code.clone(), relays.clone(), self.roster());
            self.rendezvous = Some(self.tasks.spawn(hold));
        }
        let status = Status {
            is_candidate,
            holds_rendezvous: self.rendezvous.is_some(),
            digest: self.digest(),
        };
        let frame = Frame::Status(status).encode();
        self.members.all().iter().for_each(|it| it.send_on_each(&frame));
    }

    /// Whoever holds it keeps it. If nobody does, or several do, the lowest id has it.
    fn should_hold(&self, is_candidate: bool) -> bool {
        let rank = |holds: bool, id: EndpointId| (!holds, id);
        let own = rank(self.rendezvous.is_some(), self.setup.endpoints.id());
        let goes_first = |remote: &Remote| match remote.status {
            Some(it) if remote.is_live(now()) => {
                it.is_candidate && (!is_candidate || rank(it.holds_rendezvous, remote.id()) < own)
            }
            Some(_) => false,
            // A newcomer must not take it from a member whom it has yet to hear.
            None => self.rendezvous.is_none(),
        };
        self.setup.is_player
            && !self.setup.relays.is_none()
            && !self.members.all().iter().any(goes_first)
    }

    fn send_roster(&mut self, is_wanting: impl Fn(&Remote) -> bool) {
        let wanting = self.members.all().iter().filter(|it| it.is_live(now()) && is_wanting(it));
        for connection in wanting.filter_map(Remote::connection) {
            let (roster, connection) = (self.roster.borrow().clone(), connection.clone());
            self.tasks.spawn(async move { _ = timeout(HANDSHAKE, roster.send(&connection)).await });
        }
    }

    fn digest(&self) -> u32 {
        let ids = self.members.live(now()).map(Remote::id).chain([self.setup.endpoints.id()]);
        ids.fold(0, |digest, id| digest ^ u32::from_be_bytes([id[0], id[1], id[2], id[3]]))
    }
}

fn start_handshake(
    handshakes: &mut Handshakes,
    handshake: impl Future<Output = Result<Option<Connection>, Failure>> + Send + 'static,
) {
    if handshakes.len() < MAX_HANDSHAKES {
        handshakes.spawn(async { timeout(HANDSHAKE, handshake).await? });
    }
}
