//! The side channel: beacons, mazes, chat and hit reports over GGMP, on a port that stock clients
//! never hear. `docs/internals/side-channel.md` gives its messages.
//!
//! It only carries. The game's protocol decides who is in the match, and `rules` how it is run.

mod beacon;
mod beacon_timer;
mod chat;
mod clock;
mod config;
mod contacts;
mod conversation;
mod event;
mod hit_messages;
mod hits;
mod id_sets;
mod maze_transfer;
mod members;
mod mention;
mod message;
mod outbox;
mod statements;

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::trace;

pub(crate) use beacon::Beacon;
use beacon::bit;
use beacon_timer::BeaconTimer;
use chat::Chat;
use clock::OwnClock;
pub use config::SideConfig;
use contacts::{Contact, Contacts};
pub(crate) use event::describe_margin;
pub use event::{SideEvent, Unsaid};
pub(crate) use hit_messages::{HitAnswer, HitReport, HitVerdict};
pub(crate) use hits::HeardHit;
use hits::HitReports;
use maze_transfer::MazeTransfer;
pub(crate) use members::Hearing;
use members::Members;
use mention::Mentions;
pub(crate) use message::{ACTOR, Envelope, LONGEST_LINE, SideMessage};
use outbox::Outbox;
pub use outbox::SideDatagram;
pub(crate) use statements::Statements;

use super::SidePeers;
use super::ggmp::{self, Assembler, ClientId, DecodeError, Message, MessageId};
use crate::game::{Maze, PlayerId, Who};
use crate::rules::{CountdownNotice, HitTime, MemberReport};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// Among so many, a change of members is no reason for a beacon, each final score is repeated often
/// enough with no extra ones, and a beacon's filter needs a member list beside it.
const CROWD: usize = 12;
/// One with each ordinary beacon.
const MEMBER_LISTS: Throttle = Throttle::new(Duration::from_millis(900), 1);

type Events = Bounded<SideEvent, 256>;

/// What a member has said, for the rules or the game's protocol to act on.
#[derive(Debug)]
pub(crate) enum Heard {
    /// `hears_us` unless its sender has left us out of its match.
    Report {
        report: Box<MemberReport>,
        age: Duration,
        hears_us: bool,
    },
    Countdown(CountdownNotice),
    Maze(Maze),
    Hit(HeardHit),
    /// The answer may be to any member's report.
    Answer {
        victim: PlayerId,
        answer: HitAnswer,
    },
}

impl Heard {
    fn report(now: Instant, contact: &Contact, me: PlayerId) -> Option<Self> {
        let (at, beacon) = contact.said.beacon()?;
        let hears_us = contact.said.left_out(me).is_none();
        Some(Self::Report { report: beacon.report.into(), age: now - at, hears_us })
    }
}

/// What the node has to say of itself, in its beacon and in its mentions.
#[derive(Debug)]
pub(crate) struct Status<'a> {
    pub report: MemberReport,
    /// The members who have a rat in our maze.
    pub rivals: Vec<PlayerId>,
    /// The players of whom our player knows that they cannot hear us.
    pub deaf: &'a [Who],
    /// The charter's, if we have it.
    pub maze: Option<Arc<Maze>>,
    pub is_in_classic: bool,
    /// How long we have been without a seat.
    pub waited: Duration,
    pub asks: Asks,
    /// It is to be repeated at the fastest pace.
    pub is_urgent: bool,
}

/// Which members should send their beacons now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Asks {
    Nobody,
    Unheard,
    Everybody,
}

/// Sans-IO. After an input, take [`poll_heard`](Self::poll_heard), call
/// [`update_members`](Self::update_members) and [`publish`](Self::publish), and then take
/// [`poll_transmit`](Self::poll_transmit) and [`poll_event`](Self::poll_event).
#[derive(Debug)]
pub(crate) struct SideChannel {
    pub members: Members,
    pub maze_transfer: MazeTransfer,
    pub peers: SidePeers,
    pub hit_reports: HitReports,
    venue: SocketAddrV4,
    clock: OwnClock,
    contacts: Contacts,
    /// For the parcels that are multicast.
    overheard: Assembler,
    mentions: Mentions,
    chat: Chat,
    beacon_timer: BeaconTimer,
    member_lists: Throttle,
    outbox: Outbox,
    heard: Bounded<Heard, 256>,
    events: Events,
}

