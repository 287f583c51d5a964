//! The players whom we can hear, and who cannot hear us.

use super::{Game, GameEvent, PlayerId, Who};

/// More than anybody would want to read about.
const MAX_DEAF: usize = 16;

impl Game {
    pub fn deaf(&self) -> &[Who] {
        &self.deaf
    }

    /// Tells the player, unless that has been done.
    pub fn mark_deaf(&mut self, who: Who) {
        if self.deaf.len() < MAX_DEAF && self.deaf.iter().all(|known| known.id != who.id) {
            self.deaf.push(who);
            self.report(GameEvent::Deaf(who));
        }
    }

    pub fn clear_deaf(&mut self, hears_again: impl Fn(PlayerId) -> bool) {
        self.deaf.retain(|who| !hears_again(who.id));
    }
}

/// What [`GameEvent::Deaf`] means to the player `me`, with its likely cause.
pub fn advice_on_deafness(who: Who, me: PlayerId) -> String {
    if who.id == me {
        "Nothing reaches you. A firewall here may be dropping incoming UDP.".to_owned()
    } else {
        format!("{who} cannot hear you. A firewall there may be dropping incoming UDP.")
    }
}
