//! One datagram as a line. Programs rely on the JSON keys: add to them, but never rename or remove one.

use std::fmt::Write;
use std::time::Duration;

use serde_json::{Value, json};

use crate::net::Packet;
use crate::observer::json::{merge, seconds};
use crate::observer::{Content, decode};

pub fn json(time: Duration, packet: &Packet, content: &Content) -> Value {
    let (kind, fields) = decode(content);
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

pub fn text(time: Duration, packet: &Packet, content: &Content) -> String {
    let (kind, fields) = decode(content);
    let mut line = format!("{:10.3} {:21} {kind:23}", time.as_secs_f64(), packet.from.to_string());
    for (key, value) in
        fields.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
    {
        let _ = match value {
            Value::String(word)
                if !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || it == '-') =>
            {
                write!(line, " {key}={word}")
            }
            _ => write!(line, " {key}={value}"),
        };
    }
    line
}
