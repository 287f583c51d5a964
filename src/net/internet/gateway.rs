//! The task that links this process's hub to the other members of an invited match.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use bytes::Bytes;
use iroh::endpoint::{Connection, Incoming};
use iroh::{EndpointAddr, EndpointId};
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

/// The handshakes that are under way. Each yields a connection to a member, or `None` if the caller
/// was a newcomer who only asked for the roster.
type Handshakes = JoinSet<Result<Option<Connection>, Failure>>;

const TICK: Duration = Duration::from_secs(1);
/// How long we wait before we close our connections. Closing a connection discards whatever it has
/// yet to send, such as our player's goodbye.
const LAST_WORDS: Duration = Duration::from_millis(60);

/// Finds the ids by which a datagram names its sender: a player id, a client id, or both. The first
/// argument is the code of the game's protocol. It returns `None` for a datagram that it cannot
/// decode.
pub type Identify = fn(u8, Channel, &[u8]) -> Option<[Option<Identity>; 2]>;

/// What does not change while the match lasts.
pub struct Setup {
    pub endpoints: Endpoints,
    pub code: Code,
    pub relays: Relays,
    pub hub: Hub,
    pub identify: Identify,
    /// It is `false` for an onlooker, who never holds the rendezvous and so does not keep the code
    /// alive.
    pub is_player: bool,
    /// Where the gateway announces whether any relay can be reached.
    pub reach: watch::Sender<Reach>,
}

/// Makes a mesh of QUIC connections look like one LAN to the nodes on our hub.
///
/// The internet has no multicast, so the gateway sends a copy of each multicast datagram to every
/// member. It delivers the members' datagrams into the hub, unless they use an id that belongs to
/// somebody else. It also keeps the mesh whole: each second it dials the members that are missing,
/// sends our status, and decides whether we should hold the rendezvous.
///
/// Make a gateway with [`new`](Self::new), subscribe to its [`roster`](Self::roster) if you need
/// that, and then spawn [`run`](Self::run).
pub struct Gateway {
    setup: Setup,
    members: RemoteMembers,
    /// The roster that we give to others: our own entry, and then those of the live members.
    roster: watch::Sender<Roster>,
    /// The task that runs the rendezvous, while we hold it.
    rendezvous: Option<AbortHandle>,
    /// When we last had a relay, or did not need one.
    last_online: Instant,
    /// Outgoing and incoming handshakes have separate limits, so that our own dials never keep a
    /// joiner out.
    dialling: Handshakes,
    accepting: Handshakes,
    tasks: JoinSet<()>,
    /// Each connection's reading task gets a clone of this sender.
    news_sender: mpsc::Sender<(Source, News)>,
    news: mpsc::Receiver<(Source, News)>,
}

impl Gateway {
    /// `roster` comes from the member who has let us in, and `distance` is how far away that member
    /// is. A founder passes a roster with no members.
    pub fn new(setup: Setup, roster: Roster, distance: Distance) -> Self {
        let me = setup.endpoints.id();
        let relays = setup.relays.clone();
        let (news_sender, news) = mpsc::channel(256);
        Self {
            members: RemoteMembers::new(now(), me, relays, &roster.members, distance),
            setup,
            roster: watch::Sender::new(Roster { members: Vec::new(), ..roster }),
            rendezvous: None,
            last_online: now(),
            dialling: JoinSet::new(),
            accepting: JoinSet::new(),
            tasks: JoinSet::new(),
            news_sender,
            news,
        }
    }

    pub fn roster(&self) -> watch::Receiver<Roster> {
        self.roster.subscribe()
    }

