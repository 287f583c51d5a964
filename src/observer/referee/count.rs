//! Counting one sender's datagrams.
//!
//! A gap in the sequence numbers shows that we have missed a datagram. That is how the referee
//! tells loss from a broken rule.

use std::time::Duration;

use crate::observer::{Action, Report};
use crate::util::serial;

/// A sequence number that is this far from the newest comes from a restart, or is nonsense. We do
/// not count the numbers in between as lost.
const FARTHEST: u32 = 1 << 20;
/// If the sender's newest datagram is this old, a lower number means that the sender has restarted.
const RESTART_SILENCE: Duration = Duration::from_secs(3);

/// How a datagram's sequence number relates to the numbers that we have seen from its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The datagram directly follows the newest.
    Next,
    /// The datagram is the newest, but we have not seen some of the datagrams before it.
    AfterGap,
    /// The sender has restarted, and its numbers do not continue from before.
    Restart,
    /// The datagram fills a gap. We had counted it as lost.
    Late,
    /// We have seen the datagram before, or it is too old for us to tell.
    Duplicate,
    /// The datagram has the same number as the newest, but says something else.
    Reused,
}

/// Tells loss, reordering, copies and restarts apart, with a sliding window over the last 128
/// sequence numbers. Give it each of the sender's datagrams with [`add`](Self::add).
#[derive(Debug, Default)]
pub struct Count {
    pub received: u64,
    pub lost: u64,
    /// When the datagram with the highest number came, and what that datagram said.
    newest: Option<(Duration, Report)>,
    /// The window. Bit n is set if the number that is n before the newest has been counted as lost.
    missing: u128,
}

impl Count {
    pub fn add(&mut self, time: Duration, report: &Report) -> Order {
        let order = self.place_in_window(time, report);
        if order != Order::Duplicate {
            self.received += 1;
        }
        if matches!(order, Order::Next | Order::AfterGap | Order::Restart) {
            self.newest = Some((time, *report));
        }
        order
    }

    /// Works out the datagram's order, and updates the window and the count of lost datagrams.
    fn place_in_window(&mut self, time: Duration, report: &Report) -> Order {
        let is_first_number = report.sequence <= 1;
        let Some((newest_at, newest)) = self.newest else {
            // We may have begun to listen in the middle of the match.
            return if is_first_number { Order::Next } else { Order::AfterGap };
        };

        let ahead = report.sequence.wrapping_sub(newest.sequence);
        if ahead == 0 {
            return if newest == *report { Order::Duplicate } else { Order::Reused };
        }
        if ahead < FARTHEST {
            self.slide_window(ahead);
            return if ahead == 1 { Order::Next } else { Order::AfterGap };
        }

        // A client that has just started asks to join, with one of the first numbers. If that
        // number is only a little behind the newest, the request may merely have been delayed.
        let behind = newest.sequence.wrapping_sub(report.sequence);
        let is_fresh_start = report.action == Action::AsksToJoin && is_first_number && behind > 8;

        let bit = 1_u128.checked_shl(behind).unwrap_or(0);
        let fills_gap = self.missing & bit != 0;
        if fills_gap && !is_fresh_start {
            self.missing &= !bit;
            self.lost -= 1;
            return Order::Late;
        }

        let is_far_ahead = serial::is_after(report.sequence, newest.sequence);
        if is_fresh_start || is_far_ahead || time - newest_at >= RESTART_SILENCE {
            self.missing = 0;
            return Order::Restart;
        }
        Order::Duplicate
    }

    /// Moves the window `ahead` by so many numbers, and counts the skipped numbers as lost.
    fn slide_window(&mut self, ahead: u32) {
        // A shift by 128 or more is not allowed, and stands for shifting every bit out.
        let still_missing = self.missing.checked_shl(ahead).unwrap_or(0);
        let new_numbers = !u128::MAX.checked_shl(ahead).unwrap_or(0);
        // Bit 0 is the datagram that has just arrived.
        let skipped = new_numbers & !1;

        self.missing = still_missing | skipped;
        self.lost += u64::from(ahead - 1);
    }
}
