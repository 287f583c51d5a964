//! For tests: bots on real nodes, on virtual time and a perfect network.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

use super::{Bot, Skill, setup};
use crate::game::{GameEvent, Maze};
use crate::node::{Command, Event, Node, NodeConfig};
use crate::protocol::Phase;

pub struct Arena {
    pub now: Instant,
    /// A seat without a bot is a person who touches no key.
    pub seats: Vec<(Node, Option<Bot>)>,
    pub tags: usize,
}

impl Arena {
    pub fn new() -> Self {
        Self { now: Instant::now(), seats: Vec::new(), tags: 0 }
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

    /// A person who starts `--offline`, with `bots` bots.
    pub fn offline(seed: u64, bots: u64) -> Self {
        let mut arena = Self::new();
        let spawn = setup::opening(seed, &Maze::classic());
        arena.add(&NodeConfig { spawn, ..NodeConfig::new("Alice", seed) }, None);
        for number in 1..=bots {
            let config =
                setup::recruit(1000 * seed + number, &arena.seats[0].0.snapshot(), &[], None);
            arena.add(&config, Some(Skill::default()));
        }
        arena
    }

    /// Bots alone, each of whom starts anywhere.
    pub fn of_bots(seed: u64, skills: &[Skill]) -> Self {
        let mut arena = Self::new();
        for (number, &skill) in (0..).zip(skills) {
            arena.add(
                &NodeConfig::new(&format!("{number} (bot)"), 1000 * seed + number),
                Some(skill),
            );
        }
        arena
    }

    /// Plays until `holds` or for `seconds`, and says which.
    pub fn run_until(&mut self, seconds: u64, holds: impl Fn(&Self) -> bool) -> bool {
        let end = self.now + Duration::from_secs(seconds);
        while !holds(self) {
            let timers = self.seats.iter().filter_map(|(node, bot)| {
                let of_node = node.poll_timeout()?;
                Some(bot.as_ref().map_or(of_node, |bot| bot.deadline().min(of_node)))
            });
            let Some(next) = timers.min().filter(|&next| next <= end) else { return false };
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
            let Some(bot) = bot else { continue };
            bot.handle_view(self.now, node.snapshot());
            while let Some(event) = node.poll_event() {
                self.tags += usize::from(matches!(event, Event::Game(GameEvent::Tag { .. })));
                bot.handle_event(self.now, event);
            }
        }
    }

    /// Delivers one datagram of a seat, if it has any. A seat's number is its port.
    fn carry(&mut self, from: usize) -> bool {
        let address = |seat: usize| SocketAddrV4::new(Ipv4Addr::LOCALHOST, seat as u16);
        if let Some(datagram) = self.seats[from].0.poll_transmit() {
            self.seats.iter_mut().for_each(|(node, _)| node.handle_datagram(self.now, &datagram));
            return true;
        }
        let Some(datagram) = self.seats[from].0.poll_side_transmit() else { return false };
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
