//! The keys that mean the same in every subcommand's JSON.

use std::time::Duration;

use serde_json::{Value, json};

use crate::game::{Pose, Team, Who};

pub fn who(who: Who) -> Value {
    json!({"name": who.name.as_str(), "id": who.id.to_string(), "bot": who.name.is_bot()})
}

/// The player's name, or the player's id if we do not know the name.
pub fn name(who: Who) -> String {
    if who.name.as_str().trim().is_empty() { who.id.to_string() } else { who.name.to_string() }
}

pub fn team(team: Team) -> String {
    team.to_string().to_lowercase()
}

pub fn pose(pose: Pose) -> Value {
    json!({"x": pose.cell.x, "y": pose.cell.y, "facing": pose.facing.name()})
}

/// One object with the keys of all `objects`, in their order.
pub fn merge<const N: usize>(objects: [Value; N]) -> Value {
    let entries = |object: Value| match object {
        Value::Object(entries) => entries,
        _ => unreachable!("only objects are merged"),
    };
    Value::Object(objects.into_iter().flat_map(entries).collect())
}

/// `time` in seconds, cut to whole microseconds. A double is precise enough to hold those.
pub fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}
