//! Counting one sender's datagrams. A gap in their numbers is how loss is told from a broken rule.

use std::time::Duration;

use crate::observer::{Action, Report};
use crate::util::serial;

/// A number this far ahead, or behind, comes from a restart or is nonsense: it is no measure of loss.
const FARTHEST: u32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Next,
    /// Some before it have not been seen.
    AfterGap,
    /// The sender is counting from the start again.
    Restart,
    /// It fills a gap.
    Late,
    Duplicate,
    /// It bears the number of the last, and says something else.
    Reused,
}

#[derive(Debug, Default)]
pub struct Count {
    pub received: u64,
    pub lost: u64,
    newest: Option<(Duration, Report)>,
    /// Bit n is set if the nth number before the newest has been counted as lost.
    missing: u128,
}

impl Count {
    pub fn add(&mut self, time: Duration, report: &Report) -> Order {
        let order = self.order_of(time, report);
        self.received += u64::from(order != Order::Duplicate);
        if matches!(order, Order::Next | Order::AfterGap | Order::Restart) {
            self.newest = Some((time, *report));
        }
        order
    }

    fn order_of(&mut self, time: Duration, report: &Report) -> Order {
        let Some((at, newest)) = &self.newest else {
            // We may have come in the middle.
            return if report.sequence <= 1 { Order::Next } else { Order::AfterGap };
        };
        let (ahead, behind) = (
            report.sequence.wrapping_sub(newest.sequence),
            newest.sequence.wrapping_sub(report.sequence),
        );
        let bit = 1_u128.checked_shl(behind).unwrap_or(0);
        let is_late = self.missing & bit != 0;
        let is_fresh_start =
            report.action == Action::AsksToJoin && report.sequence <= 1 && behind > 8;
        match ahead {
            0 if newest == report => Order::Duplicate,
            0 => Order::Reused,
            1..FARTHEST => {
                let gap = u128::MAX.checked_shl(ahead).map_or(u128::MAX, |high| !high) & !1;
                self.missing = self.missing.checked_shl(ahead).unwrap_or(0) | gap;
                self.lost += u64::from(ahead - 1);
                if ahead == 1 { Order::Next } else { Order::AfterGap }
            }
            _ if is_late && !is_fresh_start => {
                (self.missing, self.lost) = (self.missing & !bit, self.lost - 1);
                Order::Late
            }
            _ if is_fresh_start
                || serial::is_after(report.sequence, newest.sequence)
                || (time - *at).as_secs() >= 3 =>
            {
                self.missing = 0;
                Order::Restart
            }
            _ => Order::Duplicate,
        }
    }
}
