//! The beacon: all that a node has to say about itself and its match, in one datagram.
//!
//! Each release has appended its fields to those of the release before. An earlier release ignores
//! the bytes that it does not know, and we tell from a beacon's length which fields are there.
//! `docs/internals/side-channel.md` lists the fields, and `docs/internals/glossary.md` defines
//! their terms.
//!
//! A beacon's length does not depend on its contents. So a beacon that we send in answer is hardly
//! longer than the beacon that asked for it, and is of little use for amplifying a flood.

use std::net::SocketAddrV4;
use std::num::NonZeroU32;
use std::time::Duration;

use bytes::{Buf, BufMut, TryGetError};

use super::id_sets::IdFilter;
use crate::game::{Fingerprint, Name, PlayerId, Team, Who};
use crate::rules::{
    Charter, Goal, MemberReport, Priority, Progress, ResultReport, Seat, Seniority, TeamScores,
    Winner,
};
use crate::util::fields::{get_address, get_name, get_who, put_address, put_name, put_who};

/// The number of bytes that each of the releases 0.2, 0.3 and 0.4 has appended.
const ADDED_IN_0_2: usize = 41;
const ADDED_IN_0_3: usize = 5;
const ADDED_IN_0_4: usize = 27;
/// The mask for a small count. A beacon fills a whole GGMP message, so such counts share a byte.
const TWO_BITS: u8 = 0b11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beacon {
    /// The match that the sender plays in or searches for.
    pub venue: SocketAddrV4,
    pub report: MemberReport,
    /// Whether the sender's rat is in the `classic` maze, whichever maze its charter names.
    pub is_in_classic: bool,
    /// Whether the sender has the charter's maze, and can send it.
    pub has_maze: bool,
    /// The players whose [`bit`] is set here should send their own beacons now.
    pub asks: u32,
    /// The players that the sender has in its match. Release 0.1 does not send this field. Any
    /// sender that does also sends and accepts hit reports.
    pub members: Option<IdFilter>,
    /// How long the sender has been without a seat. Release 0.1 does not send this field.
    pub waited: Option<Duration>,
    /// The sender's clock, in milliseconds. Releases before 0.4 do not send this field.
    pub clock: Option<u32>,
}

/// A player's bit in [`Beacon::asks`]. Two players may share a bit, which only costs a needless
/// beacon.
pub fn bit(id: PlayerId) -> u32 {
    1 << (id.0 % 32)
}

impl Beacon {
    /// Whether this beacon says that the player `id` is not in the sender's match.
    pub fn leaves_out(&self, id: PlayerId) -> bool {
        self.members.is_some_and(|members| !members.contains(id))
    }

    pub(super) fn put(&self, output: &mut Vec<u8>) {
        self.put_fields_of_0_1(output);
        self.put_fields_of_0_2(output);
        self.put_fields_of_0_3(output);
        self.put_fields_of_0_4(output);
    }

    fn put_fields_of_0_1(&self, output: &mut Vec<u8>) {
        let MemberReport { charter, progress, .. } = self.report;
        let result = progress.result.unwrap_or_default();

        // We repeat a round's result throughout the next round. Releases before 0.4 would mistake its
        // best player for a claim in the present round, so the flags that they read are set only
        // while a round is over.
        let present_best = if progress.is_over { result.best } else { None };
        let flags = [
            self.report.is_playing,
            self.report.needs_classic_maze,
            self.is_in_classic,
            self.has_maze,
            charter.is_some(),
            progress.is_over,
            present_best.is_some(),
            present_best.is_some_and(|best| best.is_tied),
        ];
        put_flags(output, &flags);
        put_address(output, self.venue);
        put_who(output, self.report.who);
        output.put_u32(self.asks);

        let charter = charter.unwrap_or_default();
        output.put_u64(charter.seniority.number);
        output.put_u32(charter.seniority.id());
        output.put_u64(charter.maze.0);
        put_name(output, charter.maze_name);
        put_goal(output, charter.goal());

        output.put_u32(progress.number);
        put_milliseconds(output, progress.elapsed);
        let nobody = Who { id: PlayerId(0), name: Name::default() };
        put_who(output, result.best.map_or(nobody, |best| best.who));
        output.put_i32(result.best.map_or(0, |best| best.score));
    }

