//! Whole players for tests, on any terminal and on a network in memory.

use std::net::SocketAddrV4;
use std::time::SystemTime;

use super::Options;
use crate::bot::Skill;
use crate::game::{Direction, Pose};
use crate::net::{Hub, NetConfig, Network, Reach};
use crate::node::NodeConfig;
use crate::play::{self, Plan};
use crate::protocol::side::SideConfig;
use crate::protocol::{Outcome, ggmp, ratpack};
use crate::terminal::Device;

pub fn net() -> NetConfig {
    let group = SocketAddrV4::new(ratpack::GROUP, ratpack::PORT);
    NetConfig { group, side_port: Some(ggmp::PORT), interface: None, ttl: 0 }
}

/// A player with no bots, who founds its match at once.
pub fn plan_for(name: &str) -> Plan {
    let side = SideConfig::new(net().group, SystemTime::now());
    Plan {
        node: NodeConfig { side: Some(side), ..NodeConfig::new(name, 1) },
        net: net(),
        founds_at_once: true,
        bots: 0,
        company: 0,
        max_bots: 7,
        is_guest: false,
        skill: Skill::Easy,
    }
}

/// Alone, at the start of the long corridor.
#[cfg_attr(not(feature = "ssh"), expect(dead_code))]
pub fn play_on<D: Device>(terminal: D) -> impl Future<Output = Outcome> + use<D> {
    play_in(&Hub::new(net(), Reach::Offline), "Alice", Pose::new(3, 6, Direction::North), terminal)
}

/// The screen runs when this is spawned.
pub fn play_in<D: Device>(
    hub: &Hub,
    name: &str,
    spawn: Pose,
    terminal: D,
) -> impl Future<Output = Outcome> + use<D> {
    let mut plan = plan_for(name);
    plan.node.spawn = Some(spawn);
    let (player, mut controls) =
        play::RunningPlayer::start(plan, Network::Memory(hub.clone()), None).unwrap();
    async move {
        super::run(terminal, &mut controls, Options::default(), std::future::pending::<()>())
            .await
            .unwrap();
        player.finish().await.unwrap()
    }
}
