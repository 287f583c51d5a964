//! From flags, the menu, the config file and defaults, in that order, to what each part of the game needs.

use std::env;
use std::net::SocketAddrV4;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::SystemTime;

use super::config::{self, Config};
use super::preferences::{NetworkPreferences, Preferences};
use super::{Args, Failure, maze};
use crate::appearance::{Appearance, Depth};
use crate::bot::setup;
use crate::game::{Maze, Pose};
use crate::net::NetConfig;
use crate::node::NodeConfig;
use crate::observer::Filter;
use crate::play::Plan;
use crate::play::profile::{self, Saved};
use crate::protocol::side::SideConfig;
use crate::protocol::{Protocol, ggmp, ratpack};
use crate::rules::{Goal, Mode};
use crate::screens::Keymap;
use crate::terminal::local;
use crate::util::problem::Problem;

/// Enough that a corridor is seldom empty for long.
const OFFLINE_BOTS: u8 = 3;
/// A smaller maze gets fewer of them.
const CELLS_FOR_EACH_BOT: usize = 25;

/// What every subcommand may need.
#[derive(Clone, Debug)]
pub struct Settings {
    pub protocol: Protocol,
    pub net: NetConfig,
    pub appearance: Appearance,
    pub keymap: Keymap,
    pub preferences: Preferences,
    /// The first steps that need no more hints.
    pub learned: Vec<String>,
}

impl Settings {
    pub fn resolve(args: &Args) -> Result<Self, Failure> {
        let Config { preferences: file, mut keymap } = Config::load(args.config.as_deref())?;
        let (of_menu, learned) =
            if args.is_on_screen() { saved_in_menu(args) } else { Default::default() };
        let chosen = args.preferences.clone().or(of_menu).or(file);
        let protocol = chosen.network.protocol.unwrap_or_default();
        let port = chosen.network.port.unwrap_or(protocol.port());
        let side_port = chosen.network.side_port.unwrap_or(ggmp::PORT);
        if port == side_port && !args.strict {
            let problem = Problem::new(format!("--port and --side-port are both {port}"));
            return Err(Failure::usage(problem.hint("they must differ")));
        }
        keymap.layout = chosen.layout.unwrap_or_default();
        let (terminal, depth) =
            (local::capabilities(), chosen.color.filter(|&it| it != Depth::Auto));
        Ok(Self {
            protocol,
            net: NetConfig {
                group: SocketAddrV4::new(chosen.network.group.unwrap_or(ratpack::GROUP), port),
                side_port: Some(side_port),
                interface: chosen.network.interface.clone(),
                ttl: chosen.network.ttl.unwrap_or(1),
            },
            appearance: Appearance {
                theme: chosen.theme.unwrap_or_default(),
                depth: depth.unwrap_or(terminal.depth),
                is_depth_chosen: depth.is_some(),
                pixels: chosen.pixels.unwrap_or_default(),
                ascii: chosen.ascii.unwrap_or(!terminal.is_unicode),
                reduced_motion: chosen.reduced_motion.unwrap_or(false),
                ..Appearance::default()
            },
            keymap,
            preferences: chosen,
            learned,
        })
    }

    /// Takes over the protocol, by its number, and the group of the match that we are to join.
    pub fn adopt(&mut self, protocol: u8, group: SocketAddrV4) -> Result<(), Failure> {
        let unknown =
            || Failure::runtime(Problem::new("the match's protocol needs a later mazewar"));
        (self.protocol, self.net.group) =
            (Protocol::from_code(protocol).ok_or_else(unknown)?, group);
        Ok(())
    }

    pub fn name(&self) -> String {
        self.preferences.name.clone().unwrap_or_else(login_name)
    }

    pub fn filter(&self) -> Filter {
        let NetworkPreferences { group, port, protocol, .. } = self.preferences.network;
        Filter { group, port, protocol }
    }

