//! Each player's shots, tags and streaks in a round, as far as we have seen them.

use super::{GameEvent, PlayerId};
use crate::util::queue::Bounded;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Figures {
    pub shots: u32,
    pub tags: u32,
    pub shields_broken: u32,
    /// Tags since it was last tagged.
    pub streak: u32,
    pub best_streak: u32,
    /// Who last tagged it, until it has paid that back.
    nemesis: Option<PlayerId>,
}

/// What is worth saying of a tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Feat {
    pub streak: u32,
    pub ended_streak: u32,
    pub is_revenge: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally(Bounded<(PlayerId, Figures), 128>);

impl Figures {
    /// The share of shots that tagged a rat or broke a shield, in per cent. The shot behind a hit
    /// may have been missed.
    pub fn accuracy(self) -> Option<u32> {
        let hits = self.tags.saturating_add(self.shields_broken);
        let percent = (u64::from(hits) * 100).checked_div(self.shots.max(hits).into())?;
        Some(percent as u32)
    }
}

impl Tally {
    pub fn get(&self, id: PlayerId) -> Figures {
        self.0.iter().find(|it| it.0 == id).map(|it| it.1).unwrap_or_default()
    }

    pub fn handle_event(&mut self, event: GameEvent) -> Option<Feat> {
        match event {
            GameEvent::Shot { shooter, .. } => {
                let figures = self.entry(shooter.id);
                figures.shots = figures.shots.saturating_add(1);
                None
            }
            GameEvent::Tag { shooter, victim } => {
                let loser = self.entry(victim.id);
                let ended_streak = std::mem::take(&mut loser.streak);
                loser.nemesis = Some(shooter.id);
                let winner = self.entry(shooter.id);
                (winner.tags, winner.streak) =
                    (winner.tags.saturating_add(1), winner.streak.saturating_add(1));
                winner.best_streak = winner.best_streak.max(winner.streak);
                let is_revenge = winner.nemesis.take_if(|it| *it == victim.id).is_some();
                Some(Feat { streak: winner.streak, ended_streak, is_revenge })
            }
            _ => None,
        }
    }

    pub fn count_broken_shield(&mut self, shooter: PlayerId) {
        let figures = self.entry(shooter);
        figures.shields_broken = figures.shields_broken.saturating_add(1);
    }

    fn entry(&mut self, id: PlayerId) -> &mut Figures {
        if self.0.iter().all(|it| it.0 != id) {
            self.0.push((id, Figures::default()));
        }
        &mut self.0.iter_mut().find(|it| it.0 == id).expect("it has just been added").1
    }
}