    /// Runs until `stop` fires or its sender is dropped, and then leaves the match. `uplink` brings
    /// the datagrams that the hub's nodes send, each with the port of its node.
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
                Some((source, news)) = self.news.recv() => self.handle_news(source, news),
                Some(event) = events.recv() => self.handle_event(event),
                Some(Ok(result)) = self.dialling.join_next() => self.finish_handshake(result),
                Some(Ok(result)) = self.accepting.join_next() => self.finish_handshake(result),
                Some(_) = self.tasks.join_next() => {}
                _ = ticks.tick() => self.tick(),
                _ = &mut stop => break,
            }
        }

        self.release_rendezvous();
        while let Ok((from, outgoing)) = uplink.try_recv() {
            self.send(from, outgoing);
        }
        sleep(LAST_WORDS).await;

        for remote in self.members.all() {
            remote.close(LEFT);
        }
        self.setup.endpoints.close().await;
    }

    /// Forwards a datagram from our node on the port `from` to the members that it is meant for.
    fn send(&mut self, from: u16, outgoing: Outgoing) {
        let (frame, only_to) = match outgoing {
            Outgoing::All(channel, bytes) => {
                // Claim our own ids, so that no other member can use them.
                self.claim_ids(self.setup.endpoints.id(), channel, &bytes);
                (Frame::ToAll { channel, from, bytes }, None)
            }
            Outgoing::One(to, bytes) => {
                (Frame::ToOne { from, to: to.port(), bytes }, Some(*to.ip()))
            }
            Outgoing::PlayerInfo(_) => return,
        };

        let frame = frame.encode();
        for remote in self.members.all() {
            if only_to.is_none_or(|ip| ip == remote.ip) {
                remote.send(&frame);
            }
        }
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Incoming(incoming) => self.accept(*incoming),
            Event::Change => {
                let entry_before = self.own_entry();
                self.publish();
                // A member takes a change of our address from nobody but us, so tell every member.
                if self.own_entry() != entry_before {
                    self.send_roster(|_| true);
                }
            }
        }
    }

    fn own_entry(&self) -> Option<Entry> {
        self.roster.borrow().members.first().cloned()
    }

    fn handle_news(&mut self, (id, connection): Source, news: News) {
        let Some(remote) = self.members.get(id) else { return };
        remote.hear(now(), connection);
        let ip = remote.ip;

        match news {
            News::Frame(Frame::ToAll { channel, from, bytes }) => {
                self.deliver(id, channel, SocketAddrV4::new(ip, from), None, bytes);
            }
            News::Frame(Frame::ToOne { from, to, bytes }) => {
                self.deliver(id, Channel::Side, SocketAddrV4::new(ip, from), Some(to), bytes);
            }
            News::Frame(Frame::Status(status)) => remote.status = Some(status),
            News::Roster(roster) => {
                self.members.learn(now(), id, &roster.members);
                self.dial();
            }
            News::Left => {
                self.members.forget(|remote| remote.id() == id);
                self.publish();
            }
        }
    }

    /// Gives a member's datagram to our node on the port `to`, or else to all our nodes. The datagram
    /// is dropped if it cannot be decoded, or uses an id that belongs to another member.
    fn deliver(
        &mut self,
        sender: EndpointId,
        channel: Channel,
        from: SocketAddrV4,
        to: Option<u16>,
        bytes: Bytes,
    ) {
        if self.claim_ids(sender, channel, &bytes) {
            self.setup.hub.deliver(channel, from, to, bytes);
        }
    }

    /// Claims for `endpoint` the ids by which `datagram` names its sender. Returns whether the
    /// datagram can be decoded, and `endpoint` owns all those ids.
    fn claim_ids(&mut self, endpoint: EndpointId, channel: Channel, datagram: &Bytes) -> bool {
        let protocol = self.roster.borrow().protocol;
        let Some(ids) = (self.setup.identify)(protocol, channel, datagram) else { return false };
        ids.into_iter().flatten().all(|id| self.members.identities.claim(endpoint, id))
    }

    fn accept(&mut self, incoming: Incoming) {
        let secret = self.setup.code.secret();
        let roster = self.roster();
        start_handshake(&mut self.accepting, async move {
            let connection = handshake::accept(incoming, secret).await?;
            if connection.alpn() == ASK {
                // A match without relays has no rendezvous, so a newcomer asks a member directly.
                rendezvous::answer(&connection, &roster).await?;
                return Ok(None);
            }
            Ok(Some(connection))
        });
    }

    /// Starts the dials that are due.
    fn dial(&mut self) {
        for address in self.members.poll_dials(now()) {
            let endpoints = self.setup.endpoints.clone();
            let secret = self.setup.code.secret();
            start_handshake(&mut self.dialling, async move {
                let connection = endpoints.connect(address, PLAY).await?;
                handshake::open(connection, secret).await.map(Some)
            });
        }
    }

    /// Admits the member at the other end of a successful handshake, and starts to read from it.
    fn finish_handshake(&mut self, result: Result<Option<Connection>, Failure>) {
        let connection = match result {
            Ok(Some(connection)) => connection,
            Ok(None) => return,
            Err(error) => {
                debug!("a handshake has failed: {error}");
                return;
            }
        };

        let id = connection.remote_id();
        let Some(remote) = self.members.admit(now(), id) else { return };
        info!("connected to {}", id.fmt_short());
        remote.connect(now(), connection.clone());
        self.tasks.spawn(remote::read(connection, self.news_sender.clone()));

        self.publish();
        self.send_roster(|remote| remote.id() == id);
    }

    fn tick(&mut self) {
        self.dial();
        self.publish();

        // A member whose digest differs from ours may lack somebody that we know (anti-entropy).
        let digest = self.digest();
        self.send_roster(|remote| remote.status.is_some_and(|status| status.digest != digest));

        self.report_paths();
        self.report_reach();
    }

    /// Tells the hub the round trip to each remote player, and whether the path to it is relayed.
    fn report_paths(&self) {
        let mut paths = Vec::new();
        for remote in self.members.live(now()) {
            let Some(path) = remote.path() else { continue };
            for player in self.members.identities.players(remote.id()) {
                paths.push((player, path));
            }
        }
        self.setup.hub.set_paths(paths);
    }

    /// Tells the hub and the membership whether we have been without a relay for too long.
    fn report_reach(&mut self) {
        if self.setup.relays.is_none() || self.setup.endpoints.is_online() {
            self.last_online = now();
        }
        let is_cut_off = now() - self.last_online >= PATIENCE;
        let reach = if is_cut_off { Reach::NoRelay } else { Reach::Internet };
        self.setup.hub.set_reach(reach);
        self.setup.reach.send_replace(reach);
    }

    /// Brings the roster and the rendezvous up to date, and sends our status to every member.
    fn publish(&mut self) {
        self.update_roster();

        let is_candidate = self.setup.is_player && self.setup.endpoints.is_online();
        if self.should_hold_rendezvous(is_candidate) {
            self.hold_rendezvous();
        } else {
            self.release_rendezvous();
        }

        let status = Status {
            is_candidate,
            holds_rendezvous: self.rendezvous.is_some(),
            digest: self.digest(),
        };
        let frame = Frame::Status(status).encode();
        for remote in self.members.all() {
            remote.send_on_each(&frame);
        }
    }

    fn update_roster(&mut self) {
        let entry = |address: &EndpointAddr| {
            Entry::new(address, self.members.identities.players(address.id))
        };
        let mut entries = vec![entry(&self.setup.endpoints.address())];
        entries.extend(self.members.live(now()).map(|remote| entry(&remote.address)));
        self.roster.send_modify(|roster| roster.members = entries);
    }

    /// Elects the holder of the rendezvous. Every member applies the same rule to the statuses that it
    /// has heard: the member who holds the rendezvous keeps it. If nobody holds it, or several members
    /// do, the lowest id wins. `is_candidate` says whether we are a player who has a relay.
    fn should_hold_rendezvous(&self, is_candidate: bool) -> bool {
        if !self.setup.is_player || self.setup.relays.is_none() {
            return false;
        }

        // The lowest rank wins, and `false` sorts before `true`.
        let rank = |is_holder: bool, id: EndpointId| (!is_holder, id);
        let we_hold_it = self.rendezvous.is_some();
        let own_rank = rank(we_hold_it, self.setup.endpoints.id());

        let goes_before_us = |remote: &Remote| {
            let Some(status) = remote.status else {
                // A member that has sent no status yet may be the holder, and a newcomer must not
                // take the rendezvous from it.
                return !we_hold_it;
            };
            let outranks_us = rank(status.holds_rendezvous, remote.id()) < own_rank;
            remote.is_live(now()) && status.is_candidate && (!is_candidate || outranks_us)
        };
        !self.members.all().iter().any(goes_before_us)
    }

    /// Starts the rendezvous's task, unless that is running already.
    fn hold_rendezvous(&mut self) {
        if self.rendezvous.as_ref().is_none_or(AbortHandle::is_finished) {
            info!("holding the rendezvous");
            let Setup { code, relays, .. } = &self.setup;
            let hold = rendezvous::hold(code.clone(), relays.clone(), self.roster());
            self.rendezvous = Some(self.tasks.spawn(hold));
        }
    }

    fn release_rendezvous(&mut self) {
        if let Some(task) = self.rendezvous.take() {
            task.abort();
        }
    }

    /// Sends our roster to each live member that `needs_roster` picks.
    fn send_roster(&mut self, needs_roster: impl Fn(&Remote) -> bool) {
        let recipients = self.members.live(now()).filter(|remote| needs_roster(remote));
        for connection in recipients.filter_map(Remote::connection) {
            let roster = self.roster.borrow().clone();
            let connection = connection.clone();
            self.tasks.spawn(async move { _ = timeout(HANDSHAKE, roster.send(&connection)).await });
        }
    }

    /// A checksum of our id and those of the live members. Exclusive or does not depend on their order,
    /// so members who agree on who is in the match get the same digest.
    fn digest(&self) -> u32 {
        let ids = self.members.live(now()).map(Remote::id).chain([self.setup.endpoints.id()]);
        ids.fold(0, |digest, id| digest ^ u32::from_be_bytes([id[0], id[1], id[2], id[3]]))
    }
}

/// Runs `handshake` with a time limit. If too many are under way already, it is dropped.
fn start_handshake(
    handshakes: &mut Handshakes,
    handshake: impl Future<Output = Result<Option<Connection>, Failure>> + Send + 'static,
) {
    if handshakes.len() < MAX_HANDSHAKES {
        handshakes.spawn(async { timeout(HANDSHAKE, handshake).await? });
    }
}
