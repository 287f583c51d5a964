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
use crate::game::{Fingerprint, Maze, Name, PlayerId, Team, Who};
use crate::rules::{Marker, Mode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    pub venue: SocketAddrV4,
    pub who: Who,
    pub is_playing: bool,
    /// It knows of a player who can play no other maze, or is one.
    pub needs_classic: bool,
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
    pub merit: Merit,
    /// The number of its charter's mode, which may be one of a later release.
    pub mode: u8,
    /// It knows of a player who has no modes, or is one.
    pub needs_classic_rules: bool,
    pub seat: Seat,
}

/// A player's own part in the match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seat {
    /// Milliseconds since 1970, and later than those of all who were there before it.
    pub since: u64,
    pub team: Option<Team>,
    pub vote: Option<u8>,
}

/// What speaks for a charter when two matches merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Merit {
    /// Its founder asked for a maze or for rounds.
    pub is_chosen: bool,
    /// How many played under it before the merge began.
    pub size: u8,
    /// Milliseconds since 1970. A wrong clock changes which match is older, but all still agree.
    pub founded: u64,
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

/// What the founder of a match decided. Every player repeats it, so it outlives the founder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Charter {
    /// A number; then a byte that counts its revisions, and the founder's client id. The lowest
    /// prevails, in every release.
    pub seniority: (u64, u32),
    pub maze: Fingerprint,
    pub maze_name: Name,
    pub goal: Goal,
}

impl Charter {
    pub fn founder(&self) -> u32 {
        self.seniority.1 & 0xff_ffff
    }

    pub fn revision(&self) -> u8 {
        (self.seniority.1 >> 24) as u8
    }

    pub fn marker(&self, mode: Mode, maze: &Maze, progress: Progress) -> Option<Marker> {
        let seed = u64::from(self.founder()) << 40 | u64::from(progress.number) << 8;
        (mode.definition().marker)(maze, seed, progress.elapsed).filter(|_| !progress.is_over)
    }
}

/// How far the rounds have got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub number: u32,
    pub is_over: bool,
    /// Since the round began or, if it is over, since it ended.
    pub elapsed: Duration,
    /// The best final score that the sender has heard of.
    pub best: Option<Winner>,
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
            .filter(|it| !it.needs_classic_rules)
            .and_then(|it| Mode::from_code(it.mode))
            .unwrap_or_default()
    }

    pub(super) fn put(&self, output: &mut Vec<u8>) {
        let Self { charter, progress, .. } = self;
        let flags = [
            self.is_playing,
            self.needs_classic,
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
        output.put_u64(seniority.0);
        output.put_u32(seniority.1);
        output.put_u64(maze.0);
        put_name(output, maze_name);
        put_goal(output, goal);

        output.put_u32(progress.number);
        output.put_u32(progress.elapsed.as_millis().try_into().unwrap_or(u32::MAX));
        let nobody = Who { id: PlayerId(0), name: Name::default() };
        put_who(output, progress.best.map_or(nobody, |best| best.who));
        output.put_i32(progress.best.map_or(0, |best| best.score));
        if let Some(Extension { members, waited, merit, mode, needs_classic_rules, seat }) =
            self.extension
        {
            output.put_u128(members.0);
            output.put_u32(waited.as_millis().try_into().unwrap_or(u32::MAX));
            output.put_u8(merit.is_chosen.into());
            output.put_u8(merit.size);
            output.put_u64(merit.founded);
            output.put_u8(mode | u8::from(needs_classic_rules) << 7);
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
            needs_classic,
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
            seniority: (input.try_get_u64()?, input.try_get_u32()?),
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
            needs_classic,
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
    let merit = Merit {
        is_chosen: input.try_get_u8()? & 1 == 1,
        size: input.try_get_u8()?,
        founded: input.try_get_u64()?,
    };
    let (mode, since) = (input.try_get_u8()?, input.try_get_u64()?);
    let [team, vote] = input.try_get_u16()?.to_be_bytes().map(|it| it.checked_sub(1));
    Ok(Extension {
        members,
        waited: Duration::from_millis(waited.into()),
        merit,
        mode: mode & 0x7f,
        needs_classic_rules: mode >> 7 == 1,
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
