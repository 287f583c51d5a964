//! The first steps, taught one at a time. A hint goes for good once its key has been used.

use crate::game::Side::{Left, Right};
use crate::node::Command::{self, Back, Fire, Forward, Peek, Turn};

/// Each lesson's name in the saved file, its commands, and its words.
const LESSONS: [(&str, &[Command], &str); 4] = [
    ("fire", &[Fire], "to fire"),
    ("walk", &[Forward, Back], "to walk"),
    ("turn", &[Turn(Left), Turn(Right)], "to turn"),
    ("peek", &[Peek(Left), Peek(Right)], "to peek round a corner"),
];

/// Those that are still to be learned.
#[derive(Clone, Debug, Default)]
pub struct Lessons(Vec<(&'static str, &'static [Command], &'static str)>);

impl Lessons {
    pub fn without(learned: &[String]) -> Self {
        Self(LESSONS.into_iter().filter(|it| learned.iter().all(|name| name != it.0)).collect())
    }

    /// Firing comes first while there is a rat to fire at, and otherwise last.
    pub fn current(&self, has_target: bool) -> Option<(&'static [Command], &'static str)> {
        let fits = |&&(_, commands, _): &&(_, &[Command], _)| has_target || commands != [Fire];
        self.0.iter().find(fits).or(self.0.first()).map(|&(_, commands, words)| (commands, words))
    }

    /// Gives the name of the lesson that `command` completes.
    pub fn practise(&mut self, command: Command) -> Option<&'static str> {
        self.0.extract_if(.., |it| it.1.contains(&command)).next().map(|it| it.0)
    }
}
