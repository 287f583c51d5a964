//! Two nodes and the network between them, on virtual time.
//!
//! This is a discrete-event simulation, and the smallest driver that a [`Node`] can have. Each
//! [`step`](Experiment::step) moves the time to the next arrival or timer, gives that to its node,
//! and passes whatever the node sends in answer to the network.
//!
//! Each datagram also gets a row in the [`Diagram`]. A row that says nothing new, such as most
//! heartbeats, is *folded*: it is hidden unless the player asks to see it.

use std::time::{Duration, Instant};

use bytes::Bytes;
use rand::SeedableRng;

use super::diagram::{Diagram, Fate, Row};
use super::host::Host;
use super::label::Label;
use super::setup::{Peer, Rulebook, Setup};
use crate::game::{Pose, Rng};
use crate::net::Packet;
use crate::net::simulated::{Datagram, LinkQuality, SimulatedNetwork};
use crate::node::{Command, Event, Node, Snapshot};
use crate::observer::Classifier;
use crate::protocol::Phase;
use crate::util::queue::Bounded;

#[derive(Debug)]
pub struct Experiment {
    pub setup: Setup,
    pub network: SimulatedNetwork,
    pub diagram: Diagram,
    /// The next datagram that is not folded will be lost.
    pub loses_next: bool,
    /// How often a datagram that is not folded has been sent or has arrived.
    pub changes: u64,
    /// A player whose game has yet to start has no host.
    hosts: [Option<Host>; 2],
    events: Bounded<(Peer, Event), 256>,
    classifier: Classifier,
    rng: Rng,
    epoch: Instant,
    now: Duration,
}

impl Experiment {
    /// Any `epoch` will do. A node needs one only because it counts its time in `Instant`s.
    pub fn new(setup: Setup, epoch: Instant) -> Self {
        let quality = LinkQuality { delay: setup.delay, ..LinkQuality::default() };
        Self {
            setup,
            network: SimulatedNetwork::new(quality),
            diagram: Diagram::default(),
            loses_next: false,
            changes: 0,
            hosts: [None, None],
            events: Bounded::default(),
            classifier: Classifier::default(),
            rng: Rng::seed_from_u64(1),
            epoch,
            now: Duration::ZERO,
        }
    }

    pub fn now(&self) -> Duration {
        self.now
    }

    /// Handles the next arrival or timer. If none is due by `end`, moves to `end` and says false.
    pub fn step(&mut self, end: Duration) -> bool {
        let timers =
            Peer::BOTH.into_iter().filter_map(|peer| Some((self.host(peer)?.deadline()?, peer)));
        let timer = timers.filter(|&(time, _)| time <= end).min_by_key(|&(time, _)| time);
        let next_timer = timer.map_or(end, |(time, _)| time);
        if let Some((time, receiver, datagram)) = self.network.pop_arrival(next_timer) {
            self.now = time;
            self.deliver(Peer::BOTH[receiver], &datagram);
        } else if let Some((time, peer)) = timer {
            self.now = self.now.max(time);
            self.drive(peer, Node::handle_timeout);
        } else {
            self.now = self.now.max(end);
            return false;
        }
        true
    }

    pub fn start(&mut self, peer: Peer) {
        let config = self.setup.config(peer, self.now);
        self.hosts[peer as usize] = Some(Host::start(&config, self.epoch, self.now));
        self.drive(peer, Node::handle_timeout);
    }

    pub fn press(&mut self, peer: Peer, command: Command) {
        self.drive(peer, |node, now| node.handle_command(now, command));
    }

    pub fn set_asleep(&mut self, peer: Peer, is_asleep: bool) {
        match &mut self.hosts[peer as usize] {
            Some(host) if is_asleep => host.sleep(self.now),
            Some(host) => host.wake(self.now),
            None => {}
        }
    }

    pub fn is_asleep(&self, peer: Peer) -> bool {
        self.host(peer).is_some_and(Host::is_asleep)
    }

    pub fn set_cut(&mut self, is_cut: bool) {
        self.network.islands = if is_cut { vec![0, 1] } else { Vec::new() };
    }

    pub fn is_cut(&self) -> bool {
        !self.network.islands.is_empty()
    }

    /// What the player's node believes. It differs from the node's own snapshot in two ways: the
    /// rival is on the map even while it is out of sight, and Alice and Bob always have the same
    /// colours.
    pub fn snapshot(&self, peer: Peer) -> Option<Snapshot> {
        let node = &self.host(peer)?.node;
        let mut snapshot = node.snapshot();
        snapshot.colour = Some(peer as u8);
        for rival in &mut snapshot.rivals {
            rival.colour = Some(peer.other() as u8);
            rival.on_map = node.pose_of_rival(rival.who.id);
        }
        Some(snapshot)
    }

