//! The flags that subcommands share, in groups, and which groups each subcommand heeds.

use clap::{Arg, ValueEnum};

/// A flag of [`Args`](super::Args). A variant's name in kebab case is the flag's long name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Flag {
    Ascii,
    Bell,
    Bots,
    Color,
    Config,
    Force,
    Group,
    Headless,
    Interface,
    Invite,
    Layout,
    Log,
    Maze,
    Mode,
    Name,
    Offline,
    Pixels,
    Port,
    Protocol,
    Record,
    ReducedMotion,
    Relay,
    RelayCert,
    RoundScore,
    RoundTime,
    Seed,
    SidePort,
    Skill,
    Spawn,
    Strict,
    Theme,
    Ttl,
}

impl Flag {
    pub fn of(argument: &Arg) -> Option<Self> {
        Self::from_str(argument.get_long()?, false).ok()
    }
}

/// A subcommand of [`Tool`](super::Tool), as it is known before its own arguments are parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Scope {
    Play,
    Join,
    Serve,
    Ladder,
    Stats,
    Find,
    Watch,
    Replay,
    Inspect,
    /// `inspect` with a file needs no network.
    #[value(name = "inspect FILE")]
    InspectFile,
    Lab,
    Pacman,
    Doctor,
    Maze,
    Config,
    Completions,
    Man,
}

type Group = &'static [Flag];

const FILES: Group = &[Flag::Config, Flag::Log];
const LAN: Group =
    &[Flag::Protocol, Flag::Group, Flag::Port, Flag::SidePort, Flag::Interface, Flag::Ttl];
const RELAY: Group = &[Flag::Relay, Flag::RelayCert];
/// What every screen needs to know of the terminal.
const TERMINAL: Group = &[Flag::Color, Flag::Ascii, Flag::ReducedMotion];
const VIEW: Group = &[Flag::Theme, Flag::Pixels];
const PLAYER: Group = &[Flag::Name, Flag::Layout, Flag::Bell, Flag::Seed];
const RECORD: Group = &[Flag::Record, Flag::Force];
const MATCH: Group = &[
    Flag::Bots,
    Flag::Skill,
    Flag::Maze,
    Flag::Mode,
    Flag::RoundTime,
    Flag::RoundScore,
    Flag::Spawn,
];

impl Scope {
    pub fn named(subcommand: &str) -> Option<Self> {
        Self::from_str(subcommand, false).ok()
    }

    /// Such a subcommand takes the flags of play after its name too, and refuses those that it does not heed.
    pub fn is_playing(self) -> bool {
        matches!(self, Self::Play | Self::Join | Self::Serve | Self::Ladder)
    }

    pub fn heeds(self, flag: Flag) -> bool {
        self.groups().iter().any(|group| group.contains(&flag))
    }

    fn groups(self) -> &'static [Group] {
        const WAYS_TO_PLAY: Group = &[Flag::Headless, Flag::Invite, Flag::Offline, Flag::Strict];
        match self {
            Self::Play => &[FILES, PLAYER, MATCH, TERMINAL, VIEW, LAN, RELAY, RECORD, WAYS_TO_PLAY],
            Self::Join => {
                &[FILES, PLAYER, MATCH, TERMINAL, VIEW, LAN, RELAY, RECORD, &[Flag::Headless]]
            }
            Self::Serve => {
                &[FILES, MATCH, LAN, RELAY, &[Flag::Invite, Flag::Theme, Flag::ReducedMotion]]
            }
            Self::Ladder => &[FILES, PLAYER, TERMINAL, VIEW, &[Flag::Spawn]],
            Self::Find => &[FILES, LAN],
            Self::Watch => &[FILES, TERMINAL, VIEW, LAN, RELAY, RECORD, &[Flag::Maze]],
            Self::Replay => &[TERMINAL, VIEW, &[Flag::Config, Flag::Maze, Flag::Port]],
            Self::Inspect => &[FILES, LAN, RECORD, &[Flag::Maze]],
            Self::InspectFile => &[&[Flag::Maze, Flag::Port]],
            Self::Lab => &[TERMINAL, &[Flag::Config, Flag::Theme, Flag::Layout]],
            Self::Pacman => {
                &[TERMINAL, &[Flag::Config, Flag::Layout, Flag::Port, Flag::Interface, Flag::Seed]]
            }
            Self::Doctor => &[FILES, LAN, RELAY],
            Self::Stats | Self::Maze | Self::Config | Self::Completions | Self::Man => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn each_subcommand_has_a_scope_and_play_heeds_each_flag() {
        let command = crate::cli::Args::command();
        for subcommand in command.get_subcommands() {
            assert!(Scope::named(subcommand.get_name()).is_some(), "{}", subcommand.get_name());
        }
        for argument in command.get_arguments() {
            assert!(Flag::of(argument).is_some_and(|flag| Scope::Play.heeds(flag)), "{argument:?}");
        }
        assert_eq!(command.get_arguments().count(), Flag::value_variants().len());
    }
}
