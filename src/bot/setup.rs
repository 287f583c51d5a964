//! Naming a new bot, and choosing where it comes on.

use std::sync::Arc;

use rand::SeedableRng;
use rand::seq::IteratorRandom;

use crate::game::{Direction, Maze, Name, Pose, Rng};
use crate::node::{NodeConfig, Snapshot};
use crate::protocol::side::SideConfig;

const NAMES: [&str; 12] = [
    "Whiskers", "Nibbles", "Scratch", "Squeak", "Gnaw", "Cheddar", "Blink", "Scurry", "Twitch",
    "Crumb", "Iris", "Squint",
];
/// Near enough to see that it is a rat, and far enough for a fair first shot.
const ENTRANCE: usize = 5;

/// A bot with a name that nobody in `view` or `on_the_way` has. The same `seed` gives the same bot.
pub fn recruit(
    seed: u64,
    view: &Snapshot,
    on_the_way: &[Name],
    side: Option<SideConfig>,
) -> NodeConfig {
    let numbers = [String::new()].into_iter().chain((2..).map(|number| format!(" {number}")));
    let mut names = numbers
        .flat_map(|number| NAMES.map(|it| Name::new(&format!("{it}{number}{}", Name::BOT_MARK))));
    let is_free =
        |name: &Name| !on_the_way.contains(name) && view.players().all(|it| it.who.name != *name);
    let name = names.find(is_free).expect("the names never end");
    // A lone player wants a fight now, so the first bot comes on nearby.
    let is_first = view.rivals.is_empty() && on_the_way.is_empty();
    let spawn = if is_first { entrance(&view.maze, view.pose) } else { None };
    let side = side.map(|side| SideConfig { maze: Some(Arc::clone(&view.maze)), ..side });
    NodeConfig { spawn, protocol: view.protocol, side, ..NodeConfig::new(name.as_str(), seed) }
}

/// A start with a view, for a match that is all about its first moments.
pub fn opening(seed: u64, maze: &Maze) -> Option<Pose> {
    let poses = maze.floor().flat_map(|cell| Direction::ALL.map(|facing| Pose { cell, facing }));
    poses
        .filter(|&pose| maze.line(pose).count() > ENTRANCE + 1)
        .choose(&mut Rng::seed_from_u64(seed))
}

/// Down the player's corridor with its back turned, or else a few steps round a corner.
fn entrance(maze: &Maze, player: Pose) -> Option<Pose> {
    let ahead = maze.line(player).take(ENTRANCE + 1).skip(2).last();
    let nearby = || maze.spread(player.cell).find(|&(_, steps)| steps == 3).map(|(cell, _)| cell);
    Some(Pose { cell: ahead.or_else(nearby)?, facing: player.facing })
}