    fn put_fields_of_0_2(&self, output: &mut Vec<u8>) {
        let charter = self.report.charter.unwrap_or_default();
        let priority = self.report.priority.unwrap_or_default();
        let seat = self.report.seat.unwrap_or_default();

        output.put_u128(self.members.unwrap_or_default().0);
        put_milliseconds(output, self.waited.unwrap_or_default());
        // Every release reads `is_chosen` from the lowest bit alone, which leaves the high bits of
        // this byte free for the colour.
        output.put_u8(u8::from(priority.is_chosen) | encode_optional(seat.colour) << 4);
        output.put_u8(priority.size);
        output.put_u64(priority.founded);
        output.put_u8(charter.mode | u8::from(self.report.needs_classic_mode) << 7);
        output.put_u64(seat.since);
        output.put_u8(encode_optional(seat.team.map(|team| team as u8)));
        output.put_u8(encode_optional(seat.vote));
    }

    fn put_fields_of_0_3(&self, output: &mut Vec<u8>) {
        let progress = self.report.progress;
        let charter = self.report.charter.unwrap_or_default();
        let result = progress.result.unwrap_or_default();
        let seat = self.report.seat.unwrap_or_default();

        put_flags(
            output,
            &[
                charter.has_default_rounds(),
                self.report.knows_plain,
                progress.is_waiting,
                seat.squeaks_to.is_some(),
                seat.is_absent,
            ],
        );
        output.put_u16(seat.squeaks_to.unwrap_or(0));
        output.put_u8(encode_optional(seat.lives));
        output.put_u8(result.best.map_or(0, |best| best.endurance));
    }

    fn put_fields_of_0_4(&self, output: &mut Vec<u8>) {
        let progress = self.report.progress;
        let charter = self.report.charter.unwrap_or_default();
        let result = progress.result.unwrap_or_default();
        let seat = self.report.seat.unwrap_or_default();

        put_flags(
            output,
            &[
                charter.is_time_limit_derived(),
                seat.returner.is_some(),
                seat.is_spectator,
                progress.result.is_some(),
                result.best.is_some(),
                result.best.is_some_and(|best| best.is_tied),
                result.team_scores.is_some(),
                result.is_final,
            ],
        );
        output.put_u32(charter.chosen_goal.score.map_or(0, NonZeroU32::get));
        output.put_u16(seat.returner.unwrap_or(0));
        let team_scores = result.team_scores.unwrap_or_default();
        output.put_i32(team_scores.red);
        output.put_i32(team_scores.blue);
        output.put_u32(self.clock.unwrap_or(0));
        output.put_u16(seat.tags);
        output.put_u8(seat.rewards);
        output.put_u8(
            seat.shields & TWO_BITS
                | u8::from(seat.has_collected) << 2
                | (seat.rounds_won.unwrap_or(0) & TWO_BITS) << 3
                | u8::from(seat.waits_for_key) << 5
                | u8::from(seat.is_person) << 6,
        );
        output.put_u32(progress.set_ended_with);
    }

