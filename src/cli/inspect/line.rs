//! One datagram as a line. Programs rely on the JSON keys: add to them, but never rename or remove one.

use std::fmt::Write;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::cli::json::{self, merge};
use crate::game::Cell;
use crate::net::Packet;
use crate::observer::Content;
use crate::protocol::ggmp::{self, Assembler};
use crate::protocol::mapan;
use crate::protocol::ratpack::{self, Body, JoinCode};
use crate::protocol::side::{Beacon, Countdown, HitReport, Mention, SideMessage};

#[derive(Debug, Default)]
pub struct Lines {
    /// So that the datagram which completes a parcel can show what that says.
    assembler: Assembler,
}

impl Lines {
    pub fn json(&mut self, time: Duration, packet: &Packet, content: &Content) -> Value {
        let (kind, fields) = self.decode(content);
        let envelope = json!({
            "time": seconds(time),
            "timestamp": seconds(packet.time),
            "from": packet.from.to_string(),
            "to": packet.to.to_string(),
            "length": packet.bytes.len(),
            "protocol": content.protocol().map_or("ggmp", |it| it.name()),
            "type": kind,
        });
        merge([envelope, fields])
    }

    pub fn text(&mut self, time: Duration, packet: &Packet, content: &Content) -> String {
        let (kind, fields) = self.decode(content);
        let mut line =
            format!("{:10.3} {:21} {kind:23}", time.as_secs_f64(), packet.from.to_string());
        for (key, value) in
            fields.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
        {
            let _ = match value {
                Value::String(word)
                    if !word.is_empty()
                        && word.chars().all(|it| it.is_alphanumeric() || it == '-') =>
                {
                    write!(line, " {key}={word}")
                }
                _ => write!(line, " {key}={value}"),
            };
        }
        line
    }

    fn decode(&mut self, content: &Content) -> (&'static str, Value) {
        match (content, content.beacon()) {
            (Content::Ratpack(message), _) => of_ratpack(message),
            (Content::Mapan(message), _) => of_mapan(message),
            (Content::Side(message), Some(beacon)) => {
                ("Beacon", merge([client_of(message), of_beacon(&beacon)]))
            }
            (Content::Side(message), None) => {
                let (kind, fields) = self.of_ggmp(message);
                (kind, merge([client_of(message), fields]))
            }
            (Content::Malformed(_, problem), _) => ("Malformed", json!({"error": problem})),
        }
    }

    fn of_ggmp(&mut self, message: &ggmp::Message) -> (&'static str, Value) {
        let (client, id, wants_ack, body) = match message {
            ggmp::Message::Ack { parent, .. } => return ("Ack", json!({"parent": parent.0})),
            ggmp::Message::Payload { client, id, wants_ack, body } => (client, id, wants_ack, body),
        };
        if let Some(HitReport { impact, age }) = HitReport::decode(body) {
            let (victim, Cell { x, y }) = (impact.victim.to_string(), impact.cell);
            let fields = json!({"victim": victim, "missile": impact.missile.0, "x": x, "y": y, "age": seconds(age)});
            return ("HitReport", fields);
        }
        if let Some(it) = Countdown::decode(Instant::now(), body) {
            return ("Countdown", json!({"maze": it.maze.as_str(), "mode": it.mode.name()}));
        }
        if let Some(Mention(who)) = Mention::decode(body) {
            return ("Mention", json!({"id": who.id.to_string(), "name": who.name.as_str()}));
        }
        let action = |it: &ggmp::Action| json!({"actor": it.actor, "action": it.action, "conditions": it.conditions});
        let data = |parent: &ggmp::MessageId, chunk: &ggmp::Chunk| json!({"parent": parent.0, "size": chunk.bytes().len()});
        let (kind, fields) = match body {
            ggmp::Body::Action(it) => ("Action", action(it)),
            ggmp::Body::ActionExtended(it) => ("ActionExtended", action(it)),
            ggmp::Body::Data(parent, chunk) => ("Data", data(parent, chunk)),
            ggmp::Body::DataEnd(parent, chunk) => ("DataEnd", data(parent, chunk)),
        };
        let parcel = match self
            .assembler
            .add(*client, *id, body.clone())
            .as_ref()
            .and_then(SideMessage::decode)
        {
            Some(SideMessage::Chat { text, .. }) => json!({"parcel": "Chat", "text": text}),
            Some(SideMessage::Maze(maze)) => json!({"parcel": "Maze", "maze": maze.name()}),
            Some(SideMessage::WantMaze) => json!({"parcel": "WantMaze"}),
            Some(SideMessage::Knock) => json!({"parcel": "Knock"}),
            None => json!({}),
        };
        (kind, merge([json!({"message": id.0, "wants_ack": wants_ack}), fields, parcel]))
    }
}

/// To the microsecond, which a double holds exactly enough.
pub fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

fn client_of(message: &ggmp::Message) -> Value {
    json!({"client": format!("{:06x}", message.client().get())})
}

fn of_beacon(beacon: &Beacon) -> Value {
    let rounds = beacon.charter.filter(|charter| !charter.goal.is_endless());
    json!({
        "source": beacon.who.id.to_string(),
        "name": beacon.who.name.as_str(),
        "port": beacon.venue.port(),
        "playing": beacon.is_playing,
        "maze": beacon.charter.as_ref().map(|it| if beacon.is_in_classic { "classic" } else { it.maze_name.as_str() }),
        "round": rounds.map(|_| beacon.progress.number),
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
