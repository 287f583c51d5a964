//! The durations that the specification gives, and one that follows from them. The missile's speed
//! is a rule of the game.

use std::time::Duration;

/// The waits after the first, second and third copy of a join, a leave or a claim.
pub const RETRY_WAITS: [Duration; 3] =
    [Duration::from_secs(1), Duration::from_secs(2), Duration::from_secs(4)];

/// The longest random wait after the first and the second RetryAnotherJoinInProgress.
pub const BUSY_WAITS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(4)];

/// How long a joiner holds the join lock and a leaver is still answered: the sum of their own retries.
pub const HANDSHAKE: Duration = Duration::from_secs(7);

/// The longest gap between two LocationStatus messages.
pub const HEARTBEAT: Duration = Duration::from_secs(1);

/// A peer that sends no LocationStatus for this long has failed.
pub const PEER_TIMEOUT: Duration = Duration::from_secs(10);

/// A rat that has missed two heartbeats may have gone.
pub const SUSPECT: Duration = Duration::from_millis(2500);
