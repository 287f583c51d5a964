//! Real nodes on a simulated network. Time is virtual, and one seed decides everything.

pub mod audit;
pub mod chaos;
mod direct;
mod host;
pub mod liar;
mod lives;
pub mod modes;
mod results;
pub mod script;
mod seeds;
pub mod sharing;
pub mod stock;
mod stock_audit;

use std::fmt::Debug;
use std::net::SocketAddrV4;
use std::time::{Duration, Instant, UNIX_EPOCH};

use bytes::Bytes;
use mazewar::internals::Channel;
use mazewar::ratpack::Message;
use mazewar::{
    Cell, Command, Event, NodeConfig, PlayerId, Protocol, SideConfig, ggmp, mapan, ratpack,
};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::capture::Captured;
pub use host::{Firewall, Host, Nap, address_of, with_beacon_cut_to};
pub use mazewar::internals::{Datagram, LinkQuality, SimulatedNetwork};
pub use seeds::seeds;
pub use stock::{STOCK, Stock};
use stock_audit::StockAudit;

pub const VENUE: SocketAddrV4 = SocketAddrV4::new(ratpack::GROUP, ratpack::PORT);
const SIDE_GROUP: SocketAddrV4 = SocketAddrV4::new(ratpack::GROUP, ggmp::PORT);

pub fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