impl SideChannel {
    pub fn new(now: Instant, venue: SocketAddrV4, client: ClientId) -> Self {
        Self {
            members: Members::default(),
            maze_transfer: MazeTransfer::default(),
            peers: SidePeers::default(),
            venue,
            clock: OwnClock::new(now),
            contacts: Contacts::new(now, client),
            overheard: Assembler::default(),
            mentions: Mentions::default(),
            chat: Chat::default(),
            hit_reports: HitReports::default(),
            beacon_timer: BeaconTimer::new(now),
            member_lists: MEMBER_LISTS,
            outbox: Outbox::new(client),
            heard: Bounded::default(),
            events: Events::default(),
        }
    }

    /// An outsider gets its Ack, which is shorter than what it sent, while `answers` allow. Only a
    /// member gets more.
    ///
    /// Says whether that calls for [`publish`](Self::publish). Our own echo does not, nor a hit report.
    pub fn handle_datagram(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        me: PlayerId,
        datagram: &[u8],
        answers: &Answers,
    ) -> Result<bool, DecodeError> {
        let message = match Message::decode(datagram) {
            Ok(message) => message,
            Err(error) => {
                // GGMP demands an Ack also for a type of message that we have no use for.
                if let Some(parent) = ggmp::decode_unused(datagram).map_err(|_| error)?
                    && answers.allow(now)
                {
                    let ack = Message::Ack { client: self.outbox.client, parent };
                    self.outbox.send_ggmp(Some(from), &ack);
                }
                return Ok(false);
            }
        };
        trace!(%from, ?message, "received");
        let client = message.client();
        let is_member = self.contacts.get(client).is_some_and(|it| it.is_member);
        let mut envelopes = Vec::new();
        let id = match message {
            Message::Payload { wants_ack: false, id, body, .. } => {
                let assembler = is_member.then_some(&mut self.overheard);
                envelopes.extend(Envelope::complete(client, id, body, assembler));
                Some(id)
            }
            // Anybody can read a member's client id, so the address must be the member's too.
            Message::Payload { .. }
                if !self.contacts.is_member_at(client, from) && !answers.allow(now) =>
            {
                return Ok(false);
            }
            Message::Ack { .. } if self.contacts.get(client).is_none() => None,
            _ => {
                let contact = self.contacts.heard(now, client, from);
                contact.channel.handle_message(now, message);
                let parcels = std::iter::from_fn(|| contact.channel.poll_received());
                envelopes.extend(parcels.map(Envelope::Parcel));
                contact.flush(&mut self.outbox);
                None
            }
        };
        let mut is_news = id.is_none();
        for message in envelopes.iter().filter_map(SideMessage::decode) {
            is_news |= !matches!(
                message,
                SideMessage::HitReport(_) | SideMessage::HitAnswer(_) | SideMessage::MemberList(_)
            );
            self.handle_message(
                now,
                me,
                Sender { address: from, client, is_member, id, answers },
                message,
            );
        }
        Ok(is_news && self.contacts.get(client).is_some())
    }

    pub fn say(&mut self, now: Instant, me: Who, text: &str) -> Result<(), Unsaid> {
        let (number, text) = self.chat.say(now, text)?;
        // For onlookers, who have no channel to us.
        self.outbox.send(None, &SideMessage::Chat { number, text: text.clone() });
        self.events.push(SideEvent::Chat { from: me, text });
        Ok(())
    }

    pub fn send_countdown(&mut self, notice: CountdownNotice) {
        self.outbox.send(None, &SideMessage::Countdown(notice));
    }

    /// The time of a hit that we see on the member `victim` now, if its release has such times.
    pub fn time_hit(&self, now: Instant, victim: PlayerId) -> Option<HitTime> {
        let member = self.members.all().iter().find(|member| member.who.id == victim)?;
        self.contacts.get(member.client?)?.clock.time_hit(now, self.clock)
    }

    /// It is sent once. If it is lost, the next copy of the report asks for it again.
    pub fn answer_hit(&mut self, answer: HitAnswer) {
        self.outbox.send(None, &SideMessage::HitAnswer(answer));
    }

    /// Sends the reports of our hits that are due.
    pub fn report_hits(&mut self, now: Instant) {
        self.hit_reports.repeat(now, &mut self.outbox);
    }

