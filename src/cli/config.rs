//! The config file. Users keep these for years: add keys, but never rename or remove one.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::Failure;
use super::preferences::Preferences;
use super::values::{parse_group, parse_mode, parse_protocol, parse_round_score, parse_round_time};
use crate::game::Maze;
use crate::play::folders;
use crate::play::profile::{ConfigSettings, Saved};
use crate::screens::Keymap;
use crate::util::problem::Problem;
use crate::util::text_file::{self, TextError};

pub const DEFAULT: &str = include_str!("default_config.toml");

#[derive(Debug, Default)]
pub struct Config {
    pub preferences: Preferences,
    pub keymap: Keymap,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    name: Option<String>,
    theme: Option<Spanned<Value>>,
    color: Option<Spanned<Value>>,
    pixels: Option<Spanned<Value>>,
    ascii: Option<bool>,
    reduced_motion: Option<bool>,
    bell: Option<bool>,
    mode: Option<Spanned<Value>>,
    layout: Option<Spanned<Value>>,
    skill: Option<Spanned<Value>>,
    maze: Option<PathBuf>,
    round_time: Option<Spanned<Value>>,
    round_score: Option<Spanned<Value>>,
    keys: BTreeMap<String, Spanned<Value>>,
    network: NetworkTable,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [network] table")]
struct NetworkTable {
    protocol: Option<Spanned<Value>>,
    group: Option<Spanned<Value>>,
    port: Option<Spanned<Value>>,
    side_port: Option<Spanned<Value>>,
    ttl: Option<Spanned<Value>>,
    interface: Option<String>,
    relay: Option<String>,
    relay_cert: Option<PathBuf>,
}

/// What is wrong, and where in the text.
type Mistake = (Range<usize>, Problem);

pub fn usual_path() -> Option<PathBuf> {
    Some(folders::config()?.join("config.toml"))
}

/// What the `chosen` file, or else the usual one, has of the menu's settings. A file with a mistake
/// has none; [`Config::load`] reports the mistake.
pub fn menu_settings(chosen: Option<&Path>) -> ConfigSettings {
    let read = || {
        let path = chosen.map(Path::to_owned).or_else(usual_path)?;
        let preferences = Config::parse(&text_file::read_unicode(&path).ok()?).ok()?.preferences;
        let settings = Saved {
            name: preferences.name,
            theme: preferences.theme.as_ref().and_then(Saved::spelling),
            color: preferences.color.as_ref().and_then(Saved::spelling),
            pixels: preferences.pixels.as_ref().and_then(Saved::spelling),
            reduced_motion: preferences.reduced_motion,
            learned: Vec::new(),
        };
        Some(ConfigSettings { settings, written: path.metadata().ok()?.modified().ok() })
    };
    read().unwrap_or_default()
}

impl Config {
    /// Reads `chosen`, or else the file in the usual place if that can be read.
    pub fn load(chosen: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = chosen.map(Path::to_owned).or_else(usual_path) else {
            return Ok(Self::default());
        };
        let config = match text_file::read_unicode(&path) {
            Ok(text) => Self::parse(&text).map(|config| config.rooted_at(&path)),
            Err(TextError::Io(_)) if chosen.is_none() && !path.exists() => Ok(Self::default()),
            Err(TextError::Io(error)) if chosen.is_none() => {
                super::warn(format_args!("config {} is not used: {error}", path.display()));
                Ok(Self::default())
            }
            Err(error) => Err(error.problem()),
        };
        config.map_err(|problem| {
            Failure::usage(problem.context(format!("cannot use the config {}", path.display())))
        })
    }

    /// Makes a file's path count from the config file, so that it holds in every folder.
    fn rooted_at(mut self, path: &Path) -> Self {
        let is_file = |maze: &&mut PathBuf| maze.to_str().and_then(Maze::built_in).is_none();
        let Preferences { maze, relay_cert, .. } = &mut self.preferences;
        for file in maze.iter_mut().filter(is_file).chain(relay_cert) {
            *file = path.parent().unwrap_or(path).join(&file);
        }
        self
    }

