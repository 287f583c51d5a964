//! The durations that the specification gives, and [`SUSPECT`], which follows from them. The
//! missile's speed is not here, because it is a rule of the game.

use std::time::Duration;

/// How long we wait for an answer after the first, second and third copy of a request. Requests to
/// join, to leave and to confirm a tag all follow this exponential backoff.
pub const RETRY_WAITS: [Duration; 3] =
    [Duration::from_secs(1), Duration::from_secs(2), Duration::from_secs(4)];

/// A searcher that gets a RetryAnotherJoinInProgress waits for a random time before it asks again.
/// These are the upper limits of its first and its second wait.
pub const BUSY_WAITS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(4)];

/// The longest that a handshake can last, which is the sum of [`RETRY_WAITS`]. A joiner holds the
/// join lock for this long, and a leaver's repeated goodbyes are answered for this long.
pub const HANDSHAKE: Duration = Duration::from_secs(7);

/// The longest gap between two LocationStatus messages.
pub const HEARTBEAT: Duration = Duration::from_secs(1);

/// A peer that sends no LocationStatus for this long has failed.
pub const PEER_TIMEOUT: Duration = Duration::from_secs(10);

/// A rat that has been silent for this long has missed two heartbeats, and may have gone.
pub const SUSPECT: Duration = Duration::from_millis(2500);
