//! A player's own part in running the match.
//!
//! `docs/internals/glossary.md` defines *charter*, *leader*, *member*, *plain player* and *absent*.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::colours;
use super::marker::Collector;
use super::own_round::{OwnRound, Surroundings};
use super::own_set::OwnSet;
use super::proposal::Pending;
use super::report::{has_contest, is_limited};
use super::settlement::Patience;
use super::shields::Deficit;
use super::squeak::Squeaker;
use super::teams::{Entrant, Stage, TeamPicker};
use super::{
    Ballot, Charter, CountdownNotice, GameOrders, GameView, Goal, MatchState, MemberReport, Mode,
    Priority, Progress, Proposal, Rules, Seat, Seniority, Shields,
};
use crate::game::{Departure, PlayerId, Who};

/// For this long after our last rival has fallen silent, we expect to meet that rival again, and
/// make no result final without it. After this long the rival has probably crashed.
const LONGEST_OUTAGE: Duration = Duration::from_secs(60);

/// Reasons to fall back to `classic` that only this node can see, such as a member with no side
/// channel.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How many players in the match are plain, and so send no reports.
    pub plain_members: usize,
    /// Whether a plain player is in the match, or was a moment ago.
    pub has_plain: bool,
    /// We ourselves can play only in `classic`.
    pub is_confined_to_classic: bool,
}

/// What one [`Participant::update`] asks of the node.
#[derive(Clone, Copy, Debug)]
pub struct Actions {
    /// What our beacon is to say.
    pub report: MemberReport,
    /// A copy of our countdown to send to the other members, if a copy is due.
    pub countdown: Option<CountdownNotice>,
    pub orders: GameOrders,
}

/// A player's own part in running the match: it proposes, votes, picks a team and plays the rounds.
///
/// No server hands out teams, colours, lives or points. Each player decides its own, from its game
/// and from the other members' reports, and notes them in its [`Seat`]. The seat goes out in the
/// player's own report, together with all that the [`Rules`] believe about the match.
///
/// On entering the match, a founder first calls [`found`](Self::found), and every player calls
/// [`take_seat`](Self::take_seat). Call [`update`](Self::update) after any input to the participant
/// or to its [`rules`](Self::rules), whenever the [`GameView`] has changed, and at the
/// [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct Participant {
    pub rules: Rules,
    pub shields: Shields,
    pub own_set: OwnSet,
    state: MatchState,
    /// Our client id. If we found a match, this id names that match.
    founder: u32,
    /// We play on a screen. There a person expects `arcade` and rounds by default, and expects each
    /// round to wait for an opponent.
    is_on_screen: bool,
    /// When we started, on the monotonic clock and as a time of day. From these two we can tell the
    /// time of day later on, without reading a clock.
    started: Instant,
    started_since_1970: Duration,
    /// What our report says about ourselves.
    seat: Seat,
    team_picker: TeamPicker,
    /// Our proposal, while we count it down.
    pending: Option<Pending>,
    own_round: OwnRound,
    patience: Patience,
    /// When we last had a rival.
    last_company: Instant,
    squeaker: Squeaker,
    collector: Collector,
}

impl Participant {
    pub fn new(now: Instant, time_of_day: SystemTime, founder: u32, is_on_screen: bool) -> Self {
        Self {
            rules: Rules::new(now),
            shields: Shields::default(),
            own_set: OwnSet::default(),
            state: MatchState::default(),
            founder,
            is_on_screen,
            started: now,
            started_since_1970: time_of_day.duration_since(UNIX_EPOCH).unwrap_or_default(),
            seat: Seat { is_spectator: true, rounds_won: Some(0), ..Seat::default() },
            team_picker: TeamPicker::default(),
            pending: None,
            own_round: OwnRound::default(),
            patience: Patience::default(),
            last_company: now,
            squeaker: Squeaker::new(now),
            collector: Collector::default(),
        }
    }

    /// How the match stood at the last update.
    pub fn state(&self) -> &MatchState {
        &self.state
    }