pub fn millis(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub struct Sim {
    pub hosts: Vec<Host>,
    pub stock: Option<Stock>,
    stock_audit: Option<StockAudit>,
    pub protocol: Protocol,
    /// The hosts that start from now on can be direct peers.
    pub has_meshes: bool,
    /// With any, a random story has these modes, votes and changes of maze.
    pub modes: &'static [mazewar::Mode],
    /// Everybody stays in the line of fire and nobody changes the match, so that rats go out.
    is_shoot_out: bool,
    pub network: SimulatedNetwork,
    pub rng: ChaCha8Rng,
    /// Print every datagram and event.
    pub is_verbose: bool,
    /// Every datagram that was sent, if a test has asked for them.
    pub captured: Option<Vec<Captured>>,
    now: Duration,
    epoch: Instant,
}

impl Sim {
    pub fn new(seed: u64, quality: LinkQuality) -> Self {
        Self {
            hosts: Vec::new(),
            stock: None,
            stock_audit: None,
            protocol: Protocol::Ratpack,
            has_meshes: false,
            modes: &[],
            is_shoot_out: false,
            network: SimulatedNetwork::new(quality),
            rng: ChaCha8Rng::seed_from_u64(seed),
            is_verbose: false,
            captured: None,
            now: Duration::ZERO,
            epoch: Instant::now(),
        }
    }

    pub fn now(&self) -> Duration {
        self.now
    }

    pub fn instant(&self) -> Instant {
        self.epoch + self.now
    }

    pub fn config(&mut self, strict: bool) -> NodeConfig {
        let mut config = NodeConfig::new(&format!("rat{}", self.hosts.len()), self.rng.random());
        (config.protocol, config.strict, config.expects_echo) = (self.protocol, strict, !strict);
        config.side = Some(SideConfig::new(VENUE, UNIX_EPOCH));
        config
    }

    /// Starts a process, and gives its index.
    pub fn start(&mut self, mut config: NodeConfig) -> usize {
        config.side.iter_mut().for_each(|side| side.started = UNIX_EPOCH + self.now);
        let mut host = Host::new(config, self.epoch + self.now);
        if self.has_meshes && host.has_side() {
            host.set_mesh(self.new_mesh());
        }
        self.hosts.push(host);
        self.drain(self.hosts.len() - 1);
        self.hosts.len() - 1
    }

    pub fn start_rat(&mut self, strict: bool) -> usize {
        let config = self.config(strict);
        self.start(config)
    }

    /// Kills a process, and starts another with what the state file would hold. Gives its index.
    pub fn restart(&mut self, index: usize) -> usize {
        let host = &mut self.hosts[index];
        host.has_crashed = true;
        let mut config = host.config.clone();
        (config.seed, config.resume) = (self.rng.random(), host.checkpoint());
        let (former_score, restarted) = (host.snapshot().score, self.start(config));
        self.hosts[restarted].audit.former_score = former_score;
        restarted
    }

    /// Starts `players` more, one after the other.
    pub fn gather(&mut self, players: usize) {
        for _ in 0..players {
            self.start_rat(false);
            self.within(secs(8), Self::is_one_match);
        }
    }

    /// Starts the one stock client, whose index is [`STOCK`].
    pub fn start_stock(&mut self) {
        self.stock = Some(Stock::start(self.now, self.rng.random()));
        self.drain(STOCK);
    }

    pub fn stock(&self) -> &Stock {
        self.stock.as_ref().unwrap()
    }

    pub fn press(&mut self, index: usize, command: Command) {
        if self.hosts[index].is_awake() {
            self.hosts[index].press(self.epoch + self.now, command);
            self.drain(index);
        }
    }

    pub fn chat(&mut self, index: usize, text: &str) {
        if self.hosts[index].is_awake() {
            self.hosts[index].chat(self.epoch + self.now, text);
            self.drain(index);
        }
    }

    pub fn sleep(&mut self, index: usize, nap: Nap) {
        match &mut self.stock {
            Some(stock) if index == STOCK => stock.sleep(nap),
            _ => self.hosts[index].sleep(self.epoch + self.now, nap),
        }
    }

    pub fn wake(&mut self, index: usize) {
        if let Some(stock) = self.stock.as_mut().filter(|_| index == STOCK) {
            stock.wake(self.now);
            return self.drain(STOCK);
        }
        for datagram in self.hosts[index].wake(self.epoch + self.now) {
            self.deliver(index, datagram);
        }
    }

    fn note_fault(&mut self) {
        self.stock_audit.iter_mut().for_each(|audit| audit.faults.push(self.now));
    }

    pub fn wake_all(&mut self) {
        let everybody = (0..self.hosts.len()).chain(self.stock.is_some().then_some(STOCK));
        everybody.for_each(|index| self.wake(index));
    }

    /// Ends every split, cut and firewall.
    pub fn heal(&mut self) {
        self.network.islands.clear();
        self.network.cuts.clear();
        self.hosts.iter_mut().for_each(|host| host.firewall = Firewall::OPEN);
    }

    /// A datagram from somebody who is not one of the hosts.
    pub fn inject(&mut self, message: Message) {
        (0..self.hosts.len()).for_each(|index| self.deliver(index, message.encode().into()));
    }

    pub fn run_for(&mut self, duration: Duration) {
        let end = self.now + duration;
        while self.step(end) {}
    }

    /// Handles the next arrival or timer. If none is due by `end`, moves to then and says false.
    pub fn step(&mut self, end: Duration) -> bool {
        let timers = self.hosts.iter().enumerate();
        let timer = timers.filter_map(|(index, host)| Some((host.deadline()?, index))).min();
        let timer = timer.map(|(at, index)| (at.saturating_duration_since(self.epoch), index));
        let of_stock = self.stock.as_ref().and_then(Stock::deadline).map(|at| (at, STOCK));
        let timer = timer.into_iter().chain(of_stock).min();
        let next_timer = timer.map_or(Duration::MAX, |(at, _)| at);
        if let Some((at, index, datagram)) = self.network.pop_arrival(next_timer.min(end)) {
            self.now = at;
            self.deliver(index, datagram);
        } else if let Some((at, index)) = timer.filter(|&(at, _)| at <= end) {
            self.now = self.now.max(at);
            match &mut self.stock {
                Some(stock) if index == STOCK => stock.tick(self.now),
                _ => self.hosts[index].tick(self.epoch + self.now),
            }
            self.drain(index);
        } else {
            self.now = end;
            return false;
        }
        true
    }

    /// Runs until `holds`, and gives how long that took. Fails after `limit`.
    #[track_caller]
    pub fn within(&mut self, limit: Duration, holds: impl Fn(&Self) -> bool) -> Duration {
        let start = self.now;
        while !holds(self) {
            assert!(self.now - start < limit, "not so within {limit:?}:\n{}", self.describe());
            self.run_for(Duration::from_millis(50));
        }
        self.now - start
    }

    pub fn living(&self) -> impl Iterator<Item = &Host> + Clone {
        self.hosts.iter().filter(|host| host.is_alive())
    }

    /// Whether everybody who fits is playing, and each of them knows exactly the others.
    pub fn is_one_match(&self) -> bool {
        let players = self.living().filter(|host| host.phase() == mazewar::Phase::Playing);
        let mut ids: Vec<PlayerId> = players.clone().map(|host| host.snapshot().me.id).collect();
        let are_settled = ids.len() == self.living().filter(|it| it.phase().is_in_match()).count();
        let stock = self.stock.iter().filter(|stock| stock.is_alive());
        ids.extend(stock.clone().map(|stock| stock.id));
        ids.sort();
        are_settled
            && ids.len()
                == (self.living().count() + stock.clone().count()).min(self.protocol.seats())
            && players.map(Host::members).chain(stock.map(Stock::members)).all(|it| it == ids)
    }

    pub fn describe(&self) -> String {
        let line = |host: &Host| {
            let (seen, is_alive) = (host.snapshot(), host.is_alive());
            format!(
                "{:?} alive={is_alive} {:?} at {} with {:?}\n",
                seen.me,
                seen.phase,
                seen.pose,
                host.members()
            )
        };
        let stock = self.stock.iter().map(|it| {
            format!(
                "stock {} exit={:?} leaks={:?} with {:?}\n",
                it.id,
                it.exit,
                it.leaks,
                it.members()
            )
        });
        self.hosts.iter().map(line).chain(stock).collect()
    }

    pub fn say(&self, index: usize, what: impl Debug) {
        if self.is_verbose {
            println!("{:8.3} rat{index} {what:?}", self.now.as_secs_f64());
        }
    }

    pub fn deliver(&mut self, index: usize, datagram: Datagram) {
        if let Some(audit) = &mut self.stock_audit
            && let Some(host) = self.hosts.get(index)
            && host.is_awake()
            && host.lets_in(&datagram)
        {
            audit.received(self.now, index, host, &datagram);
        }
        match &mut self.stock {
            Some(stock) if index == STOCK => stock.receive(self.now, datagram.bytes),
            _ => self.hosts[index].receive(self.epoch + self.now, datagram),
        }
        self.drain(index);
    }

    fn drain(&mut self, index: usize) {
        if index == STOCK {
            while let Some(datagram) = self.stock.as_mut().and_then(Stock::poll_transmit) {
                self.multicast(STOCK, datagram);
            }
            return;
        }
        while let Some((datagram, cells)) = self.hosts[index].poll_transmit() {
            cells.into_iter().flatten().for_each(|cell| self.check_board(index, cell));
            if let Some(audit) = &mut self.stock_audit {
                audit.sent(self.now, index, &datagram, self.network.quality);
            }
            if !self.hosts[index].firewall.blocks_game_out {
                self.multicast(index, datagram);
            }
        }
        while let Some(sent) = self.hosts[index].poll_side_transmit() {
            self.record(index, sent.to.unwrap_or(SIDE_GROUP), &sent.bytes);
            let is_for = |&host: &usize| sent.to.is_none_or(|to| to == address_of(host));
            let multicast_from = sent.to.is_none().then_some(index);
            let datagram = Datagram { multicast_from, ..Datagram::side(index, sent.bytes.clone()) };
            if sent.to.is_none() {
                self.forward(index, Channel::Side, &sent.bytes);
            }
            let receivers = (0..self.hosts.len()).filter(is_for);
            self.network.send(self.now, index, receivers, &datagram, &mut self.rng);
        }
        self.drain_mesh(index);
        while let Some(event) = self.hosts[index].poll_event() {
            match &event {
                Event::Side(event) => self.say(index, format_args!("{event}")),
                event => self.say(index, event),
            }
            match event {
                Event::Side(event) => self.hosts[index].news.push((self.now, event)),
                Event::Game(event) => self.hosts[index].events.push((self.now, event)),
                Event::Phase(mazewar::Phase::Searching(_)) => {
                    self.hosts[index].last_search = self.now
                }
                _ => {}
            }
        }
    }

    fn multicast(&mut self, sender: usize, datagram: Bytes) {
        match self.protocol {
            _ if !self.is_verbose => {}
            Protocol::Mapan => self.say(sender, mapan::Message::decode(&datagram)),
            _ => self.say(sender, Message::decode(&datagram)),
        }
        self.record(sender, VENUE, &datagram);
        // The sender gets its copy too, as on a real socket.
        let receivers = (0..self.hosts.len()).chain(self.stock.is_some().then_some(STOCK));
        self.forward(sender, Channel::Game, &datagram);
        let datagram = Datagram { multicast_from: Some(sender), ..datagram.into() };
        self.network.send(self.now, sender, receivers, &datagram, &mut self.rng);
    }

    fn record(&mut self, sender: usize, to: SocketAddrV4, bytes: &[u8]) {
        if let Some(captured) = &mut self.captured {
            captured.push(Captured {
                time: self.now,
                from: address_of(sender),
                to,
                bytes: bytes.to_vec(),
            });
        }
    }

    /// Nobody who knows that a plain client is in its match may name a cell beyond the classic board.
    fn check_board(&mut self, sender: usize, cell: Cell) {
        if cell.x >= 32 || cell.y >= 16 {
            self.hosts[sender].audit.last_far = Some(self.now);
            // An id that has spoken only once may be made up, and is not allowed to change the maze.
            let mut members = self.hosts[sender].members();
            members.retain(|id| self.hosts[sender].audit.times_heard.get(id) != Some(&1));
            let mut plain = self.hosts.iter().filter(|host| !host.has_side());
            assert!(
                plain.all(|it| !members.contains(&it.snapshot().me.id)),
                "{cell} went to a plain client"
            );
        }
    }
}
