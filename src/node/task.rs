//! The protocol task: the only owner of a [`Node`], between the socket task and a front end.
//!
//! The task is an actor: nobody shares the node, and the task's two neighbours talk to it through
//! channels. A front end is whatever plays, such as a screen, a bot or a headless program.
//!
//! The task never waits for either neighbour. If the socket task is behind, a datagram is dropped.
//! If a front end stops reading, it just gets a newer snapshot when it comes back. So a blocked
//! terminal cannot delay a heartbeat.

use std::collections::VecDeque;
use std::net::SocketAddrV4;

use tokio::sync::{mpsc, watch};
use tokio::task::JoinHandle;
use tracing::debug;

use super::{Checkpoint, Command, Event, Node, Snapshot};
use crate::game::Who;
use crate::net::{Channel, Incoming, Link, Outgoing, Packet, Paths, PlayerInfo, Reach};
use crate::protocol::{Outcome, Phase, Protocol};
use crate::rules::Proposal;
use crate::util::clock::Clock;

const REQUEST_QUEUE: usize = 64;
/// How many more waiting datagrams the task handles in one go, before it sends anything. They are
/// few enough that the node's answers to all of them fit in the node's queues.
const BATCH: usize = 32;
/// The most notices that we keep for a front end that does not read. Beyond this many, we drop the
/// oldest notice that is not the answer to a question.
const UNREAD_NOTICES: usize = 4096;
/// A front end never loses an answer, as long as it has at most this many questions unanswered.
pub const OPEN_QUESTIONS: usize = 256;

/// What a front end asks of the task.
#[derive(Clone, Debug)]
pub enum Request {
    Command(Command),
    /// An absent player has pressed its first key.
    Wake,
    /// Sends a line of chat.
    Say(String),
    /// Asks for another maze, another mode or other rounds.
    Propose(Proposal),
    /// Asks for a [`Notice::State`]. The snapshot is taken after the requests that were sent before
    /// this one, and before those that are sent after it.
    State,
    /// Asks for a [`Notice::Overheard`] for each datagram that arrives while the node is searching,
    /// or while its player is out. The player can then watch the match.
    Overhear,
    /// Asks the task to pass this notice to the front end unchanged. The notice keeps its place
    /// among the answers to the requests before and after it.
    Echo(Box<Notice>),
}

/// What the task tells a front end, besides the newest snapshot.
#[derive(Clone, Debug)]
pub enum Notice {
    Event(Event),
    /// The answer to a [`Request::State`].
    State(Box<Snapshot>),
    /// How far our datagrams get. This comes at the start, and whenever it changes.
    Reach(Reach),
    Invite(Invite),
    /// A datagram that the front end has asked for with [`Request::Overhear`].
    Overheard(Packet),
    /// We are alone, and can hear another match. `None` means that this is no longer so.
    Hint(Option<Hint>),
    /// We were not allowed to make this proposal. The text says why.
    Refused(Proposal, String),
    /// A line of input that is not a command.
    Nonsense(String),
    /// A line of input with a wrong argument: the command's name, and what is wrong.
    Invalid(&'static str, String),
    /// Something outside the game itself has gone wrong, or is worth knowing.
    Warning(String),
}

impl Request {
    /// Whether the task replies to this request with a notice that [is an
    /// answer](Notice::is_answer).
    pub fn is_question(&self) -> bool {
        match self {
            Self::State => true,
            Self::Echo(notice) => notice.is_answer(),
            _ => false,
        }
    }
}

impl Notice {
    /// Whether this notice answers a question. Each question gets exactly one answer.
    pub fn is_answer(&self) -> bool {
        matches!(self, Self::State(_) | Self::Nonsense(_) | Self::Invalid(..))
    }
}

/// What lets a friend into a match on the internet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invite {
    pub code: String,
    pub command: String,
}

/// A match that the player could join with other flags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub protocol: Protocol,
    pub group: SocketAddrV4,
    pub players: Vec<Who>,
    pub command: String,
    pub message: String,
}

/// All that has happened since the last update.
#[derive(Debug)]
pub struct Update {
    pub notices: Vec<Notice>,
    pub snapshot: Snapshot,
}

