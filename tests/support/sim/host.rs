//! One simulated process: a real node that can be put to sleep or killed.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use bytes::Bytes;
use mazewar::internals::{Channel, Mesh, Message, Proposal, RoundKey, round_key};
use mazewar::{
    Cell, Checkpoint, Command, Event, GameEvent, Node, NodeConfig, Phase, PlayerId, Round,
    SideDatagram, SideEvent, Snapshot,
};

use super::Datagram;
use super::audit::Audit;

/// About what a socket's default buffer holds.
pub const SOCKET_BUFFER: usize = 250;
const LENGTH_IN_0_1: u8 = 182;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nap {
    /// The lid is closed: the clock stands still, and nothing is received.
    Suspended,
    /// SIGSTOP: the clock runs on, and datagrams wait in the socket.
    Stopped,
}

#[derive(Clone, Copy, Debug)]
pub struct Firewall {
    pub blocks_game_in: bool,
    pub blocks_game_out: bool,
    pub blocks_side_in: bool,
    pub blocks_side_out: bool,
    pub blocks_unicast_out: bool,
}

impl Firewall {
    pub const OPEN: Self = Self {
        blocks_game_in: false,
        blocks_game_out: false,
        blocks_side_in: false,
        blocks_side_out: false,
        blocks_unicast_out: false,
    };
    pub const DEAF: Self = Self { blocks_game_in: true, blocks_side_in: true, ..Self::OPEN };
    pub const MUTE: Self = Self { blocks_game_out: true, blocks_side_out: true, ..Self::OPEN };
}

pub fn address_of(host: usize) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::from_bits(0x0a00_0001 + host as u32), 40000 + host as u16)
}

/// A final result that a host has been told.
pub struct SettledRound {
    pub round: RoundKey,
    pub words: String,
    /// How many rounds the host had seen begin by then.
    rounds_begun: usize,
    /// How many side events the host had had by then.
    news: usize,
}

pub struct Host {
    pub config: NodeConfig,
    pub audit: Audit,
    pub has_crashed: bool,
    pub firewall: Firewall,
    /// Its beacons are cut short, to those of release 0.1.
    pub has_old_beacons: bool,
    /// Each side event, and when it came.
    pub news: Vec<(Duration, SideEvent)>,
    /// Each game event, and when it came.
    pub events: Vec<(Duration, GameEvent)>,
    /// When it was last searching for a match.
    pub last_search: Duration,
    /// The rounds that it has seen begin, in order.
    pub rounds_begun: Vec<RoundKey>,
    pub rounds_settled: Vec<SettledRound>,
    pub mesh: Option<Mesh>,
    node: Node,
    nap: Option<(Nap, Instant)>,
    unread: Vec<Datagram>,
    /// How far suspensions have put this host's clock behind.
    lag: Duration,
    /// The node's, on the simulation's clock.
    deadline: Option<Instant>,
}

impl Host {
    pub fn new(config: NodeConfig, now: Instant) -> Self {
        let node = Node::new(&config, now);
        let (mut audit, deadline) = (Audit::default(), node.poll_timeout());
        audit.believes_shots = config.side.is_some();
        Self {
            config,
            audit,
            has_crashed: false,
            firewall: Firewall::OPEN,
            has_old_beacons: false,
            news: Vec::new(),
            events: Vec::new(),
            last_search: Duration::ZERO,
            rounds_begun: Vec::new(),
            rounds_settled: Vec::new(),
            mesh: None,
            node,
            nap: None,
            unread: Vec::new(),
            lag: Duration::ZERO,
            deadline,
        }
    }

    pub fn set_mesh(&mut self, mut mesh: Mesh) {
        mazewar::internals::share_answers(&self.node, &mut mesh);
        self.mesh = Some(mesh);
    }

    pub fn is_alive(&self) -> bool {
        !self.has_crashed && self.deadline.is_some()
    }

    pub fn is_awake(&self) -> bool {
        self.is_alive() && self.nap.is_none()
    }

    /// Whether the host is awake, and has handled every timer that was due before `now`. A host
    /// that has only just woken has not.
    pub fn is_up_to_date(&self, now: Instant) -> bool {
        self.deadline().is_some_and(|deadline| deadline >= now)
    }

