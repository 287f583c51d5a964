//! An error that is worded for the user to read.

use std::fmt::{self, Display};

/// What failed, perhaps why, and perhaps what to do about it.
///
/// A problem is displayed as one line: `what: cause; hint`.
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

    /// Makes this problem the cause of the larger failure `what`. The hint moves to the new
    /// problem.
    pub fn context(mut self, what: impl Display) -> Self {
        let hint = self.hint.take();
        Self { hint, ..Self::new(what) }.because(self)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)?;
        if let Some(cause) = &self.cause {
            write!(f, ": {cause}")?;
        }
        if let Some(hint) = &self.hint {
            write!(f, "; {hint}")?;
        }
        Ok(())
    }
}
