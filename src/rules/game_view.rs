//! How the rules meet a player's game: they read a [`GameView`], and give [`GameOrders`].
//!
//! The rules never hold the game itself. So if the view has not changed, the node knows that the
//! rules have nothing new to look at, and can skip an update.

use crate::game::{Cell, Departure, Game, PlayerId, Who};

/// All that the rules may know of a player's game.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GameView {
    pub me: Who,
    pub score: i32,
    pub cell: Cell,
    pub times_tagged: u32,
    /// How many tags we have scored in this round.
    pub tags: u16,
    /// Each rival, with its score.
    pub rivals: Vec<(Who, i32)>,
    /// How the last rival to go has gone: with a goodbye, or by falling silent.
    pub last_departure: Option<Departure>,
    pub nearest_enemy: Option<PlayerId>,
    /// Whether our rat sees an enemy, or an enemy sees our rat.
    pub meets_enemy: bool,
}

impl GameView {
    pub fn of(game: &Game) -> Self {
        let own = game.pose();
        let nearest = game.enemies().min_by_key(|(_, enemy)| enemy.cell.distance(own.cell));
        let meets_enemy = game.enemies().any(|(_, enemy)| {
            game.maze.is_in_sight(own, enemy.cell) || game.maze.is_in_sight(enemy, own.cell)
        });
        Self {
            me: game.me,
            score: game.score(),
            cell: own.cell,
            times_tagged: game.times_tagged,
            tags: game.tags,
            rivals: game.rivals.iter().map(|rival| (rival.who, rival.score)).collect(),
            last_departure: game.last_departure,
            nearest_enemy: nearest.map(|(id, _)| id),
            meets_enemy,
        }
    }
}

/// What the rules want of a player's game after one update.
#[derive(Clone, Copy, Debug, Default)]
pub struct GameOrders {
    /// Our rat is to move to its starting place for the round with this number.
    pub new_place: Option<u32>,
    /// We are entering a round, so the game is to drop its earlier score and missiles.
    pub enters_round: bool,
    /// Whether play is to stand still. With `None`, the game stays paused or running as it is.
    pub is_paused: Option<bool>,
    /// The points that our rat has just earned on the marker.
    pub points: i32,
}

impl GameOrders {
    pub fn carry_out(self, game: &mut Game) {
        if let Some(round_number) = self.new_place {
            game.deal_again(round_number);
        }
        if self.enters_round {
            game.enter_round();
        }
        if let Some(is_paused) = self.is_paused {
            game.set_paused(is_paused);
        }
        if self.points != 0 {
            game.score_points(self.points);
        }
    }
}
