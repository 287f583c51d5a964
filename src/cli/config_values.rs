//! Reading each value of the config file as its flag would be read, so that `256` and `"256"` are
//! the same. These are functions for serde's `deserialize_with`.

use std::fmt::Display;
use std::net::Ipv4Addr;

use clap::ValueEnum;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Value;

use super::values::{parse_group, parse_mode, parse_protocol, parse_round_score, parse_round_time};
use crate::protocol::Protocol;
use crate::rules::Mode;

pub fn choice<'de, D: Deserializer<'de>, T: ValueEnum>(value: D) -> Result<Option<T>, D::Error> {
    read(value, |text| {
        T::from_str(text, true).map_err(|_| {
            let choices = T::value_variants().iter().filter_map(ValueEnum::to_possible_value);
            let names = Vec::from_iter(choices.map(|choice| choice.get_name().to_owned()));
            format!("expected one of {}", names.join(", "))
        })
    })
}

pub fn mode<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Mode>, D::Error> {
    read(value, parse_mode)
}

pub fn round_time<'de, D: Deserializer<'de>>(value: D) -> Result<Option<u32>, D::Error> {
    read(value, parse_round_time)
}

pub fn round_score<'de, D: Deserializer<'de>>(value: D) -> Result<Option<u32>, D::Error> {
    read(value, parse_round_score)
}

pub fn protocol<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Protocol>, D::Error> {
    read(value, parse_protocol)
}

pub fn group<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Ipv4Addr>, D::Error> {
    read(value, parse_group)
}

pub fn port<'de, D: Deserializer<'de>>(value: D) -> Result<Option<u16>, D::Error> {
    read(value, |text| match text.parse() {
        Ok(0) | Err(_) => Err("expected a port from 1 to 65535"),
        Ok(port) => Ok(port),
    })
}

pub fn ttl<'de, D: Deserializer<'de>>(value: D) -> Result<Option<u8>, D::Error> {
    read(value, |text| text.parse().map_err(|_| "expected a TTL from 0 to 255"))
}

/// The value as it would be typed after a flag. No parser accepts the text for another type.
pub fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        other => format!("a value of type {}", other.type_str()),
    }
}

fn read<'de, D: Deserializer<'de>, T, E: Display>(
    value: D,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, D::Error> {
    let text = as_text(&Value::deserialize(value)?);
    parse(&text).map(Some).map_err(D::Error::custom)
}
