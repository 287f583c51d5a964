//! The protocols' own game. The other modes say only how they differ from it.

use super::Definition;

pub const CLASSIC: Definition = Definition {
    name: "classic",
    summary: "Every rat for itself.",
    has_teams: false,
    can_tag: |_, _| true,
    marker: |_, _, _| None,
    time_per_point: None,
    ends_round: |goal, score| goal.score.is_some_and(|it| i64::from(score) >= it.get().into()),
};
