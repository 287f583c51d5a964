//! The newest that one player has said of itself.

use std::time::{Duration, Instant};

use super::Beacon;
use super::id_sets::IdList;
use crate::game::PlayerId;
use crate::protocol::ggmp::MessageId;
use crate::util::serial::Newest;

/// A beacon whose id is behind counts as late for this long. After that it is our record that is wrong.
const REORDERING: Duration = Duration::from_secs(3);
/// A node that has sent no beacon for this long has probably gone.
pub const FRESH: Duration = Duration::from_millis(3500);

#[derive(Clone, Debug, Default)]
pub struct Statements {
    /// In a crowd, with the time at which it came.
    pub member_list: Option<(Instant, IdList)>,
    newest_id: Newest,
    newest: Option<(Instant, Beacon)>,
}

impl Statements {
    /// Its newest beacon, and when that came.
    pub fn beacon(&self) -> Option<(Instant, &Beacon)> {
        self.newest.as_ref().map(|(at, beacon)| (*at, beacon))
    }

    /// When it last said that `id` is not in its match, unless it has said otherwise since.
    pub fn left_out(&self, id: PlayerId) -> Option<Instant> {
        let (at, beacon) = self.beacon()?;
        let list = self.member_list.as_ref().filter(|(listed, _)| at - *listed < FRESH);
        let by_list = || list.filter(|(_, list)| !list.contains(id)).map(|&(listed, _)| listed);
        beacon.leaves_out(id).then_some(at).or_else(by_list)
    }

    /// Keeps `beacon` if it is the newest, and says whether it is.
    pub fn handle_beacon(&mut self, now: Instant, id: MessageId, beacon: Beacon) -> bool {
        let is_newest = self.newest_id.admit_within(now, id.0, REORDERING);
        if is_newest {
            self.newest = Some((now, beacon));
        }
        is_newest
    }
}
