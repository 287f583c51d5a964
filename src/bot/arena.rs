//! For tests: bots on real nodes, on virtual time and a perfect network.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::{Bot, Skill, setup};
use crate::game::{GameEvent, Maze, PlayerId};
use crate::net::Packet;
use crate::node::{Command, Event, Node, NodeConfig, Snapshot};
use crate::protocol::side::SideConfig;
use crate::protocol::{Phase, ratpack};
use crate::rules::Mode;

pub struct Arena {
    pub now: Instant,
    /// A seat without a bot is a person who touches no key.
    pub seats: Vec<(Node, Option<Bot>)>,
    /// As their victims reported them.
    pub tags: Vec<Tag>,
    /// Every datagram, if a test has asked for them.
    pub sent: Option<Vec<Packet>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Tag {
    pub at: Instant,
    pub shooter: PlayerId,
    pub victim: PlayerId,
}

pub const VENUE: SocketAddrV4 = SocketAddrV4::new(ratpack::GROUP, ratpack::PORT);

pub fn side(maze: &str, mode: Mode) -> SideConfig {
    SideConfig {
        maze: Maze::built_in(maze).map(Into::into),
        mode,
        ..SideConfig::new(VENUE, UNIX_EPOCH)
    }
}

impl Arena {
    pub fn new() -> Self {
        Self { now: Instant::now(), seats: Vec::new(), tags: Vec::new(), sent: None }
    }

    pub fn add(&mut self, config: &NodeConfig, skill: Option<Skill>) {
        let mut node = Node::new(config, self.now);
        if self.seats.is_empty() {
            node.handle_command(self.now, Command::Found);
        }
        let bot = skill.map(|skill| Bot::new(self.now, skill, config.seed, node.snapshot()));
        self.seats.push((node, bot));
        self.settle();
    }

    /// A person, or a bot that stands in for one, who starts `--offline`.
    pub fn offline(seed: u64, side: &SideConfig, stand_in: Option<Skill>, bots: &[Skill]) -> Self {
        let (mut arena, side) = (Self::new(), Some(side.clone()));
        let spawn = side.as_ref().and_then(|it| setup::opening(seed, it.maze.as_deref()?));
        arena.add(
            &NodeConfig { spawn, side: side.clone(), ..NodeConfig::new("Alice", seed) },
            stand_in,
        );
        for (number, &skill) in (1..).zip(bots) {
            let config = setup::recruit(1000 * seed + number, &arena.view(0), &[], side.clone());
            arena.add(&config, Some(skill));
            arena.run_until(1, |it| it.playing().iter().all(|&is_playing| is_playing));
        }
        arena
    }

    /// Bots alone, each of whom starts anywhere.
    pub fn of_bots(seed: u64, side: &SideConfig, skills: &[Skill]) -> Self {
        let mut arena = Self::new();
        for (number, &skill) in (0..).zip(skills) {
            let config = NodeConfig::new(&format!("{number} (bot)"), 1000 * seed + number);
            arena.add(&NodeConfig { side: Some(side.clone()), ..config }, Some(skill));
        }
        arena
    }

    pub fn view(&self, seat: usize) -> Snapshot {
        let (node, _) = &self.seats[seat];
        node.snapshot()
    }

    /// A key of the person in the first seat.
    pub fn press(&mut self, command: Command) {
        let (node, _) = &mut self.seats[0];
        node.handle_command(self.now, command);
        self.settle();
    }

    pub fn run_for(&mut self, milliseconds: u64) {
        self.run_to(self.now + Duration::from_millis(milliseconds), |_| false);
    }

    /// Plays until `holds` or for `seconds`, and says which.
    pub fn run_until(&mut self, seconds: u64, holds: impl FnMut(&Self) -> bool) -> bool {
        self.run_to(self.now + Duration::from_secs(seconds), holds)
    }

    fn run_to(&mut self, end: Instant, mut holds: impl FnMut(&Self) -> bool) -> bool {
        while !holds(self) {
            let timers = self.seats.iter().filter_map(|(node, bot)| {
                let of_node = node.poll_timeout()?;
                Some(bot.as_ref().map_or(of_node, |bot| bot.deadline().min(of_node)))
            });
            let Some(next) = timers.min().filter(|&next| next <= end) else {
                self.now = end;
                return false;
            };
            self.now = next;
            for (node, bot) in &mut self.seats {
                node.handle_timeout(next);
                if let Some(command) = bot.as_mut().and_then(|bot| bot.poll_command(next)) {
                    node.handle_command(next, command);
                }
            }
            self.settle();
        }
        true
    }

    fn settle(&mut self) {
        while (0..self.seats.len()).any(|from| self.carry(from)) {}
        for (node, bot) in &mut self.seats {
            let view = node.snapshot();
            let me = view.me;
            bot.iter_mut().for_each(|bot| bot.handle_view(self.now, view.clone()));
            while let Some(event) = node.poll_event() {
                if let Event::Game(GameEvent::Tag { shooter, victim }) = event
                    && victim == me
                {
                    self.tags.push(Tag { at: self.now, shooter: shooter.id, victim: me.id });
                }
                bot.iter_mut().for_each(|bot| bot.handle_event(self.now, event.clone()));
            }
        }
    }

    /// Delivers one datagram of a seat, if it has any. A seat's number is its port.
    fn carry(&mut self, from: usize) -> bool {
        let address = |seat: usize| SocketAddrV4::new(Ipv4Addr::LOCALHOST, seat as u16);
        if let Some(datagram) = self.seats[from].0.poll_transmit() {
            self.sent
                .iter_mut()
                .for_each(|it| it.push(Packet::now(address(from), VENUE, datagram.clone())));
            self.seats.iter_mut().for_each(|(node, _)| node.handle_datagram(self.now, &datagram));
            return true;
        }
        let Some(datagram) = self.seats[from].0.poll_side_transmit() else { return false };
        self.sent
            .iter_mut()
            .for_each(|it| it.push(Packet::now(address(from), address(0), datagram.bytes.clone())));
        for (seat, (node, _)) in self.seats.iter_mut().enumerate() {
            if datagram.to.is_none_or(|to| to == address(seat)) {
                node.handle_side_datagram(self.now, address(from), &datagram.bytes);
            }
        }
        true
    }

    pub fn playing(&self) -> Vec<bool> {
        self.seats.iter().map(|(node, _)| node.phase() == Phase::Playing).collect()
    }
}