    /// Writes the first charter, unless we already have a charter. Whatever `choice` leaves open
    /// gets its default.
    pub fn found(&mut self, now: Instant, choice: &Proposal) {
        if self.is_on_screen {
            self.found_with(now, choice, Mode::Arcade, Goal::USUAL);
        } else {
            self.found_with(now, choice, Mode::Classic, Goal::default());
        }
    }

    /// Notes when we entered the match. That time decides who leads, so it must be later than every
    /// other member's time, even if our clock is behind theirs.
    pub fn take_seat(&mut self, now: Instant, others: &[&MemberReport]) {
        let mut since = self.time_of_day(now);
        for seat in others.iter().filter_map(|member| member.seat) {
            since = since.max(seat.since.saturating_add(1));
        }
        self.seat.since = since;
    }

    /// Starts the countdown to a change. The caller must make sure that we are the leader.
    pub fn propose(&mut self, now: Instant, proposal: Proposal) {
        self.pending = Some(Pending::new(now, proposal, self.pending.take()));
    }

    /// An absent player is out of the maze, and takes no part in a round.
    pub fn set_absent(&mut self, is_absent: bool) {
        self.seat.is_absent = is_absent;
    }

    pub fn vote(&mut self, choice: u8) {
        self.seat.vote = Some(choice);
    }

    /// Lets a score from before a restart count for the present round, with the `lives` that were
    /// left.
    pub fn resume(&mut self, now: Instant, lives: Option<u8>) {
        let round = self.charter().round(self.rules.rounds.number());
        self.own_round.resume(now, round, lives);
    }

    /// Does all that is due. `others` are the newest reports of the other members.
    pub fn update(
        &mut self,
        now: Instant,
        is_playing: bool,
        others: &[&MemberReport],
        limits: Limits,
        game: &GameView,
    ) -> Actions {
        let countdown = self.count_down(now);
        self.enact_changes(now, game.me);

        // A client that knows nothing of absence would see an absent rat, be blocked by that rat
        // and waste shots on it.
        let everybody_supports_absence = !limits.has_plain && !is_limited(others);
        if !everybody_supports_absence {
            self.seat.is_absent = false;
        }

        let mut orders = GameOrders::default();
        if is_playing {
            orders = self.play(now, others, limits, game);
        } else {
            self.sit_out(now);
        }
        // A vote lasts for only one intermission.
        if !self.rules.rounds.progress(now).is_over {
            self.seat.vote = None;
        }

        let report = self.report(now, is_playing, others, limits, game.me);
        self.state = self.rules.state(now, &[others, &[&report]].concat());
        if !is_playing {
            self.state = std::mem::take(&mut self.state).for_outsider();
        }
        if let Some(ballot) = &mut self.state.ballot {
            ballot.own = self.seat.vote;
        }
        Actions { report, countdown, orders }
    }

    /// Whether the players are comparing their final scores, so that reports should be frequent.
    pub fn is_tallying(&self, now: Instant) -> bool {
        self.state.round.is_some() && self.rules.rounds.is_tallying(now)
    }

    /// When to [`update`](Self::update) again.
    pub fn deadline(&self) -> Option<Instant> {
        let deadlines = [
            self.pending.as_ref().map(Pending::deadline),
            self.state.next_change,
            self.own_round.deadline(),
            self.collector.deadline(),
            Some(self.squeaker.deadline()),
        ];
        deadlines.into_iter().flatten().min()
    }

    /// What our beacon is to say at this moment.
    fn report(
        &self,
        now: Instant,
        is_playing: bool,
        others: &[&MemberReport],
        limits: Limits,
        who: Who,
    ) -> MemberReport {
        // These flags say only what we know at first hand. If members passed on each other's flags,
        // no flag would ever clear. A member without a seat runs release 0.1, which has no modes.
        let needs_classic_maze = limits.has_plain || limits.is_confined_to_classic;
        let needs_classic_mode = limits.has_plain
            || others.iter().any(|member| member.seat.is_none())
            || self.rules.charter_mode().is_none();
        MemberReport {
            who,
            is_playing,
            needs_classic_maze,
            needs_classic_mode,
            knows_plain: limits.has_plain,
            is_outdated: false,
            charter: self.rules.charter,
            priority: Some(self.rules.precedence.priority),
            progress: self.rules.rounds.progress(now),
            seat: Some(self.seat),
        }
    }

