//! What whoever runs the server has decided.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::authorized_keys::AuthorizedKeys;
use super::keys::HostKeys;
use super::scores::Scores;
use crate::appearance::Appearance;
use crate::game::Name;
use crate::net::Hub;
use crate::play::Plan;

#[derive(Debug)]
pub struct Config {
    pub host_keys: HostKeys,
    /// Without a list, anybody may enter.
    pub authorized_keys: Option<AuthorizedKeys>,
    /// For every guest, but for its name and seed.
    pub plan: Plan,
    /// But for what depends on the guest's terminal.
    pub appearance: Appearance,
    /// The LAN's match takes the place of the public rooms.
    pub is_on_lan: bool,
    /// An invited match, which is the first public room.
    pub invited: Option<Hub>,
    /// That match is the server's own, and not one that it has joined.
    pub has_invited: bool,
    pub scores: Option<Arc<Scores>>,
    pub max_connections: usize,
    pub max_per_address: usize,
    /// For each guest, in kB a second. 0 is no limit, and by default it depends on the window.
    pub bandwidth: Option<u32>,
    pub idle_time: Duration,
}

impl Config {
    /// For a player who comes now, and stays out of the maze until its first key.
    pub fn plan_for(&self, name: Name) -> Plan {
        let mut plan = self.plan.clone();
        plan.node.name = name;
        plan.node.seed = rand::random();
        plan.node.starts_absent = true;
        if let Some(side) = &mut plan.node.side {
            side.started = SystemTime::now();
        }
        plan
    }
}
