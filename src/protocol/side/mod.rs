//! The side channel: beacons, mazes, chat and hit reports over GGMP, on a port that stock clients
//! never hear. `docs/internals/side-channel.md` gives its messages, and
//! `docs/internals/glossary.md` defines terms such as *beacon*, *charter*, *member* and *plain*.
//!
//! This module only carries what the players say. The game's protocol decides who is in the match,
//! and `rules` decides how the match is run.

mod beacon;
mod beacon_timer;
mod chat;
mod clock;
mod config;
mod contacts;
mod conversation;
mod event;
mod heard;
mod hit_messages;
mod hits;
mod id_sets;
mod maze_transfer;
mod members;
mod mention;
mod message;
mod outbox;
mod statements;
mod status;

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use tracing::trace;

pub(crate) use beacon::Beacon;
use beacon::bit;
use beacon_timer::BeaconTimer;
use chat::Chat;
use clock::OwnClock;
pub use config::SideConfig;
use contacts::Contacts;
pub(crate) use event::describe_margin;
pub use event::{SideEvent, Unsaid};
pub(crate) use heard::Heard;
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
pub(crate) use status::{Asks, Status};

use super::SidePeers;
use super::ggmp::{self, Assembler, ClientId, DecodeError, Message, MessageId};
use crate::game::{PlayerId, Who};
use crate::rules::{CountdownNotice, HitTime, MemberReport};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// With this many other players or more, the match is a *crowd*, and three things change:
///
/// - A player who comes or goes causes no extra beacon.
/// - Final scores cause no extra beacons, since the many ordinary beacons repeat them often enough.
/// - We send a member list too, because the filter in the beacon is too full to be of much use.
const CROWD: usize = 12;
/// Allows one member list with each ordinary beacon, and none with the extra beacons in between.
const MEMBER_LISTS: Throttle = Throttle::new(Duration::from_millis(900), 1);

type Events = Bounded<SideEvent, 256>;

/// One node's end of the side channel.
///
/// State travels in beacons, which are multicast again and again and never acknowledged. Chat and
/// mazes must arrive, so they travel on a reliable channel to each member. This type passes each
/// datagram to the part that handles it, and collects what the parts want to send. It does no I/O.
///
/// After an input, such as [`handle_datagram`](Self::handle_datagram) or [`say`](Self::say), and at
/// the [`deadline`](Self::deadline):
///
/// 1. Take everything from [`poll_heard`](Self::poll_heard).
/// 2. Call [`update_members`](Self::update_members), which may add to what was heard, and then
///    [`publish`](Self::publish).
/// 3. Take everything from [`poll_transmit`](Self::poll_transmit) and
///    [`poll_event`](Self::poll_event).
#[derive(Debug)]
pub(crate) struct SideChannel {
    pub members: Members,
    pub maze_transfer: MazeTransfer,
    /// What the game's protocol needs to know from the beacons. [`publish`](Self::publish)
    /// refreshes it.
    pub peers: SidePeers,
    pub hit_reports: HitReports,
    venue: SocketAddrV4,
    clock: OwnClock,
    contacts: Contacts,
    /// Assembles the parcels that members multicast. Each contact's channel assembles the unicast
    /// ones.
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

    /// Takes a datagram from the side channel's socket. Returns whether the caller should now call
    /// [`publish`](Self::publish). There is no need after the echo of our own multicast, a hit
    /// report or its answer, or a member list.
    ///
    /// A sender's address can be forged, so we send little to outsiders, and only while `answers`
    /// allows. An outsider gets its Ack, which is shorter than the message that it sent, and our
    /// beacon if its own beacon asks for ours. Only a member gets more.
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
                // GGMP demands an Ack even for a type of message that we have no use for.
                let id_to_acknowledge = ggmp::decode_unused(datagram).map_err(|_| error)?;
                if let Some(parent) = id_to_acknowledge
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
        let is_member = self.contacts.get(client).is_some_and(|contact| contact.is_member);
        let mut envelopes = Vec::new();
        let route = match message {
            Message::Payload { wants_ack: false, id, body, .. } => {
                // An outsider's multicast counts only if it stands alone. Its parcels are dropped.
                let assembler = is_member.then_some(&mut self.overheard);
                envelopes.extend(Envelope::complete(client, id, body, assembler));
                Route::Unacknowledged(id)
            }
            Message::Payload { wants_ack: true, .. } => {
                // Anybody can read a member's client id off the wire, so check the address too.
                let may_acknowledge =
                    self.contacts.is_member_at(client, from) || answers.allow(now);
                if !may_acknowledge {
                    return Ok(false);
                }
                self.receive_on_channel(now, from, message, &mut envelopes);
                Route::Channel
            }
            Message::Ack { .. } => {
                if self.contacts.get(client).is_none() {
                    return Ok(false);
                }
                self.receive_on_channel(now, from, message, &mut envelopes);
                Route::Channel
            }
        };