    /// Takes the place of [`play`](Self::play) while we are not in the match. It stops our squeak
    /// and restarts or cancels the timers of play.
    fn sit_out(&mut self, now: Instant) {
        self.squeaker = Squeaker::new(now);
        self.seat.squeaks_to = None;
        self.own_round.stop_timer();
        self.collector.update(now, None, None);
        self.patience = Patience::default();
    }

    /// Runs each mechanism once, and gives the orders for our game.
    fn play(
        &mut self,
        now: Instant,
        others: &[&MemberReport],
        limits: Limits,
        game: &GameView,
    ) -> GameOrders {
        let own_report = self.report(now, true, others, limits, game.me);
        let members = &[others, &[&own_report]].concat();
        let charter = self.charter();
        let mode = self.rules.mode(members);

        // Bring the shared state up to date.
        let holders = others.iter().filter(|member| member.holds(&charter)).count();
        let match_size = 1 + holders + limits.plain_members;
        self.rules.precedence.set_size(now, match_size);
        self.rules.handle_timeout(now, members);
        self.start_round_if_ready(now, mode, members, game);

        // Play our own part in the round.
        let lineup = self.rules.lineup(members);
        let around = Surroundings { charter, mode, others, lineup: &lineup, game };
        let mut orders = self.own_round.play(now, around, &mut self.rules.rounds, &mut self.seat);
        if orders.enters_round {
            self.collector.enter_round();
        }
        orders.points = self.collect(now, members, game);
        self.count_shields(now, around, orders.enters_round);
        self.pick_team(now, mode, others, game);
        self.pick_colour(others, limits, game);
        self.squeak(now, mode, members, game);

        // Deal with the round's result, and with what that means for the set.
        self.settle_round(now, others, limits, game);
        self.seat.is_person = self.is_on_screen && !game.me.name.is_bot();
        self.own_set.play(now, game.me, members, &mut self.rules, &mut self.seat);
        orders
    }

    /// Starts a round that is waiting, unless we want an opponent first and have none.
    fn start_round_if_ready(
        &mut self,
        now: Instant,
        mode: Mode,
        members: &[&MemberReport],
        game: &GameView,
    ) {
        let charter = self.charter();
        let needs_opponent = !charter.goal().is_endless()
            && (self.is_on_screen
                || charter.has_default_rounds()
                || mode.definition().lives.is_some());
        let lacks_opponent = needs_opponent && !has_contest(members, game.rivals.len());
        if !lacks_opponent && !self.rules.are_rounds_suspended(members) {
            self.rules.rounds.start(now);
        }
    }

    /// Notes the scores of a round that is over, and makes its result final once that is safe.
    fn settle_round(
        &mut self,
        now: Instant,
        others: &[&MemberReport],
        limits: Limits,
        game: &GameView,
    ) {
        let own_report = self.report(now, true, others, limits, game.me);
        let scores = [(game.me, game.score)].into_iter().chain(game.rivals.iter().copied());
        self.rules.handle_scores(now, &[others, &[&own_report]].concat(), scores);

        // A rival whose report we lack may hold a better claim, so we wait for that report. But a
        // plain player's report will never come.
        let has_report = |rival: Who| others.iter().any(|member| member.who.id == rival.id);
        let awaits_report =
            !limits.has_plain && game.rivals.iter().any(|&(rival, _)| !has_report(rival));

        // If our last rival has only fallen silent, we may have lost the network. Then the others
        // may have a better claim too.
        if !game.rivals.is_empty() {
            self.last_company = now;
        }
        let may_be_cut_off = game.rivals.is_empty()
            && game.last_departure == Some(Departure::Silence)
            && now - self.last_company < LONGEST_OUTAGE;

        let may_settle = self.rules.rounds.is_result_open(now) && !may_be_cut_off;
        if self.patience.has_run_out(now, may_settle) {
            self.rules.rounds.make_result_final();
        } else if may_settle && !awaits_report {
            self.rules.settle_result(now, others);
        }
    }