    /// Reads a beacon of any release.
    pub(super) fn get(input: &mut &[u8]) -> Result<Self, TryGetError> {
        let [
            is_playing,
            needs_classic_maze,
            is_in_classic,
            has_maze,
            has_charter,
            is_over,
            has_best,
            is_tied,
        ] = get_flags(input)?;
        let venue = get_address(input)?;
        let who = get_who(input)?;
        let asks = input.try_get_u32()?;
        let charter = Charter {
            seniority: Seniority::with_id(input.try_get_u64()?, input.try_get_u32()?),
            maze: Fingerprint(input.try_get_u64()?),
            maze_name: get_name(input)?,
            chosen_goal: get_goal(input)?,
            mode: 0,
            is_goal_default: false,
        };
        let number = input.try_get_u32()?;
        let elapsed = get_milliseconds(input)?;
        let mut best =
            Winner { who: get_who(input)?, score: input.try_get_i32()?, endurance: 0, is_tied };

        // Those were the fields of release 0.1. Fill in the rest as for a sender of that release, and
        // let the fields of later releases overwrite them.
        let report = MemberReport {
            who,
            is_playing,
            needs_classic_maze,
            needs_classic_mode: true,
            knows_plain: false,
            is_outdated: true,
            charter: has_charter.then_some(charter),
            priority: None,
            progress: Progress { number, is_waiting: false, is_over, elapsed, ..Progress::FIRST },
            seat: None,
        };
        let mut beacon = Self {
            venue,
            report,
            is_in_classic,
            has_maze,
            asks,
            members: None,
            waited: None,
            clock: None,
        };

        let has_fields_of_0_2 = input.len() >= ADDED_IN_0_2;
        if has_fields_of_0_2 {
            beacon.get_fields_of_0_2(input)?;
        }

        let has_fields_of_0_3 = has_fields_of_0_2 && input.len() >= ADDED_IN_0_3;
        if has_fields_of_0_3 {
            beacon.get_fields_of_0_3(input)?;
            best.endurance = input.try_get_u8()?;
        }

        // Releases before 0.4 give a result only while the round is over.
        if is_over {
            let result = ResultReport { best: has_best.then_some(best), ..ResultReport::default() };
            beacon.report.progress.result = Some(result);
        }

        if has_fields_of_0_3 && input.len() >= ADDED_IN_0_4 {
            beacon.get_fields_of_0_4(input, best)?;
        }
        Ok(beacon)
    }

    fn get_fields_of_0_2(&mut self, input: &mut &[u8]) -> Result<(), TryGetError> {
        self.members = Some(IdFilter(input.try_get_u128()?));
        self.waited = Some(get_milliseconds(input)?);

        let chosen_and_colour = input.try_get_u8()?;
        let colour = decode_optional(chosen_and_colour >> 4);
        self.report.priority = Some(Priority {
            is_chosen: chosen_and_colour & 1 == 1,
            size: input.try_get_u8()?,
            founded: input.try_get_u64()?,
        });

        let mode_and_flag = input.try_get_u8()?;
        if let Some(charter) = &mut self.report.charter {
            charter.mode = mode_and_flag & 0x7f;
        }
        self.report.needs_classic_mode = mode_and_flag >> 7 == 1;

        let since = input.try_get_u64()?;
        let team_index = decode_optional(input.try_get_u8()?);
        let team = team_index.and_then(|index| Team::BOTH.get(usize::from(index)).copied());
        let vote = decode_optional(input.try_get_u8()?);
        self.report.seat = Some(Seat { since, team, vote, colour, ..Seat::default() });
        Ok(())
    }

    /// Reads all but the last of these fields. The caller reads that one, the best player's
    /// endurance.
    fn get_fields_of_0_3(&mut self, input: &mut &[u8]) -> Result<(), TryGetError> {
        let report = &mut self.report;
        let [has_default_rounds, knows_plain, is_waiting, is_squeaking, is_absent] =
            get_flags(input)?;

        let seat = report.seat.get_or_insert_default();
        seat.squeaks_to = is_squeaking.then_some(input.try_get_u16()?);
        seat.is_absent = is_absent;
        seat.lives = decode_optional(input.try_get_u8()?);

        if let Some(charter) = &mut report.charter {
            charter.is_goal_default = has_default_rounds;
        }
        report.is_outdated = false;
        report.knows_plain = knows_plain;
        report.progress.is_waiting = is_waiting && !report.progress.is_over;
        Ok(())
    }

