//! The few words that stand on a datagram's arrow. They are picked from what `inspect` prints.

use serde_json::Value;

use crate::observer::{Content, decode};

/// The messages that a node sends again and again, whether or not anything has changed.
const HEARTBEATS: [&str; 6] =
    ["LocationStatus", "MissileStatus", "KEEPALIVE", "Beacon", "MemberList", "Mention"];
/// GGMP's own messages. The side channel sends a parcel, such as a maze, in several of them.
const PIECES: [&str; 5] = ["Action", "ActionExtended", "Data", "DataEnd", "Ack"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The type of the message, or of the parcel that this datagram completes.
    pub kind: String,
    /// The type, and then the fields that matter.
    pub text: String,
    pub is_side_channel: bool,
}

impl Label {
    pub fn of(content: &Content) -> Self {
        let (kind, fields) = decode(content);
        let kind = fields["parcel"].as_str().unwrap_or(kind);
        let mut text = kind.to_owned();
        for detail in details(kind, &fields) {
            text.push(' ');
            text.push_str(&detail);
        }
        Self { kind: kind.to_owned(), text, is_side_channel: content.protocol().is_none() }
    }

    pub fn is_heartbeat(&self) -> bool {
        HEARTBEATS.contains(&self.kind.as_str())
    }

    pub fn is_piece_of_parcel(&self) -> bool {
        PIECES.contains(&self.kind.as_str())
    }
}

fn details(kind: &str, fields: &Value) -> Vec<String> {
    let mut details = Vec::new();
    let missile = fields["missile"].as_u64();
    if let Some(score) = fields["score"].as_i64() {
        // The arrow points as it would on the map, where the protocols' north is to the right.
        let facing = match fields["facing"].as_str() {
            Some("north") => '→',
            Some("south") => '←',
            Some("east") => '↓',
            _ => '↑',
        };
        details.push(format!("{},{} {facing} score {score}", fields["x"], fields["y"]));
        details.extend(missile.map(|number| format!("(#{number})")));
    } else {
        details.extend(missile.map(|number| format!("#{number}")));
    }
    if kind == "HitReport" {
        details.push(format!("at {},{}", fields["x"], fields["y"]));
    }
    for key in ["code", "verdict", "maze"] {
        details.extend(fields[key].as_str().map(str::to_owned));
    }
    if let Some(players) = fields["total_players"].as_u64() {
        details.push(format!("({players} playing)"));
    }
    if let Some(seconds) = fields["margin"].as_f64() {
        details.push(format!("by {:.0} ms", 1000.0 * seconds));
    }
    details
}
