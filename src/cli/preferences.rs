//! The settings that both a flag and the config file can give.
//!
//! Each is declared once. Its `arg` attribute makes it a flag, and its field's name is its key in the
//! file. Users keep that file for years, so add settings, but never rename or remove one.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::path::PathBuf;

use clap::value_parser;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::config_values as in_file;
use super::values::{parse_group, parse_mode, parse_protocol, parse_round_score, parse_round_time};
use crate::appearance::{Depth, Pixels, Theme};
use crate::bot::Skill;
use crate::protocol::Protocol;
use crate::rules::Mode;
use crate::terminal::KeyboardLayout;

/// The headings in `--help`.
pub const PLAYING: &str = "Playing";
const FOUNDING: &str = "For a match that you found";
const SCREEN: &str = "Screen";
const NETWORK: &str = "Network";

// A doc comment here would replace the text of `--help`.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Preferences {
    /// Your name, cut to 31 bytes, or 20 for mapan [default: your login name]
    #[arg(long, help_heading = PLAYING)]
    pub name: Option<String>,
    /// The level of your bots [default: normal]
    #[arg(long, help_heading = PLAYING)]
    #[serde(deserialize_with = "in_file::choice")]
    pub skill: Option<Skill>,
    /// The maze; `mazewar maze list` names the built-in ones [default: classic]
    #[arg(long, help_heading = FOUNDING, global = true, value_name = "NAME|FILE")]
    pub maze: Option<PathBuf>,
    #[arg(long, help_heading = FOUNDING, value_parser = parse_mode, help = format!("{} [default: arcade, but classic if headless]", Mode::names()))]
    #[serde(deserialize_with = "in_file::mode")]
    pub mode: Option<Mode>,
    /// A round lasts this long, such as 90s, 1:30 or 5min, or off [default: 3min; off if headless]
    #[arg(long, help_heading = FOUNDING, value_name = "TIME", value_parser = parse_round_time, allow_hyphen_values = true)]
    #[serde(deserialize_with = "in_file::round_time")]
    pub round_time: Option<u32>,
    /// This score wins a round [default: none]
    #[arg(long, help_heading = FOUNDING, value_name = "SCORE", value_parser = parse_round_score, allow_negative_numbers = true)]
    #[serde(deserialize_with = "in_file::round_score")]
    pub round_score: Option<u32>,
    /// The look of the maze [default: stone]
    #[arg(long, help_heading = SCREEN, global = true)]
    #[serde(deserialize_with = "in_file::choice")]
    pub theme: Option<Theme>,
    /// How many colours the terminal has [default: auto]
    #[arg(long, help_heading = SCREEN, global = true, value_name = "DEPTH")]
    #[serde(deserialize_with = "in_file::choice")]
    pub color: Option<Depth>,
    /// Draw the view in real pixels, where the terminal has the kitty graphics protocol [default: auto]
    #[arg(long, help_heading = SCREEN, global = true, value_name = "WHEN")]
    #[serde(deserialize_with = "in_file::choice")]
    pub pixels: Option<Pixels>,
    /// Draw with ASCII only, for fonts without blocks [default: if the locale is not UTF-8]
    #[arg(long, help_heading = SCREEN, global = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub ascii: Option<bool>,
    /// No gliding, leaning or flashing
    #[arg(long, help_heading = SCREEN, global = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub reduced_motion: Option<bool>,
    /// Ring for a tag, a line of chat and an arrival
    #[arg(long, help_heading = SCREEN, global = true, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub bell: Option<bool>,
    /// Your keyboard, if the terminal does not say where keys lie [default: qwerty]
    #[arg(long, help_heading = SCREEN, global = true)]
    #[serde(deserialize_with = "in_file::choice")]
    pub layout: Option<KeyboardLayout>,
    #[command(flatten)]
    pub network: NetworkPreferences,
    /// The keys for each action. Only the file can give these.
    #[arg(skip)]
    pub keys: BTreeMap<String, Spanned<Value>>,
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [network] table")]
pub struct NetworkPreferences {
    /// ratpack for up to 8 players, or mapan for up to 64 [default: ratpack]
    #[arg(long, help_heading = NETWORK, global = true, value_parser = parse_protocol)]
    #[serde(deserialize_with = "in_file::protocol")]
    pub protocol: Option<Protocol>,
    /// The multicast group of the match [default: 224.1.1.1]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "ADDRESS", value_parser = parse_group)]
    #[serde(deserialize_with = "in_file::group")]
    pub group: Option<Ipv4Addr>,
    /// The port of the match [default: 5016; 5010 for mapan; 27006 for pacman]
    #[arg(long, help_heading = NETWORK, global = true, value_parser = value_parser!(u16).range(1..), allow_negative_numbers = true)]
    #[serde(deserialize_with = "in_file::port")]
    pub port: Option<u16>,
    /// The UDP port for mazes, chat and rounds [default: 12358]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "PORT", value_parser = value_parser!(u16).range(1..), allow_negative_numbers = true)]
    #[serde(deserialize_with = "in_file::port")]
    pub side_port: Option<u16>,
    /// Play only on the interface with this name or IPv4 address [default: all suitable ones]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "NAME|ADDRESS")]
    pub interface: Option<String>,
    /// How far datagrams go: 0 is this machine, 1 is the LAN [default: 1]
    #[arg(long, help_heading = NETWORK, global = true, allow_negative_numbers = true)]
    #[serde(deserialize_with = "in_file::ttl")]
    pub ttl: Option<u8>,
    /// The relay for invites, or none [default: iroh's public relays]
    #[arg(long, help_heading = NETWORK, global = true, value_name = "URL|none")]
    pub relay: Option<String>,
    /// Trust this PEM certificate for the relay, too
    #[arg(long, help_heading = NETWORK, global = true, value_name = "FILE")]
    pub relay_cert: Option<PathBuf>,
}

impl Preferences {
    /// `other` fills in what is not set.
    pub fn or(self, other: Self) -> Self {
        Self {
            skill: self.skill.or(other.skill),
            name: self.name.or(other.name),
            maze: self.maze.or(other.maze),
            round_time: self.round_time.or(other.round_time),
            round_score: self.round_score.or(other.round_score),
            theme: self.theme.or(other.theme),
            color: self.color.or(other.color),
            ascii: self.ascii.or(other.ascii),
            pixels: self.pixels.or(other.pixels),
            reduced_motion: self.reduced_motion.or(other.reduced_motion),
            bell: self.bell.or(other.bell),
            mode: self.mode.or(other.mode),
            layout: self.layout.or(other.layout),
            network: self.network.or(other.network),
            keys: if self.keys.is_empty() { other.keys } else { self.keys },
        }
    }
}

impl NetworkPreferences {
    fn or(self, other: Self) -> Self {
        Self {
            protocol: self.protocol.or(other.protocol),
            group: self.group.or(other.group),
            port: self.port.or(other.port),
            side_port: self.side_port.or(other.side_port),
            interface: self.interface.or(other.interface),
            ttl: self.ttl.or(other.ttl),
            relay: self.relay.or(other.relay),
            relay_cert: self.relay_cert.or(other.relay_cert),
        }
    }
}
