//! Choosing by itself whose eyes a spectator looks through.

use std::time::{Duration, Instant};

use crate::game::PlayerId;
use crate::observer::{Observer, Rat};

/// A shorter shot cannot be taken in.
const SHORTEST_SHOT: Duration = Duration::from_secs(3);
/// The picture stays with a fight for this long after it, so that its end is seen.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Debug, Default)]
pub struct Director {
    chosen: Option<PlayerId>,
    /// When the shot began, and when it last had action in it.
    shot: Option<(Instant, Instant)>,
}

impl Director {
    /// `None` is the whole maze, which is shown while nobody has an enemy in sight.
    pub fn choose(&mut self, observer: &Observer, now: Instant) -> Option<PlayerId> {
        let scenes = || {
            observer.playing().filter_map(|rat| Some((excitement(observer, rat, now)?, rat.who.id)))
        };
        if let Some((began, last_action)) = &mut self.shot {
            if scenes().any(|it| Some(it.1) == self.chosen) {
                *last_action = now;
            }
            // A replay can go back in time.
            if *began <= now && (now < *began + SHORTEST_SHOT || now < *last_action + LINGER) {
                return self.chosen;
            }
        }
        let best = scenes().max().map(|it| it.1);
        if std::mem::replace(&mut self.chosen, best) != best {
            self.shot = Some((now, now));
        }
        self.chosen
    }
}

/// The nearer the enemy, the better; and best with a missile on its way.
fn excitement(observer: &Observer, rat: &Rat, now: Instant) -> Option<u16> {
    let (maze, eye) = (observer.maze()?, rat.pose?);
    let enemies =
        observer.playing().filter(|it| observer.state.lineup.can_tag(rat.who.id, it.who.id));
    let seen = enemies
        .filter_map(|it| it.pose)
        .filter(|it| maze.is_open(eye.cell) && maze.is_in_sight(eye, it.cell));
    let distance = seen.map(|it| it.cell.distance(eye.cell)).min()?;
    Some(200 - distance + 20 * u16::from(rat.missile(now, maze).is_some()))
}