    /// `best` is the best player of the last round, as read from the fields of the earlier
    /// releases.
    fn get_fields_of_0_4(&mut self, input: &mut &[u8], best: Winner) -> Result<(), TryGetError> {
        let report = &mut self.report;
        let [
            is_time_limit_derived,
            has_returner,
            is_spectator,
            has_result,
            has_best,
            is_tied,
            has_team_scores,
            is_final,
        ] = get_flags(input)?;

        let chosen_score = NonZeroU32::new(input.try_get_u32()?);
        if let Some(charter) = &mut report.charter {
            restore_choice(charter, is_time_limit_derived, chosen_score);
        }

        let seat = report.seat.get_or_insert_default();
        seat.returner = has_returner.then_some(input.try_get_u16()?);
        seat.is_spectator = is_spectator;

        let team_scores = TeamScores { red: input.try_get_i32()?, blue: input.try_get_i32()? };
        if has_result {
            report.progress.result = Some(ResultReport {
                best: has_best.then_some(Winner { is_tied, ..best }),
                team_scores: has_team_scores.then_some(team_scores),
                is_final,
            });
        }

        self.clock = Some(input.try_get_u32()?);
        seat.tags = input.try_get_u16()?;
        seat.rewards = input.try_get_u8()?;

        let packed = input.try_get_u8()?;
        seat.shields = packed & TWO_BITS;
        seat.has_collected = packed >> 2 & 1 == 1;
        seat.rounds_won = Some(packed >> 3 & TWO_BITS);
        seat.waits_for_key = packed >> 5 & 1 == 1;
        seat.is_person = packed >> 6 & 1 == 1;

        report.progress.set_ended_with = input.try_get_u32()?;
        Ok(())
    }
}

/// Puts the goal that the players chose back into `charter`.
///
/// A mode may derive the goal that is played from the chosen goal. The fields of release 0.1 hold
/// the played goal, because earlier releases play by those fields. Release 0.4 adds what is needed
/// to recover the choice: the chosen `score`, and whether the time limit was derived.
fn restore_choice(charter: &mut Charter, is_time_limit_derived: bool, score: Option<NonZeroU32>) {
    let mut restored = *charter;
    restored.chosen_goal.score = score;
    if is_time_limit_derived {
        restored.chosen_goal.seconds = None;
        restored.is_goal_default = false;
    }

    // If the mode is from a later release, we cannot derive the played goal from the choice. We then
    // keep the played goal, because our own beacons must still repeat it.
    if restored.goal() == charter.goal() {
        *charter = restored;
    }
}

pub fn put_goal(output: &mut Vec<u8>, goal: Goal) {
    output.put_u32(goal.seconds.map_or(0, NonZeroU32::get));
    output.put_u32(goal.score.map_or(0, NonZeroU32::get));
}

pub fn get_goal(input: &mut &[u8]) -> Result<Goal, TryGetError> {
    let seconds = NonZeroU32::new(input.try_get_u32()?);
    let score = NonZeroU32::new(input.try_get_u32()?);
    Ok(Goal { seconds, score })
}

/// An optional small number travels as that number plus 1, so that 0 can mean `None`.
fn encode_optional(number: Option<u8>) -> u8 {
    number.map_or(0, |number| number + 1)
}

fn decode_optional(byte: u8) -> Option<u8> {
    byte.checked_sub(1)
}

/// Packs up to eight flags into a byte, with the first flag in the lowest bit.
fn put_flags(output: &mut Vec<u8>, flags: &[bool]) {
    let mut byte = 0;
    for (nth, &is_set) in flags.iter().enumerate() {
        byte |= u8::from(is_set) << nth;
    }
    output.put_u8(byte);
}

fn get_flags<const N: usize>(input: &mut &[u8]) -> Result<[bool; N], TryGetError> {
    let byte = input.try_get_u8()?;
    Ok(std::array::from_fn(|nth| byte >> nth & 1 == 1))
}

fn put_milliseconds(output: &mut Vec<u8>, time: Duration) {
    output.put_u32(time.as_millis().try_into().unwrap_or(u32::MAX));
}

fn get_milliseconds(input: &mut &[u8]) -> Result<Duration, TryGetError> {
    Ok(Duration::from_millis(input.try_get_u32()?.into()))
}

#[cfg(test)]
mod tests;