    /// `acquaintances` are all who may take our position messages for a player's.
    pub fn update_members(&mut self, now: Instant, me: PlayerId, acquaintances: &[Who]) {
        if !self.members.are(acquaintances) {
            self.members.set(now, acquaintances, &self.contacts, self.chat.lines_said());
            acquaintances.iter().for_each(|who| _ = self.mentions.know(who.id));
            // Some beacons came before their senders were in our match.
            let contacts = self.members.all().iter().filter_map(|it| self.contacts.get(it.client?));
            let early =
                contacts.filter(|it| !it.is_member).filter_map(|it| Heard::report(now, it, me));
            early.for_each(|report| _ = self.heard.push(report));
        }
        self.members.update(now, &mut self.contacts, &mut self.events);
    }

    /// The newest of each member that sends any.
    pub fn reports(&self) -> Vec<&MemberReport> {
        self.members.beacons(&self.contacts).map(|(_, beacon)| &beacon.report).collect()
    }

    /// Those of outsiders too.
    pub fn all_reports(&self, now: Instant) -> impl Iterator<Item = &MemberReport> {
        self.contacts.reports(now)
    }

    /// See [`Members::check_hearing`].
    pub fn check_hearing(&mut self, now: Instant, me: PlayerId) -> Vec<Hearing> {
        self.members.check_hearing(now, me, &self.contacts)
    }

    /// Sends all that is due.
    pub fn publish(&mut self, now: Instant, status: Status<'_>) {
        let me = status.report.who.id;
        let ids = || self.members.all().iter().map(|member| member.who.id);
        let beacon = Beacon {
            venue: self.venue,
            report: status.report,
            is_in_classic: status.is_in_classic,
            has_maze: status.maze.is_some(),
            asks: match status.asks {
                Asks::Nobody => 0,
                Asks::Unheard => self.members.doubts(now),
                Asks::Everybody => ids().fold(0, |bits, id| bits | bit(id)),
            },
            members: Some(ids().collect()),
            waited: Some(status.waited),
            clock: Some(self.clock.read(now)),
        };
        self.maze_transfer.held = status.maze;
        self.maze_transfer.fetch(now, &beacon, &self.members, &mut self.contacts);
        if beacon.report.is_playing {
            let others = self.members.beacons(&self.contacts).map(|(_, beacon)| beacon);
            self.maze_transfer.multicast(now, &beacon, others, &mut self.outbox);
            self.exchange_mentions(now, me, &status.rivals, status.deaf);
        }
        if let Some(is_blocked) = self.beacon_timer.poll_blocked(now) {
            self.events.push(SideEvent::Blocked(is_blocked));
        }
        let is_crowd = self.members.all().len() >= CROWD;
        let is_urgent = beacon.asks != 0 || (status.is_urgent && !is_crowd);
        if self.beacon_timer.poll(now, &beacon, is_urgent, is_crowd) {
            if is_crowd && self.member_lists.allow(now) {
                let ids = self.members.all().iter().map(|member| member.who.id);
                self.outbox.send(None, &SideMessage::MemberList(ids.collect()));
            }
            self.outbox.send(None, &SideMessage::Beacon(beacon.into()));
        }
        self.converse(now);
        self.contacts.list(now, me, status.waited, &mut self.peers);
    }

    /// When to [`publish`](Self::publish) again.
    pub fn deadline(&self, now: Instant) -> Instant {
        let channels = self.contacts.members().filter_map(|contact| contact.channel.poll_timeout());
        let timers = [self.members.deadline(now), self.maze_transfer.deadline()];
        timers
            .into_iter()
            .flatten()
            .chain(channels)
            .fold(self.beacon_timer.deadline(), Instant::min)
    }

    /// Whether some of our chat is still on its way to a player who can be expected to get it.
    pub fn is_sending(&self) -> bool {
        self.contacts
            .members()
            .any(|it| it.channel.poll_timeout().is_some() && !it.conversation.is_stalled)
    }

    pub fn poll_heard(&mut self) -> Option<Heard> {
        self.heard.pop()
    }

    pub fn poll_transmit(&mut self) -> Option<SideDatagram> {
        self.outbox.pop()
    }

    pub fn poll_event(&mut self) -> Option<SideEvent> {
        self.events.pop()
    }

