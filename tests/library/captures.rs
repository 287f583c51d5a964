//! Reading captures as people make them, through `inspect` and `replay`.

use std::process::Stdio;
use std::time::Duration;

use crate::support::capture::{Captured, ETHERNET, Format, Run, pcap, scores};
use crate::support::process::{game, scratch_file};
use crate::support::sim::chaos::{self, Cast};
use crate::support::sim::{LinkQuality, address_of};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

const INSPECT: [&str; 2] = ["inspect", "--json"];
const COOKED: [u8; 16] = [0, 4, 0, 1, 0, 6, 2, 2, 2, 2, 2, 2, 0, 0, 8, 0];

fn fight() -> Vec<Captured> {
    chaos::fair_fight(Cast::Sharing(mazewar::Protocol::Ratpack), 1, LinkQuality::LAN)
        .captured
        .unwrap()
}

fn cooked_v2(interface: u8) -> Vec<u8> {
    [&[8, 0, 0, 0, 0, 0, 0, interface, 0, 1, 4, 6][..], &[2; 8]].concat()
}

#[test]
fn every_format_and_link_type_reads_the_same() {
    let captured = &fight()[..300];
    let expected = Run::on(&INSPECT, &pcap(captured));
    assert_eq!((expected.lines().len(), expected.stderr.as_str()), (300, ""));
    let vlan = |tags: &[u8]| [&[2; 12][..], tags, &[8, 0]].concat();
    let links = [
        (ETHERNET, vlan(&[])),
        (ETHERNET, vlan(&[0x81, 0, 0, 7])),
        (ETHERNET, vlan(&[0x88, 0xa8, 0, 7, 0x81, 0, 0, 8])),
        (101, vec![]),
        (228, vec![]),
        (0, vec![2, 0, 0, 0]),
        (108, vec![0, 0, 0, 2]),
        (113, COOKED.into()),
        (276, cooked_v2(1)),
    ];
    for (link, header) in links {
        for bits in 0..8 {
            let format =
                Format { is_ng: bits & 1 > 0, is_big_endian: bits & 2 > 0, is_nano: bits & 4 > 0 };
            // Short frames are padded on the wire.
            let frames =
                captured.iter().map(|it| (it.time, [header.clone(), it.ip(), vec![0; 9]].concat()));
            assert!(
                Run::on(&INSPECT, &format.write(link, frames)) == expected,
                "{link} {format:?}"
            );
        }
    }
}

#[test]
fn other_traffic_and_copies_from_other_interfaces_are_left_out() {
    let captured = &fight()[..300];
    let frames = captured.iter().flat_map(|it| {
        let dns = Captured { to: address_of(53), bytes: vec![0; 40], ..it.clone() };
        let (mut tcp, mut ipv6) = (it.ip(), cooked_v2(1));
        (tcp[9], ipv6[0], ipv6[1]) = (6, 0x86, 0xdd);
        let frames = [(1, it.ip()), (1, dns.ip()), (1, tcp), (1, vec![0x45]), (2, it.ip())];
        let frames = frames.map(|(interface, ip)| [cooked_v2(interface), ip].concat());
        frames.into_iter().chain([ipv6, vec![]]).map(|frame| (it.time, frame))
    });
    assert!(
        Run::on(&INSPECT, &Format::default().write(276, frames))
            == Run::on(&INSPECT, &pcap(captured))
    );
}

#[test]
fn a_recorded_fight_replays_to_the_scores_that_its_players_saw() {
    for cast in Cast::ALL {
        let sim = chaos::fair_fight(cast, 3, LinkQuality::LAN);
        let seen = sim.hosts[0].snapshot();
        let mut expected: Vec<_> =
            seen.players().map(|it| (it.who.name.to_string(), it.score.into())).collect();
        expected.sort();
        let ending =
            &Run::on(&["replay", "--json"], &pcap(sim.captured.iter().flatten())).lines()[0];
        assert_eq!((scores(ending), ending["maze"].as_str()), (expected, Some(seen.maze.name())));
    }
}

#[test]
fn a_file_that_is_cut_short_gives_all_that_it_holds_and_a_warning() {
    let captured = &fight()[..1000];
    for is_ng in [false, true] {
        let file = Format { is_ng, ..Format::default() }
            .write(ETHERNET, captured.iter().map(|it| (it.time, it.ethernet())));
        let (inspected, replayed) = (
            Run::on(&INSPECT, &file[..file.len() - 5]),
            Run::on(&["replay"], &file[..file.len() - 5]),
        );
        assert_eq!(inspected.lines().len(), 999);
        assert!(replayed.code == Some(0) && replayed.stdout.starts_with("Final scores"));
        assert!(
            [inspected, replayed]
                .iter()
                .all(|run| run.stderr.contains("warning") && run.stderr.contains("cut short"))
        );
    }
}

