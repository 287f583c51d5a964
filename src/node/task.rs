//! The protocol task: the only owner of a [`Node`], between the socket task and a front end.
//!
//! It never waits for either neighbour. A front end that stops reading just gets a newer snapshot
//! when it comes back, so a blocked terminal cannot delay a heartbeat.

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
/// Few enough datagrams that what they make the node send fits in its queues.
const BATCH: usize = 32;
/// Beyond this many, a front end that does not read loses the oldest that is no answer.
const UNREAD_NOTICES: usize = 4096;
/// A front end that leaves no more questions than this open loses no answer.
pub const OPEN_QUESTIONS: usize = 256;

/// What a front end asks of the task.
#[derive(Clone, Debug)]
pub enum Request {
    Command(Command),
    /// The first key has been pressed.
    Wake,
    Say(String),
    Propose(Proposal),
    /// Asks for a [`Notice::State`], in order with the commands round it.
    State,
    /// Asks for a [`Notice::Overheard`] for each datagram that comes while the node is searching, or out.
    Overhear,
    /// Comes back as it is, in order with the answers round it.
    Echo(Box<Notice>),
}

/// What the task tells a front end, besides the newest snapshot.
#[derive(Clone, Debug)]
pub enum Notice {
    Event(Event),
    State(Box<Snapshot>),
    Reach(Reach),
    Invite(Invite),
    Overheard(Packet),
    /// We are alone and can hear another match, or that is no longer so.
    Hint(Option<Hint>),
    /// A proposal was not ours to make, and why.
    Refused(Proposal, String),
    /// A line of input that is no command.
    Nonsense(String),
    /// A line of input whose argument is wrong: the command, and why.
    Invalid(&'static str, String),
    /// Something beside the game has gone wrong, or is worth knowing.
    Warning(String),
}

impl Request {
    pub fn is_question(&self) -> bool {
        matches!(self, Self::State) || matches!(self, Self::Echo(notice) if notice.is_answer())
    }
}

impl Notice {
    /// Each question gets exactly one.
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
    /// The newest snapshot, for those who look on while the front end takes the updates.
    pub view: watch::Receiver<Snapshot>,
    /// The newest checkpoint. It is `None` before the first, and once the node has begun to leave.
    pub checkpoint: watch::Receiver<Option<Checkpoint>>,
}

/// Runs `node` until it is over.
pub fn spawn(mut node: Node, link: Link, clock: Clock) -> (NodeHandle, JoinHandle<Outcome>) {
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
        is_unseen: true,
        is_overhearing: false,
        unread: VecDeque::new(),
    };
    (
        NodeHandle { requests: request_sender, updates: update_receiver, view, checkpoint },
        tokio::spawn(task.run(updates)),
    )
}

struct Task {
    node: Node,
    link: Link,
    clock: Clock,
    requests: mpsc::Receiver<Request>,
    unread: VecDeque<Notice>,
    newest: watch::Sender<Snapshot>,
    newest_checkpoint: watch::Sender<Option<Checkpoint>>,
    /// Its memory is used again for the next.
    spare: Option<Snapshot>,
    /// What the link has last been told.
    profile: Option<PlayerInfo>,
    paths: Paths,
    /// The front end is not woken for a snapshot that it has already.
    is_unseen: bool,
    is_overhearing: bool,
}

impl Task {
    async fn run(mut self, updates: mpsc::Sender<Update>) -> Outcome {
        loop {
            if self.send() {
                // The answer goes out before we spend any time on the picture.
                tokio::task::yield_now().await;
            }
            self.publish();
            let Some(deadline) = self.node.poll_timeout() else { break };
            let has_news = !self.unread.is_empty() || self.is_unseen;
            tokio::select! {
                Some(incoming) = self.link.incoming.recv() => {
                    self.handle_incoming(incoming);
                    // In a crowd, one snapshot then serves many datagrams.
                    for _ in 0..self.link.incoming.len().min(BATCH) {
                        self.link.incoming.try_recv().into_iter().for_each(|it| self.handle_incoming(it));
                    }
                }
                Some(request) = self.requests.recv() => self.handle_request(request),
                () = self.clock.sleep_until(deadline) => self.node.handle_timeout(self.clock.now()),
                Ok(slot) = updates.reserve(), if has_news => slot.send(self.update()),
            }
        }
        let last = self.update();
        let Phase::Over(outcome) = last.snapshot.phase else {
            unreachable!("only a node that is over has no deadline")
        };
        // The front end may be slow to take this, and the process must be free to end without it.
        tokio::spawn(async move { updates.send(last).await });
        outcome
    }

