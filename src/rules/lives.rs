//! Lives: a rat that has lost them all is out, and the last rat standing wins the round.
//!
//! Only a tag takes a life. A slow network, a split or a late arrival never does. Each player
//! counts its own lives and reports them, so the members have nothing to agree on. Only two cases
//! need care:
//!
//! - A late arrival enters with as many lives as the weakest rat that is still in.
//! - A player who is out could quit, and come back as a late arrival. Its new process remembers
//!   nothing, so the other members remember its name, and tell this *returner* to stay out.

use std::time::{Duration, Instant};

use super::{GameView, MemberReport, RoundKey};
use crate::game::{Departure, Lineup, Who};
use crate::util::queue::Bounded;

/// A round goes on for this long after it is decided. So a missile that is in the air lands, and a
/// double knock-out does not depend on whose datagram was quicker.
const LAST_MISSILES: Duration = Duration::from_secs(1);
/// A rat that went out at most this long before the end was among the last rats standing. The time
/// allows for a lost report.
const LAST_MOMENT: Duration = Duration::from_millis(2500);
/// For this long after we enter a round, we believe a member who calls us a returner. That is time
/// for several reports. Afterwards no member can put us out without a tag.
const PROBATION: Duration = Duration::from_secs(5);

/// Our lives in one round, and what we have seen of the other members' lives.
///
/// Make a `Lives` on entering the round. While the mode has lives, call [`update`](Self::update) at
/// every update, and then [`ends_round`](Self::ends_round) until the round is over. After that,
/// [`endurance`](Self::endurance) gives our claim to the win. While the mode falls back to
/// `classic`, the lives just stay as they are.
#[derive(Debug)]
pub struct Lives {
    pub round: RoundKey,
    entered: Instant,
    /// How many lives we have left. It is `None` until the first update has decided with how many
    /// we enter.
    left: Option<u8>,
    /// When a tag took our last life.
    knocked_out: Option<Instant>,
    /// Every member that we have seen in this round, including those who have gone.
    seen: Bounded<SeenMember, 128>,
    /// When we will end the round. It is `None` while the round is not decided.
    ends: Option<Instant>,
}

#[derive(Debug)]
struct SeenMember {
    who: Who,
    /// The member has lost its last life in this round, perhaps under another id.
    is_out: bool,
    /// When we saw the member lose that life under this id.
    knocked_out: Option<Instant>,
}

impl Lives {
    /// `left` is `None`, except after a restart, when it is the lives that we had before.
    pub fn new(now: Instant, round: RoundKey, left: Option<u8>) -> Self {
        Self { round, entered: now, left, knocked_out: None, seen: Bounded::default(), ends: None }
    }

    /// Takes a life for each of `new_tags`, and gives the lives that are left. `full_lives` is how
    /// many lives the mode gives.
    pub fn update(
        &mut self,
        now: Instant,
        full_lives: u8,
        new_tags: u32,
        others: &[&MemberReport],
        game: &GameView,
    ) -> u8 {
        let before = match self.left {
            Some(left) => left,
            // We are entering the round.
            None => self.lives_of_weakest(others).unwrap_or(full_lives),
        };
        let before = before.min(full_lives);

        let mut left = before.saturating_sub(new_tags.try_into().unwrap_or(u8::MAX));
        if left == 0 && before > 0 {
            self.knocked_out = Some(now);
        }
        let is_on_probation = now - self.entered <= PROBATION;
        if is_on_probation && self.is_called_returner(game.me, others) {
            left = 0;
        }
        self.left = Some(left);

        for member in others {
            self.note_member(now, member, game);
        }
        left
    }

    /// Finds a member who was out of this round, but whose report no longer says so.
    pub fn returner(&self, others: &[&MemberReport]) -> Option<Who> {
        let was_out = |who: Who| self.seen.iter().any(|seen| seen.is_out && seen.who.id == who.id);
        let returners =
            others.iter().filter(|member| was_out(member.who) && self.lives_of(member) != Some(0));
        // Our report has room for only one returner. A returner who is in the maze is more urgent
        // than an absent returner.
        let most_urgent = returners.max_by_key(|member| self.lives_of(member).is_some());
        most_urgent.map(|member| member.who)
    }

