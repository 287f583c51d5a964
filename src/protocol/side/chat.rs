//! Chat, which reaches each member once and in order, even across an outage.
//!
//! Our lines are numbered and go into one log. For each member we remember the last line that we
//! have handed to its reliable channel, so a member who is cut off holds up nobody else, and
//! catches up later.
//!
//! [`Chat::say`] only adds a line to the log. Call [`Chat::exchange`] for each member afterwards,
//! and again after each input or timeout, to send and receive.

use std::time::{Duration, Instant};

use super::contacts::Contact;
use super::conversation::BACKLOG;
use super::members::Member;
use super::message::LONGEST_LINE;
use super::{Events, SideEvent, SideMessage, Unsaid};
use crate::game::harmless;
use crate::util::queue::Bounded;
use crate::util::throttle::Throttle;

/// If a member has not acknowledged a parcel after this long, we warn our player.
const STALL: Duration = Duration::from_secs(5);
/// Our player may say 20 lines at once, and then four a second.
const SAYING: Throttle = Throttle::new(Duration::from_millis(250), 20);

#[derive(Debug)]
pub struct Chat {
    /// How many lines we have said, which is also the number of the last line.
    lines_said: u32,
    /// Our latest lines with their numbers, oldest first.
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

    /// Adds a line to the log. Returns the line's number, and its text as the others will read it.
    pub fn say(&mut self, now: Instant, text: &str) -> Result<(u32, String), Unsaid> {
        let text: String = text.trim().chars().filter_map(harmless).collect();
        if text.is_empty() {
            return Err(Unsaid::Blank);
        }
        if text.chars().count() > LONGEST_LINE {
            return Err(Unsaid::TooLong);
        }
        if !self.pace.allow(now) {
            return Err(Unsaid::TooFast);
        }

        self.lines_said += 1;
        let number = self.lines_said;
        self.log.push((number, SideMessage::Chat { number, text: text.clone() }));
        Ok((number, text))
    }

    /// Sends `member` the lines that it has yet to get, and shows our player the lines that
    /// `member` has sent. Warns our player once if the channel to `member` has stalled.
    pub fn exchange(
        &self,
        now: Instant,
        member: &Member,
        contact: &mut Contact,
        events: &mut Events,
    ) {
        // Prefer the name in the beacon, since the game's protocol may not have told us a name.
        let who = match contact.said.beacon() {
            Some((_, beacon)) => beacon.report.who,
            None => member.who,
        };

        self.send_owed_lines(now, member, contact);

        let Contact { channel, conversation, .. } = contact;
        while let Some(text) = conversation.unread.pop() {
            events.push(SideEvent::Chat { from: who, text });
        }

        let is_stalled = channel.unacknowledged_since().is_some_and(|since| now - since >= STALL);
        if is_stalled && !conversation.is_stalled {
            events.push(SideEvent::Unreachable(who));
        }
        conversation.is_stalled = is_stalled;
    }

    fn send_owed_lines(&self, now: Instant, member: &Member, contact: &mut Contact) {
        // A newcomer is not sent the lines that we said before it came.
        let last_sent = contact.conversation.lines_sent.get_or_insert(member.lines_missed);
        let owed = (self.lines_said - *last_sent) as usize;

        // If more lines are owed than the log holds, the member never gets the oldest.
        let first_owed = self.log.len().saturating_sub(owed);
        for (number, line) in self.log.iter().skip(first_owed) {
            if contact.channel.send_event(now, line.to_parcel()).is_err() {
                // The channel's queue is full. A later call goes on from this line.
                break;
            }
            *last_sent = *number;
        }
    }
}