    fn handle_incoming(&mut self, incoming: Incoming) {
        let packet = match incoming {
            Incoming::Reach(reach) => return self.notify(Notice::Reach(reach)),
            Incoming::Paths(paths) => return self.paths = paths,
            Incoming::Announced(..) => return,
            Incoming::Datagram(Channel::Game, packet) => {
                self.node.handle_datagram(self.clock.now(), &packet.bytes);
                packet
            }
            Incoming::Datagram(Channel::Side, packet) => {
                self.node.handle_side_datagram(self.clock.now(), packet.from, &packet.bytes);
                packet
            }
        };
        let is_watching =
            || matches!(self.node.phase(), Phase::Searching(_)) || self.newest.borrow().is_out();
        if self.is_overhearing && is_watching() {
            self.notify(Notice::Overheard(packet));
        }
    }

    fn handle_request(&mut self, request: Request) {
        let notice = match request {
            Request::Command(command) => {
                return self.node.handle_command(self.clock.now(), command);
            }
            Request::Wake => return self.node.wake(self.clock.now()),
            Request::Say(text) => return self.node.handle_chat(self.clock.now(), &text),
            Request::Propose(proposal) => {
                let Err(reason) = self.node.handle_proposal(self.clock.now(), proposal.clone())
                else {
                    return;
                };
                Notice::Refused(proposal, reason.to_string())
            }
            Request::State => {
                let mut snapshot = self.node.snapshot();
                snapshot.set_paths(&self.paths);
                Notice::State(snapshot.into())
            }
            Request::Overhear => return self.is_overhearing = true,
            Request::Echo(notice) => *notice,
        };
        self.notify(notice);
    }

    fn notify(&mut self, notice: Notice) {
        if self.unread.len() == UNREAD_NOTICES {
            let oldest_news = self.unread.iter().position(|it| !it.is_answer());
            self.unread.remove(oldest_news.unwrap_or(0));
        }
        self.unread.push_back(notice);
    }

    /// Says whether there was anything to send.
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

    fn publish(&mut self) {
        while let Some(event) = self.node.poll_event() {
            self.notify(Notice::Event(event));
        }
        let snapshot = self.node.snapshot_in(self.spare.take());
        let snapshot = self.spare.insert(snapshot);
        snapshot.set_paths(&self.paths);
        if *self.newest.borrow() != *snapshot {
            self.newest.send_modify(|newest| std::mem::swap(newest, snapshot));
            self.is_unseen = true;
            self.publish_checkpoint();
        }
    }

    fn publish_checkpoint(&self) {
        let checkpoint = self.node.checkpoint();
        let has_changed = checkpoint.is_some() && *self.newest_checkpoint.borrow() != checkpoint;
        if has_changed || self.node.phase().is_ending() {
            self.newest_checkpoint.send_replace(checkpoint);
        }
    }

    fn poll_transmit(&mut self) -> Option<Outgoing> {
        let profile = self.node.profile();
        if std::mem::replace(&mut self.profile, profile) != profile {
            return Some(Outgoing::PlayerInfo(profile));
        }
        if let Some(bytes) = self.node.poll_transmit() {
            return Some(Outgoing::All(Channel::Game, bytes));
        }
        self.node.poll_side_transmit().map(|it| match it.to {
            Some(peer) => Outgoing::One(peer, it.bytes),
            None => Outgoing::All(Channel::Side, it.bytes),
        })
    }

    fn update(&mut self) -> Update {
        self.is_unseen = false;
        let notices = self.unread.drain(..).collect();
        Update { notices, snapshot: self.newest.borrow().clone() }
    }
}
