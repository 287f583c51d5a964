//! The subcommands.

use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Subcommand;

use super::values::{parse_listen, parse_round_time, parse_size};
use crate::pacman::command::PacmanTool;

#[derive(Clone, Debug, Subcommand)]
pub enum Tool {
    /// Play on the LAN, as with no command at all
    Play,
    /// Play in a friend's match: by its invite's code, or by the friend's address
    Join {
        /// Six words; or a name or an IPv4 address, perhaps with :PORT, which is the friend's --port
        #[arg(value_name = "CODE|HOST", required = true)]
        target: Vec<String>,
    },
    /// Let friends play with nothing but ssh
    Serve(Serve),
    /// Play ten short stages against bots, each harder than the last
    Ladder {
        /// From 1 to 10 [default: choose on the ladder's screen]
        #[arg(value_parser = clap::value_parser!(u8).range(1..=10))]
        stage: Option<u8>,
    },
    /// Show your tags, accuracy, rivals and progress on the ladder
    Stats {
        /// Print one line of JSON
        #[arg(long)]
        json: bool,
    },
    /// List the matches on the LAN, with their players and scores
    Find {
        /// Print one line of JSON for each match
        #[arg(long)]
        json: bool,
    },
    /// Show a match from above, without taking a seat
    Watch {
        /// An invite's code [default: a match on the LAN]
        code: Vec<String>,
    },
    /// Play a recording; into a pipe, just its final scores
    Replay {
        /// A pcap or pcapng capture
        file: PathBuf,
        /// Print how the match ended, as one line of JSON
        #[arg(long)]
        json: bool,
    },
    /// Decode each datagram, or referee a match
    Inspect(Inspect),
    /// See the protocol at work, between two nodes on a simulated network
    Lab {
        /// join, tag, lag, sleep, split or mapan [default: list the scenes]
        scene: Option<String>,
    },
    /// Play two-player Pacman: two mazes joined by a tunnel [default: host]
    Pacman {
        #[command(subcommand)]
        role: Option<PacmanTool>,
    },
    /// Find out why players cannot see each other
    Doctor {
        /// Check the relay for invites instead, as --relay does. This contacts the internet
        #[arg(long)]
        internet: bool,
    },
    /// List, show, check and generate mazes [default: list]
    Maze {
        #[command(subcommand)]
        tool: Option<MazeTool>,
    },
    /// Print a commented default config file
    Config {
        /// Print where the file belongs instead
        #[arg(long)]
        path: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Clone, Debug, clap::Args)]
pub struct Serve {
    /// Where to listen; a port alone means all addresses
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "2222", value_parser = parse_listen)]
    pub listen: SocketAddr,
    /// Seat guests in the LAN's match, instead of in public rooms
    #[arg(long)]
    pub lan: bool,
    /// Seat guests in the invited match of this code; --invite founds one
    #[arg(long, value_name = "CODE", conflicts_with = "lan")]
    pub join: Option<String>,
    /// The server's private key; it is made if it is missing [default: in the state folder]
    #[arg(long, value_name = "FILE")]
    pub host_key: Option<PathBuf>,
    /// Admit only the public keys in this file [default: anybody]
    #[arg(long, value_name = "FILE")]
    pub authorized_keys: Option<PathBuf>,
    /// Remember guests by their keys in this file, with their scores and settings
    #[arg(long, value_name = "FILE")]
    pub scores: Option<PathBuf>,
    /// The kB a second that a guest may be sent; 0 is no limit [default: 50 to 100, by its window]
    #[arg(long, value_name = "KB")]
    pub bandwidth: Option<u32>,
    /// The most connections in all
    #[arg(long, value_name = "N", default_value = "512")]
    pub max_connections: NonZeroUsize,
    /// The most connections from one address
    #[arg(long, value_name = "N", default_value = "128")]
    pub max_per_address: NonZeroUsize,
    /// End the game of a guest who presses no key for this long; 0 is never
    #[arg(long, value_name = "TIME", default_value = "10m", value_parser = parse_round_time)]
    pub idle_time: u32,
}

#[derive(Clone, Debug, clap::Args)]
pub struct Inspect {
    /// A pcap or pcapng capture, or - for stdin [default: listen to the network]
    pub file: Option<PathBuf>,
    /// Print JSON Lines
    #[arg(long)]
    pub json: bool,
    /// Print each player's figures and each departure from the specification, at the end or at Ctrl-C
    #[arg(long)]
    pub report: bool,
}

#[derive(Clone, Debug, Subcommand)]
pub enum MazeTool {
    /// List the built-in mazes
    List,
    /// Draw a maze; into a pipe, just its rows in # and .
    Show {
        #[arg(value_name = "NAME|FILE")]
        choice: PathBuf,
    },
    /// Say how a maze file is read, or name the line and column of a mistake
    Check { file: PathBuf },
    /// Print a new maze, with loops and no dead ends
    Generate {
        /// From 5x5 to 64x64
        #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "31x17", value_parser = parse_size)]
        size: (usize, usize),
        /// The same size and seed give the same maze [default: random]
        #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
        seed: Option<u64>,
    },
}
