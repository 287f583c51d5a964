//! The players whose chat this screen does not show. Nobody else learns of it.

use crate::game::{PlayerId, Who};
use crate::node::Snapshot;
use crate::util::queue::Bounded;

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

/// The rival whose name starts with `name`, which is in lower case, or else why there is none.
pub fn find(name: &str, snapshot: &Snapshot) -> Result<Who, String> {
    let spelling = |who: &Who| who.name.as_str().to_lowercase();
    let mut fitting = candidates(snapshot);
    fitting.retain(|it| spelling(it).starts_with(name));
    if fitting.iter().any(|it| spelling(it) == name) {
        fitting.retain(|it| spelling(it) == name);
    }
    match fitting[..] {
        [who] => Ok(who),
        [] => Err(format!("Nobody here is called {name}.")),
        _ => Err(format!("Several names start with {name}. The menu can mute too.")),
    }
}