        // Any traffic on a channel may move that channel's deadline, so it always counts as news.
        let mut is_news = route == Route::Channel;
        let sender = Sender { address: from, client, is_member, route, answers };
        for message in envelopes.iter().filter_map(SideMessage::decode) {
            is_news |= !matches!(
                message,
                SideMessage::HitReport(_) | SideMessage::HitAnswer(_) | SideMessage::MemberList(_)
            );
            self.handle_message(now, me, sender, message);
        }

        // Our own echo makes no contact, and neither does a beacon from another match.
        Ok(is_news && self.contacts.get(client).is_some())
    }

    /// Says a line of chat. The members' copies go out with the next [`publish`](Self::publish).
    pub fn say(&mut self, now: Instant, me: Who, text: &str) -> Result<(), Unsaid> {
        let (number, text) = self.chat.say(now, text)?;
        // Multicast the line once for onlookers, who have no channel to us.
        self.outbox.send(None, &SideMessage::Chat { number, text: text.clone() });
        self.events.push(SideEvent::Chat { from: me, text });
        Ok(())
    }

    pub fn send_countdown(&mut self, notice: CountdownNotice) {
        self.outbox.send(None, &SideMessage::Countdown(notice));
    }

    /// The time of a hit that we see on the member `victim` now. It is `None` if the victim's
    /// beacons carry no clock, as in releases before 0.4.
    pub fn time_hit(&self, now: Instant, victim: PlayerId) -> Option<HitTime> {
        let member = self.members.all().iter().find(|member| member.who.id == victim)?;
        let contact = self.contacts.get(member.client?)?;
        contact.clock.time_hit(now, self.clock)
    }

    /// Multicasts our answer to a hit report, once. If the answer is lost, the shooter repeats its
    /// report, and we answer again.
    pub fn answer_hit(&mut self, answer: HitAnswer) {
        self.outbox.send(None, &SideMessage::HitAnswer(answer));
    }

    /// Sends the reports of our hits that are due.
    pub fn report_hits(&mut self, now: Instant) {
        self.hit_reports.repeat(now, &mut self.outbox);
    }

    /// Takes the game protocol's word on who is in our match. `acquaintances` are all the players
    /// who may treat our position messages as those of a player in their match.
    pub fn update_members(&mut self, now: Instant, me: PlayerId, acquaintances: &[Who]) {
        if !self.members.are(acquaintances) {
            self.members.set(now, acquaintances, &self.contacts, self.chat.lines_said());
            for who in acquaintances {
                self.mentions.know(who.id);
            }
            self.pass_on_early_reports(now, me);
        }
        self.members.update(now, &mut self.contacts, &mut self.events);
    }

    /// The newest report of each member that sends beacons.
    pub fn reports(&self) -> Vec<&MemberReport> {
        self.members.beacons(&self.contacts).map(|(_, beacon)| &beacon.report).collect()
    }

    /// The newest report of everybody whom we have heard lately, including outsiders.
    pub fn all_reports(&self, now: Instant) -> impl Iterator<Item = &MemberReport> {
        self.contacts.reports(now)
    }

    /// See [`Members::check_hearing`].
    pub fn check_hearing(&mut self, now: Instant, me: PlayerId) -> Vec<Hearing> {
        self.members.check_hearing(now, me, &self.contacts)
    }

    /// Sends whatever is due: requests for the maze, the maze itself, mentions, our beacon and chat.
    pub fn publish(&mut self, now: Instant, status: Status<'_>) {
        let me = status.report.who.id;
        let beacon = self.own_beacon(now, &status);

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
        self.send_beacon_if_due(now, beacon, status.is_urgent);

        self.run_channels(now);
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

    /// Whether a parcel, such as a line of chat, is still on its way to a member who can be expected
    /// to get it. A node that is leaving waits a moment for such parcels.
    pub fn is_sending(&self) -> bool {
        self.contacts.members().any(|contact| {
            contact.channel.poll_timeout().is_some() && !contact.conversation.is_stalled
        })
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

    /// Gives `message` to our channel with its sender, and sends what that channel has to say in
    /// return. Adds the parcels that are now complete to `envelopes`.
    fn receive_on_channel(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        message: Message,
        envelopes: &mut Vec<Envelope>,
    ) {
        let contact = self.contacts.heard(now, message.client(), from);
        contact.channel.handle_message(now, message);
        while let Some(parcel) = contact.channel.poll_received() {
            envelopes.push(Envelope::Parcel(parcel));
        }
        contact.flush(&mut self.outbox);
    }

    fn handle_message(&mut self, now: Instant, me: PlayerId, from: Sender, message: SideMessage) {
        let is_on_channel = from.route == Route::Channel;
        match message {
            // These three messages are taken from anybody.
            SideMessage::Beacon(beacon) => self.handle_beacon(now, me, from, *beacon),
            SideMessage::Chat { text, .. } if is_on_channel => {
                if let Some(contact) = self.contacts.get_mut(from.client) {
                    contact.conversation.hear(now, text);
                }
            }
            SideMessage::Maze(maze) => {
                // The rules keep a maze only if it has the fingerprint that the charter names.
                self.heard.push(Heard::Maze(maze));
            }

            // All other messages count only if they come from a member.
            _ if !from.is_member => {}

            SideMessage::Countdown(notice) => {
                self.heard.push(Heard::Countdown(notice));
            }
            SideMessage::HitReport(report) => {
                if report.impact.victim == me {
                    self.handle_hit_report(now, from.client, report);
                }
            }
            SideMessage::HitAnswer(answer) => {
                if let Some(victim) = self.members.of_client(from.client) {
                    self.heard.push(Heard::Answer { victim: victim.who.id, answer });
                }
            }
            SideMessage::MemberList(list) => {
                let contact = self.contacts.heard(now, from.client, from.address);
                contact.said.member_list = Some((now, list));
            }
            SideMessage::Mention(who) => self.mentions.hear(now, who),
            SideMessage::Chat { .. } => {
                // This is the multicast copy for onlookers, so our own copy is on its way by
                // unicast. Our firewall may let that in only as an answer, so we send something first.
                if from.answers.allow(now) {
                    self.outbox.send(Some(from.address), &SideMessage::Knock);
                }
            }
            SideMessage::WantMaze => {
                if is_on_channel {
                    self.send_maze(now, from.client);
                }
            }
            SideMessage::Knock => {}
        }
    }

    fn handle_beacon(&mut self, now: Instant, me: PlayerId, from: Sender, beacon: Beacon) {
        self.beacon_timer.hear_beacon(now);

        // Matches share the side channel's port, so the beacon may belong to another match.
        let is_own_echo = from.client == self.outbox.client;
        if is_own_echo || beacon.venue != self.venue {
            return;
        }
        let Route::Unacknowledged(id) = from.route else { return };

        let contact = self.contacts.heard(now, from.client, from.address);
        let is_newest = contact.said.handle_beacon(now, id, beacon);
        if !is_newest {
            return;
        }
        contact.beacon_from = Some(*from.address.ip());
        if let Some(clock) = beacon.clock {
            contact.clock.hear(now, clock);
        }

        let is_member = self.members.hear(beacon.report.who.id, from.client);
        let asks_for_our_beacon = beacon.asks & bit(me) != 0;
        if asks_for_our_beacon && (is_member || from.answers.allow(now)) {
            self.beacon_timer.hurry(now);
        }
        if is_member && let Some(report) = Heard::report(now, contact, me) {
            self.heard.push(report);
        }
    }

    fn handle_hit_report(&mut self, now: Instant, client: ClientId, report: HitReport) {
        let Some(shooter) = self.members.of_client(client) else { return };
        self.heard.push(Heard::Hit(HeardHit {
            shooter: shooter.who.id,
            // An honest shooter repeats a report no longer than this, so no report can make us look
            // further into the past.
            report: HitReport { age: report.age.min(hits::LIFETIME), ..report },
            may_predate_shooter: now - shooter.since <= hits::LIFETIME,
        }));
    }

    /// Answers a member's request for the charter's maze, if we have that maze.
    fn send_maze(&mut self, now: Instant, client: ClientId) {
        let Some(contact) = self.contacts.get_mut(client) else { return };
        let Some(maze) = self.maze_transfer.held.as_deref() else { return };
        // If the channel's queue is full, the member will ask again.
        let _ = contact.channel.send_state(now, SideMessage::Maze(maze.clone()).to_parcel());
    }

    /// Passes on the reports of the new members whose beacons arrived before they were in our match.
    fn pass_on_early_reports(&mut self, now: Instant, me: PlayerId) {
        for member in self.members.all() {
            // A new member's contact is not marked as a member until `Members::update` has run.
            if let Some(client) = member.client
                && let Some(contact) = self.contacts.get(client)
                && !contact.is_member
                && let Some(report) = Heard::report(now, contact, me)
            {
                self.heard.push(report);
            }
        }
    }

    fn member_ids(&self) -> impl Iterator<Item = PlayerId> {
        self.members.all().iter().map(|member| member.who.id)
    }

    fn own_beacon(&self, now: Instant, status: &Status<'_>) -> Beacon {
        let asks = match status.asks {
            Asks::Nobody => 0,
            Asks::Unheard => self.members.doubts(now),
            Asks::Everybody => self.member_ids().fold(0, |bits, id| bits | bit(id)),
        };
        Beacon {
            venue: self.venue,
            report: status.report,
            is_in_classic: status.is_in_classic,
            has_maze: status.maze.is_some(),
            asks,
            members: Some(self.member_ids().collect()),
            waited: Some(status.waited),
            clock: Some(self.clock.read(now)),
        }
    }

    fn send_beacon_if_due(&mut self, now: Instant, beacon: Beacon, has_urgent_news: bool) {
        let is_crowd = self.members.all().len() >= CROWD;
        let is_asking = beacon.asks != 0;
        let is_urgent = is_asking || (has_urgent_news && !is_crowd);
        if !self.beacon_timer.poll(now, &beacon, is_urgent, is_crowd) {
            return;
        }

        if is_crowd && self.member_lists.allow(now) {
            let list = self.member_ids().collect();
            self.outbox.send(None, &SideMessage::MemberList(list));
        }
        self.outbox.send(None, &SideMessage::Beacon(beacon.into()));
    }

    /// Tells our player who is out of reach, and sends the mentions that are due.
    fn exchange_mentions(&mut self, now: Instant, me: PlayerId, rivals: &[PlayerId], deaf: &[Who]) {
        while let Some(who) = self.mentions.poll_out_of_reach(me, deaf) {
            self.events.push(SideEvent::OutOfReach(who));
        }
        for who in self.mentions.due(now, &self.members, &self.contacts, me, rivals) {
            self.outbox.send(None, &SideMessage::Mention(who));
        }
    }

    /// Resends what is overdue on each member's channel, and exchanges chat with that member. The
    /// timers of other channels never run, so an outsider cannot make us repeat anything.
    fn run_channels(&mut self, now: Instant) {
        for member in self.members.all() {
            if let Some(contact) = member.client.and_then(|client| self.contacts.get_mut(client)) {
                contact.channel.handle_timeout(now);
                self.chat.exchange(now, member, contact, &mut self.events);
                contact.flush(&mut self.outbox);
            }
        }
    }
}

/// Who sent a message, and how it reached us.
#[derive(Clone, Copy)]
struct Sender<'a> {
    /// The allowance for all that outsiders can make us send.
    answers: &'a Answers,
    address: SocketAddrV4,
    client: ClientId,
    is_member: bool,
    route: Route,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// The message asked for no Ack, and was usually multicast. This is the id of its datagram.
    Unacknowledged(MessageId),
    /// The message came on our reliable channel with the sender.
    Channel,
}
