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
pub use crate::net::simulated::{Datagram, LinkQuality, SimulatedNetwork};
pub use crate::net::{Channel, Link, NetConfig, Network, NodeKind, Outgoing, PlayerInfo};
use crate::observer::{Classifier, Observer};
use crate::render::FirstPerson;
pub use crate::rules::{Proposal, RoundKey};
pub use crate::screens::bench::Screen;
use crate::{Countdown, Name, Node, NodeConfig, PlayerId, Round, SideConfig, Snapshot, Who};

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

/// What tells `round`, of which `node` has just given news, from the rounds of other matches.
pub fn round_key(node: &Node, round: Round) -> Option<RoundKey> {
    let charter = node.match_state()?.charter?;
    Some(RoundKey { goal: round.goal, ..charter.round(round.number) })
}

/// The names and ranks on the podium, while there is one.
pub fn podium(snapshot: &Snapshot) -> Vec<(Name, usize)> {
    let ranking = snapshot.podium().into_iter().flat_map(|result| &result.ranking);
    ranking.map(|placing| (placing.who.name, placing.rank)).collect()
}

/// The rounds that the player `id` has won in the present set, if the match has sets.
pub fn rounds_won(snapshot: &Snapshot, id: PlayerId) -> Option<u8> {
    Some(snapshot.set.as_ref()?.rounds_won(id))
}

/// The colour in which a screen that shows `snapshot` draws each player, in the order of their ids.
pub fn colours(now: Instant, snapshot: Snapshot) -> Vec<(PlayerId, [u8; 3])> {
    let mut ids = Vec::from_iter(snapshot.players().map(|player| player.who.id));
    ids.sort();
    let view = FirstPerson::new(now, snapshot);
    ids.into_iter().map(|id| (id, view.colours.get(id).channels())).collect()
}

/// Whether the last round that ended counts as a win for the player.
pub fn has_won(snapshot: &Snapshot) -> bool {
    snapshot.has_won()
}

/// Makes it the config of a player on a screen, who has perhaps asked for an endless match.
pub fn put_on_screen(config: &mut SideConfig, is_goal_chosen: bool) {
    (config.is_on_screen, config.is_goal_chosen) = (true, is_goal_chosen);
}

/// As `--mode` does.
pub fn choose_mode(config: &mut SideConfig, mode: crate::Mode) {
    config.mode = mode;
    config.is_mode_chosen = true;
}

pub fn is_on_screen(config: &SideConfig) -> bool {
    config.is_on_screen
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

    /// The latest lines of its feed about the match's rules, oldest first.
    pub fn feed(&self) -> Vec<String> {
        let Self(_, observer) = self;
        let mut lines = Vec::new();
        for (_, _, event) in observer.log() {
            if let crate::Event::Side(event) = event {
                lines.insert(0, event.to_string());
            }
        }
        lines
    }

    pub fn through_eyes_of(&mut self, now: Instant, id: PlayerId) -> Option<Snapshot> {
        let Self(_, observer) = self;
        observer.handle_timeout(now);
        observer.through_eyes_of(now, id)
    }
}

/// As a node and its link do.
pub fn share_answers(node: &Node, mesh: &mut Mesh) {
    mesh.answers = node.answers.clone();
}
