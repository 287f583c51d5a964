//! An error in words for the user.

use std::fmt::{self, Display};

/// What failed, perhaps why, and perhaps what to do about it. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Problem {
    pub what: String,
    pub cause: Option<String>,
    pub hint: Option<String>,
}

impl Problem {
    pub fn new(what: impl Display) -> Self {
        Self { what: what.to_string(), cause: None, hint: None }
    }

    pub fn invalid_value(value: impl Display, flag: impl Display) -> Self {
        Self::new(format!("invalid value '{value}' for '{flag}'"))
    }

    pub fn because(self, cause: impl Display) -> Self {
        Self { cause: Some(cause.to_string()), ..self }
    }

    pub fn hint(self, hint: impl Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }

    /// Makes this the cause of a larger failure, which takes over the hint.
    pub fn context(mut self, what: impl Display) -> Self {
        Self { hint: self.hint.take(), ..Self::new(what) }.because(self)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)?;
        self.cause.iter().try_for_each(|cause| write!(f, ": {cause}"))?;
        self.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}
