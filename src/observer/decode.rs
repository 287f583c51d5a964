//! A datagram's type and fields as JSON, for `inspect` and the lab.
//!
//! Programs rely on the keys. Add to them, but never rename or remove one.

use serde_json::{Value, json};

use super::Content;
use super::json::{self, merge, seconds};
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
            let header = json!({"client": format!("{:06x}", carrier.client().get())});
            (kind, merge([header, fields]))
        }
        Content::Malformed(_, problem) => ("Malformed", json!({"error": problem})),
    }
}

/// Describes the GGMP datagram `carrier`, which may complete a side `message`.
///
/// A message that stands alone, such as a beacon, is shown under its own name. A parcel can take
/// several datagrams, so each is shown as GGMP, and the last also gets the parcel's fields.
fn of_side(carrier: &ggmp::Message, message: Option<&SideMessage>) -> (&'static str, Value) {
    let Some(message) = message else { return of_ggmp(carrier) };
    let with_carrier = |parcel: Value| {
        let (kind, fields) = of_ggmp(carrier);
        (kind, merge([fields, parcel]))
    };

    match message {
        SideMessage::Beacon(beacon) => ("Beacon", of_beacon(beacon)),
        SideMessage::Countdown(next) => {
            ("Countdown", json!({"maze": next.maze.as_str(), "mode": next.mode.name()}))
        }
        SideMessage::HitReport(HitReport { impact, age, .. }) => {
            let fields = json!({
                "victim": impact.victim.to_string(),
                "missile": impact.missile.0,
                "x": impact.cell.x,
                "y": impact.cell.y,
                "age": seconds(*age),
            });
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
        SideMessage::Chat { text, .. } => with_carrier(json!({"parcel": "Chat", "text": text})),
        SideMessage::Maze(maze) => with_carrier(json!({"parcel": "Maze", "maze": maze.name()})),
        SideMessage::WantMaze => with_carrier(json!({"parcel": "WantMaze"})),
        SideMessage::Knock => with_carrier(json!({"parcel": "Knock"})),
    }
}

fn of_ggmp(message: &ggmp::Message) -> (&'static str, Value) {
    let (id, wants_ack, body) = match message {
        ggmp::Message::Ack { parent, .. } => return ("Ack", json!({"parent": parent.0})),
        ggmp::Message::Payload { id, wants_ack, body, .. } => (id, wants_ack, body),
    };

    let (kind, fields) = match body {
        ggmp::Body::Action(action) => ("Action", of_action(action)),
        ggmp::Body::ActionExtended(action) => ("ActionExtended", of_action(action)),
        ggmp::Body::Data(parent, chunk) => ("Data", of_data(parent, chunk)),
        ggmp::Body::DataEnd(parent, chunk) => ("DataEnd", of_data(parent, chunk)),
    };
    let header = json!({"message": id.0, "wants_ack": wants_ack});
    (kind, merge([header, fields]))
}

fn of_action(action: &ggmp::Action) -> Value {
    json!({"actor": action.actor, "action": action.action, "conditions": action.conditions})
}

fn of_data(parent: &ggmp::MessageId, chunk: &ggmp::Chunk) -> Value {
    json!({"parent": parent.0, "size": chunk.bytes().len()})
}

fn of_beacon(beacon: &Beacon) -> Value {
    let report = &beacon.report;
    // This is the maze that the sender is in, which after a fallback is not the charter's maze.
    let maze = match &report.charter {
        Some(_) if beacon.is_in_classic => Some("classic"),
        Some(charter) => Some(charter.maze_name.as_str()),
        None => None,
    };
    let has_rounds = report.charter.is_some_and(|charter| !charter.goal().is_endless());

    json!({
        "source": report.who.id.to_string(),
        "name": report.who.name.as_str(),
        "port": beacon.venue.port(),
        "playing": report.is_playing,
        "maze": maze,
        "round": has_rounds.then_some(report.progress.number),
    })
}

fn of_ratpack(message: &ratpack::Message) -> (&'static str, Value) {
    let (kind, fields) = match message.body {
        Body::JoinGameRequest { name } => ("JoinGameRequest", json!({"name": name.as_str()})),
        Body::JoinGameResponse { code, name, total_players } => {
            // The JSON spells this one code with "ID", where the Rust name has "Id".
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

    let is_for_one_player = message.destination != ratpack::BROADCAST;
    let header = json!({
        "source": message.source.to_string(),
        "destination": is_for_one_player.then(|| message.destination.to_string()),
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
            let missile = match missile {
                Some((id, cell)) => {
                    json!({"missile": id.0, "missile_x": cell.x, "missile_y": cell.y})
                }
                None => json!({}),
            };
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

    let header = json!({"source": message.source.to_string(), "sequence": message.sequence});
    (kind, merge([header, fields]))
}