    pub fn plan(&self, args: &Args) -> Result<Plan, Failure> {
        let strict = args.strict && !args.offline;
        // A strict node ignores the config's choices. Flags that ask the impossible are an error.
        let side = self.side_config(if strict { &args.preferences } else { &self.preferences })?;
        let side = SideConfig { is_on_screen: !args.headless, ..side };
        let maze = side.maze.clone().unwrap_or_else(|| Arc::new(Maze::classic()));
        if strict
            && (*maze != Maze::classic() || !side.goal.is_endless() || side.mode != Mode::Classic)
        {
            let what =
                "--maze, --mode and rounds need the side channel, which --strict does without";
            return Err(Failure::usage(Problem::new(what)));
        }
        args.spawn.map(|spawn| check_spawn(spawn, &maze)).transpose()?;

        let most_bots = self.protocol.seats() - 1;
        if let Some(bots) = args.bots.filter(|&bots| usize::from(bots) > most_bots) {
            let limit = format!("a {} match has room for {most_bots}", self.protocol.name());
            return Err(Failure::usage(Problem::invalid_value(bots, "--bots").because(limit)));
        }

        let seed = args.seed.unwrap_or_else(rand::random);
        let name = self.name();
        let opening = || args.offline.then(|| setup::opening(seed, &maze)).flatten();
        let room = (maze.floor().count() / CELLS_FOR_EACH_BOT).clamp(1, OFFLINE_BOTS.into());
        Ok(Plan {
            node: NodeConfig {
                spawn: args.spawn.or_else(opening),
                protocol: self.protocol,
                strict,
                side: Some(side),
                ..NodeConfig::new(&name, seed)
            },
            net: NetConfig {
                side_port: self.net.side_port.filter(|_| !strict),
                ..self.net.clone()
            },
            is_guest: false,
            company: 0,
            max_bots: u8::MAX,
            founds_at_once: args.offline,
            bots: args.bots.unwrap_or(if args.offline { room as u8 } else { 0 }),
            skill: self.preferences.skill.unwrap_or_default(),
        })
    }

    fn side_config(&self, chosen: &Preferences) -> Result<SideConfig, Failure> {
        Ok(SideConfig {
            maze: chosen.maze.as_deref().map(maze::load).transpose()?.map(Arc::new),
            goal: Goal {
                seconds: chosen.round_time.and_then(NonZeroU32::new),
                score: chosen.round_score.and_then(NonZeroU32::new),
            },
            is_goal_chosen: chosen.round_time.is_some(),
            mode: chosen.mode.unwrap_or_default(),
            is_mode_chosen: chosen.mode.is_some(),
            ..SideConfig::new(self.net.group, SystemTime::now())
        })
    }
}

/// The settings that were last changed in the menu, and the hints that are no longer needed.
fn saved_in_menu(args: &Args) -> (Preferences, Vec<String>) {
    let Some(path) = profile::saved_path() else { return Default::default() };
    let saved = profile::read_menu(&path, &config::menu_settings(args.config.as_deref()));
    let of_menu = Preferences {
        name: saved.name,
        theme: Saved::value(&saved.theme),
        color: Saved::value(&saved.color),
        pixels: Saved::value(&saved.pixels),
        reduced_motion: saved.reduced_motion,
        ..Preferences::default()
    };
    (of_menu, saved.learned)
}

fn check_spawn(spawn: Pose, maze: &Maze) -> Result<(), Failure> {
    let (width, height) = (maze.width(), maze.height());
    let cause = if spawn.cell.x >= width || spawn.cell.y >= height {
        format!("that is outside the maze, which is {width} x {height}")
    } else if !maze.is_open(spawn.cell) {
        "that cell is a wall".to_owned()
    } else {
        return Ok(());
    };
    Err(Failure::usage(Problem::invalid_value(spawn, "--spawn").because(cause)))
}

/// An environment variable, unless it is empty.
fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn login_name() -> String {
    ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(variable).unwrap_or("rat".to_owned())
}
