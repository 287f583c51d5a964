//! A datagram's type and fields as JSON, for `inspect` and the lab.
//!
//! Programs rely on the keys. Add to them, but never rename or remove one.

use serde_json::{Value, json};

use super::Content;
use super::json::{self, merge, seconds};
use crate::game::Cell;
use crate::protocol::ratpack::{self, Body, JoinCode};
use crate::protocol::side::{Beacon, HitReport, HitVerdict, SideMessage};
use crate::protocol::{ggmp, mapan};

/// The name of the message's type, and an object with its fields.
pub fn decode(content: &Content) -> (&'static str, Value) {
    match content {
        Content::Ratpack(message) => of_ratpack(message),
        Content::Mapan(message) => of_mapan(message),
        Content::Side(carrier, message) => {
            let (kind, fields) = of_side(carrier, message.as_ref());
            (kind, merge([json!({"client": format!("{:06x}", carrier.client().get())}), fields]))
        }
        Content::Malformed(_, problem) => ("Malformed", json!({"error": problem})),
    }
}

/// A message that stands alone is shown as itself, and a parcel beside the datagram that completes it.
fn of_side(carrier: &ggmp::Message, message: Option<&SideMessage>) -> (&'static str, Value) {
    let beside = |parcel: Value| {
        let (kind, fields) = of_ggmp(carrier);
        (kind, merge([fields, parcel]))
    };
    let Some(message) = message else { return of_ggmp(carrier) };
    match message {
        SideMessage::Beacon(beacon) => ("Beacon", of_beacon(beacon)),
        SideMessage::Countdown(next) => {
            ("Countdown", json!({"maze": next.maze.as_str(), "mode": next.mode.name()}))
        }
        SideMessage::HitReport(HitReport { impact, age, .. }) => {
            let (victim, Cell { x, y }) = (impact.victim.to_string(), impact.cell);
            let fields = json!({"victim": victim, "missile": impact.missile.0, "x": x, "y": y, "age": seconds(*age)});
            ("HitReport", fields)
        }
        SideMessage::HitAnswer(answer) => {
            let verdict = match answer.verdict {
                HitVerdict::Shield => json!({"verdict": "shield"}),
                HitVerdict::Miss => json!({"verdict": "miss"}),
                HitVerdict::Tag { .. } => json!({"verdict": "tag"}),
                HitVerdict::TooLate(margin) => {
                    json!({"verdict": "too late", "margin": seconds(margin)})
                }
            };
            let hit = json!({"shooter": answer.shooter.to_string(), "missile": answer.missile.0});
            ("HitAnswer", merge([hit, verdict]))
        }
        SideMessage::MemberList(list) => ("MemberList", json!({"members": list.0.len()})),
        SideMessage::Mention(who) => {
            ("Mention", json!({"id": who.id.to_string(), "name": who.name.as_str()}))
        }
        SideMessage::Chat { text, .. } => beside(json!({"parcel": "Chat", "text": text})),
        SideMessage::Maze(maze) => beside(json!({"parcel": "Maze", "maze": maze.name()})),
        SideMessage::WantMaze => beside(json!({"parcel": "WantMaze"})),
        SideMessage::Knock => beside(json!({"parcel": "Knock"})),
    }
}

fn of_ggmp(message: &ggmp::Message) -> (&'static str, Value) {
    let (id, wants_ack, body) = match message {
        ggmp::Message::Ack { parent, .. } => return ("Ack", json!({"parent": parent.0})),
        ggmp::Message::Payload { id, wants_ack, body, .. } => (id, wants_ack, body),
    };
    let action = |it: &ggmp::Action| json!({"actor": it.actor, "action": it.action, "conditions": it.conditions});
    let data = |parent: &ggmp::MessageId, chunk: &ggmp::Chunk| json!({"parent": parent.0, "size": chunk.bytes().len()});
    let (kind, fields) = match body {
        ggmp::Body::Action(it) => ("Action", action(it)),
        ggmp::Body::ActionExtended(it) => ("ActionExtended", action(it)),
        ggmp::Body::Data(parent, chunk) => ("Data", data(parent, chunk)),
        ggmp::Body::DataEnd(parent, chunk) => ("DataEnd", data(parent, chunk)),
    };
    (kind, merge([json!({"message": id.0, "wants_ack": wants_ack}), fields]))
}

