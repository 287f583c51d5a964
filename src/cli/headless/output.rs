//! Notices to JSON. Programs rely on these keys: add to them, but never rename or remove one.

use std::time::Instant;

use serde_json::{Value, json};

use super::input;
use crate::game::{GameEvent, Maze, PlayerId, Side, Who, advice_on_deafness};
use crate::net::Reach;
use crate::node::task::Notice;
use crate::node::{Event, Snapshot};
use crate::observer::json::{self, merge};
use crate::protocol::side::SideEvent;
use crate::protocol::{Outcome, Phase, Search};
use crate::rules::{Round, RoundResult, RoundWinner};

pub fn line(notice: &Notice, me: PlayerId) -> Option<Value> {
    Some(match notice {
        Notice::State(snapshot) => state(snapshot),
        Notice::Event(Event::Phase(phase)) => {
            merge([json!({"event": "phase"}), phase_keys(*phase)])
        }
        Notice::Event(Event::Game(event)) => game_event(*event, me),
        Notice::Event(Event::Side(event)) => side_event(event, me),
        Notice::Event(Event::Refused(command)) => {
            json!({"event": "refused", "command": input::word_for(*command)})
        }
        Notice::Reach(Reach::NoRelay) => {
            json!({"event": "network", "reach": "no relay", "message": Reach::NO_RELAY})
        }
        Notice::Reach(Reach::LanRefused) => {
            json!({"event": "network", "reach": "this machine", "message": Reach::LAN_REFUSED})
        }
        Notice::Invite(invite) => {
            json!({"event": "invite", "code": invite.code, "command": invite.command})
        }
        Notice::Reach(reach) => json!({"event": "network", "reach": match reach {
            Reach::Internet => "internet",
            Reach::Lan => "lan",
            Reach::ThisMachine | Reach::LanRefused | Reach::Room => "this machine",
            Reach::Nowhere | Reach::NoRelay => "none",
            Reach::Offline => "offline",
        }}),
        Notice::Hint(Some(hint)) => json!({
            "event": "hint",
            "protocol": hint.protocol.name(),
            "group": hint.group.ip().to_string(),
            "port": hint.group.port(),
            "players": hint.players.iter().map(|&who| json::who(who)).collect::<Value>(),
            "command": hint.command,
            "message": hint.message,
        }),
        Notice::Invalid(command, message) => {
            json!({"event": "refused", "command": command, "message": message})
        }
        Notice::Refused(proposal, message) => {
            let command = if proposal.maze.is_some() { "maze" } else { "mode" };
            json!({"event": "refused", "command": command, "message": message})
        }
        Notice::Warning(message) => json!({"event": "warning", "message": message}),
        Notice::Hint(None) | Notice::Overheard(_) => return None,
        Notice::Nonsense(line) => json!({
            "event": "error",
            "line": line,
            "message": format!("unknown command; the commands are {}", input::vocabulary()),
        }),
    })
}

fn game_event(event: GameEvent, me: PlayerId) -> Value {
    let player = |who: Who| player_keys(who, me);
    match event {
        GameEvent::Joined(who) => {
            merge([json!({"event": "join", "reconnected": false}), player(who)])
        }
        GameEvent::Returned(who) => {
            merge([json!({"event": "join", "reconnected": true}), player(who)])
        }
        GameEvent::Left(who) => merge([json!({"event": "leave", "reason": "left"}), player(who)]),
        GameEvent::TimedOut(who) => {
            merge([json!({"event": "leave", "reason": "timed out"}), player(who)])
        }
        GameEvent::SeatWanted(who) => merge([json!({"event": "waiting"}), player(who)]),
        GameEvent::Deaf(who) => {
            let message = advice_on_deafness(who, me);
            merge([json!({"event": "deaf"}), player(who), json!({"message": message})])
        }
        GameEvent::Awaited(who) => merge([json!({"event": "awaiting"}), player(who)]),
        GameEvent::Shot { shooter, missile } => {
            json!({"event": "shot", "shooter": player(shooter), "missile": missile.0})
        }
        GameEvent::Tag { shooter, victim } => {
            json!({"event": "tag", "shooter": player(shooter), "victim": player(victim)})
        }
    }
}

