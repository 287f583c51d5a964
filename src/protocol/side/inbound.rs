//! What the side channel does with a datagram.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use super::beacon::bit;
use super::contacts::Contacts;
use super::match_settings::MatchSettings;
use super::{Beacon, Countdown, HitReport, Mention, SideChannel, SideMessage};
use crate::game::PlayerId;
use crate::protocol::ReportedHit;
use crate::protocol::ggmp::{Body, ClientId, Message, MessageId};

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
                if let Some(report) = HitReport::decode(&body) {
                    return self.weigh_report(now, client, me, &report);
                }
                match Beacon::decode(&body) {
                    Some(beacon) => self.handle_beacon(now, from, me, (client, id), beacon),
                    None => self.overhear(now, client, id, body),
                }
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
        report: &HitReport,
    ) -> Option<ReportedHit> {
        let (_, beacon) = self.contacts.get(client).filter(|it| it.is_member)?.beacon()?;
        let member = self.members.all().iter().find(|it| it.client == Some(client))?;
        // One who wakes from a long sleep repeats its last report, which we paid for and have forgotten.
        let is_current = now - member.since > super::hits::LIFETIME;
        let is_ally = self.seat.team.is_some()
            && beacon.extension.is_some_and(|it| it.seat.team == self.seat.team);
        (report.impact.victim == me).then(|| ReportedHit {
            shooter: beacon.who.id,
            missile: report.impact.missile,
            is_fair: is_current && !is_ally && self.trail.bears_out(now, report),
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

    fn overhear(&mut self, now: Instant, client: ClientId, id: MessageId, body: Body) {
        let Some(contact) = self.contacts.get(client).filter(|it| it.is_member) else { return };
        if let Some(countdown) = Countdown::decode(now, &body) {
            self.settled = None;
            return self.hear_countdown(countdown);
        }
        if let Some(mention) = Mention::decode(&body) {
            self.settled = None;
            return self.mentions.hear(now, mention);
        }
        match self.overheard.add(client, id, body).as_ref().and_then(SideMessage::decode) {
            Some(SideMessage::Maze(maze)) => {
                self.settings.offer(maze.into());
                self.settled = None;
            }
            // Our own copy is on its way by unicast, which a firewall lets in only as an answer.
            Some(SideMessage::Chat { .. }) => {
                self.outbox.send(Some(contact.address), &SideMessage::Knock)
            }
            _ => {}
        }
    }

    /// Anybody gets its Ack, which is shorter than what it sent. Only a member gets more.
    fn handle_channel_message(&mut self, now: Instant, from: SocketAddrV4, message: Message) {
        let contact = self.contacts.heard(now, message.client(), from);
        contact.channel.handle_message(now, message);
        while let Some(parcel) = contact.channel.poll_received() {
            match (SideMessage::decode(&parcel), self.settings.maze().filter(|_| contact.is_member))
            {
                (Some(SideMessage::Chat { text, .. }), _) => contact.conversation.hear(now, text),
                (Some(SideMessage::Maze(maze)), _) => self.settings.offer(maze.into()),
                // If the queue is full, it will ask again.
                (Some(SideMessage::WantMaze), Some(maze)) => {
                    _ = contact
                        .channel
                        .send_state(now, SideMessage::Maze((**maze).clone()).encode());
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
