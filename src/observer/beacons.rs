//! The players' newest beacons, and what the rules make of them.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use crate::game::{PlayerId, Who};
use crate::protocol::ggmp::ClientId;
use crate::protocol::side::Statements;
use crate::rules::{MatchState, MemberReport, Rules};
use crate::util::queue::Bounded;

/// A player's beacon counts for as long as the others would keep its seat.
const LIFETIME: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, Default)]
pub struct Beacons(Bounded<(ClientId, Statements), 128>);

#[derive(Clone, Copy)]
struct Member<'a> {
    report: &'a MemberReport,
    age: Duration,
    said: &'a Statements,
}

impl Beacons {
    pub fn of(&mut self, client: ClientId) -> &mut Statements {
        if self.0.iter().all(|&(it, _)| it != client) {
            self.0.push((client, Statements::default()));
        }
        self.0
            .iter_mut()
            .find_map(|(it, said)| (*it == client).then_some(said))
            .expect("it is there")
    }

    /// The match as one of its players would see it, who had heard what we have. `None` if nobody plays.
    /// `speaks_for` says whether a client is that of a player who has not gone. `scores` are those of
    /// the players.
    ///
    /// Several matches may be heard that have yet to merge. We follow the largest.
    pub fn state(
        &self,
        now: Instant,
        rules: &mut Rules,
        speaks_for: impl Fn(ClientId, PlayerId) -> bool,
        scores: impl Iterator<Item = (Who, i32)>,
    ) -> Option<MatchState> {
        let heard = self.0.iter().filter_map(|(client, said)| {
            let (at, beacon) = said.beacon()?;
            let counts = now - at < LIFETIME && speaks_for(*client, beacon.report.who.id);
            counts.then_some(Member { report: &beacon.report, age: now - at, said })
        });
        let heard: Vec<Member<'_>> = heard.collect();
        let counted = |it: &MemberReport| {
            heard.iter().filter(|other| other.report.charter == it.charter).count()
        };
        let size = |it: &MemberReport| it.priority.map_or_else(|| counted(it), |it| it.size.into());
        let playing = heard.iter().filter(|it| it.report.is_playing);
        let lead = *playing.max_by_key(|it| {
            (it.age < Rules::CURRENT, size(it.report), Reverse(it.report.who.id))
        })?;
        let hears =
            |one: &Member<'_>, other: &Member<'_>| one.said.left_out(other.report.who.id).is_none();
        let others =
            heard.iter().filter(|it| it.report.who.id != lead.report.who.id && hears(&lead, it));
        if lead.age < Rules::CURRENT {
            rules.forget_reports(now);
        }
        for member in [&lead].into_iter().chain(others.clone().filter(|it| hears(it, &lead))) {
            rules.handle_report(now, member.report, member.age, heard.iter().map(|it| it.report));
        }
        let reports: Vec<_> = others.chain([&lead]).map(|it| it.report).collect();
        rules.handle_timeout(now, &reports);
        rules.handle_scores(now, &reports, scores);
        rules.settle_result(now, &reports);
        Some(rules.state(now, &reports))
    }
}