    fn handle_message(&mut self, now: Instant, me: PlayerId, from: Sender, message: SideMessage) {
        let on_channel = self.contacts.get_mut(from.client).filter(|_| from.id.is_none());
        match (message, on_channel) {
            (SideMessage::Beacon(beacon), _) => self.handle_beacon(now, me, from, *beacon),
            (SideMessage::Chat { text, .. }, Some(contact)) => contact.conversation.hear(now, text),
            (SideMessage::Maze(maze), _) => _ = self.heard.push(Heard::Maze(maze)),
            _ if !from.is_member => {}
            (SideMessage::Countdown(next), _) => _ = self.heard.push(Heard::Countdown(next)),
            (SideMessage::HitReport(report), _) if report.impact.victim == me => {
                self.handle_hit_report(now, from.client, report)
            }
            (SideMessage::HitAnswer(answer), _) => {
                if let Some(victim) = self.members.of_client(from.client) {
                    self.heard.push(Heard::Answer { victim: victim.who.id, answer });
                }
            }
            (SideMessage::MemberList(list), _) => {
                self.contacts.heard(now, from.client, from.address).said.member_list =
                    Some((now, list))
            }
            (SideMessage::Mention(who), _) => self.mentions.hear(now, who),
            // Our own copy is on its way by unicast, which a firewall lets in only as an answer.
            (SideMessage::Chat { .. }, None) if from.answers.allow(now) => {
                self.outbox.send(Some(from.address), &SideMessage::Knock)
            }
            (SideMessage::WantMaze, Some(contact)) => {
                if let Some(maze) = self.maze_transfer.held.as_deref() {
                    // If the queue is full, it will ask again.
                    let _ = contact
                        .channel
                        .send_state(now, SideMessage::Maze(maze.clone()).to_parcel());
                }
            }
            (SideMessage::HitReport(_) | SideMessage::Chat { .. }, _) => {}
            (SideMessage::WantMaze | SideMessage::Knock, _) => {}
        }
    }

    fn handle_beacon(&mut self, now: Instant, me: PlayerId, from: Sender, beacon: Beacon) {
        self.beacon_timer.hear_beacon(now);
        let is_for_us = from.client != self.outbox.client && beacon.venue == self.venue;
        let Some(id) = from.id.filter(|_| is_for_us) else { return };
        let contact = self.contacts.heard(now, from.client, from.address);
        if !contact.said.handle_beacon(now, id, beacon) {
            return;
        }
        contact.beacon_from = Some(*from.address.ip());
        if let Some(clock) = beacon.clock {
            contact.clock.hear(now, clock);
        }
        let is_member = self.members.hear(beacon.report.who.id, from.client);
        if beacon.asks & bit(me) != 0 && (is_member || from.answers.allow(now)) {
            self.beacon_timer.hurry(now);
        }
        if is_member {
            Heard::report(now, contact, me).map(|report| self.heard.push(report));
        }
    }

    fn handle_hit_report(&mut self, now: Instant, client: ClientId, report: HitReport) {
        if let Some(shooter) = self.members.of_client(client) {
            self.heard.push(Heard::Hit(HeardHit {
                shooter: shooter.who.id,
                report: HitReport { age: report.age.min(hits::LIFETIME), ..report },
                may_predate_shooter: now - shooter.since <= hits::LIFETIME,
            }));
        }
    }

    fn exchange_mentions(&mut self, now: Instant, me: PlayerId, rivals: &[PlayerId], deaf: &[Who]) {
        while let Some(who) = self.mentions.poll_out_of_reach(me, deaf) {
            self.events.push(SideEvent::OutOfReach(who));
        }
        for who in self.mentions.due(now, &self.members, &self.contacts, me, rivals) {
            self.outbox.send(None, &SideMessage::Mention(who));
        }
    }

    /// Only channels to members run, so nobody else can make us repeat anything.
    fn converse(&mut self, now: Instant) {
        for member in self.members.all() {
            if let Some(contact) = member.client.and_then(|client| self.contacts.get_mut(client)) {
                contact.channel.handle_timeout(now);
                self.chat.exchange(now, member, contact, &mut self.events);
                contact.flush(&mut self.outbox);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Sender<'a> {
    answers: &'a Answers,
    address: SocketAddrV4,
    client: ClientId,
    is_member: bool,
    /// That of the datagram. `None` if the message came on our channel with it.
    id: Option<MessageId>,
}
