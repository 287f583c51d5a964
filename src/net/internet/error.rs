//! Why an invite does not work.

#[derive(Debug, thiserror::Error)]
pub enum InviteError {
    #[error("{0}")]
    Invalid(String),
    #[error("cannot open a socket: {0}")]
    Bind(#[from] iroh::endpoint::BindError),
    #[error("the relay {0} cannot be reached; check your connection, or name another with --relay")]
    NoRelay(String),
    #[error(
        "no match answers to this code; it has ended, a word is wrong, or your friend uses another --relay"
    )]
    NoMatch,
    #[error("the match has answered, but none of its players can be reached")]
    NoMember,
}
