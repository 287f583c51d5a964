//! The beacon, version 1: all that a node has to say about itself and its match, in one datagram.
//!
//! It is pure state, so a lost one needs no repair: the next says it all again. Its length is
//! fixed, so one that is sent in answer is hardly longer than the one that asked for it.

use std::net::SocketAddrV4;
use std::num::NonZeroU32;
use std::time::Duration;

use bytes::{Buf, BufMut, TryGetError};

use super::{Goal, Winner};
use crate::fields::{get_address, get_name, get_who, put_address, put_name, put_who};
use crate::game::{Fingerprint, Name, PlayerId, Team, Who};
use crate::rules::{Charter, Mode, Priority, Progress, Seat, Seniority};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    pub venue: SocketAddrV4,
    pub who: Who,
    pub is_playing: bool,
    /// It knows of a player who can play no other maze, or is one.
    pub needs_classic_maze: bool,
    /// It is in `classic`, whatever its charter says.
    pub is_in_classic: bool,
    /// It can send the charter's maze.
    pub has_maze: bool,
    /// Those whose [`bit`] is set here should send their own beacons now.
    pub asks: u32,
    pub charter: Option<Charter>,
    pub progress: Progress,
    /// Release 0.1 sends none.
    pub extension: Option<Extension>,
}

/// The fields that follow those of release 0.1. Whoever sends them also sends and takes hit reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extension {
    /// The players that it has in its match.
    pub members: IdFilter,
    /// How long it has been without a seat.
    pub waited: Duration,
    /// Of its charter.
    pub priority: Priority,
    /// The number of its charter's mode, which may be one of a later release.
    pub mode: u8,
    /// It knows of a player who has no modes, or is one.
    pub needs_classic_mode: bool,
    pub seat: Seat,
}

/// A set of ids in 128 bits, as a Bloom filter. It may contain an id that was never put in: one in
/// 300, when it holds seven.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IdFilter(u128);

impl IdFilter {
    pub fn contains(self, id: PlayerId) -> bool {
        self.0 & Self::bits(id) == Self::bits(id)
    }

    fn bits(id: PlayerId) -> u128 {
        [0, 7, 14].into_iter().fold(0, |bits, shift| bits | 1 << (id.0 >> shift & 127))
    }
}

impl FromIterator<PlayerId> for IdFilter {
    fn from_iter<I: IntoIterator<Item = PlayerId>>(ids: I) -> Self {
        Self(ids.into_iter().fold(0, |bits, id| bits | Self::bits(id)))
    }
}

/// A player's bit in [`Beacon::asks`]. Players who share one only send a beacon too many.
pub fn bit(id: PlayerId) -> u32 {
    1 << (id.0 % 32)
}

impl Beacon {
    /// Whether it says that `id` is not in its sender's match.
    pub fn leaves_out(&self, id: PlayerId) -> bool {
        self.extension.is_some_and(|extension| !extension.members.contains(id))
    }

    /// The mode that its sender plays, as far as it alone can say.
    pub fn mode(&self) -> Mode {
        self.extension
            .filter(|it| !it.needs_classic_mode)
            .and_then(|it| Mode::from_code(it.mode))
            .unwrap_or_default()
    }

