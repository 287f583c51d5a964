//! Finding and reading the config file. `preferences.rs` declares what it may hold.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Value;

use super::Failure;
use super::config_values::as_text;
use super::preferences::Preferences;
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
        let Preferences { maze, network, .. } = &mut self.preferences;
        for file in maze.iter_mut().filter(is_file).chain(&mut network.relay_cert) {
            *file = path.parent().unwrap_or(path).join(&file);
        }
        self
    }

    fn parse(text: &str) -> Result<Self, Problem> {
        let file = toml::from_str(text)
            .map_err(|error| (error.span().unwrap_or(0..0), Problem::new(error.message())));
        file.and_then(Self::bind_keys).map_err(|(span, problem)| {
            let line = crate::util::encoding::line_after(text.get(..span.start).unwrap_or(text));
            let quote = text.lines().nth(line - 1).unwrap_or_default().trim();
            Problem { what: format!("line {line}: {} (in `{quote:.60}`)", problem.what), ..problem }
        })
    }

    fn bind_keys(mut preferences: Preferences) -> Result<Self, Mistake> {
        let mut keymap = Keymap::default();
        let mut bindings = Vec::from_iter(std::mem::take(&mut preferences.keys));
        // They are bound in the file's order, so that the later of two that clash is blamed.
        bindings.sort_by_key(|(_, keys)| keys.span().start);
        for (action, keys) in bindings {
            let names = match keys.get_ref() {
                Value::Array(names) => names.iter().map(as_text).collect(),
                name => vec![as_text(name)],
            };
            keymap.bind(&action, &names).map_err(|problem| (keys.span(), problem))?;
        }
        Ok(Self { preferences, keymap })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_printed_default_changes_nothing_and_its_keys_are_the_real_defaults() {
        assert_eq!(Config::parse(DEFAULT).unwrap().preferences, Preferences::default());
        let uncommented = DEFAULT.replace("\n# ", "\n## ").replace("\n#", "\n");
        let config = Config::parse(&uncommented).unwrap();
        assert_eq!(config.preferences.network.port, Some(crate::ratpack::PORT));
        assert_eq!(config.preferences.network.group, Some(crate::ratpack::GROUP));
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
