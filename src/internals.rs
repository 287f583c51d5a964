//! For the simulator, the fuzzers and the benchmarks. It is no part of the API.

use std::net::SocketAddrV4;
use std::time::Instant;

pub use crate::game::Import;
use crate::net::Packet;
pub use crate::net::direct::{Member, Mesh, Message, NodeId, Scope};
pub use crate::net::interface::Subnet;
#[cfg(feature = "internet")]
pub use crate::net::internet;
pub use crate::net::ports::Destination;
pub use crate::net::{Channel, Link, NetConfig, Network, Outgoing, Profile, Role};
use crate::observer::{Classifier, Observer};
pub use crate::rules::Proposal;
pub use crate::screens::bench::Screen;
use crate::{Countdown, Name, NodeConfig, PlayerId, SideConfig, Snapshot, Who};

/// Who decides about the maze, the mode and the rounds.
pub fn leader(snapshot: &Snapshot) -> Option<Who> {
    snapshot.leader
}

/// The mazes on offer between rounds, and their votes.
pub fn ballot(snapshot: &Snapshot) -> Option<([Name; 3], [u8; 3])> {
    snapshot.ballot.map(|it| (it.choices, it.votes))
}

pub fn countdown(snapshot: &Snapshot) -> Option<Countdown> {
    snapshot.countdown
}

/// Makes it the config of a player on a screen, who has perhaps asked for an endless match.
pub fn put_on_screen(config: &mut SideConfig, is_goal_chosen: bool) {
    (config.is_on_screen, config.is_goal_chosen) = (true, is_goal_chosen);
}

/// As a player in an invited match does.
pub fn keep_seat(config: &mut NodeConfig) {
    config.medium = crate::protocol::Medium::Invite;
}

/// As an ssh guest does.
pub fn start_absent(config: &mut NodeConfig) {
    config.starts_absent = true;
}

/// What `watch` makes of the datagrams that it hears.
pub struct Onlooker(Classifier, Observer);

impl Onlooker {
    pub fn new(now: Instant, group: SocketAddrV4) -> Self {
        Self(Classifier::default(), Observer::new(now, group, None))
    }

    pub fn hear(&mut self, now: Instant, from: SocketAddrV4, to: SocketAddrV4, bytes: &[u8]) {
        let Self(classifier, observer) = self;
        let content = classifier.classify(&Packet::now(from, to, bytes.to_vec().into()));
        content.inspect(|content| observer.handle(now, to, content));
    }

    pub fn through_eyes_of(&mut self, now: Instant, id: PlayerId) -> Option<Snapshot> {
        let Self(_, observer) = self;
        observer.handle_timeout(now);
        observer.through_eyes_of(now, id)
    }
}

/// As a node and its link do.
pub fn share_answers(node: &crate::Node, mesh: &mut Mesh) {
    mesh.answers = node.answers.clone();
}
