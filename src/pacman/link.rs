//! The two transports to the friend: framing on TCP, and SEQ and repeats on UDP.

use std::collections::VecDeque;

use super::{DecodeError, Message, Update};
use crate::util::queue::Bounded;
use crate::util::serial::Newest;

/// A fresh `eat` goes out in this many ticks in a row.
const FRESH_COPIES: u8 = 4;
/// After that it takes its turn with all the older ones, one in so many ticks, for as long as its maze lasts.
const SWEEP: u32 = 2;
/// No message has the lives. Ours go in the six bits that end a `pacman_update`, which a client may
/// fill as it likes: this mark, and then the count.
const LIVES_MARK: u8 = 0b11_0100;

#[derive(Debug, Default)]
pub struct Link {
    /// The start of a TCP message.
    partial: Vec<u8>,
    sequence: u16,
    /// The SEQ of the newest pacman, ghosts and score.
    newest: [Newest; 3],
    /// At most one for each cell of the two mazes.
    eats: VecDeque<Update>,
    fresh: Vec<(Update, u8)>,
    /// An update came without the mark, so a later one that has it is chance.
    lacks_mark: bool,
    pub stream: Vec<u8>,
    pub datagrams: Bounded<Vec<u8>, 64>,
}

impl Link {
    #[cfg(test)]
    pub fn set_sequence(&mut self, sequence: u16) {
        self.sequence = sequence;
    }

    /// Takes the next byte from TCP, and gives the message that it completes. One of an unknown type
    /// has no length, so it counts as one byte.
    pub fn read_byte(&mut self, byte: u8) -> Option<Result<Message, DecodeError>> {
        self.partial.push(byte);
        let first = self.partial[0];
        if self.partial.len() < Message::length(first).unwrap_or(1) {
            return None;
        }
        let bytes = std::mem::take(&mut self.partial);
        Some(if Message::is_for_tcp(first) {
            Message::decode(&bytes)
        } else {
            Err(DecodeError::Type(first >> 4))
        })
    }

    /// Whether an update counts. An `eat` is an event, and always does; of each kind of state, only the newest.
    pub fn admit(&mut self, sequence: u16, update: Update) -> bool {
        let newest = match update {
            Update::Pacman(_) => &mut self.newest[0],
            Update::Ghosts { .. } => &mut self.newest[1],
            Update::Score(_) => &mut self.newest[2],
            Update::Eat { .. } => return true,
        };
        // In the high half, 16 bits wrap as 32 do.
        newest.admit(u32::from(sequence) << 16)
    }

    /// The friend's lives, if its `pacman_update` tells them.
    pub fn read_lives(&mut self, datagram: &[u8]) -> Option<u8> {
        let last = datagram.get(Message::length(*datagram.first()?)? - 1)?;
        self.lacks_mark |= last & 0b11_1100 != LIVES_MARK;
        (!self.lacks_mark).then_some(last & 0b11)
    }

    pub fn send(&mut self, message: Message) {
        match message {
            Message::Numbered(_, eat) => self.fresh.push((eat, FRESH_COPIES)),
            reliable => self.stream.extend(reliable.encode()),
        }
    }

    /// Sends a tick's updates: `states`, and the `eat` messages whose turn it is.
    pub fn tick(&mut self, ticks: u32, lives: u8, states: impl IntoIterator<Item = Update>) {
        let mut due: Vec<Update> = self.fresh.iter().map(|&(eat, _)| eat).collect();
        if ticks.is_multiple_of(SWEEP) && !self.eats.is_empty() {
            due.push(self.eats[0]);
            self.eats.rotate_left(1);
        }
        self.fresh.iter_mut().for_each(|(_, copies)| *copies -= 1);
        self.eats.extend(self.fresh.extract_if(.., |(_, copies)| *copies == 0).map(|(eat, _)| eat));
        for update in due.into_iter().chain(states) {
            let mut datagram = Message::Numbered(self.sequence, update).encode();
            if let (Update::Pacman(_), Some(last)) = (update, datagram.last_mut()) {
                *last |= LIVES_MARK | lives.min(0b11);
            }
            self.datagrams.push(datagram);
            self.sequence = self.sequence.wrapping_add(1);
        }
    }

    /// Stops repeating the `eat` messages of one maze, which is about to be replaced.
    pub fn forget_eats(&mut self, are_foreign: bool) {
        let is_kept = |eat: &Update| !matches!(eat, Update::Eat { is_foreign, .. } if *is_foreign == are_foreign);
        self.eats.retain(is_kept);
        self.fresh.retain(|(eat, _)| is_kept(eat));
    }
}
