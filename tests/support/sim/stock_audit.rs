//! Whether our nodes are to blame for a stock client's exit, or for a seat that it lost. They are
//! not if it was the network that failed, or if there was no seat for it.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;
use std::time::Duration;

use mazewar::PlayerId;
use mazewar::ratpack::{Body, JoinCode, Message};

use super::stock::{DATAGRAM_BYTES, Exit, HOLD, Stock};
use super::{Datagram, Host, LinkQuality, secs};

/// For this long after a stock client's heartbeat, a node must know that it is there.
const RECENT: Duration = Duration::from_secs(3);
/// No datagram is later than this.
const LATEST: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct StockAudit {
    /// When each fault struck.
    pub faults: Vec<Duration>,
    /// For each host, when it last heard the stock client play.
    last_heard: HashMap<usize, Duration>,
    /// The stock client's acceptances that reached their joiners before those changed their ids.
    acceptances: Vec<(Duration, PlayerId)>,
    statuses: Vec<(Duration, PlayerId)>,
    /// When we answered a joiner, and whether the network was perfect then.
    answers: Vec<(Duration, bool)>,
}

impl StockAudit {
    pub fn received(&mut self, now: Duration, index: usize, host: &Host, datagram: &Datagram) {
        if datagram.side_from.is_none() && datagram.bytes.len() == DATAGRAM_BYTES {
            let Message { destination, body, .. } = Message::decode(&datagram.bytes).unwrap();
            match body {
                Body::LocationStatus { .. } => _ = self.last_heard.insert(index, now),
                Body::JoinGameResponse { code: JoinCode::Accept, .. } => {
                    let is_its_id = host.snapshot().me.id == destination;
                    self.acceptances.extend(is_its_id.then_some((now, destination)));
                }
                _ => {}
            }
        }
    }

    pub fn sent(&mut self, now: Duration, host: usize, datagram: &[u8], quality: LinkQuality) {
        let Message { source, body, .. } = Message::decode(datagram).unwrap();
        if let Body::LocationStatus { pose, .. } | Body::MissileStatus { pose, .. } = body {
            let is_far = pose.cell.x >= 32 || pose.cell.y >= 16;
            let knows = self.last_heard.get(&host).is_some_and(|&at| now - at < RECENT);
            assert!(!(is_far && knows), "rat{host} sent {} to a stock client", pose.cell);
        }
        match body {
            Body::LocationStatus { .. } => self.statuses.push((now, source)),
            Body::JoinGameResponse { .. } => self.answers.push((now, quality == LinkQuality::LAN)),
            _ => {}
        }
    }

    pub fn check(&self, stock: &Stock) {
        for &(joiner, since) in &stock.leaks {
            let hold = since..=since + HOLD;
            let has = |list: &[(Duration, PlayerId)], when: RangeInclusive<Duration>| {
                list.iter().any(|(at, id)| *id == joiner && when.contains(at))
            };
            let knew = has(&self.acceptances, since..=since + LATEST);
            let has_tried = has(&self.statuses, since.saturating_sub(LATEST)..=since + HOLD);
            assert!(
                !knew || has_tried || self.has_fault(hold),
                "{joiner} wasted a stock seat at {since:?}"
            );
        }
        let Some((at, exit)) = stock.exit else { return };
        let is_excused = match exit {
            Exit::StoppedBy(_) | Exit::AlwaysBusy => false,
            Exit::MatchFull => {
                let lately =
                    self.statuses.iter().filter(|(sent, _)| *sent <= at && at - *sent < secs(6));
                lately.map(|(_, id)| id).collect::<BTreeSet<_>>().len() >= 8
                    // A node that has just woken still counts those who have gone.
                    || self.has_fault(at.saturating_sub(RECENT)..=at)
            }
            Exit::TooFewAnswers => {
                let search = stock.started..=at;
                let is_lossy = |(at, is_perfect): &(_, bool)| search.contains(at) && !is_perfect;
                self.answers.iter().any(is_lossy) || self.has_fault(search.clone())
            }
            // Each lost seat and each far cell has been judged already.
            Exit::OutOfSeats | Exit::CrashedBy(_) => true,
        };
        assert!(is_excused, "we made the stock client exit: {exit:?} at {at:?}");
    }

    fn has_fault(&self, when: RangeInclusive<Duration>) -> bool {
        self.faults.iter().any(|at| when.contains(at) && at != when.start())
    }
}