    fn squeak(&mut self, now: Instant, mode: Mode, members: &[&MemberReport], game: &GameView) {
        let may_squeak = mode.definition().has_squeaks
            && !is_limited(members)
            && self.seat.role().is_in_maze()
            && !self.rules.rounds.progress(now).is_over;
        let is_squeaked_to = members.iter().any(|member| member.squeaks_to(game.me));
        let target = self.squeaker.update(now, may_squeak, is_squeaked_to, game);
        self.seat.squeaks_to = target.map(PlayerId::short);
    }

    /// Gives the points that our rat has earned on the marker.
    fn collect(&mut self, now: Instant, members: &[&MemberReport], game: &GameView) -> i32 {
        let marker = self.rules.marker(now, members);
        let own_cell = self.seat.role().is_in_maze().then_some(game.cell);
        let points = self.collector.update(now, marker, own_cell);
        self.seat.rewards = self.collector.rewards;
        self.seat.has_collected = self.collector.has_collected();
        points
    }

    /// Notes our tags and our shields in our seat.
    fn count_shields(&mut self, now: Instant, around: Surroundings<'_>, enters_round: bool) {
        let rule = around.mode.definition().shields;
        // In the update in which we enter a round, the game still has the last round's tags.
        self.seat.tags = if rule.is_none() || enters_round { 0 } else { around.game.tags };

        let deficit = self.deficit(around);
        self.shields.update(now, rule, deficit, around.game.times_tagged);
        self.seat.shields = self.shields.left();
    }

    /// How far we are behind the best of the rivals who are playing the same round as we are.
    fn deficit(&self, around: Surroundings<'_>) -> Deficit {
        let round = around.charter.round(self.rules.rounds.number());
        let reward = around.mode.definition().marker.map_or(0, |marker| marker.reward.points());
        let points_from_fights =
            |score: i32, seat: Seat| score.saturating_sub(reward * i32::from(seat.rewards));
        let own_points = points_from_fights(around.game.score, self.seat);

        let mut deficit = Deficit { tags: 0, points: 0 };
        for &(rival, score) in &around.game.rivals {
            let report = around
                .others
                .iter()
                .find(|member| member.who.id == rival.id && member.is_at(round));
            let Some(rival_seat) = report.and_then(|report| report.seat) else { continue };

            let tags_behind = rival_seat.tags.saturating_sub(self.seat.tags);
            let points_behind = points_from_fights(score, rival_seat).saturating_sub(own_points);
            deficit.tags = deficit.tags.max(tags_behind);
            deficit.points = deficit.points.max(points_behind);
        }
        deficit
    }

    /// Gives the next copy of our countdown, if a copy is due.
    fn count_down(&mut self, now: Instant) -> Option<CountdownNotice> {
        let charter = self.charter();
        let pending = self.pending.as_mut()?;
        if now >= pending.ends {
            return None;
        }
        let notice = pending.poll_countdown(now, charter)?;
        // Our own screen shows the countdown too.
        self.rules.handle_countdown(now, notice);
        Some(notice)
    }

    /// Revises the charter when our proposal's countdown has ended, or when we lead and the vote
    /// has closed in favour of another maze.
    fn enact_changes(&mut self, now: Instant, me: Who) {
        let progress = self.rules.rounds.progress(now);
        if let Some(pending) = self.pending.take_if(|pending| pending.ends <= now) {
            self.enact_proposal(now, &pending.proposal, progress);
            return;
        }

        // `self.state` is from the last update. So just after the vote has closed, that state still
        // has the ballot.
        if self.state.leader == Some(me)
            && !Ballot::is_open(progress)
            && let Some(ballot) = self.state.ballot
            && let Some(maze) = ballot.winner()
        {
            let proposal = Proposal { maze: Some(maze.into()), ..Proposal::default() };
            self.revise(now, &proposal, progress);
        }
    }

