//! The mazes that charters have named.

use std::sync::Arc;

use super::Charter;
use crate::game::{Fingerprint, Maze};
use crate::util::queue::Bounded;

#[derive(Clone, Debug)]
pub struct Library {
    classic: Arc<Maze>,
    mazes: Bounded<(Fingerprint, Arc<Maze>), 16>,
}

impl Default for Library {
    fn default() -> Self {
        Self { classic: Arc::new(Maze::classic()), mazes: Bounded::default() }
    }
}

impl Library {
    pub fn classic(&self) -> &Arc<Maze> {
        &self.classic
    }

    pub fn find(&self, wanted: Fingerprint) -> Option<&Arc<Maze>> {
        self.mazes.iter().find_map(|(it, maze)| (*it == wanted).then_some(maze))
    }

    pub fn add(&mut self, maze: Arc<Maze>) {
        let fingerprint = Fingerprint::of(&maze);
        if self.find(fingerprint).is_none() {
            self.mazes.push((fingerprint, maze));
        }
    }

    /// A built-in maze need not be sent.
    pub fn add_built_in(&mut self, charter: &Charter) {
        if self.find(charter.maze).is_none()
            && let Some(maze) = Maze::built_in(charter.maze_name.as_str())
        {
            self.add(maze.into());
        }
    }
}
