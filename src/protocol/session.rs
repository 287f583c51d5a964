//! The seam between the game and its protocols. A node drives Ratpack or Ma-Pan through the same
//! [`Session`] trait. `docs/internals/glossary.md` defines our terms.

use std::error::Error;
use std::fmt::Debug;
use std::time::Instant;

use bytes::Bytes;

use super::{JoinStage, Phase, SidePeers};
use crate::game::{Game, MissileId, PlayerId, Rng, Who};
use crate::util::answers::Answers;
use crate::util::queue::Bounded;

/// What carries a match's datagrams, as far as a protocol cares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Medium {
    /// A local network. Two separate matches can meet there, and if they have more players than
    /// there are seats, some players must give up their seats.
    #[default]
    Lan,
    /// The internet, by invite. An invite leads to only one match, so a second match that competes
    /// for our seats could only have been made up by a lying member.
    Invite,
    /// Queues within this process. They lose no datagram, so nothing needs repeating.
    Memory,
}

/// Everything outside a protocol that it reads or changes. The node lends it for one call.
pub struct World<'a> {
    pub now: Instant,
    pub game: &'a mut Game,
    pub rng: &'a mut Rng,
    pub side: &'a SidePeers,
    /// The rate limit on datagrams that somebody outside our match can make us send. A protocol
    /// checks it before sending such a datagram, so that a flood does not come back amplified.
    pub answers: &'a Answers,
    pub medium: Medium,
}

/// Numbered messages on their way to the socket.
#[derive(Debug)]
pub struct Outbox<M> {
    /// How far the numbering has got. Each message gets its sequence number from this count.
    pub sent: u32,
    pub queue: Bounded<M, 256>,
}

impl<M> Default for Outbox<M> {
    fn default() -> Self {
        Self { sent: 0, queue: Bounded::default() }
    }
}

/// A hit report that the node has judged: a shooter has said, on the side channel, that its missile
/// hit our rat on the shooter's screen. `docs/internals/hits.md` gives the rule.
#[derive(Clone, Copy, Debug)]
pub struct ReportedHit {
    pub shooter: PlayerId,
    pub missile: MissileId,
    /// The hit should count: our rat really was in the reported cell, at most a moment earlier, and
    /// no rule of the mode protects it.
    pub is_fair: bool,
}

/// One encoded datagram, ready to multicast.
#[derive(Debug)]
pub struct Transmit {
    pub bytes: Bytes,
    /// The datagram names a cell beyond the classic board. Such a cell can crash a stock client, so
    /// the node drops the datagram while a plain player may be listening.
    pub is_far: bool,
}

/// One node's life in one protocol: searching, playing, leaving, over.
///
/// A session is a sans-IO state machine. It has no socket and no clock, so the same code runs in
/// the live game and in the simulator. The node repeats these steps:
///
/// 1. Give the session an input: a datagram, a timeout, a reported hit, or the player's own changes
///    to the game.
/// 2. If [`join_stage`](Self::join_stage) is [`JoinStage::Admitted`], call [`enter`](Self::enter)
///    once the match's maze is known.
/// 3. Multicast everything from [`poll_transmit`](Self::poll_transmit).
/// 4. Wait for the next input, but no longer than until [`deadline`](Self::deadline).
pub trait Session: Debug + Send + Sync {
    /// Acts on one datagram. Fails if the bytes are not a message of this protocol.
    fn handle_datagram(
        &mut self,
        world: &mut World<'_>,
        datagram: &[u8],
    ) -> Result<(), Box<dyn Error>>;

    /// Does everything that is due by `world.now`.
    fn handle_timeout(&mut self, world: &mut World<'_>);

    /// Acts on a hit report. The tag is still confirmed with the protocol's own messages, so that
    /// other clients see an ordinary tag.
    fn handle_reported_hit(&mut self, world: &mut World<'_>, hit: ReportedHit);

    /// Tells the other players what has changed in our game, such as a step or a shot. Call this
    /// whenever something other than the session has changed the game.
    fn publish_changes(&mut self, world: &mut World<'_>);

    /// Cuts the search short and founds a match, if the search has met no match so far. Returns
    /// whether it did. A strict session never does.
    fn found_now(&mut self, world: &mut World<'_>) -> bool;

    /// Moves on from [`JoinStage::Admitted`] to playing, and sends our first position.
    fn enter(&mut self, world: &mut World<'_>);

    /// Starts to leave the match, or gives up the search.
    fn leave(&mut self, world: &mut World<'_>);

    /// The next datagram to multicast.
    fn poll_transmit(&mut self) -> Option<Transmit>;

    /// How far the numbering of our datagrams has got.
    fn sequence(&self) -> u32;

    /// Goes on numbering from `sequence`, which is past every number that we used before a restart.
    /// Otherwise the other players would discard our new datagrams as old ones.
    fn skip_to(&mut self, sequence: u32);

    /// When [`handle_timeout`](Self::handle_timeout) is next due. It is `None` while we are
    /// admitted and have yet to enter, and once the session is over.
    fn deadline(&self, game: &Game) -> Option<Instant>;

    fn phase(&self) -> Phase;

    fn join_stage(&self) -> JoinStage;

    /// Appends to `list` everybody who may count us as a player, and so read our positions. The
    /// side channel needs them all, since one plain player confines the match to `classic`.
    fn list_acquaintances(&self, now: Instant, list: &mut Vec<Who>);
}