    /// Then its clock is behind the simulation's.
    pub fn was_suspended(&self) -> bool {
        !self.lag.is_zero() || matches!(self.nap, Some((Nap::Suspended, _)))
    }

    pub fn phase(&self) -> Phase {
        self.node.phase()
    }

    pub fn snapshot(&self) -> Snapshot {
        self.node.snapshot()
    }

    pub fn checkpoint(&self) -> Option<Checkpoint> {
        self.node.checkpoint()
    }

    pub fn id(&self) -> PlayerId {
        self.snapshot().me.id
    }

    /// Whether it has been told that `other` cannot hear it.
    pub fn has_named_deaf(&self, other: &Self) -> bool {
        self.events.iter().any(|(_, it)| matches!(it, GameEvent::Deaf(who) if who.id == other.id()))
    }

    /// Whether the rounds have been given another goal since the host was told of `settled`.
    pub fn has_goal_changed_since(&self, settled: &SettledRound) -> bool {
        self.news[settled.news..].iter().any(|(_, event)| matches!(event, SideEvent::Goal { .. }))
    }

    /// How often its news has had `words` in it.
    pub fn times_told(&self, words: &str) -> usize {
        self.news.iter().filter(|(_, event)| event.to_string().contains(words)).count()
    }

    /// Who this host thinks is in its match, in order.
    pub fn members(&self) -> Vec<PlayerId> {
        let mut ids: Vec<_> = self.snapshot().players().map(|player| player.who.id).collect();
        ids.sort();
        ids
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline.filter(|_| self.is_awake())
    }

    pub fn sleep(&mut self, now: Instant, nap: Nap) {
        self.nap.get_or_insert((nap, now));
    }

    /// Gives the datagrams that waited.
    pub fn wake(&mut self, now: Instant) -> Vec<Datagram> {
        if let Some((Nap::Suspended, since)) = self.nap.take() {
            self.lag += now - since;
            self.note_deadline();
        }
        std::mem::take(&mut self.unread)
    }

    pub fn lets_in(&self, datagram: &Datagram) -> bool {
        let Firewall { blocks_game_in, blocks_side_in, .. } = self.firewall;
        !if datagram.side_from.is_some() { blocks_side_in } else { blocks_game_in }
    }

    pub fn receive(&mut self, now: Instant, datagram: Datagram) {
        if !self.lets_in(&datagram) {
            return;
        }
        if self.is_awake() {
            let Some(datagram) = self.pass_mesh(now, datagram) else { return self.note_deadline() };
            let (now, bytes) = (now - self.lag, &datagram.bytes);
            if let Some(host) = datagram.side_from {
                self.node.handle_side_datagram(now, address_of(host), bytes);
            } else {
                self.audit.received(bytes);
                self.node.handle_datagram(now, bytes);
            }
            self.note_deadline();
        } else if matches!(self.nap, Some((Nap::Stopped, _))) && self.unread.len() < SOCKET_BUFFER {
            self.unread.push(datagram);
        }
    }

    pub fn with_mesh(&mut self, now: Instant, act: impl FnOnce(&mut Mesh, Instant)) {
        self.mesh.as_mut().map(|mesh| act(mesh, now - self.lag)).inspect(|()| self.note_deadline());
    }

    /// Gives what is left for the node.
    fn pass_mesh(&mut self, now: Instant, datagram: Datagram) -> Option<Datagram> {
        let (now, Datagram { bytes, side_from, multicast_from }) = (now - self.lag, &datagram);
        if let Some((message, from)) = Message::decode(bytes).zip(*side_from) {
            let (channel, bytes) =
                self.mesh.as_mut()?.handle_message(now, address_of(from), message)?;
            return Some(if channel == Channel::Side {
                Datagram::side(from, bytes)
            } else {
                bytes.into()
            });
        }
        if let Some((mesh, from)) = self.mesh.as_mut().zip(*multicast_from) {
            let channel = if side_from.is_some() { Channel::Side } else { Channel::Game };
            mesh.handle_multicast(now, address_of(from), channel, bytes.len());
        }
        Some(datagram)
    }

    pub fn press(&mut self, now: Instant, command: Command) {
        self.node.handle_command(now - self.lag, command);
        self.note_deadline();
    }

    pub fn chat(&mut self, now: Instant, text: &str) {
        self.node.handle_chat(now - self.lag, text);
        self.note_deadline();
    }