    /// Where the other rat really is, if `peer` has it somewhere else. There is no such place while
    /// the other player is in no match, or in another maze.
    pub fn correction_for(&self, peer: Peer) -> Option<Pose> {
        let own = self.snapshot(peer)?;
        let other = self.snapshot(peer.other())?;
        let is_misplaced = self.belief_of(peer).map(|pose| pose.cell) != Some(other.pose.cell);
        let is_comparable = other.phase.is_in_match() && other.maze == own.maze;
        (is_misplaced && is_comparable).then_some(other.pose)
    }

    /// Where the player's node has the other rat, if it knows of one.
    pub fn belief_of(&self, peer: Peer) -> Option<Pose> {
        self.snapshot(peer)?.rivals.first()?.on_map
    }

    /// The next thing that a node has told its player.
    pub fn poll_event(&mut self) -> Option<(Peer, Event)> {
        self.events.pop()
    }

    fn host(&self, peer: Peer) -> Option<&Host> {
        self.hosts[peer as usize].as_ref()
    }

    /// Gives one input to a node, and takes all its outputs.
    fn drive(&mut self, peer: Peer, input: impl FnOnce(&mut Node, Instant)) {
        let Some(host) = &mut self.hosts[peer as usize] else { return };
        if host.is_asleep() {
            return;
        }
        let clock = host.clock(self.now);
        let node = &mut host.node;
        input(node, clock);

        // A sender hears its own multicast at once, as it does on a real socket.
        let mut outgoing = Vec::new();
        loop {
            if let Some(bytes) = node.poll_transmit() {
                node.handle_datagram(clock, &bytes);
                outgoing.push(Datagram::from(bytes));
            } else if let Some(side) = node.poll_side_transmit() {
                if side.to.is_none() {
                    node.handle_side_datagram(clock, peer.address(), &side.bytes);
                }
                let multicast_from = side.to.is_none().then_some(peer as usize);
                outgoing
                    .push(Datagram { multicast_from, ..Datagram::side(peer as usize, side.bytes) });
            } else {
                break;
            }
        }
        while let Some(event) = node.poll_event() {
            self.events.push((peer, event));
        }
        for datagram in outgoing {
            self.send(peer, &datagram);
        }
    }

    fn send(&mut self, sender: Peer, datagram: &Datagram) {
        let receiver = sender.other();
        let label = self.label(sender, &datagram.bytes, datagram.side_from.is_some());
        let delay = self.network.quality.delay;
        let mut row = Row::new(self.now, delay, sender, label, datagram.bytes.clone());
        // A maze that goes to everybody is meant for onlookers, and there are none here.
        row.is_folded = row.label.kind == "Maze" && datagram.multicast_from.is_some();
        if self.is_cut() {
            row.fate = Fate::Unheard("the link is cut");
        } else if let Some(reason) = self.why_deaf(receiver) {
            row.fate = Fate::Unheard(reason);
        } else if row.label.is_side_channel
            && self.setup.rulebooks[receiver as usize] == Rulebook::Letter
        {
            row.fate = Fate::Unheard("no side channel");
            row.is_folded = true;
        }

        let row = self.diagram.add(row);
        self.changes += u64::from(!row.is_folded);
        if row.fate != Fate::InFlight {
            return;
        }
        if self.loses_next && !row.is_folded {
            self.loses_next = false;
            row.fate = Fate::Lost;
            return;
        }
        let (from, to) = (sender as usize, [receiver as usize]);
        if self.network.send(self.now, from, to, datagram, &mut self.rng) == 0 {
            row.fate = Fate::Lost;
        }
    }

    fn deliver(&mut self, receiver: Peer, datagram: &Datagram) {
        let fate = self.why_deaf(receiver).map_or(Fate::Arrived, Fate::Unheard);
        let from = receiver.other().address();
        let knew_sender = self.belief_of(receiver).is_some();
        self.drive(receiver, |node, now| match datagram.side_from {
            Some(_) => node.handle_side_datagram(now, from, &datagram.bytes),
            None => node.handle_datagram(now, &datagram.bytes),
        });

        // Even a heartbeat that says nothing new matters if it puts its sender into the match.
        let has_seated_sender = !knew_sender && self.belief_of(receiver).is_some();
        if let Some(row) = self.diagram.settle(&datagram.bytes, fate) {
            row.is_folded &= !has_seated_sender;
            self.changes += u64::from(!row.is_folded);
        }
    }

    /// The reason why `peer` can receive nothing, if there is one.
    fn why_deaf(&self, peer: Peer) -> Option<&'static str> {
        match self.host(peer) {
            Some(host) if host.is_asleep() => Some("asleep"),
            Some(host) if !matches!(host.node.phase(), Phase::Over(_)) => None,
            _ => Some("nobody there"),
        }
    }

    fn label(&mut self, sender: Peer, bytes: &Bytes, is_side_channel: bool) -> Label {
        let to = if is_side_channel { sender.other().address() } else { self.setup.group() };
        let packet = Packet {
            time: self.now,
            from: sender.address(),
            to,
            bytes: bytes.clone(),
            is_cut: false,
        };
        let content = self.classifier.classify(&packet);
        Label::of(&content.expect("a node sends only what the classifier knows"))
    }
}
