use std::time::Duration;

use serde_json::json;

use super::*;
use crate::game::PlayerId;

const SECOND: Duration = Duration::from_secs(1);
const BOBS_ID: Identity = Identity::Player(PlayerId(0xb0b));

fn key(number: u32) -> EndpointId {
    iroh::SecretKey::from_bytes(blake3::hash(&number.to_be_bytes()).as_bytes()).public()
}

fn entry(id: EndpointId, addresses: &[&str], players: impl Iterator<Item = u32>) -> Entry {
    let players = Vec::from_iter(players.map(|player| format!("{player:x}")));
    let entry = json!({"endpoint": id.to_string(), "relay": null, "addresses": addresses, "players": players});
    serde_json::from_value(entry).unwrap()
}

/// A match with two other members: Bob, who has been silent for 4 s, and the liar Mallory.
fn with_liar() -> (RemoteMembers, Instant, [EndpointId; 2]) {
    let start = Instant::now();
    let [bob, mallory] = [1, 2].map(key);
    let mut members = RemoteMembers::new(
        start,
        key(0),
        Relays::new(Some("none"), None).unwrap(),
        &[],
        Distance::Public,
    );
    members.admit(start, bob).unwrap().hear(start, 0);
    members.learn(start, bob, &[entry(bob, &["198.51.100.1:1"], 0xb0b..0xb0c)]);
    let now = start + 4 * SECOND;
    members.admit(now, mallory).unwrap().hear(now, 0);
    (members, now, [bob, mallory])
}

#[test]
fn anothers_word_takes_neither_an_id_nor_an_address_from_a_silent_member() {
    let (mut members, now, [bob, mallory]) = with_liar();
    members.learn(now, mallory, &[entry(bob, &["203.0.113.6:6"], 1..600)]);
    assert!(!members.identities.claim(mallory, BOBS_ID));
    assert_eq!(members.get(bob).unwrap().address.ip_addrs().next().unwrap().port(), 1);
}

#[test]
fn members_who_are_invented_or_made_by_the_hundred_push_no_silent_one_out() {
    let (mut members, now, [bob, mallory]) = with_liar();
    for first in [100, 200] {
        let invented = (first..first + 80).map(|number| entry(key(number), &[], 0..0));
        members.learn(now, mallory, &Vec::from_iter(invented));
    }
    for number in 300..400 {
        if let Some(remote) = members.admit(now, key(number)) {
            remote.hear(now, 0);
        }
    }
    assert!(members.get(bob).is_some() && !members.identities.claim(mallory, BOBS_ID));
}

#[test]
fn dials_on_anothers_word_are_few_and_spare_special_addresses() {
    let special = [
        "127.0.0.1:22",
        "[::1]:22",
        "[::ffff:127.0.0.1]:22",
        "192.168.1.1:53",
        "100.64.0.1:1",
        "[fd00::1]:1",
        "169.254.0.1:80",
        "[fe80::1]:1",
        "224.0.0.1:1",
        "255.255.255.255:1",
        "0.0.0.0:1",
        "203.0.113.6:0",
    ];
    let addresses = [&special[..], &["203.0.113.6:6"]].concat();
    let (mut members, start, [bob, mallory]) = with_liar();
    let mut dials = Vec::new();

    for second in 0..30 {
        let now = start + second * SECOND;
        members.get(mallory).unwrap().hear(now, 0);
        let invented = (0..40).map(|nth| entry(key(100 + 40 * second + nth), &addresses, 0..0));
        members.learn(
            now,
            mallory,
            &Vec::from_iter(invented.chain([entry(mallory, &addresses, 0..0)])),
        );
        dials.extend(members.poll_dials(now).into_iter().filter(|dial| dial.id != bob));
    }
    assert!((1..=40).contains(&dials.len()), "{} dials", dials.len());

    // Mallory falls silent and is dialled again. The special addresses in her own entry are spared too.
    dials.extend(members.poll_dials(start + 40 * SECOND).into_iter().filter(|dial| dial.id != bob));
    let dialled =
        Vec::from_iter(dials.iter().flat_map(|dial| dial.ip_addrs()).map(ToString::to_string));
    assert!(
        !dialled.is_empty() && dialled.iter().all(|address| address == "203.0.113.6:6"),
        "{dialled:?}"
    );
}

#[test]
fn a_first_roster_full_of_inventions_keeps_no_joiner_out() {
    let now = Instant::now();
    let relays = Relays::new(Some("none"), None).unwrap();
    let invented =
        Vec::from_iter((1..500).map(|nth| entry(key(nth), &["192.168.1.7:7"], nth..nth + 1)));
    let mut members = RemoteMembers::new(now, key(0), relays, &invented, Distance::Public);
    assert!(members.poll_dials(now).iter().all(|dial| dial.ip_addrs().count() == 1));
    assert!(members.admit(now, key(999)).is_some());
}