    pub fn propose(&mut self, now: Instant, proposal: Proposal) -> Result<(), Box<SideEvent>> {
        let result = self.node.handle_proposal(now - self.lag, proposal);
        self.note_deadline();
        result
    }

    pub fn wake_up(&mut self, now: Instant) {
        self.node.wake(now - self.lag);
        self.note_deadline();
    }

    pub fn has_side(&self) -> bool {
        self.config.side.is_some() && !self.config.strict
    }

    /// The lines that it has been shown from the player called `name`.
    pub fn chat_from(&self, name: &str) -> Vec<&str> {
        let lines = self.news.iter().filter_map(|(_, event)| match event {
            SideEvent::Chat { from, text } if from.name.as_str() == name => Some(text.as_str()),
            _ => None,
        });
        lines.collect()
    }

    /// When its round or its intermission ends, on the simulation's clock.
    pub fn round_ends(&self) -> Option<Instant> {
        Some(self.snapshot().round?.ends? + self.lag)
    }

    pub fn poll_side_transmit(&mut self) -> Option<SideDatagram> {
        let Firewall { blocks_side_out, blocks_unicast_out, .. } = self.firewall;
        let mut datagram = std::iter::from_fn(|| self.node.poll_side_transmit())
            .find(|it| !(blocks_side_out || blocks_unicast_out && it.to.is_some()))?;
        self.audit.side_datagrams += 1;
        if self.has_old_beacons {
            datagram.bytes = with_beacon_cut_to(LENGTH_IN_0_1, &datagram.bytes);
        }
        Some(datagram)
    }

    pub fn tick(&mut self, now: Instant) {
        self.node.handle_timeout(now - self.lag);
        self.with_mesh(now, Mesh::handle_timeout);
        self.note_deadline();
        assert!(self.deadline.is_none_or(|next| next > now), "a node spins");
    }

    /// The datagram, and the cells that it names.
    pub fn poll_transmit(&mut self) -> Option<(Bytes, [Option<Cell>; 2])> {
        let datagram = self.node.poll_transmit()?;
        let cells = self.audit.sent(self.config.protocol, &datagram);
        Some((datagram, cells))
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        let event = self.node.poll_event()?;
        if let Event::Game(GameEvent::Joined(_) | GameEvent::Returned(_)) = event {
            assert!(
                self.members().len() <= self.config.protocol.seats(),
                "more players than seats"
            );
        }
        match &event {
            Event::Side(SideEvent::Round(round)) if !round.is_over => {
                self.rounds_begun.extend(round_key(&self.node, *round));
            }
            Event::Side(SideEvent::RoundSettled(round)) => {
                self.note_settled(*round);
            }
            _ => {}
        }
        self.audit.reported(&event, self.snapshot().me);
        Some(event)
    }

    fn note_settled(&mut self, round: Round) {
        let key = round_key(&self.node, round).expect("a match with rounds has a charter");
        // A match that has been endless counts its rounds afresh, and so may settle one key again.
        if let Some(earlier) = self.rounds_settled.iter().rfind(|settled| settled.round == key) {
            let begun_since = &self.rounds_begun[earlier.rounds_begun..];
            assert!(
                begun_since.iter().any(|begun| begun.leads_to(key)),
                "{key:?} is settled twice"
            );
        }
        self.rounds_settled.push(SettledRound {
            round: key,
            words: SideEvent::Round(round).to_string(),
            rounds_begun: self.rounds_begun.len(),
            news: self.news.len(),
        });
    }

    fn note_deadline(&mut self) {
        let earlier =
            |of_node: Instant| self.mesh.iter().map(Mesh::poll_timeout).fold(of_node, Instant::min);
        self.deadline = self.node.poll_timeout().map(|deadline| earlier(deadline) + self.lag);
    }
}

/// `datagram`, as a release whose beacons have `length` bytes would have sent it.
pub fn with_beacon_cut_to(length: u8, datagram: &[u8]) -> Bytes {
    const DATA_OFFSET: usize = 13;
    let mut bytes = datagram.to_vec();
    if bytes.get(DATA_OFFSET..).is_some_and(|data| data.starts_with(b"MW\x01")) {
        bytes[DATA_OFFSET - 1] = length;
        bytes.truncate(DATA_OFFSET + usize::from(length));
    }
    bytes.into()
}
