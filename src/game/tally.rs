//! Each player's shots, tags and streaks in a round, as far as we have seen them.

use super::{GameEvent, PlayerId};
use crate::util::queue::Bounded;

/// One player's counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Figures {
    pub shots: u32,
    pub tags: u32,
    pub shields_broken: u32,
    /// How many tags the player has scored since it was last tagged.
    pub streak: u32,
    pub best_streak: u32,
    /// Who last tagged the player. It is cleared when the player tags that shooter in return.
    nemesis: Option<PlayerId>,
}

/// What is remarkable about a tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Feat {
    /// The shooter's streak, including this tag.
    pub streak: u32,
    /// The victim's streak, which this tag has ended.
    pub ended_streak: u32,
    /// The victim was the last player to tag the shooter, who had not yet paid that back.
    pub is_revenge: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally(Bounded<(PlayerId, Figures), 128>);

impl Figures {
    /// The share of shots that tagged a rat or broke a shield, in per cent. It is `None` if the
    /// player has not fired.
    pub fn accuracy(self) -> Option<u32> {
        let hits = self.tags.saturating_add(self.shields_broken);
        // We may have heard of a hit, but missed the news of its shot.
        let shots = self.shots.max(hits);
        let percent = (u64::from(hits) * 100).checked_div(shots.into())?;
        Some(percent as u32)
    }
}

impl Tally {
    pub fn get(&self, id: PlayerId) -> Figures {
        match self.0.iter().find(|(player, _)| *player == id) {
            Some(&(_, figures)) => figures,
            None => Figures::default(),
        }
    }

    /// Counts a shot or a tag. For a tag, it returns what is remarkable about that tag.
    pub fn handle_event(&mut self, event: GameEvent) -> Option<Feat> {
        match event {
            GameEvent::Shot { shooter, .. } => {
                let figures = self.entry(shooter.id);
                figures.shots = figures.shots.saturating_add(1);
                None
            }
            GameEvent::Tag { shooter, victim } => Some(self.count_tag(shooter.id, victim.id)),
            _ => None,
        }
    }

    fn count_tag(&mut self, shooter: PlayerId, victim: PlayerId) -> Feat {
        let loser = self.entry(victim);
        let ended_streak = std::mem::take(&mut loser.streak);
        loser.nemesis = Some(shooter);

        let winner = self.entry(shooter);
        winner.tags = winner.tags.saturating_add(1);
        winner.streak = winner.streak.saturating_add(1);
        winner.best_streak = winner.best_streak.max(winner.streak);

        let is_revenge = winner.nemesis == Some(victim);
        if is_revenge {
            winner.nemesis = None;
        }
        Feat { streak: winner.streak, ended_streak, is_revenge }
    }

    pub fn count_broken_shield(&mut self, shooter: PlayerId) {
        let figures = self.entry(shooter);
        figures.shields_broken = figures.shields_broken.saturating_add(1);
    }

    fn entry(&mut self, id: PlayerId) -> &mut Figures {
        let is_listed = self.0.iter().any(|(player, _)| *player == id);
        if !is_listed {
            self.0.push((id, Figures::default()));
        }

        let entry = self.0.iter_mut().find(|(player, _)| *player == id);
        let (_, figures) = entry.expect("it has just been added");
        figures
    }
}