#[test]
fn anything_else_gets_an_error_that_names_the_cause() {
    let frame = [(Duration::ZERO, fight()[0].ethernet())];
    let mut damaged = Format { is_ng: true, ..Format::default() }.write(ETHERNET, frame.clone());
    *damaged.last_mut().unwrap() = 1;
    for (file, cause) in [
        (vec![], "the file is empty"),
        (b"Dear Bob".to_vec(), "neither a pcap nor a pcapng"),
        (vec![0x1f, 0x8b, 8, 0], "compressed"),
        (Format::default().write(127, frame), "link type is IEEE802_11_RADIOTAP (127)"),
        (damaged, "damaged at byte 60"),
    ] {
        for tool in ["inspect", "replay"] {
            let run = Run::on(&[tool], &file);
            assert!(
                run.code == Some(2) && run.stdout.is_empty() && run.stderr.contains(cause),
                "{run:?}"
            );
        }
    }
    assert!(Run::on(&["replay"], &pcap(&[])).stderr.contains("holds no datagram"));
    assert!(
        Run::of(&["inspect", "no-such.pcap"])
            .stderr
            .contains("no-such.pcap\n  cause: No such file")
    );
}

#[test]
fn no_damage_makes_it_panic() {
    let (captured, mut rng) = (fight(), ChaCha8Rng::seed_from_u64(1));
    for round in 0..120 {
        let frames = captured[100..400].iter().map(|it| (it.time, it.ethernet()));
        let mut file =
            Format { is_ng: round % 2 == 0, ..Format::default() }.write(ETHERNET, frames);
        for _ in 0..rng.random_range(1..40) {
            let index = rng.random_range(0..file.len());
            file[index] = rng.random();
        }
        let run = Run::on([&["replay"][..], &INSPECT, &["inspect", "--report"]][round % 3], &file);
        assert!(
            matches!(run.code, Some(0 | 2)) && !run.stdout.contains('\x1b'),
            "{round}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let file = scratch_file("long.pcap", pcap(&fight()));
    let mut child = game()
        .args(["inspect", &file])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn the_modified_pcap_variant_reads_the_same() {
    let captured = &fight()[..100];
    for is_big_endian in [false, true] {
        let format = Format { is_big_endian, ..Format::default() };
        let mut file = format.write(ETHERNET, []);
        let magic = 0xa1b2_cd34_u32;
        file[..4].copy_from_slice(&if is_big_endian {
            magic.to_be_bytes()
        } else {
            magic.to_le_bytes()
        });
        for it in captured {
            let usual = format.write(ETHERNET, [(it.time, it.ethernet())]);
            file.extend([&usual[24..40], &[0, 0, 0, 2, 8, 0, 2, 0], &usual[40..]].concat());
        }
        assert_eq!(Run::on(&INSPECT, &file), Run::on(&INSPECT, &pcap(captured)));
    }
}

#[test]
fn a_pcapng_with_comments_and_names_in_a_code_page_reads_the_same() {
    let captured = &fight()[..100];
    let frames = captured.iter().map(|it| (it.time, it.ethernet()));
    let clean = Format { is_ng: true, is_nano: true, ..Format::default() }.write(ETHERNET, frames);
    let (mut rest, mut file) = (&clean[..], Vec::new());
    while !rest.is_empty() {
        let block = rest.split_off(..u16::from_le_bytes([rest[4], rest[5]]).into()).unwrap();
        // The interface has options already, and gets its name before them.
        let (code, at) = if block[0] == 1 { (2, 16) } else { (1, block.len() - 4) };
        let (option, length) =
            ([code, 0, 3, 0, b'R', 0xe9, b's', 0], (block.len() as u32 + 8).to_le_bytes());
        file.extend(
            [&block[..4], &length, &block[8..at], &option, &block[at..block.len() - 4], &length]
                .concat(),
        );
    }
    for tool in [&INSPECT[..], &["replay"]] {
        assert_eq!(Run::on(tool, &file), Run::on(tool, &pcap(captured)));
    }
}

#[test]
fn frames_of_a_link_type_that_is_not_read_are_always_reported() {
    const RADIOTAP: u32 = 127;
    let captured = &fight()[..300];
    let format = Format { is_ng: true, ..Format::default() };
    let foreign = format.write(RADIOTAP, captured.iter().map(|sent| (sent.time, sent.ip())));
    let one_frame = format.write(ETHERNET, [(Duration::ZERO, vec![0; 60])]);
    let whole_match =
        format.write(ETHERNET, captured.iter().map(|sent| (sent.time, sent.ethernet())));
    let other = format.write(105, [(Duration::ZERO, vec![0; 60])]);
    let stderr = Run::on(&["inspect"], &[&foreign[..], &other].concat()).stderr;
    assert!(stderr.contains("(105)") && stderr.contains("(127)"), "{stderr}");
    for readable in [&one_frame, &whole_match] {
        for tool in ["replay", "inspect"] {
            let stderr = Run::on(&[tool], &[&foreign[..], readable].concat()).stderr;
            assert!(
                stderr.contains("300 frames of link type IEEE802_11_RADIOTAP (127)"),
                "{stderr}"
            );
        }
    }
}
