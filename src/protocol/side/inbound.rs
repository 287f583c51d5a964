//! What the side channel does with a datagram.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use super::beacon::bit;
use super::contacts::Contacts;
use super::match_settings::MatchSettings;
use super::{Beacon, Countdown, Envelope, SideChannel, SideMessage};
use crate::game::{Impact, PlayerId};
use crate::protocol::ReportedHit;
use crate::protocol::ggmp::{ClientId, Message, MessageId};
use crate::rules::Announcement;

impl SideChannel {
    /// Gives the hit, if `message` reports one on us. That is for the game's protocol to act on.
    pub fn handle_message(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        me: PlayerId,
        message: Message,
    ) -> Option<ReportedHit> {
        let client = message.client();
        match message {
            Message::Payload { wants_ack: false, id, body, .. } => {
                let is_member = self.contacts.get(client).is_some_and(|it| it.is_member);
                let assembler = is_member.then_some(&mut self.overheard);
                match SideMessage::decode(&Envelope::complete(client, id, body, assembler)?)? {
                    SideMessage::Beacon(it) => self.handle_beacon(now, from, me, (client, id), *it),
                    _ if !is_member => {}
                    SideMessage::HitReport { impact, age } => {
                        return self.weigh_report(now, client, me, impact, age);
                    }
                    SideMessage::Countdown(Announcement { left, maze, mode, goal }) => {
                        let ends = now + left.min(super::proposal::COUNTDOWN);
                        self.hear_countdown(Countdown { ends, maze, mode, goal });
                    }
                    SideMessage::Mention(who) => self.mentions.hear(now, who),
                    SideMessage::Maze(maze) => self.settings.offer(maze.into()),
                    // Our own copy is on its way by unicast, which a firewall lets in only as an answer.
                    SideMessage::Chat { .. } => self.outbox.send(Some(from), &SideMessage::Knock),
                    SideMessage::WantMaze | SideMessage::Knock => {}
                }
                self.settled = None;
            }
            Message::Ack { .. } if self.contacts.get(client).is_none() => {}
            _ => self.handle_channel_message(now, from, message),
        }
        None
    }

    /// GGMP demands it for every message that asks, also of a type that we have no use for.
    pub fn acknowledge(&mut self, to: SocketAddrV4, parent: MessageId) {
        self.outbox.send_ggmp(Some(to), &Message::Ack { client: self.outbox.client, parent });
    }

    fn weigh_report(
        &self,
        now: Instant,
        client: ClientId,
        me: PlayerId,
        impact: Impact,
        age: Duration,
    ) -> Option<ReportedHit> {
        let (_, beacon) = self.contacts.get(client).filter(|it| it.is_member)?.beacon()?;
        let member = self.members.all().iter().find(|it| it.client == Some(client))?;
        // One who wakes from a long sleep repeats its last report, which we paid for and have forgotten.
        let is_current = now - member.since > super::hits::LIFETIME;
        let is_ally = self.seat.team.is_some()
            && beacon.extension.is_some_and(|it| it.seat.team == self.seat.team);
        (impact.victim == me).then(|| ReportedHit {
            shooter: beacon.who.id,
            missile: impact.missile,
            is_fair: is_current && !is_ally && self.trail.confirms(now, impact.cell, age),
        })
    }

    fn handle_beacon(
        &mut self,
        now: Instant,
        from: SocketAddrV4,
        me: PlayerId,
        (client, id): (ClientId, MessageId),
        beacon: Beacon,
    ) {
        self.beacon_timer.hear_beacon(now);
        if client == self.outbox.client
            || beacon.venue != self.config.venue
            || !self.contacts.heard(now, client, from).handle_beacon(now, id, beacon)
        {
            return;
        }
        self.settled = None;
        if beacon.asks & bit(me) != 0 {
            self.beacon_timer.hurry(now);
        }
        if self.members.hear(beacon.who.id, client) {
            hear_settings(&mut self.settings, &self.contacts, me, &beacon, (now, Duration::ZERO));
        }
    }

    /// Takes up the beacons that came before their senders were in our match.
    pub(super) fn hear_new_members(&mut self, now: Instant, me: PlayerId) {
        let clients = self.members.all().iter().filter_map(|member| member.client);
        let newcomers = clients.filter_map(|it| self.contacts.get(it)).filter(|it| !it.is_member);
        for (at, beacon) in newcomers.filter_map(|contact| contact.beacon()) {
            // An old one may come from before a sleep, and tell of a match that is long gone.
            if now - at < super::match_settings::PATIENCE {
                hear_settings(&mut self.settings, &self.contacts, me, beacon, (now, now - at));
            }
        }
    }

    /// Anybody gets its Ack, which is shorter than what it sent. Only a member gets more.
    fn handle_channel_message(&mut self, now: Instant, from: SocketAddrV4, message: Message) {
        let contact = self.contacts.heard(now, message.client(), from);
        contact.channel.handle_message(now, message);
        while let Some(parcel) = contact.channel.poll_received() {
            match (
                SideMessage::decode(&Envelope::Parcel(parcel)),
                self.settings.maze().filter(|_| contact.is_member),
            ) {
                (Some(SideMessage::Chat { text, .. }), _) => contact.conversation.hear(now, text),
                (Some(SideMessage::Maze(maze)), _) => self.settings.offer(maze.into()),
                // If the queue is full, it will ask again.
                (Some(SideMessage::WantMaze), Some(maze)) => {
                    _ = contact
                        .channel
                        .send_state(now, SideMessage::Maze((**maze).clone()).to_parcel());
                }
                _ => {}
            }
        }
        contact.flush(&mut self.outbox);
        self.settled = None;
    }
}

/// A player who cannot hear us is not playing with us, and does not get to change our settings.
fn hear_settings(
    settings: &mut MatchSettings,
    contacts: &Contacts,
    me: PlayerId,
    beacon: &Beacon,
    (now, age): (Instant, Duration),
) {
    if settings.charter.is_none() || !beacon.leaves_out(me) {
        settings.hear(now, beacon, age, |charter| contacts.holders(now, charter));
    }
}