/// A front end's channels.
#[derive(Debug)]
pub struct NodeHandle {
    pub requests: mpsc::Sender<Request>,
    pub updates: mpsc::Receiver<Update>,
    /// The newest snapshot. Only the front end can take the updates, but any task can read this.
    pub view: watch::Receiver<Snapshot>,
    /// The newest checkpoint. This is `None` until the node has taken its first checkpoint, and
    /// again once the node has begun to leave.
    pub checkpoint: watch::Receiver<Option<Checkpoint>>,
}

/// Starts a task that runs `node` until the node is over.
pub fn spawn(mut node: Node, link: Link, clock: Clock) -> (NodeHandle, JoinHandle<Outcome>) {
    // The node and its transport share one allowance for answers to outsiders.
    node.answers = link.answers.clone();

    let (request_sender, requests) = mpsc::channel(REQUEST_QUEUE);
    let (updates, update_receiver) = mpsc::channel(1);
    let (newest, view) = watch::channel(node.snapshot());
    let (newest_checkpoint, checkpoint) = watch::channel(None);

    let task = Task {
        spare: None,
        node,
        link,
        clock,
        requests,
        newest,
        newest_checkpoint,
        profile: None,
        paths: Paths::new(),
        has_unsent_snapshot: true,
        is_overhearing: false,
        unread: VecDeque::new(),
    };
    let handle =
        NodeHandle { requests: request_sender, updates: update_receiver, view, checkpoint };
    (handle, tokio::spawn(task.run(updates)))
}

struct Task {
    node: Node,
    link: Link,
    clock: Clock,
    requests: mpsc::Receiver<Request>,
    /// The notices that will go to the front end with the next update.
    unread: VecDeque<Notice>,
    newest: watch::Sender<Snapshot>,
    newest_checkpoint: watch::Sender<Option<Checkpoint>>,
    /// An old snapshot, whose memory is reused for the next snapshot.
    spare: Option<Snapshot>,
    /// What we last told the link about our player.
    profile: Option<PlayerInfo>,
    /// How our datagrams get to each rival, as the link last told us.
    paths: Paths,
    /// The snapshot has changed since the last update. We do not wake the front end for a snapshot
    /// that it has already.
    has_unsent_snapshot: bool,
    /// The front end has sent a [`Request::Overhear`].
    is_overhearing: bool,
}

impl Task {
    /// The event loop: pass on the node's output, and then wait for its next input.
    async fn run(mut self, updates: mpsc::Sender<Update>) -> Outcome {
        loop {
            let has_sent = self.send();
            if has_sent {
                // Let the socket task send our datagrams before we spend any time on a snapshot.
                tokio::task::yield_now().await;
            }
            self.publish();

            let Some(deadline) = self.node.poll_timeout() else { break };
            let has_news = !self.unread.is_empty() || self.has_unsent_snapshot;
            tokio::select! {
                Some(incoming) = self.link.incoming.recv() => {
                    self.handle_incoming(incoming);
                    self.handle_backlog();
                }
                Some(request) = self.requests.recv() => self.handle_request(request),
                () = self.clock.sleep_until(deadline) => self.node.handle_timeout(self.clock.now()),
                // We make an update only once the front end has room for it.
                Ok(slot) = updates.reserve(), if has_news => slot.send(self.take_update()),
            }
        }

        let last = self.take_update();
        let Phase::Over(outcome) = last.snapshot.phase else {
            unreachable!("only a node that is over has no deadline")
        };
        // The front end may be slow to take the last update, and the process must be free to end
        // without waiting for that. So another task delivers the update.
        tokio::spawn(async move { updates.send(last).await });
        outcome
    }

    /// Handles a batch of the datagrams that are already waiting. In a crowded match, one snapshot
    /// then serves many datagrams.
    fn handle_backlog(&mut self) {
        for _ in 0..self.link.incoming.len().min(BATCH) {
            if let Ok(incoming) = self.link.incoming.try_recv() {
                self.handle_incoming(incoming);
            }
        }
    }

    fn handle_incoming(&mut self, incoming: Incoming) {
        match incoming {
            Incoming::Datagram(channel, packet) => self.handle_datagram(channel, packet),
            Incoming::Reach(reach) => self.notify(Notice::Reach(reach)),
            Incoming::Paths(paths) => self.paths = paths,
            // Announcements are for onlookers.
            Incoming::Announced(..) => {}
        }
    }

