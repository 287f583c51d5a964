//! A *mention* is one player's statement that some other player is in the match.
//!
//! Mentions have two uses. They give onlookers the name of a player who sends no beacon. They also
//! tell a member about a player whom that member cannot hear, such as a stock client on another
//! subnet. `docs/internals/glossary.md` defines these terms.

use std::time::{Duration, Instant};

use super::contacts::Contacts;
use super::members::{Member, Members};
use super::statements::Statements;
use crate::game::{PlayerId, Who};
use crate::util::queue::Bounded;

/// The least time between our batches of mentions. These have no timer of their own, and go out
/// when the beacon's timer wakes us. So this is a little under a second, in order to have run out
/// by the next beacon.
const INTERVAL: Duration = Duration::from_millis(900);
/// The most players that we mention in one batch.
const AT_ONCE: usize = 8;
/// Beacons disagree for a while after a player arrives. So for this long we neither mention a new
/// member nor heed whom its beacons leave out.
const SETTLING: Duration = Duration::from_secs(2);
/// If others mention a player for this long, and we still have not met that player, it is out of
/// our reach.
const CERTAINTY: Duration = Duration::from_millis(1500);
/// If nobody mentions a player for this long, we forget the earlier mentions and count from the
/// start again.
const GAP: Duration = Duration::from_secs(4);

/// Decides whom we mention, and finds the players who are out of our reach.
///
/// Pass each mention that arrives to [`hear`](Self::hear), and each player who joins our match to
/// [`know`](Self::know). While we play, [`poll_out_of_reach`](Self::poll_out_of_reach) gives the
/// news for our player, and [`due`](Self::due) gives the mentions to send.
#[derive(Debug, Default)]
pub struct Mentions {
    last_sent: Option<Instant>,
    unheard: Bounded<Unheard, 16>,
    /// The players that our own player knows of, because they have been in our match or we have
    /// reported them as out of reach.
    known: Bounded<PlayerId, 128>,
}

/// A player whom others have mentioned, with the times of the first and the last mention.
#[derive(Debug)]
struct Unheard {
    who: Who,
    first: Instant,
    last: Instant,
}

impl Mentions {
    /// Notes that a member has mentioned `who`.
    pub fn hear(&mut self, now: Instant, who: Who) {
        self.unheard.retain(|player| now - player.last < GAP);

        for player in self.unheard.iter_mut() {
            if player.who.id == who.id {
                player.last = now;
                return;
            }
        }
        self.unheard.push(Unheard { who, first: now, last: now });
    }

    /// Notes that our player knows of the player `id`. Returns whether `id` was unknown until now.
    pub fn know(&mut self, id: PlayerId) -> bool {
        let is_new = self.known.iter().all(|&known| known != id);
        if is_new {
            self.known.push(id);
        }
        is_new
    }

    /// The next player who is out of our reach, and whom our player does not know of yet. Our player
    /// needs no such news about itself (`me`), or about the `deaf`, who have been named already.
    pub fn poll_out_of_reach(&mut self, me: PlayerId, deaf: &[Who]) -> Option<Who> {
        let is_certain = |player: &&Unheard| player.last - player.first >= CERTAINTY;
        loop {
            let who = self.unheard.iter().find(is_certain)?.who;
            self.unheard.retain(|player| player.who.id != who.id);

            let is_named = who.id == me || deaf.iter().any(|known| known.id == who.id);
            if !is_named && self.know(who.id) {
                return Some(who);
            }
        }
    }

    /// Returns those of our `rivals` whom we should mention now.
    pub fn due(
        &mut self,
        now: Instant,
        members: &Members,
        contacts: &Contacts,
        me: PlayerId,
        rivals: &[PlayerId],
    ) -> Vec<Who> {
        if self.last_sent.is_some_and(|at| now - at < INTERVAL) {
            return Vec::new();
        }
        self.last_sent = Some(now);

        let listeners = || listeners(now, members, contacts);
        let needs_mention = |rival: &&Member| {
            let id = rival.who.id;
            let is_left_out =
                listeners().any(|(listener, said)| listener != id && said.left_out(id).is_some());

            // Onlookers need only one player to name a rival who sends no beacon. That job falls to
            // the lowest id among those who have the rival in their match.
            let sends_no_beacon = rival.client.is_none();
            let is_our_job =
                || listeners().all(|(listener, said)| listener > me || said.left_out(id).is_some());

            is_left_out || (sends_no_beacon && is_our_job())
        };

        settled(now, members)
            .filter(|member| rivals.contains(&member.who.id))
            .filter(needs_mention)
            .take(AT_ONCE)
            .map(|rival| rival.who)
            .collect()
    }
}

/// The members who have been in our match for at least [`SETTLING`].
fn settled(now: Instant, members: &Members) -> impl Iterator<Item = &Member> {
    members.all().iter().filter(move |member| now - member.since >= SETTLING)
}

/// The settled members who are playing and whose beacons say who is in their match, each with its
/// newest statements.
fn listeners<'a>(
    now: Instant,
    members: &'a Members,
    contacts: &'a Contacts,
) -> impl Iterator<Item = (PlayerId, &'a Statements)> {
    settled(now, members).filter_map(|member| {
        let said = &contacts.get(member.client?)?.said;
        let (_, beacon) = said.beacon()?;
        let is_listener = beacon.report.is_playing && beacon.members.is_some();
        is_listener.then_some((member.who.id, said))
    })
}
