//! Invites that need no relay. `tests/internet/` has those that do.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::support::namespace::Namespace;
use crate::support::process::game;

#[test]
fn without_a_relay_the_long_code_leads_into_the_match() {
    let Some([laptop, friend]) = Namespace::hosts() else { return };
    laptop.route_for(&friend, "eth0", "192.0.2");
    let flags = ["--invite", "--relay", "none", "--maze", "arena", "--round-score", "50"];
    let mut alice = laptop.start("Alice", &flags);
    let mut bob = friend.start("Bob", &["join", &alice.invite_code()]);
    bob.until(|state| {
        state["players"][1]["name"] == "Alice"
            && state["maze"]["name"] == "arena"
            && state["round"]["score_limit"] == 50
    });
    bob.send("say hello");
    alice.until_events("chat", 1);
}

#[test]
#[ignore = "slow"]
fn the_long_code_leads_in_only_with_its_words() {
    let Some([laptop, stranger]) = Namespace::hosts() else { return };
    laptop.route_for(&stranger, "eth0", "192.0.2");
    let mut alice = laptop.start("Alice", &["--invite", "--relay", "none"]);
    let code = alice.invite_code();
    let (_words, address) = code.split_once('@').unwrap();
    let mut eve = stranger.start("Eve", &["join", &format!("zoo-zoo-zoo-zoo-zoo-zoo@{address}")]);
    assert_eq!(eve.finish().0, Some(1));
    assert!(eve.events.is_empty());
}

#[cfg(feature = "ssh")]
#[test]
fn a_friend_who_comes_before_any_guest_plays_with_the_servers_settings() {
    use crate::support::process::BINARY;
    use crate::support::ssh::Server;

    for protocol in ["ratpack", "mapan"] {
        let Some([host, friend]) = Namespace::hosts() else { return };
        host.route_for(&friend, "eth0", "192.0.2");
        let flags =
            format!("--invite --relay none --maze duel --mode survival --protocol {protocol}");
        let server = Server::start_by(host.command(BINARY), &Vec::from_iter(flags.split(' ')));
        let line = server.until_logged(&["mazewar join"]);
        let mut bob = friend.start("Bob", &["join", line.split_whitespace().nth(2).unwrap()]);
        bob.until_players(1);
        let state = bob.state();
        assert!(state["maze"]["name"] == "duel" && state["mode"] == "survival", "{state}");
        assert_eq!(state["round"]["waiting"], true);
    }
}

#[test]
fn a_relay_that_wants_a_later_protocol_brings_the_advice_to_update() {
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", relay.local_addr().unwrap());
    let answer = std::thread::spawn(move || {
        let (mut stream, _) = relay.accept().unwrap();
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        stream.write_all(b"HTTP/1.1 426 Upgrade Required\r\nContent-Length: 0\r\n\r\n").unwrap();
    });
    let stderr = game().args(["doctor", "--relay", &url]).output().unwrap().stderr;
    let stderr = String::from_utf8(stderr).unwrap();
    assert!(stderr.contains("update the game") && !stderr.contains("https_proxy"), "{stderr}");
    answer.join().unwrap();
}
