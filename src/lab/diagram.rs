//! The sequence diagram: one row for each datagram that a node has sent.
//!
//! Most datagrams only say again what an earlier one said. Those rows are *folded*, and so are the
//! pieces of a parcel: they are kept, but are shown only to somebody who asks for heartbeats.

use std::time::Duration;

use bytes::Bytes;

use super::label::Label;
use super::setup::Peer;
use crate::util::queue::Bounded;

/// A heartbeat that comes after a longer silence is news, even if it says the same.
const HEARTBEAT_GAP: Duration = Duration::from_millis(2500);
/// Copies of another message that follow each other this closely are counted on one row.
const BURST_GAP: Duration = Duration::from_millis(150);
/// The same message within this time is a retry. Ratpack's longest wait between two tries is 4 s.
const RETRY_GAP: Duration = Duration::from_secs(4);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    InFlight,
    Arrived,
    /// The network lost it, by chance or on request.
    Lost,
    /// It could not arrive, for this reason.
    Unheard(&'static str),
}

#[derive(Clone, Debug)]
pub struct Row {
    pub sent: Duration,
    pub delay: Duration,
    pub sender: Peer,
    pub label: Label,
    pub fate: Fate,
    pub is_folded: bool,
    /// How many quick copies of this datagram are folded behind it.
    copies: usize,
    /// The time since the previous try, if this is a retry.
    retry_after: Option<Duration>,
    bytes: Bytes,
}

#[derive(Debug, Default)]
pub struct Diagram {
    rows: Bounded<Row, 2048>,
    /// The virtual time that the diagram calls 0. Earlier rows are not shown.
    pub origin: Duration,
}

impl Diagram {
    /// Adds a datagram that is in flight, or that cannot be heard. Gives its row.
    pub fn add(&mut self, mut row: Row) -> &mut Row {
        row.is_folded |= row.label.is_piece_of_parcel();
        if let Some(previous) = self.previous_of_kind(&row)
            && previous.label == row.label
        {
            let gap = row.sent - previous.sent;
            let longest = if row.label.is_heartbeat() { HEARTBEAT_GAP } else { BURST_GAP };
            let follows_visible_loss = previous.fate == Fate::Lost && !previous.is_folded;
            let is_heard_as_before = previous.is_unheard() == row.is_unheard();
            row.is_folded |= gap <= longest && is_heard_as_before && !follows_visible_loss;
            let is_retry = !row.label.is_heartbeat() && gap <= RETRY_GAP;
            if is_retry && !row.is_folded && !previous.is_folded && previous.sent >= self.origin {
                row.retry_after = Some(gap);
            }
        }
        if row.is_folded && !row.label.is_heartbeat() {
            let shown = self.rows.iter_mut().filter(|shown| !shown.is_folded);
            let same = shown.filter(|shown| shown.sender == row.sender && shown.label == row.label);
            if let Some(first_copy) = same.last() {
                first_copy.copies += 1;
            }
        }
        self.rows.push(row);
        self.rows.iter_mut().last().expect("a row has just been added")
    }

    /// Notes what has become of the oldest datagram in flight that has these `bytes`.
    pub fn settle(&mut self, bytes: &Bytes, fate: Fate) -> Option<&mut Row> {
        let row =
            self.rows.iter_mut().find(|row| row.fate == Fate::InFlight && row.bytes == bytes)?;
        row.fate = fate;
        Some(row)
    }

    /// The rows since the origin, oldest first. The folded ones are among them.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = &Row> {
        self.rows.iter().filter(|row| row.sent >= self.origin)
    }

    fn previous_of_kind(&self, row: &Row) -> Option<&Row> {
        self.rows
            .iter()
            .rfind(|other| other.sender == row.sender && other.label.kind == row.label.kind)
    }
}

impl Row {
    pub fn new(sent: Duration, delay: Duration, sender: Peer, label: Label, bytes: Bytes) -> Self {
        let fate = Fate::InFlight;
        Self {
            sent,
            delay,
            sender,
            label,
            fate,
            is_folded: false,
            copies: 0,
            retry_after: None,
            bytes,
        }
    }

    /// The arrow from Alice's column to Bob's, `width` characters long.
    ///
    /// The game's protocol has a solid line, and the side channel a dotted one.
    pub fn arrow(&self, width: usize) -> String {
        let line = if self.label.is_side_channel { "·" } else { "─" };
        let label: String = self.label.text.chars().take(width.saturating_sub(6)).collect();
        // The room that is left between the label and the receiver, the head included.
        let room = width.saturating_sub(label.chars().count() + 4).max(1);
        let (head, length) = match (self.fate, self.sender) {
            (Fate::Lost | Fate::Unheard(_), _) => ("×", room.div_ceil(2)),
            (_, Peer::Alice) => ("►", room),
            (_, Peer::Bob) => ("◄", room),
        };
        let shaft = line.repeat(length - 1);
        match self.sender {
            Peer::Alice => format!("{:<width$}", format!("{line}{line} {label} {shaft}{head}")),
            Peer::Bob => format!("{:>width$}", format!("{head}{shaft} {label} {line}{line}")),
        }
    }

    /// What stands to the right of the arrow.
    pub fn remark(&self) -> String {
        match (self.fate, self.retry_after) {
            (Fate::Lost, _) => "lost".to_owned(),
            (_, Some(gap)) => {
                format!("again, after {} s", (gap.as_secs_f32() * 10.0).round() / 10.0)
            }
            (Fate::Unheard(reason), _) => reason.to_owned(),
            _ if self.copies > 0 => format!("sent {} times", self.copies + 1),
            (Fate::InFlight | Fate::Arrived, None) => String::new(),
        }
    }

    fn is_unheard(&self) -> bool {
        matches!(self.fate, Fate::Unheard(_))
    }
}
