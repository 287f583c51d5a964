//! Networks that do not carry multicast, on virtual time.

use std::time::Duration;

use crate::support::sim::{LinkQuality, Sim, millis, secs, seeds};
use mazewar::{Command, Maze, Protocol, SideEvent};

const PROTOCOLS: [Protocol; 2] = [Protocol::Ratpack, Protocol::Mapan];

fn stage(seed: u64, protocol: Protocol, quality: LinkQuality) -> Sim {
    let mut sim = Sim::new(seed, quality);
    (sim.protocol, sim.has_meshes) = (protocol, true);
    sim
}

fn join(sim: &mut Sim, host: usize) -> Duration {
    let config = sim.config(false);
    sim.join(config, host);
    sim.within(secs(2), Sim::is_one_match)
}

#[test]
fn on_a_healthy_lan_a_mesh_sends_only_its_announcements() {
    for protocol in PROTOCOLS {
        let mut sim = stage(1, protocol, LinkQuality::LAN);
        sim.gather(5);
        sim.run_for(secs(10));
        sim.press(1, Command::Leave);
        sim.hosts[2].has_crashed = true;
        sim.start_rat(false);
        sim.run_for(secs(30));
        let announcements = (sim.now() - millis(100)).as_millis() as usize / 1500 + 1;
        assert_eq!(sim.hosts[0].audit.mesh_datagrams, announcements);
        assert!(sim.hosts.iter().all(|it| it.audit.mesh_datagrams <= announcements));
    }
}

#[test]
fn players_meet_where_multicast_is_dropped_both_ways_or_one() {
    let mut slowest = Duration::ZERO;
    for (seed, protocol) in (0..60).zip(PROTOCOLS.into_iter().cycle()) {
        for cuts in [&[(0, 1), (1, 0)][..], &[(0, 1)], &[(1, 0)]] {
            let mut sim = stage(seed, protocol, LinkQuality::CROWDED_WIFI);
            sim.network.multicast_cuts = cuts.to_vec();
            sim.start_rat(false);
            sim.run_for(millis(seed * 200));
            sim.start_rat(false);
            slowest = slowest.max(sim.within(secs(15), Sim::is_one_match));
        }
    }
    println!("without multicast: {slowest:?}");
}

#[test]
fn players_meet_where_broadcast_too_is_dropped_one_way() {
    for protocol in PROTOCOLS {
        let mut sim = stage(1, protocol, LinkQuality::LAN);
        (sim.network.multicast_cuts, sim.network.broadcast_cuts) = (vec![(0, 1)], vec![(0, 1)]);
        (0..2).for_each(|_| _ = sim.start_rat(false));
        sim.within(secs(15), Sim::is_one_match);
    }
}

#[test]
fn unicast_takes_over_when_multicast_fails_and_stops_when_it_is_back() {
    let mut sim = stage(1, Protocol::Ratpack, LinkQuality::LAN);
    sim.gather(2);
    sim.network.multicast_cuts = vec![(0, 1), (1, 0)];
    sim.run_for(secs(30));
    assert!(sim.is_one_match() && sim.hosts.iter().all(|it| it.events.len() == 1));
    sim.network.multicast_cuts.clear();
    sim.run_for(secs(15));
    let before = sim.hosts[0].audit.mesh_datagrams;
    sim.run_for(secs(15));
    assert_eq!(sim.hosts[0].audit.mesh_datagrams - before, 10);
}

#[test]
fn one_address_leads_to_everybody_and_the_match_outlives_it() {
    let mut slowest = Duration::ZERO;
    for (seed, protocol) in seeds(40).zip(PROTOCOLS.into_iter().cycle()) {
        let mut sim = stage(seed, protocol, LinkQuality { loss: 0.0, ..LinkQuality::CROWDED_WIFI });
        sim.network.quality.jitter = millis(20);
        let mut config = sim.config(false);
        config.side.as_mut().unwrap().maze = Maze::built_in("city").map(Into::into);
        sim.start(config);
        sim.within(secs(8), Sim::is_one_match);
        sim.gather(2);
        sim.run_for(millis(2000 + seed * 50));
        slowest = slowest.max(join(&mut sim, 0));
        sim.press(0, Command::Leave);
        sim.run_for(secs(5));
        slowest = slowest.max(join(&mut sim, 3));
        sim.chat(4, "hello");
        sim.run_for(secs(20));
        assert!(sim.is_one_match());
        assert!(
            sim.living()
                .all(|it| it.chat_from("rat4") == ["hello"] && it.snapshot().maze.name() == "city")
        );
    }
    println!("join: {slowest:?}");
}

#[test]
fn a_joiner_meets_the_hosts_neighbours_where_broadcast_is_dropped() {
    let mut sim = stage(1, Protocol::Mapan, LinkQuality::LAN);
    sim.network.broadcast_cuts = vec![(0, 1), (1, 0)];
    sim.gather(2);
    join(&mut sim, 0);
}

#[test]
fn direct_peers_find_each_other_again_after_a_long_outage() {
    for protocol in PROTOCOLS {
        let mut sim = stage(1, protocol, LinkQuality::LAN);
        sim.gather(1);
        join(&mut sim, 0);
        sim.network.islands = vec![0, 1];
        sim.run_for(secs(300));
        sim.heal();
        sim.within(secs(6), Sim::is_one_match);
    }
}

#[test]
fn a_stock_client_on_another_subnet_is_named_and_blocks_nobody() {
    let mut sim = stage(1, Protocol::Ratpack, LinkQuality::LAN);
    sim.start_stock();
    sim.run_for(secs(10));
    sim.gather(1);
    let config = sim.config(false);
    let joiner = sim.join(config, 0);
    println!(
        "past a stock client: {:?}",
        sim.within(secs(4), |sim| sim.hosts[joiner].members().len() == 2)
    );
    sim.run_for(secs(60));
    let named = sim.hosts.iter().flat_map(|it| &it.news).filter_map(|(_, event)| match event {
        SideEvent::OutOfReach(who) => Some(who.id),
        _ => None,
    });
    assert_eq!(named.collect::<Vec<_>>(), [sim.stock().id]);
    assert!(
        sim.stock().is_alive() && sim.stock().leaks.is_empty() && sim.hosts[0].members().len() == 3
    );
}
