//! The mazes that charters have named.

use std::sync::Arc;

use super::Charter;
use crate::game::{Fingerprint, Maze};
use crate::util::queue::Bounded;

/// Finds a maze by its fingerprint. A charter carries only that fingerprint and the maze's name,
/// while the maze itself travels separately.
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
        let (_, maze) = self.mazes.iter().find(|(fingerprint, _)| *fingerprint == wanted)?;
        Some(maze)
    }

    pub fn add(&mut self, maze: Arc<Maze>) {
        let fingerprint = Fingerprint::of(&maze);
        if self.find(fingerprint).is_none() {
            self.mazes.push((fingerprint, maze));
        }
    }

    /// Adds the built-in maze with the name that `charter` gives, if there is such a maze. Then
    /// nobody needs to send us that maze.
    pub fn add_built_in(&mut self, charter: &Charter) {
        if self.find(charter.maze).is_none()
            && let Some(maze) = Maze::built_in(charter.maze_name.as_str())
        {
            self.add(maze.into());
        }
    }
}