fn side_event(event: &SideEvent, me: PlayerId) -> Value {
    let status = |status: &str| json!({"event": "side_channel", "status": status});
    match event {
        SideEvent::Chat { from, text } => {
            merge([json!({"event": "chat", "text": text}), player_keys(*from, me)])
        }
        SideEvent::Unsaid(reason) => {
            json!({"event": "refused", "command": "say", "message": reason.to_string()})
        }
        SideEvent::Maze { maze, is_fallback, overrules_us } => {
            let why = json!({"fallback": is_fallback, "overruled": overrules_us, "message": event.to_string()});
            merge([json!({"event": "maze"}), maze_keys(maze), why])
        }
        SideEvent::Goal { goal, overrules_us } => json!({
            "event": "rounds",
            "time_limit": goal.seconds,
            "score_limit": goal.score,
            "overruled": overrules_us,
            "message": event.to_string(),
        }),
        SideEvent::Round(round) => {
            let kind = if round.is_over { "round_over" } else { "round" };
            merge([json!({"event": kind}), round_keys(round, me)])
        }
        SideEvent::RoundSettled(round) => {
            merge([json!({"event": "round_settled"}), round_keys(round, me)])
        }
        SideEvent::Unheard(who) | SideEvent::Unreachable(who) => merge([
            status(if matches!(event, SideEvent::Unheard(_)) { "unheard" } else { "unreachable" }),
            player_keys(*who, me),
            json!({"message": event.to_string()}),
        ]),
        SideEvent::Mode { mode, is_fallback } => {
            json!({"event": "mode", "mode": mode.name(), "fallback": is_fallback, "message": event.to_string()})
        }
        SideEvent::Fallback { lacks_rounds } => {
            json!({"event": "fallback", "rounds": !lacks_rounds, "message": event.to_string()})
        }
        SideEvent::SetWon(who) => merge([json!({"event": "set_won"}), player_keys(*who, me)]),
        SideEvent::Squeak(who) => merge([json!({"event": "squeak"}), player_keys(*who, me)]),
        SideEvent::Team(team) => json!({"event": "team", "team": json::team(*team)}),
        SideEvent::Countdown(it) => json!({
            "event": "countdown",
            "seconds_left": seconds_left(it.ends),
            "maze": it.maze.as_str(),
            "mode": it.mode.name(),
            "time_limit": it.goal.seconds,
            "score_limit": it.goal.score,
        }),
        SideEvent::NotLeader(_) => {
            json!({"event": "refused", "command": "maze", "message": event.to_string()})
        }
        SideEvent::OutOfReach(who) => merge([
            json!({"event": "out_of_reach"}),
            player_keys(*who, me),
            json!({"message": event.to_string()}),
        ]),
        SideEvent::TooLate { shooter, victim, margin } => json!({
            "event": "too_late",
            "shooter": player_keys(*shooter, me),
            "victim": player_keys(*victim, me),
            "seconds": margin.as_millis() as f64 / 1000.0,
        }),
        SideEvent::ShieldBroken { shooter, victim } => json!({
            "event": "shield_broken",
            "shooter": player_keys(*shooter, me),
            "victim": player_keys(*victim, me),
        }),
        SideEvent::Blocked(is_blocked) => merge([
            status(if *is_blocked { "blocked" } else { "open" }),
            json!({"message": event.to_string()}),
        ]),
    }
}

fn round_keys(round: &Round, me: PlayerId) -> Value {
    let winner = round.winner.map(|winner| {
        merge([player_keys(winner.who, me), json!({"score": winner.score, "tied": winner.is_tied})])
    });
    json!({
        "number": round.number,
        "time_limit": round.goal.seconds,
        "score_limit": round.goal.score,
        "waiting": round.is_waiting,
        "over": round.is_over,
        "seconds_left": round.ends.map(seconds_left),
        "winner": winner,
        "result": round.outcome.map(result_keys),
    })
}

fn result_keys(winner: RoundWinner) -> Value {
    match winner {
        RoundWinner::Player(winner) => json!({"kind": "player", "score": winner.score}),
        RoundWinner::Team { team, score, other_score } => {
            json!({"kind": "team", "team": json::team(team), "score": score, "other_score": other_score})
        }
        RoundWinner::Draw { score } => json!({"kind": "draw", "score": score}),
        RoundWinner::Nobody => json!({"kind": "void"}),
    }
}