    /// Says whether the round is to end now, because at most one rat has been left for a while.
    pub fn ends_round(&mut self, now: Instant, lineup: &Lineup, game: &GameView) -> bool {
        if !self.is_decided(lineup, game) {
            self.ends = None;
            return false;
        }
        let ends = *self.ends.get_or_insert(now + LAST_MISSILES);
        now >= ends
    }

    /// Cancels our plan to end the round. Call it when the round is over, or when we cannot judge
    /// the round for now.
    pub fn stop_timer(&mut self) {
        self.ends = None;
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.ends
    }

    /// Our [`endurance`](super::Winner::endurance) in a round that ended `since_end` ago, or `None`
    /// if we cannot win that round. A rat that is out can win only a double knock-out, in which
    /// another rat went out at the last moment too.
    pub fn endurance(&self, now: Instant, since_end: Duration) -> Option<u8> {
        let left = self.left?;
        let is_among_last = |knocked_out: Option<Instant>| {
            knocked_out.is_some_and(|time| now - time <= since_end + LAST_MOMENT)
        };
        let is_double_knock_out = is_among_last(self.knocked_out)
            && self.seen.iter().any(|seen| is_among_last(seen.knocked_out));
        (left > 0 || is_double_knock_out).then_some(left + 1)
    }

    /// Whether at most one rat is still in.
    fn is_decided(&self, lineup: &Lineup, game: &GameView) -> bool {
        let roles = || game.rivals.iter().map(|(who, _)| lineup.role(who.id));
        let rivals_in = roles().filter(|role| role.is_in_maze()).count();
        let rats_in = rivals_in + usize::from(self.left != Some(0));

        // If the others have only fallen silent, we may have lost the network ourselves. If we
        // ended the round now, it would end for the others too as soon as we met them again.
        let is_alone = roles().all(|role| role.is_absent);
        let may_be_cut_off = is_alone && game.last_departure != Some(Departure::Goodbye);
        rats_in <= 1 && !may_be_cut_off
    }

    /// The lives that `member` reports, or `None` unless the member is playing this round with
    /// lives.
    fn lives_of(&self, member: &MemberReport) -> Option<u8> {
        let seat = member.seat?;
        if member.is_at(self.round) && !seat.is_absent { seat.lives } else { None }
    }

    /// The lives of the weakest rat that is still in.
    fn lives_of_weakest(&self, others: &[&MemberReport]) -> Option<u8> {
        others.iter().filter_map(|member| self.lives_of(member)).filter(|&lives| lives > 0).min()
    }

    fn is_called_returner(&self, me: Who, others: &[&MemberReport]) -> bool {
        others.iter().any(|member| {
            let returner = member.seat.and_then(|seat| seat.returner);
            returner == Some(me.id.short()) && member.is_at(self.round)
        })
    }

    /// Remembers `member`, and whether it is out of this round.
    fn note_member(&mut self, now: Instant, member: &MemberReport, game: &GameView) {
        let who = member.who;
        let says_it_is_out = self.lives_of(member) == Some(0);
        let known = self.seen.iter_mut().find(|seen| seen.who.id == who.id);
        if let Some(seen) = known {
            if says_it_is_out && !seen.is_out {
                seen.is_out = true;
                seen.knocked_out = Some(now);
            }
            return;
        }

        // A returner may have a new id, so we know it by its name. But two players may share a
        // name. So a newcomer is a returner only if the namesake who was out has gone.
        let has_gone = |former: Who| game.rivals.iter().all(|(rival, _)| rival.id != former.id);
        let is_returner = self
            .seen
            .iter()
            .any(|seen| seen.is_out && seen.who.name == who.name && has_gone(seen.who));
        self.seen.push(SeenMember {
            who,
            is_out: says_it_is_out || is_returner,
            knocked_out: None,
        });
    }
}
