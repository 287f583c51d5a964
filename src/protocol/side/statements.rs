//! The newest beacon and member list that we have heard from one player.
//!
//! UDP may reorder datagrams, so the beacon that arrived last need not be the newest. The GGMP
//! message id tells which one is.

use std::time::{Duration, Instant};

use super::Beacon;
use super::id_sets::IdList;
use crate::game::PlayerId;
use crate::protocol::ggmp::MessageId;
use crate::util::serial::Newest;

/// For this long after we accept a beacon, a beacon with a lower id counts as late and is dropped.
/// No datagram is later than that, so afterwards we assume that our record of the sender's id is
/// wrong.
const REORDERING: Duration = Duration::from_secs(3);
/// A node that has sent no beacon for this long has probably gone.
pub const FRESH: Duration = Duration::from_millis(3500);

#[derive(Clone, Debug, Default)]
pub struct Statements {
    /// The player's last member list, and when it arrived. Only players in a large match send one.
    pub member_list: Option<(Instant, IdList)>,
    /// The message id of the newest beacon.
    newest_id: Newest,
    newest: Option<(Instant, Beacon)>,
}

impl Statements {
    /// When the player's newest beacon arrived, and that beacon.
    pub fn beacon(&self) -> Option<(Instant, &Beacon)> {
        self.newest.as_ref().map(|(at, beacon)| (*at, beacon))
    }

    /// When the player last said that `id` is not in its match. It is `None` if the player's newest
    /// statements do not leave `id` out.
    pub fn left_out(&self, id: PlayerId) -> Option<Instant> {
        let (beacon_arrived, beacon) = self.beacon()?;
        if beacon.leaves_out(id) {
            return Some(beacon_arrived);
        }

        // In a large match the beacon's filter contains many ids by accident, so check the list too.
        // A list that is much older than the beacon no longer counts.
        let (list_arrived, list) = self.member_list.as_ref()?;
        let is_current = beacon_arrived - *list_arrived < FRESH;
        (is_current && !list.contains(id)).then_some(*list_arrived)
    }

    /// Stores `beacon`, unless its message `id` shows that it is late or a copy. Returns whether
    /// the beacon was stored.
    pub fn handle_beacon(&mut self, now: Instant, id: MessageId, beacon: Beacon) -> bool {
        let is_newest = self.newest_id.admit_within(now, id.0, REORDERING);
        if is_newest {
            self.newest = Some((now, beacon));
        }
        is_newest
    }
}