fn podium_keys(result: &RoundResult, me: PlayerId) -> Value {
    let ranking = result.ranking.iter().map(|placing| {
        merge([player_keys(placing.who, me), json!({"rank": placing.rank, "score": placing.score})])
    });
    json!({"final": result.is_final, "ranking": ranking.collect::<Value>()})
}

fn seconds_left(ends: Instant) -> f64 {
    ends.saturating_duration_since(Instant::now()).as_millis() as f64 / 1000.0
}

fn maze_keys(maze: &Maze) -> Value {
    json!({"name": maze.name(), "width": maze.width(), "height": maze.height(), "rows": maze.rows()})
}

fn state(snapshot: &Snapshot) -> Value {
    let me = snapshot.me.id;
    let players = snapshot.players().map(|player| {
        let in_sight = player.pose.is_some() && player.who.id != me;
        let standing =
            json!({"score": player.score, "in_sight": in_sight, "shields": player.shields});
        let team = player.team.map(|it| json!({"team": json::team(it)}));
        let path = player
            .path
            .map(|it| json!({"round_trip_ms": it.round_trip_ms, "relayed": it.is_relayed}));
        let lives = player.lives.map(|it| json!({"lives": it}));
        let squeak = player.squeak.map(|it| json!({"squeak": {"x": it.x, "y": it.y}}));
        let set =
            snapshot.set.as_ref().map(|set| json!({"rounds_won": set.rounds_won(player.who.id)}));
        let [team, lives, set, place, squeak, path] =
            [team, lives, set, player.on_map.map(json::pose), squeak, path]
                .map(|it| it.unwrap_or(json!({})));
        merge([player_keys(player.who, me), standing, team, lives, set, place, squeak, path])
    });
    let missiles = snapshot.missiles.iter().map(|missile| {
        let whose = json!({"shooter": missile.shooter.to_string(), "missile": missile.id.0});
        merge([whose, json::pose(missile.pose)])
    });
    let view = json!({
        "protocol": snapshot.protocol.name(),
        "id": me.to_string(),
        "mode": snapshot.mode.name(),
        "team": snapshot.team.map(json::team),
        "lives": snapshot.lives,
        "shields": snapshot.shields,
        "cheese": snapshot.cheese.map(|it| json!({"x": it.x, "y": it.y, "seconds_left": snapshot.marker_moves.map(seconds_left)})),
        "leader": snapshot.leader.map(|it| it.id.to_string()),
        "vote": snapshot.ballot.map(|it| json!({"mazes": it.choices.map(|it| it.to_string()), "votes": it.votes})),
        "can_fire": snapshot.can_fire,
        "peek": snapshot.peek.map(|side| if side == Side::Left { "left" } else { "right" }),
        "players": players.collect::<Value>(),
        "missiles": missiles.collect::<Value>(),
        "round": snapshot.round.map(|round| round_keys(&round, me)),
        "podium": snapshot.podium().map(|result| podium_keys(result, me)),
        "maze": maze_keys(&snapshot.maze),
    });
    merge([json!({"event": "state"}), phase_keys(snapshot.phase), view])
}

fn phase_keys(phase: Phase) -> Value {
    match phase {
        Phase::Searching(search) => merge([json!({"phase": "searching"}), search_keys(search)]),
        Phase::Playing => json!({"phase": "playing"}),
        Phase::Reconnecting => json!({"phase": "reconnecting"}),
        Phase::Leaving => json!({"phase": "leaving"}),
        Phase::Over(Outcome::Left) => json!({"phase": "left"}),
        Phase::Over(outcome) => json!({"phase": "failed", "message": outcome.to_string()}),
    }
}

fn search_keys(search: Search) -> Value {
    match search {
        Search::Asking { attempt } => json!({"search": "asking", "attempt": attempt}),
        Search::Joining { accepted, total } => {
            json!({"search": "joining", "accepted": accepted, "total": total})
        }
        Search::Heard => json!({"search": "heard"}),
        Search::Queued => json!({"search": "queued"}),
        Search::Full => json!({"search": "full"}),
    }
}

fn player_keys(who: Who, me: PlayerId) -> Value {
    merge([json::who(who), json!({"you": who.id == me})])
}
