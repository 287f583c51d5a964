//! Founding a server's invited match for a friend who comes before any guest.
//!
//! A match's settings live only in its players, and the server itself does not play. A friend who
//! found the room empty would found a match with its own defaults. So the server starts a player
//! that founds the match, lets the friend in, and leaves. This works with every release of the game.

use std::time::Duration;

use tokio::time::{sleep, timeout};
use tracing::warn;

use super::config::Config;
use crate::game::Name;
use crate::net::{Hub, Network};
use crate::node::Command;
use crate::node::task::Request;
use crate::play::{Plan, RunningPlayer};

/// Longer than any search, so the friend has come in or has given up by then.
const PATIENCE: Duration = Duration::from_secs(10);
/// A friend whose first beacons were lost gets a few more, and with them the settings.
const LINGERING: Duration = Duration::from_secs(1);

/// Ends when the founder has left again.
pub async fn found_for_friend(config: &Config, hub: Hub) {
    // As a bot, it is never the leader, and calls no player back to the window.
    let name = Name::new(&format!("Server{}", Name::BOT_MARK));
    let plan = Plan { founds_at_once: true, company: 0, ..config.plan_for(name) };
    let (player, mut controls) = match RunningPlayer::start(plan, Network::Memory(hub), None) {
        Ok(started) => started,
        Err(error) => return warn!("cannot found the invited match: {error}"),
    };
    let has_friend = controls.handle.view.wait_for(|snapshot| !snapshot.rivals.is_empty());
    if timeout(PATIENCE, has_friend).await.is_ok() {
        sleep(LINGERING).await;
    }
    let _ = controls.handle.requests.send(Request::Command(Command::Leave)).await;
    let _ = player.finish().await;
}
