//! The scoreboard, before it is drawn.

use std::cmp::Reverse;

use unicode_width::UnicodeWidthStr;

use super::namesakes::Namesakes;
use crate::game::{PlayerId, Team, Who};
use crate::net::Path;
use crate::node::Snapshot;
use crate::observer::{Observer, Presence, Rat};
use crate::rules::{Placing, RoundResult, SetScore, TeamScores, rank};

/// The players as the scoreboard and the podium show them.
#[derive(Clone, Debug)]
pub struct Scoreboard {
    /// Best first. Between rounds, those who took no part in the round come last.
    pub standings: Vec<Standing>,
    /// How many of the standings belong on the podium.
    pub contestants: usize,
    pub team_scores: Option<TeamScores>,
}

/// A line of the scoreboard.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    /// Equal scores share one.
    pub rank: usize,
    pub who: Who,
    pub score: i32,
    pub status: Status,
    pub team: Option<Team>,
    pub lives: Option<u8>,
    pub shields: u8,
    /// In the present set. `None` in a match without sets.
    pub rounds_won: Option<u8>,
    pub path: Option<Path>,
}

/// The top of a set's table.
#[derive(Clone, Copy, Debug)]
pub struct SetLead {
    /// A player who has won the most rounds.
    pub leader: Standing,
    /// The rounds that the leader has won, and those of the next best.
    pub best: u8,
    pub second: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    None,
    You,
    Followed,
    InSight,
    /// Of our team.
    Mate,
    /// It has yet to press a key.
    Absent,
    Left,
    TimedOut,
}

impl Standing {
    fn new(placing: Placing, status: Status, path: Option<Path>) -> Self {
        let Placing { rank, who, score, role } = placing;
        Self {
            rank,
            who,
            score,
            status,
            team: role.team,
            lives: role.lives,
            shields: role.shields,
            rounds_won: None,
            path,
        }
    }

    pub fn remark(&self) -> String {
        if let (Status::None, Some(path), false) = (self.status, self.path, self.who.name.is_bot())
        {
            return format!(
                "{}{} ms",
                if path.is_relayed { "relay " } else { "" },
                path.round_trip_ms
            );
        }
        let word = match self.status {
            Status::You => "you",
            Status::Followed => "eyes",
            Status::InSight => "in sight",
            Status::Mate => "mate",
            Status::Absent => "not ready",
            Status::Left => "left",
            Status::TimedOut => "timed out",
            Status::None if self.who.name.is_bot() => "bot",
            Status::None => "",
        };
        word.to_owned()
    }
}

impl Scoreboard {
    pub fn of(snapshot: &Snapshot) -> Self {
        let players =
            snapshot.players().map(|player| Placing::new(player.who, player.score, player.role()));
        Self::new(players.collect(), snapshot.podium(), snapshot.set.as_deref(), |placing| {
            let id = placing.who.id;
            let rival = snapshot.rivals.iter().find(|rival| rival.who.id == id);
            let status = match rival {
                None if id == snapshot.me.id => Status::You,
                None => Status::Left,
                Some(rival) if rival.is_absent => Status::Absent,
                Some(_) if snapshot.is_team_mate(id) => Status::Mate,
                Some(rival) if rival.pose.is_some() => Status::InSight,
                Some(_) => Status::None,
            };
            Standing::new(placing, status, rival.and_then(|rival| rival.path))
        })
    }

    pub fn observed(observer: &Observer, followed: Option<PlayerId>) -> Self {
        let rats = observer.standings();
        let namesakes = Namesakes::in_match(observer);
        let players = rats.iter().map(|rat| Placing::new(rat.who, rat.score, rat.role));
        Self::new(
            players.collect(),
            observer.state.podium(),
            observer.state.set.as_deref(),
            |placing| {
                let id = placing.who.id;
                let status = match rats.iter().find(|rat| rat.who.id == id) {
                    None | Some(Rat { presence: Presence::Left, .. }) => Status::Left,
                    Some(Rat { presence: Presence::TimedOut, .. }) => Status::TimedOut,
                    Some(rat) if rat.role.is_absent => Status::Absent,
                    Some(_) if Some(id) == followed => Status::Followed,
                    Some(_) => Status::None,
                };
                Standing::new(
                    Placing { who: namesakes.label(placing.who), ..placing },
                    status,
                    None,
                )
            },
        )
    }

    /// `None` in a match without sets.
    pub fn set_lead(&self) -> Option<SetLead> {
        let mut by_wins = Vec::from_iter(&self.standings[..self.contestants]);
        by_wins.sort_by_key(|standing| Reverse(standing.rounds_won));
        let leader = **by_wins.first()?;
        let second = by_wins.get(1).and_then(|standing| standing.rounds_won).unwrap_or(0);
        Some(SetLead { leader, best: leader.rounds_won?, second })
    }

    /// A stage of the ladder is a single round.
    pub fn without_set(mut self) -> Self {
        for standing in &mut self.standings {
            standing.rounds_won = None;
        }
        self
    }

    /// Ranks the `players` as they stand, or between rounds by the round's `result`.
    fn new(
        mut players: Vec<Placing>,
        result: Option<&RoundResult>,
        set: Option<&SetScore>,
        describe: impl Fn(Placing) -> Standing,
    ) -> Self {
        let finished = result.map_or(&[][..], |result| &result.ranking);
        players.retain(|player| finished.iter().all(|placing| placing.who.id != player.who.id));
        rank(&mut players, None);
        for player in &mut players {
            player.rank += finished.len();
        }
        let mut standings = Vec::from_iter(finished.iter().copied().chain(players).map(describe));
        for standing in &mut standings {
            standing.rounds_won = set.map(|set| set.rounds_won(standing.who.id));
        }
        match result {
            Some(result) => {
                Self { standings, contestants: finished.len(), team_scores: result.team_scores }
            }
            None => {
                // A player who has gone takes its points along.
                let present = standings
                    .iter()
                    .filter(|line| !matches!(line.status, Status::Left | Status::TimedOut));
                let team_scores = TeamScores::add_up(present.map(|line| (line.team, line.score)));
                Self { contestants: standings.len(), standings, team_scores }
            }
        }
    }
}

/// The leaders, and the player whose screen this is, in at most `rows` rows.
pub fn shortlist(standings: &[Standing], rows: usize) -> Vec<Standing> {
    let (leaders, rest) = standings.split_at(rows.min(standings.len()));
    let mut shown = leaders.to_vec();
    let own = rest.iter().find(|it| matches!(it.status, Status::You | Status::Followed));
    if let (Some(own), Some(last)) = (own, shown.last_mut()) {
        *last = *own;
    }
    shown
}

/// What stays in the shell afterwards.
pub fn final_scores(standings: &[Standing]) -> String {
    if standings.is_empty() {
        return String::new();
    }
    let width = standings.iter().map(|it| it.who.to_string().width()).max().unwrap_or(0);
    let mut text = "Final scores\n".to_owned();
    for &standing @ Standing { rank, who, score, status, .. } in standings {
        let (name, status) = (
            who.to_string(),
            if matches!(status, Status::InSight | Status::Mate) { Status::None } else { status },
        );
        let (padding, remark) = (
            " ".repeat(width - name.width()),
            Standing { status, path: None, ..standing }.remark(),
        );
        text += format!("{rank:3}  {name}{padding} {score:5}  {remark}").trim_end();
        text.push('\n');
    }
    text
}
