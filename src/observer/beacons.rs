//! The players' newest beacons, and what the rules make of them.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use crate::game::{PlayerId, Who};
use crate::protocol::ggmp::ClientId;
use crate::protocol::side::Statements;
use crate::rules::{MatchState, MemberReport, Rules};
use crate::util::queue::Bounded;

/// How long a beacon counts. The other players keep a silent player's seat for just as long.
const LIFETIME: Duration = Duration::from_secs(10);

/// What each client on the side channel has last said of itself.
#[derive(Clone, Debug, Default)]
pub struct Beacons(Bounded<(ClientId, Statements), 128>);

/// A player whose beacon still counts.
#[derive(Clone, Copy)]
struct Member<'a> {
    report: &'a MemberReport,
    /// How long ago the beacon came.
    age: Duration,
    said: &'a Statements,
}

impl Member<'_> {
    fn id(&self) -> PlayerId {
        self.report.who.id
    }

    /// Whether this member has `other` in its match, as far as its beacons show.
    fn hears(&self, other: &Member<'_>) -> bool {
        self.said.left_out(other.id()).is_none()
    }

    /// Whether the beacon is so recent that the rules will take its report.
    fn is_current(&self) -> bool {
        self.age < Rules::CURRENT
    }

    /// How many players this member's match has. Release 0.1 does not say that in its beacon, so
    /// there we count the members of `everybody` who have the same charter.
    fn match_size(&self, everybody: &[Member<'_>]) -> usize {
        match self.report.priority {
            Some(priority) => priority.size.into(),
            None => {
                everybody.iter().filter(|other| other.report.charter == self.report.charter).count()
            }
        }
    }
}

impl Beacons {
    /// What `client` has said. A client that is new to us gets an empty entry.
    pub fn of(&mut self, client: ClientId) -> &mut Statements {
        let is_known = self.0.iter().any(|&(known, _)| known == client);
        if !is_known {
            self.0.push((client, Statements::default()));
        }
        let (_, said) = self.0.iter_mut().find(|(known, _)| *known == client).expect("it is there");
        said
    }

    /// Works out the match's state, as a player would who had heard the same beacons as we have.
    /// Returns `None` if no beacon of a player in a match still counts.
    ///
    /// `speaks_for` says whether a client belongs to a certain player, and that player has not
    /// gone. `scores` are the players' scores, from the game's protocol.
    ///
    /// We may hear several matches that have yet to merge. We follow the largest.
    pub fn state(
        &self,
        now: Instant,
        rules: &mut Rules,
        speaks_for: impl Fn(ClientId, PlayerId) -> bool,
        scores: impl Iterator<Item = (Who, i32)>,
    ) -> Option<MatchState> {
        let heard = self.members(now, speaks_for);

        // We take the point of view of one player, the guide. We prefer a player whose beacon is
        // current, then a player in a larger match, and then the lowest id.
        let guide =
            heard.iter().filter(|member| member.report.is_playing).max_by_key(|member| {
                (member.is_current(), member.match_size(&heard), Reverse(member.id()))
            })?;
        let others = heard.iter().filter(|other| other.id() != guide.id() && guide.hears(other));

        // An onlooker has no belief of its own, so it merges the reports afresh each time. If even
        // the guide's report is too old for the rules to take, we keep what we had.
        if guide.is_current() {
            rules.forget_reports(now);
        }
        // Like a player, we do not let somebody who cannot hear the guide change the charter.
        let in_touch = others.clone().filter(|other| other.hears(guide));
        for member in [guide].into_iter().chain(in_touch) {
            let everybody = heard.iter().map(|member| member.report);
            rules.handle_report(now, member.report, member.age, everybody);
        }

        let reports: Vec<_> = others.chain([guide]).map(|member| member.report).collect();
        rules.handle_timeout(now, &reports);
        rules.handle_scores(now, &reports, scores);
        rules.settle_result(now, &reports);
        Some(rules.state(now, &reports))
    }

    /// The players whose beacons still count.
    fn members(
        &self,
        now: Instant,
        speaks_for: impl Fn(ClientId, PlayerId) -> bool,
    ) -> Vec<Member<'_>> {
        let mut members = Vec::new();
        for (client, said) in self.0.iter() {
            let Some((heard_at, beacon)) = said.beacon() else { continue };
            let age = now - heard_at;
            if age < LIFETIME && speaks_for(*client, beacon.report.who.id) {
                members.push(Member { report: &beacon.report, age, said });
            }
        }
        members
    }
}
