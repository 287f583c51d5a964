//! Why an invite does not work.

use crate::problem::Problem;

#[derive(Debug, thiserror::Error)]
pub enum InviteError {
    /// The code or a flag is wrong.
    #[error(transparent)]
    Invalid(Problem),
    #[error(transparent)]
    Unreachable(Problem),
}

impl From<iroh::endpoint::BindError> for InviteError {
    fn from(error: iroh::endpoint::BindError) -> Self {
        Self::Unreachable(Problem::new("cannot open a socket").because(error))
    }
}