    /// Revises the charter by `proposal`, and begins a fresh round under the new settings.
    fn enact_proposal(&mut self, now: Instant, proposal: &Proposal, progress: Progress) {
        let former = self.charter();
        let next = proposal.applied_to(former);
        let introduces_rounds = former.goal().is_endless() && !next.goal().is_endless();
        let fresh_round = if introduces_rounds {
            Progress::FIRST
        } else {
            // Only a round that has been played uses up its number.
            let number =
                if progress.is_waiting { progress.number } else { progress.number.wrapping_add(1) };
            Progress { number, set_ended_with: progress.set_ended_with, ..Progress::FIRST }
        };
        self.revise(now, proposal, fresh_round);
    }

    /// Does the job of [`found`](Self::found), with the given defaults.
    fn found_with(
        &mut self,
        now: Instant,
        choice: &Proposal,
        default_mode: Mode,
        default_goal: Goal,
    ) {
        if self.rules.charter.is_some() {
            return;
        }

        let founded = self.time_of_day(now);
        let is_chosen = *choice != Proposal::default();
        let has_default_rounds = !default_goal.is_endless();
        let defaults = Charter {
            seniority: Seniority::first(self.founder, founded, is_chosen, has_default_rounds),
            mode: default_mode as u8,
            chosen_goal: default_goal,
            is_goal_default: has_default_rounds,
            ..self.charter()
        };

        if let Some(maze) = &choice.maze {
            self.rules.mazes.add(maze.clone());
        }
        let priority = Priority { is_chosen, size: 1, founded };
        self.rules.adopt(now, choice.applied_to(defaults), priority, Progress::FIRST);
    }

    /// Makes the next revision of the charter. Our reports then carry it to the other members.
    fn revise(&mut self, now: Instant, proposal: &Proposal, progress: Progress) {
        // A match that a plain player founded has no charter to revise, so we first write one.
        self.found_with(now, &Proposal::default(), Mode::Classic, Goal::default());

        let priority = Priority { is_chosen: true, ..self.rules.precedence.priority };
        let mut charter = proposal.applied_to(self.charter());
        charter.seniority = charter.seniority.revised(priority.founded);

        if let Some(maze) = &proposal.maze {
            self.rules.mazes.add(maze.clone());
        }
        self.rules.adopt(now, charter, priority, progress);
    }

    fn pick_colour(&mut self, others: &[&MemberReport], limits: Limits, game: &GameView) {
        let is_plain =
            |id: &PlayerId| limits.has_plain && others.iter().all(|member| member.who.id != *id);
        let plain_players = game.rivals.iter().map(|(rival, _)| rival.id).filter(is_plain);
        self.seat.colour = colours::pick(game.me.id, self.seat, others, plain_players);
    }

    fn pick_team(&mut self, now: Instant, mode: Mode, others: &[&MemberReport], game: &GameView) {
        if !mode.definition().has_teams {
            self.seat.team = None;
            return;
        }

        let mut entrants = Vec::new();
        for &(who, score) in &game.rivals {
            let report = others.iter().find(|member| member.who.id == who.id);
            if let Some(Seat { since, team, .. }) = report.and_then(|report| report.seat) {
                entrants.push(Entrant { who, since, score, team });
            }
        }
        let me = Entrant {
            who: game.me,
            since: self.seat.since,
            score: game.score,
            team: self.seat.team,
        };

        let stage = match self.rules.rounds.view() {
            None => Stage::Endless,
            Some(round) if round.is_over => Stage::BetweenRounds,
            Some(_) => Stage::InRound,
        };
        self.seat.team = Some(self.team_picker.pick(now, stage, me, &entrants));
    }

    /// The match's charter. If the match has none, this is a stand-in for what such a match plays:
    /// the `classic` maze and mode, without rounds.
    fn charter(&self) -> Charter {
        if let Some(charter) = self.rules.charter {
            return charter;
        }
        let classic =
            Proposal { maze: Some(self.rules.mazes.classic().clone()), ..Proposal::default() };
        classic.applied_to(Charter::default())
    }

    /// The time of day, in milliseconds since 1970.
    fn time_of_day(&self, now: Instant) -> u64 {
        (self.started_since_1970 + (now - self.started)).as_millis() as u64
    }
}