    fn parse(text: &str) -> Result<Self, Problem> {
        let file = toml::from_str(text)
            .map_err(|error| (error.span().unwrap_or(0..0), Problem::new(error.message())));
        file.and_then(Self::check).map_err(|(span, problem)| {
            let line = crate::util::encoding::line_after(text.get(..span.start).unwrap_or(text));
            let quote = text.lines().nth(line - 1).unwrap_or_default().trim();
            Problem { what: format!("line {line}: {} (in `{quote:.60}`)", problem.what), ..problem }
        })
    }

    fn check(file: File) -> Result<Self, Mistake> {
        let network = file.network;
        let port = |text: &str| {
            text.parse().ok().filter(|&port| port != 0).ok_or("expected a port from 1 to 65535")
        };
        let preferences = Preferences {
            name: file.name,
            theme: setting(file.theme, choice)?,
            color: setting(file.color, choice)?,
            pixels: setting(file.pixels, choice)?,
            ascii: file.ascii,
            reduced_motion: file.reduced_motion,
            bell: file.bell,
            mode: setting(file.mode, parse_mode)?,
            layout: setting(file.layout, choice)?,
            skill: setting(file.skill, choice)?,
            maze: file.maze,
            round_time: setting(file.round_time, parse_round_time)?,
            round_score: setting(file.round_score, parse_round_score)?,
            side_port: setting(network.side_port, port)?,
            protocol: setting(network.protocol, parse_protocol)?,
            group: setting(network.group, parse_group)?,
            port: setting(network.port, port)?,
            ttl: setting(network.ttl, |text| {
                text.parse().map_err(|_| "expected a TTL from 0 to 255")
            })?,
            interface: network.interface,
            relay: network.relay,
            relay_cert: network.relay_cert,
        };
        let mut keymap = Keymap::default();
        let mut bindings: Vec<_> = file.keys.into_iter().collect();
        // In the file's order, so that of two that clash, the later is blamed.
        bindings.sort_by_key(|(_, keys)| keys.span().start);
        for (action, keys) in bindings {
            let names = match keys.get_ref() {
                Value::Array(names) => names.iter().map(plain).collect(),
                name => vec![plain(name)],
            };
            keymap.bind(&action, &names).map_err(|problem| (keys.span(), problem))?;
        }
        Ok(Self { preferences, keymap })
    }
}

/// Reads a value as its flag would be read, so that `256` and `"256"` are the same.
fn setting<T, E: Display>(
    value: Option<Spanned<Value>>,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, Mistake> {
    let Some(value) = value else { return Ok(None) };
    parse(&plain(value.get_ref())).map(Some).map_err(|error| (value.span(), Problem::new(error)))
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        other => format!("a value of type {}", other.type_str()),
    }
}

fn choice<T: ValueEnum>(text: &str) -> Result<T, String> {
    T::from_str(text, true).map_err(|_| {
        let choices = T::value_variants().iter().filter_map(ValueEnum::to_possible_value);
        format!(
            "expected one of {}",
            choices.map(|it| it.get_name().to_owned()).collect::<Vec<_>>().join(", ")
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_printed_default_changes_nothing_and_its_keys_are_the_real_defaults() {
        assert_eq!(Config::parse(DEFAULT).unwrap().preferences, Preferences::default());
        let uncommented = DEFAULT.replace("\n# ", "\n## ").replace("\n#", "\n");
        let config = Config::parse(&uncommented).unwrap();
        assert_eq!(config.preferences.port, Some(crate::ratpack::PORT));
        assert_eq!(config.preferences.group, Some(crate::ratpack::GROUP));
        assert_eq!(config.keymap.help(), Keymap::default().help());
    }

    #[test]
    fn each_mistake_names_its_line() {
        for (text, expected) in [
            ("\nname = Alice", "line 2: "),
            ("name = 'A'\nnmae = 'B'", "line 2: unknown field `nmae`"),
            ("\n\ntheme = 'neon'", "line 3: expected one of stone, lines"),
            ("ascii = 'yes'", "line 1: invalid type"),
            ("[network]\nport = 70000", "line 2: expected a port"),
            ("[network]\n\ngroup = '127.0.0.1'", "line 3: expected an IPv4 multicast"),
            ("[keys]\nfire = 'spcae'", "line 2: there is no key called \"spcae\""),
            ("[keys]\njump = 'j'", "line 2: there is no action called \"jump\""),
            ("[keys]\nfire = 'f'\nback = ['F']", "line 3: F is already bound to fire"),
        ] {
            let error = Config::parse(text).unwrap_err().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
