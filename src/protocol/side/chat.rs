//! Chat. Our lines go into one log, and each listener has its own place in that.

use std::time::{Duration, Instant};

use super::contacts::Contact;
use super::conversation::BACKLOG;
use super::members::Member;
use super::message::LONGEST_LINE;
use super::{Events, SideEvent, SideMessage, Unsaid};
use crate::game::harmless;
use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// A line that has not arrived after this long is worth a warning.
const STALL: Duration = Duration::from_secs(5);
const SAYING: Throttle = Throttle::new(Duration::from_millis(250), 20);

#[derive(Debug)]
pub struct Chat {
    lines_said: u32,
    log: Bounded<(u32, SideMessage), BACKLOG>,
    pace: Throttle,
}

impl Default for Chat {
    fn default() -> Self {
        Self { lines_said: 0, log: Bounded::default(), pace: SAYING }
    }
}

impl Chat {
    pub fn lines_said(&self) -> u32 {
        self.lines_said
    }

    /// Logs a line, and gives its number and its text as the others will read it.
    pub fn say(&mut self, now: Instant, text: &str) -> Result<(u32, String), Unsaid> {
        let text: String = text.trim().chars().filter_map(harmless).collect();
        match text.chars().count() {
            0 => return Err(Unsaid::Blank),
            length if length > LONGEST_LINE => return Err(Unsaid::TooLong),
            _ if !self.pace.allow(now) => return Err(Unsaid::TooFast),
            _ => self.lines_said += 1,
        }
        let number = self.lines_said;
        self.log.push((number, SideMessage::Chat { number, text: text.clone() }));
        Ok((number, text))
    }

    /// Sends `member` the lines that it is owed, and shows those that it has sent.
    pub fn exchange(
        &self,
        now: Instant,
        member: &Member,
        contact: &mut Contact,
        events: &mut Events,
    ) {
        let from = contact.said.beacon().map_or(member.who, |(_, beacon)| beacon.report.who);
        let Contact { channel, conversation, .. } = contact;
        let sent = conversation.lines_sent.get_or_insert(member.lines_missed);
        let owed = (self.lines_said - *sent) as usize;
        for (number, line) in self.log.iter().skip(self.log.len().saturating_sub(owed)) {
            if channel.send_event(now, line.to_parcel()).is_err() {
                break;
            }
            *sent = *number;
        }
        while let Some(text) = conversation.unread.pop() {
            events.push(SideEvent::Chat { from, text });
        }
        let is_stalled = channel.unacknowledged_since().is_some_and(|since| now - since >= STALL);
        let was_stalled = std::mem::replace(&mut conversation.is_stalled, is_stalled);
        if is_stalled && !was_stalled {
            events.push(SideEvent::Unreachable(from));
        }
    }
}