    pub(super) fn put(&self, output: &mut Vec<u8>) {
        let Self { charter, progress, .. } = self;
        let flags = [
            self.is_playing,
            self.needs_classic_maze,
            self.is_in_classic,
            self.has_maze,
            charter.is_some(),
            progress.is_over,
            progress.best.is_some(),
            progress.best.is_some_and(|best| best.is_tied),
        ];
        output.put_u8((0..).zip(flags).map(|(nth, is_set)| u8::from(is_set) << nth).sum());
        put_address(output, self.venue);
        put_who(output, self.who);
        output.put_u32(self.asks);

        let Charter { seniority, maze, maze_name, goal } = charter.unwrap_or_default();
        output.put_u64(seniority.number);
        output.put_u32(seniority.id());
        output.put_u64(maze.0);
        put_name(output, maze_name);
        put_goal(output, goal);

        output.put_u32(progress.number);
        output.put_u32(progress.elapsed.as_millis().try_into().unwrap_or(u32::MAX));
        let nobody = Who { id: PlayerId(0), name: Name::default() };
        put_who(output, progress.best.map_or(nobody, |best| best.who));
        output.put_i32(progress.best.map_or(0, |best| best.score));
        if let Some(Extension { members, waited, priority, mode, needs_classic_mode, seat }) =
            self.extension
        {
            output.put_u128(members.0);
            output.put_u32(waited.as_millis().try_into().unwrap_or(u32::MAX));
            output.put_u8(priority.is_chosen.into());
            output.put_u8(priority.size);
            output.put_u64(priority.founded);
            output.put_u8(mode | u8::from(needs_classic_mode) << 7);
            output.put_u64(seat.since);
            output.put_slice(&[
                seat.team.map_or(0, |it| it as u8 + 1),
                seat.vote.map_or(0, |it| it + 1),
            ]);
        }
    }

    pub(super) fn get(input: &mut &[u8]) -> Result<Self, TryGetError> {
        let flags = input.try_get_u8()?;
        let [
            is_playing,
            needs_classic_maze,
            is_in_classic,
            has_maze,
            has_charter,
            is_over,
            has_best,
            is_tied,
        ] = std::array::from_fn(|nth| flags >> nth & 1 == 1);
        let venue = get_address(input)?;
        let (who, asks) = (get_who(input)?, input.try_get_u32()?);
        let charter = Charter {
            seniority: Seniority::with_id(input.try_get_u64()?, input.try_get_u32()?),
            maze: Fingerprint(input.try_get_u64()?),
            maze_name: get_name(input)?,
            goal: get_goal(input)?,
        };
        let (number, elapsed) = (input.try_get_u32()?, input.try_get_u32()?);
        let best = Winner { who: get_who(input)?, score: input.try_get_i32()?, is_tied };
        let elapsed = Duration::from_millis(elapsed.into());
        let progress = Progress { number, is_over, elapsed, best: has_best.then_some(best) };
        let charter = has_charter.then_some(charter);
        Ok(Self {
            venue,
            who,
            is_playing,
            needs_classic_maze,
            is_in_classic,
            has_maze,
            asks,
            charter,
            progress,
            extension: get_extension(input).ok(),
        })
    }
}

fn get_extension(input: &mut &[u8]) -> Result<Extension, TryGetError> {
    let (members, waited) = (IdFilter(input.try_get_u128()?), input.try_get_u32()?);
    let priority = Priority {
        is_chosen: input.try_get_u8()? & 1 == 1,
        size: input.try_get_u8()?,
        founded: input.try_get_u64()?,
    };
    let (mode, since) = (input.try_get_u8()?, input.try_get_u64()?);
    let [team, vote] = input.try_get_u16()?.to_be_bytes().map(|it| it.checked_sub(1));
    Ok(Extension {
        members,
        waited: Duration::from_millis(waited.into()),
        priority,
        mode: mode & 0x7f,
        needs_classic_mode: mode >> 7 == 1,
        seat: Seat {
            since,
            team: team.and_then(|it| Team::BOTH.get(usize::from(it)).copied()),
            vote,
        },
    })
}

pub fn put_goal(output: &mut Vec<u8>, goal: Goal) {
    output.put_u32(goal.seconds.map_or(0, NonZeroU32::get));
    output.put_u32(goal.score.map_or(0, NonZeroU32::get));
}

pub fn get_goal(input: &mut &[u8]) -> Result<Goal, TryGetError> {
    let [seconds, score] = [input.try_get_u32()?, input.try_get_u32()?].map(NonZeroU32::new);
    Ok(Goal { seconds, score })
}