fn of_beacon(beacon: &Beacon) -> Value {
    let rounds = beacon.report.charter.filter(|charter| !charter.goal().is_endless());
    json!({
        "source": beacon.report.who.id.to_string(),
        "name": beacon.report.who.name.as_str(),
        "port": beacon.venue.port(),
        "playing": beacon.report.is_playing,
        "maze": beacon.report.charter.as_ref().map(|it| if beacon.is_in_classic { "classic" } else { it.maze_name.as_str() }),
        "round": rounds.map(|_| beacon.report.progress.number),
    })
}

fn of_ratpack(message: &ratpack::Message) -> (&'static str, Value) {
    let (kind, fields) = match message.body {
        Body::JoinGameRequest { name } => ("JoinGameRequest", json!({"name": name.as_str()})),
        Body::JoinGameResponse { code, name, total_players } => {
            let code = match code {
                JoinCode::RetryDuplicatePlayerId => "RetryDuplicatePlayerID".to_owned(),
                other => format!("{other:?}"),
            };
            (
                "JoinGameResponse",
                json!({"code": code, "name": name.as_str(), "total_players": total_players}),
            )
        }
        Body::LeaveGameRequest => ("LeaveGameRequest", json!({})),
        Body::LeaveGameResponse => ("LeaveGameResponse", json!({})),
        Body::LocationStatus { pose, score } => {
            ("LocationStatus", merge([json::pose(pose), json!({"score": score})]))
        }
        Body::MissileStatus { pose, missile } => {
            ("MissileStatus", merge([json::pose(pose), json!({"missile": missile.0})]))
        }
        Body::TagConfirmationRequest { missile } => {
            ("TagConfirmationRequest", json!({"missile": missile.0}))
        }
        Body::TagConfirmationResponse { missile, verdict } => (
            "TagConfirmationResponse",
            json!({"missile": missile.0, "code": format!("{verdict:?}")}),
        ),
        Body::ForceStopGame => ("ForceStopGame", json!({})),
    };
    let header = json!({
        "source": message.source.to_string(),
        "destination": (message.destination != ratpack::BROADCAST).then(|| message.destination.to_string()),
        "sequence": message.sequence.0,
    });
    (kind, merge([header, fields]))
}

fn of_mapan(message: &mapan::Message) -> (&'static str, Value) {
    let (kind, fields) = match message.body {
        mapan::Body::Join { name } => ("JOIN", json!({"name": name.as_str()})),
        mapan::Body::JoinResponse { joiner, name } => {
            ("JOIN-RESPONSE", json!({"joiner": joiner.to_string(), "name": name.as_str()}))
        }
        mapan::Body::Keepalive { pose, score, missile } => {
            let missile = missile.map_or(
                json!({}),
                |(id, cell)| json!({"missile": id.0, "missile_x": cell.x, "missile_y": cell.y}),
            );
            ("KEEPALIVE", merge([json::pose(pose), json!({"score": score}), missile]))
        }
        mapan::Body::Leave => ("LEAVE", json!({})),
        mapan::Body::Hit { shooter, missile } => {
            ("HIT", json!({"shooter": shooter.to_string(), "missile": missile.0}))
        }
        mapan::Body::HitResponse { victim, missile } => {
            ("HIT-RESPONSE", json!({"victim": victim.to_string(), "missile": missile.0}))
        }
    };
    (
        kind,
        merge([
            json!({"source": message.source.to_string(), "sequence": message.sequence}),
            fields,
        ]),
    )
}