    fn handle_datagram(&mut self, channel: Channel, packet: Packet) {
        let now = self.clock.now();
        match channel {
            Channel::Game => self.node.handle_datagram(now, &packet.bytes),
            Channel::Side => self.node.handle_side_datagram(now, packet.from, &packet.bytes),
        }

        if self.is_overhearing && self.is_watching() {
            self.notify(Notice::Overheard(packet));
        }
    }

    /// Whether the player can only watch, because it has no seat yet or has lost its last life.
    fn is_watching(&self) -> bool {
        matches!(self.node.phase(), Phase::Searching(_)) || self.newest.borrow().is_out()
    }

    fn handle_request(&mut self, request: Request) {
        match request {
            Request::Command(command) => self.node.handle_command(self.clock.now(), command),
            Request::Wake => self.node.wake(self.clock.now()),
            Request::Say(text) => self.node.handle_chat(self.clock.now(), &text),
            Request::Propose(proposal) => {
                if let Err(reason) = self.node.handle_proposal(self.clock.now(), proposal.clone()) {
                    self.notify(Notice::Refused(proposal, reason.to_string()));
                }
            }
            Request::State => {
                let mut snapshot = self.node.snapshot();
                snapshot.set_paths(&self.paths);
                self.notify(Notice::State(snapshot.into()));
            }
            Request::Overhear => self.is_overhearing = true,
            Request::Echo(notice) => self.notify(*notice),
        }
    }

    /// Queues `notice` for the next update.
    fn notify(&mut self, notice: Notice) {
        if self.unread.len() == UNREAD_NOTICES {
            let oldest_news = self.unread.iter().position(|unread| !unread.is_answer());
            self.unread.remove(oldest_news.unwrap_or(0));
        }
        self.unread.push_back(notice);
    }

    /// Hands all that the node wants to send to the socket task. Returns whether there was
    /// anything.
    fn send(&mut self) -> bool {
        let mut has_sent = false;
        while let Some(datagram) = self.poll_transmit() {
            has_sent = true;
            if self.link.outgoing.try_send(datagram).is_err() {
                debug!("the socket task is behind: a datagram is lost");
            }
        }
        has_sent
    }

    /// Queues the node's events for the front end, and publishes a new snapshot if that differs
    /// from the last.
    fn publish(&mut self) {
        while let Some(event) = self.node.poll_event() {
            self.notify(Notice::Event(event));
        }

        // Two snapshots take turns (double buffering). We build the new snapshot in the spare, and
        // swap it with the published snapshot, which then becomes the spare.
        let snapshot = self.node.snapshot_in(self.spare.take());
        let snapshot = self.spare.insert(snapshot);
        snapshot.set_paths(&self.paths);
        if *self.newest.borrow() != *snapshot {
            self.newest.send_modify(|newest| std::mem::swap(newest, snapshot));
            self.has_unsent_snapshot = true;
            self.publish_checkpoint();
        }
    }

    /// A node that is alone has no checkpoint, and then the last checkpoint stays published. Only
    /// leaving withdraws it, because a player who has left on purpose starts from 0 next time.
    fn publish_checkpoint(&self) {
        let checkpoint = self.node.checkpoint();
        let has_changed = checkpoint.is_some() && *self.newest_checkpoint.borrow() != checkpoint;
        if has_changed || self.node.phase().is_ending() {
            self.newest_checkpoint.send_replace(checkpoint);
        }
    }

    /// The next thing for the socket task: first any news about our player, then the game's
    /// datagrams, and then the side channel's.
    fn poll_transmit(&mut self) -> Option<Outgoing> {
        let profile = self.node.profile();
        if self.profile != profile {
            self.profile = profile;
            return Some(Outgoing::PlayerInfo(profile));
        }

        if let Some(bytes) = self.node.poll_transmit() {
            return Some(Outgoing::All(Channel::Game, bytes));
        }

        let datagram = self.node.poll_side_transmit()?;
        Some(match datagram.to {
            Some(peer) => Outgoing::One(peer, datagram.bytes),
            None => Outgoing::All(Channel::Side, datagram.bytes),
        })
    }

    fn take_update(&mut self) -> Update {
        self.has_unsent_snapshot = false;
        let notices = self.unread.drain(..).collect();
        Update { notices, snapshot: self.newest.borrow().clone() }
    }
}
