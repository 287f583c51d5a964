//! Ratpack's bytes.

use mazewar::ratpack::{BROADCAST, Body, DecodeError, JoinCode, Message, Sequence, Verdict};
use mazewar::{Direction, MissileId, Name, PlayerId, Pose};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

fn message(body: Body) -> Message {
    Message { source: PlayerId(1), destination: BROADCAST, sequence: Sequence(1), body }
}

fn any_message() -> impl Strategy<Value = Message> {
    use JoinCode::*;
    let name = || any::<String>().prop_map(|text| Name::new(&text));
    let missile = || any::<u32>().prop_map(MissileId);
    let pose = || {
        (any::<u16>(), any::<u16>(), select(&Direction::ALL[..]))
            .prop_map(|(x, y, to)| Pose::new(x, y, to))
    };
    let code = select(vec![
        Accept,
        RejectMaxPlayerLimitReached,
        RetryDuplicatePlayerId,
        RetryAnotherJoinInProgress,
    ]);
    let verdict = select(vec![Verdict::AcceptTag, Verdict::RejectTag]);
    let body = prop_oneof![
        name().prop_map(|name| Body::JoinGameRequest { name }),
        (code, name(), any::<u8>()).prop_map(|(code, name, total_players)| {
            Body::JoinGameResponse { code, name, total_players }
        }),
        select(vec![Body::LeaveGameRequest, Body::LeaveGameResponse, Body::ForceStopGame]),
        (pose(), any::<i32>()).prop_map(|(pose, score)| Body::LocationStatus { pose, score }),
        (pose(), missile()).prop_map(|(pose, missile)| Body::MissileStatus { pose, missile }),
        missile().prop_map(|missile| Body::TagConfirmationRequest { missile }),
        (missile(), verdict)
            .prop_map(|(missile, verdict)| Body::TagConfirmationResponse { missile, verdict }),
    ];
    (any::<[u32; 3]>(), body).prop_map(|([source, destination, sequence], body)| Message {
        source: PlayerId(u32::into(source)),
        destination: PlayerId(u32::into(destination)),
        sequence: Sequence(sequence),
        body,
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5016),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_message_round_trips_whatever_trails_it(message in any_message(), junk: Vec<u8>) {
        prop_assert_eq!(Message::decode(&[&message.encode()[..], &junk].concat()), Ok(message));
    }

    #[test]
    fn every_cut_message_is_too_short(message in any_message()) {
        let datagram = message.encode();
        for length in 0..datagram.len() {
            prop_assert_eq!(Message::decode(&datagram[..length]), Err(DecodeError::TooShort));
        }
    }

    #[test]
    fn no_bytes_panic_and_what_decodes_encodes_again(kind in 0..10_u8, rest: Vec<u8>) {
        for datagram in [[hex("deadbeef 0001"), vec![kind], rest.clone()].concat(), rest] {
            if let Ok(message) = Message::decode(&datagram) {
                prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
            }
        }
    }
}

#[test]
fn each_wrong_field_is_named() {
    let ids = "00000001 00000000 00000001";
    for (datagram, error) in [
        (format!("deadbeee 0001 02 {ids}"), DecodeError::Magic(0xdead_beee)),
        (format!("deadbeef 0100 02 {ids}"), DecodeError::Version(0x0100)),
        (format!("deadbeef 0001 09 {ids}"), DecodeError::Type(9)),
        (format!("deadbeef 0001 04 {ids} 0001 0001 04 00000000"), DecodeError::Direction(4)),
        (format!("deadbeef 0001 07 {ids} 00000000 02"), DecodeError::Code(2)),
        (format!("deadbeef 0001 01 {ids} 04 {} 01", "00".repeat(32)), DecodeError::Code(4)),
    ] {
        assert_eq!(Message::decode(&hex(&datagram)), Err(error));
    }
}

#[test]
fn the_longest_name_still_ends_in_a_nul() {
    let datagram = message(Body::JoinGameRequest { name: Name::new(&"x".repeat(99)) }).encode();
    assert_eq!(datagram[19..], [&[b'x'; 31][..], &[0]].concat());
}

#[test]
fn sequence_numbers_compare_across_the_wrap() {
    assert!(Sequence(0).is_after(Sequence(u32::MAX)));
    assert!(!Sequence(u32::MAX).is_after(Sequence(5)));
    assert!(!Sequence(5).is_after(Sequence(5)));
}

/// These three were captured from the protocol authors' client, less their padding.
#[test]
fn the_stock_clients_datagrams_decode_with_junk_after_the_name() {
    let decode = |text: &str| Message::decode(&hex(text)).unwrap().body;
    assert_eq!(
        decode(
            "deadbeef 0001 01 6e6ee18d 0d3c6148 00000006 00 416e6e0000000000000000010000000000000001000000ffffffffffffffff58 01"
        ),
        Body::JoinGameResponse { code: JoinCode::Accept, name: Name::new("Ann"), total_players: 1 }
    );
    assert_eq!(
        decode("deadbeef 0001 04 0d3c6148 00000000 00000008 0003 0006 03 fffffffb"),
        Body::LocationStatus { pose: Pose::new(3, 6, Direction::West), score: -5 }
    );
    assert_eq!(
        decode("deadbeef 0001 05 6e6ee18d 00000000 00000015 0001 0002 00 00000001"),
        Body::MissileStatus { pose: Pose::new(1, 2, Direction::North), missile: MissileId(1) }
    );
}
