//! Machines as people really have them, as network namespaces, with no flag to help.

use crate::support::namespace::Namespace;
use crate::support::process::{BINARY, Headless, scratch_file};
use crate::support::pty::{self, Screen};

fn assert_they_meet(one: &Namespace, other: &Namespace) -> [Headless; 2] {
    let mut players = [one.start("Alice", &[]).found(), other.start("Bob", &[])];
    players.iter_mut().for_each(|player| player.until_players(2));
    players
}

#[test]
fn a_laptop_with_no_network_no_route_and_no_multicast_flag() {
    let Some([laptop]) = Namespace::hosts() else { return };
    laptop.ip("link set lo multicast off");
    let [alice, _] = assert_they_meet(&laptop, &laptop);
    assert_eq!(alice.events_of_kind("network")[0]["reach"], "this machine");
}

#[test]
fn a_vpn_holds_the_default_route_and_a_docker_bridge_stands_by() {
    let Some([laptop, friend, vpn, container]) = Namespace::hosts() else { return };
    laptop.connect(&vpn, "vpn0", "198.18.1");
    laptop.connect(&container, "veth0", "198.18.2");
    laptop.ip("route add default via 198.18.1.2; link add docker0 type bridge; link set veth0 master docker0");
    laptop
        .ip("address flush dev veth0; address add 198.18.2.1/24 dev docker0; link set docker0 up");
    laptop.connect(&friend, "eth0", "192.0.2");
    let [alice, _] = assert_they_meet(&laptop, &friend);
    assert_eq!(alice.events_of_kind("network")[0]["reach"], "lan");
}

#[test]
fn a_cable_is_plugged_in_after_the_start() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    let mut players = [laptop.start("Alice", &[]).found(), friend.start("Bob", &[]).found()];
    let plugged_in = std::time::Instant::now();
    laptop.connect(&friend, "eth0", "192.0.2");
    players.iter_mut().for_each(|player| player.until_players(2));
    println!("a cable: {:.1?}", plugged_in.elapsed());
}

#[test]
#[ignore = "slow"]
fn an_address_changes_during_the_match() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    laptop.connect(&friend, "eth0", "192.0.2");
    let mut players = assert_they_meet(&laptop, &friend);
    laptop.ip("address flush dev eth0; address add 192.0.2.77/24 dev eth0");
    players.iter_mut().for_each(|player| player.send("fire"));
    players.iter_mut().for_each(|player| {
        player.until(|state| state["players"][1]["score"].as_i64().is_some_and(|score| score != 0));
    });
}

#[test]
#[ignore = "slow"]
fn the_friend_is_on_the_last_of_25_interfaces() {
    let Some([server, friend, elsewhere]) = Namespace::hosts() else { return };
    (1..25).for_each(|n| server.connect(&elsewhere, &format!("eth{n}"), &format!("198.18.{n}")));
    server.connect(&friend, "eth25", "192.0.2");
    assert_they_meet(&server, &friend);
}

#[test]
#[ignore = "slow"]
fn two_cables_between_two_hosts_bring_each_datagram_once() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    laptop.connect(&friend, "eth0", "192.0.2");
    laptop.connect(&friend, "wlan0", "198.18.1");
    let log = scratch_file("two-cables.log", "");
    let mut alice = Headless::start(
        laptop.command(BINARY).args(["--log", &log]).env("RUST_LOG", "trace"),
        "Alice",
    )
    .found();
    let _bob = friend.start("Bob", &[]);
    alice.until_players(2);
    let text = std::fs::read_to_string(&log).unwrap();
    std::fs::remove_file(log).unwrap();
    let received: Vec<_> =
        text.lines().filter_map(|line| Some(line.split_once("received")?.1)).collect();
    let distinct: std::collections::HashSet<_> = received.iter().collect();
    assert!(received.len() > 3 && distinct.len() == received.len(), "{text}");
}

#[test]
#[ignore = "slow"]
fn matches_in_two_groups_on_one_port_never_mix() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    laptop.connect(&friend, "eth0", "192.0.2");
    let other_group = ["--group", "224.1.1.2"];
    let mut others =
        [laptop.start("Carol", &other_group).found(), friend.start("Dave", &other_group)];
    let [mut alice, _bob] = assert_they_meet(&laptop, &friend);
    others[0].until_scores(&[("Carol", 0), ("Dave", 0)]);
    alice.until_scores(&[("Alice", 0), ("Bob", 0)]);
}

#[test]
#[ignore = "slow"]
fn the_doctor_hears_a_friend_and_says_which_interfaces_it_leaves_alone() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    laptop.connect(&friend, "eth0", "192.0.2");
    laptop.connect(&friend, "eth1", "198.18.1");
    laptop.ip("link set eth1 down");
    let _bob = friend.start("Bob", &[]).found();
    let report =
        String::from_utf8(laptop.command(BINARY).arg("doctor").output().unwrap().stdout).unwrap();
    for parts in [["eth0", "loops back"], ["eth1", "down"], ["192.0.2.2", "playing"]] {
        assert!(
            report.lines().any(|line| parts.iter().all(|part| line.contains(part))),
            "{report}"
        );
    }
}

/// An answer must leave by the interface on which its question came.
#[test]
#[ignore = "slow"]
fn chat_crosses_in_both_directions_between_hosts_with_several_interfaces() {
    let Some([laptop, friend, elsewhere]) = Namespace::hosts() else { return };
    for (host, net) in [(&laptop, 1), (&friend, 2)] {
        (0..3).for_each(|n| {
            host.connect(&elsewhere, &format!("x{net}{n}"), &format!("198.18.{net}{n}"))
        });
    }
    laptop.connect(&friend, "eth0", "192.0.2");
    let mut players = assert_they_meet(&laptop, &friend);
    players.iter_mut().for_each(|player| player.send("say hello"));
    players.iter_mut().for_each(|player| player.until_events("chat", 2));
}

#[test]
fn a_lan_that_the_system_refuses_is_named_on_the_screen_and_by_the_doctor() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    laptop.connect(&friend, "eth0", "192.0.2");
    laptop.nft("filter hook output priority 0", "oifname eth0 drop");
    let mut alice = laptop.start("Alice", &[]).found();
    alice.until_events("network", 2);
    let line = alice.events_of_kind("network")[1];
    assert_eq!(line["reach"], "this machine");
    assert!(line["message"].as_str().unwrap().contains("mazewar doctor"));

    drop(alice);
    let inside = laptop.command(BINARY);
    let mut command = pty::command(inside.get_program().to_str().unwrap());
    command.args(inside.get_args());
    command.args(["--bots", "1"]);
    let screen = Screen::run(command);
    screen.until_line(&["2 rats", "LAN refused"]);
    screen.until_line(&["firewall refuses the LAN", "mazewar doctor"]);

    let report = laptop.command(BINARY).arg("doctor").output().unwrap().stdout;
    assert!(String::from_utf8(report).unwrap().contains("refuses to send"));
}
