//! The players whose chat this screen does not show. Nobody else learns of it.

use crate::game::{PlayerId, Who};
use crate::node::Snapshot;
use crate::queue::Bounded;

#[derive(Clone, Debug, Default)]
pub struct Muted(Bounded<PlayerId, 128>);

impl Muted {
    pub fn contains(&self, id: PlayerId) -> bool {
        self.0.iter().any(|it| *it == id)
    }

    pub fn set(&mut self, id: PlayerId, is_muted: bool) {
        self.0.retain(|it| *it != id);
        if is_muted {
            self.0.push(id);
        }
    }
}

/// Those who can be muted. A name that ends as a bot's does is no proof that it is one.
pub fn candidates(snapshot: &Snapshot) -> Vec<Who> {
    let mut rivals = Vec::from_iter(snapshot.rivals.iter().map(|it| it.who));
    rivals.sort_by_key(|it| it.name.is_bot());
    rivals
}

/// If `line` is `/mute NAME` or `/unmute NAME`: who and which, or else what is wrong with it.
pub fn parse(line: &str, snapshot: &Snapshot) -> Option<Result<(Who, bool), String>> {
    let line = line.trim().to_lowercase();
    let (command, name) = line.split_once(' ').map_or((&*line, ""), |(it, name)| (it, name.trim()));
    let is_muted = [("/mute", true), ("/unmute", false)].into_iter().find(|it| it.0 == command)?.1;
    let spelling = |who: &Who| who.name.as_str().to_lowercase();
    let mut fitting = candidates(snapshot);
    fitting.retain(|it| spelling(it).starts_with(name));
    if fitting.iter().any(|it| spelling(it) == name) {
        fitting.retain(|it| spelling(it) == name);
    }
    Some(match fitting[..] {
        _ if name.is_empty() => Err(format!("Say whom: {command} NAME")),
        [who] => Ok((who, is_muted)),
        [] => Err(format!("Nobody here is called {name}.")),
        _ => Err(format!("Several names start with {name}. The menu can mute too.")),
    })
}
