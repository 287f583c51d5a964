//! Each rule of Ma-Pan: one real node among puppets, on virtual time.

mod seats;
mod shots;

use std::collections::HashSet;

use crate::support::rig::{self, BOB, CAROL, STRANGER, corridor, name_of};
use mazewar::Direction::{East, North, South};
use mazewar::mapan::{Body, DecodeError, Message};
use mazewar::{
    Cell, Command, GameEvent, Maze, MissileId, Name, NodeConfig, Phase, PlayerId, Pose, Protocol,
    Search, Side,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FIRST: MissileId = MissileId(0);
/// Alice's id is a random UUID, so it lies between Bob's and this.
const HIGHEST: PlayerId = PlayerId(u128::MAX);

type Rig = rig::Rig<Message>;

impl rig::Decode for Message {
    fn read(datagram: &[u8]) -> Self {
        Self::decode(datagram).unwrap()
    }
}

fn alice(strict: bool) -> NodeConfig {
    let mut config = rig::alice(strict);
    config.protocol = Protocol::Mapan;
    config
}

impl Rig {
    /// Alice has just begun to play, with Bob three cells ahead and Carol far behind him.
    fn trio(strict: bool) -> Self {
        let mut rig = Self::start(&alice(strict));
        rig.wait(3000);
        [(BOB, 6), (CAROL, 20)].into_iter().for_each(|(id, x)| rig.stands(id, x, None));
        rig.restart_record();
        rig
    }

    fn says(&mut self, source: PlayerId, body: Body) {
        let sequence = *self
            .sequences
            .entry(source)
            .and_modify(|last| *last = last.wrapping_add(1))
            .or_insert(0);
        self.hear_bytes(&Message { source, sequence, body }.encode());
    }

    /// In the corridor at `x`, perhaps with its first missile at another.
    fn stands(&mut self, id: PlayerId, x: u16, missile: Option<u16>) {
        let missile = missile.map(|x| (FIRST, Cell::new(x, 6)));
        self.says(id, Body::Keepalive { pose: corridor(x, South), score: 0, missile });
    }

    fn is_hit_by(&mut self, victim: PlayerId, missile: MissileId) {
        self.says(victim, Body::Hit { shooter: self.id(), missile });
    }

    fn when(&self, matches: impl Fn(Body) -> bool) -> Vec<u64> {
        self.sent().iter().filter(|(_, it)| matches(it.body)).map(|&(ms, _)| ms).collect()
    }

    fn hits(&self) -> Vec<u64> {
        self.when(|it| matches!(it, Body::Hit { .. }))
    }

    fn responses(&self) -> Vec<Body> {
        self.sent()
            .iter()
            .map(|(_, it)| it.body)
            .filter(|it| matches!(it, Body::HitResponse { .. }))
            .collect()
    }

    fn last(&self) -> Body {
        self.sent().last().unwrap().1.body
    }

    fn names(&self) -> Vec<String> {
        self.node.snapshot().rivals.iter().map(|it| it.who.name.to_string()).collect()
    }
}

fn is_keepalive(body: Body) -> bool {
    matches!(body, Body::Keepalive { .. })
}

#[test]
fn each_message_has_the_bytes_of_the_stock_client() {
    let (ann, ben) = ("b4b8000ed74248afa6759bad58bdabea", "a775dcb062944c7a8d7bf206fe91f33a");
    let id = |hex| PlayerId(u128::from_str_radix(hex, 16).unwrap());
    let (name, padded) = (Name::new("Ann"), format!("03{:0<40}", "416e6e"));
    let keepalive = Body::Keepalive {
        pose: Pose::new(1, 2, East),
        score: -1,
        missile: Some((MissileId(7), Cell::new(1, 3))),
    };
    for (kind, body, payload, length) in [
        ("e0", Body::Join { name }, padded.clone(), 43),
        ("e1", Body::JoinResponse { joiner: id(ben), name }, format!("{ben}{padded}"), 59),
        ("e2", keepalive, "010202ffffffff01010300000007".to_owned(), 36),
        ("e3", Body::Leave, String::new(), 22),
        ("e4", Body::Hit { shooter: id(ben), missile: MissileId(7) }, format!("{ben}00000007"), 42),
        (
            "e5",
            Body::HitResponse { victim: id(ben), missile: MissileId(7) },
            format!("{ben}00000007"),
            42,
        ),
    ] {
        let message = Message { source: id(ann), sequence: 0x1f, body };
        let bytes = message.encode();
        let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!((hex, bytes.len()), (format!("{kind}00{ann}0000001f{payload}"), length));
        assert_eq!(Message::decode(&[&bytes[..], b"junk"].concat()), Ok(message));
        assert_eq!(Message::decode(&bytes[..length - 1]), Err(DecodeError::TooShort));
    }
}

#[test]
fn the_id_is_a_version_4_uuid_and_the_name_is_cut_between_characters() {
    let mut config = alice(true);
    config.name = Name::new("aКираКираКира");
    let rig = Rig::start(&config);
    let id = rig.id().to_string();
    assert!(id.len() == 36 && &id[14..15] == "4" && "89ab".contains(&id[19..20]), "{id}");
    assert_eq!(
        rig.sent()[0].1,
        Message {
            source: rig.id(),
            sequence: 0,
            body: Body::Join { name: Name::new("aКираКираК") }
        }
    );
}

#[test]
fn the_join_phase_sends_ten_joins_and_then_a_keepalive_each_200_ms() {
    let mut rig = Rig::start(&alice(true));
    rig.wait(3500);
    assert_eq!(
        rig.when(|it| matches!(it, Body::Join { .. })),
        (0..3000).step_by(300).collect::<Vec<_>>()
    );
    assert_eq!(rig.when(is_keepalive), [3000, 3200, 3400]);
}

#[test]
fn the_join_phase_gathers_names_and_states_and_shows_them_at_its_end() {
    let mut rig = Rig::start(&alice(true));
    for (id, joiner, name) in
        [(BOB, rig.id(), "Rob"), (BOB, rig.id(), "Bob"), (CAROL, STRANGER, "Carol")]
    {
        rig.says(id, Body::JoinResponse { joiner, name: Name::new(name) });
    }
    [(BOB, 3), (CAROL, 9)].into_iter().for_each(|(id, x)| rig.stands(id, x, None));
    rig.wait(2999);
    assert!(rig.rivals().is_empty());
    rig.wait(1);
    assert_eq!(rig.names(), ["Bob", "Unnamed"]);
    assert!(rig.pose().cell != Cell::new(3, 6) && Maze::classic().is_open(rig.pose().ahead()));
    rig.says(CAROL, Body::JoinResponse { joiner: rig.id(), name: Name::new("Late") });
    assert_eq!(rig.names(), ["Bob", "Unnamed"]);
}

#[test]
fn every_join_is_answered_in_either_phase_and_renames_its_sender() {
    for mut rig in [Rig::start(&alice(true)), Rig::trio(true)] {
        for _ in 0..3 {
            rig.restart_record();
            rig.says(BOB, Body::Join { name: name_of(BOB) });
            assert_eq!(rig.last(), Body::JoinResponse { joiner: BOB, name: Name::new("Alice") });
        }
        rig.stands(BOB, 6, None);
        rig.wait(3000);
        assert_eq!(rig.names()[0], "Bob");
    }
}

#[test]
fn a_move_a_turn_and_a_shot_are_each_sent_at_once() {
    let mut rig = Rig::trio(true);
    for command in [Command::Forward, Command::Turn(Side::Left), Command::Fire] {
        rig.wait(50);
        rig.press(command);
    }
    assert_eq!(rig.when(is_keepalive), [50, 100, 150]);
    assert_eq!(
        rig.last(),
        Body::Keepalive { pose: rig.pose(), score: -1, missile: Some((FIRST, Cell::new(4, 6))) }
    );
}

#[test]
fn only_newer_sequence_numbers_count_and_a_silent_peer_goes_after_ten_seconds() {
    let mut rig = Rig::trio(true);
    rig.sequences.insert(BOB, 9);
    rig.stands(BOB, 7, None);
    rig.wait(9900);
    rig.sequences.insert(BOB, 9);
    rig.stands(BOB, 8, None);
    assert_eq!(rig.pose_of(BOB), Some(corridor(7, South)));
    rig.wait(300);
    assert!(
        rig.rivals().is_empty()
            && matches!(rig.game_events()[..], [GameEvent::TimedOut(_), GameEvent::TimedOut(_)])
    );
    rig.stands(BOB, 8, None);
    assert!(matches!(rig.game_events()[2], GameEvent::Returned(who) if who.id == BOB));
}

#[test]
fn a_leaver_goes_at_once_and_for_good_and_our_own_leave_is_our_last_datagram() {
    let mut rig = Rig::trio(true);
    rig.says(BOB, Body::Leave);
    rig.sequences.insert(BOB, 0);
    rig.stands(BOB, 6, None);
    assert_eq!(rig.rivals(), [CAROL]);
    rig.press(Command::Leave);
    rig.says(STRANGER, Body::Join { name: name_of(STRANGER) });
    rig.wait(5000);
    assert_eq!((rig.sent().len(), rig.last(), rig.node.poll_timeout()), (1, Body::Leave, None));
}

#[test]
fn a_peer_that_restarts_under_its_id_is_seated_within_the_timeout_even_if_its_joins_are_lost() {
    for last_words in [Body::Leave, Body::Hit { shooter: BOB, missile: FIRST }] {
        let mut rig = Rig::trio(true);
        rig.sequences.insert(STRANGER, 5000);
        rig.says(STRANGER, last_words);
        rig.sequences.remove(&STRANGER);
        for _ in 0..52 {
            rig.stands(STRANGER, 9, None);
            rig.wait(200);
        }
        assert_eq!(rig.rivals(), [STRANGER]);
    }
}

#[test]
fn in_a_shared_cell_only_the_smaller_id_moves_and_to_the_nearest_free_cell() {
    let mut rig = Rig::trio(false);
    for _ in 0..20 {
        rig.stands(BOB, 3, None);
        rig.wait(200);
    }
    assert_eq!(rig.pose().cell, Cell::new(3, 6));
    rig.stands(BOB, 4, None);
    rig.restart_record();
    rig.stands(HIGHEST, 3, None);
    assert_eq!((rig.pose().cell, rig.when(is_keepalive)), (Cell::new(3, 5), vec![0]));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5010), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_datagram_upsets_a_node_and_what_decodes_survives_a_round_trip(
        kind in 0xdf..=0xe6_u8,
        payload in prop::collection::vec(prop_oneof![0..4_u8, any::<u8>()], 0..45),
    ) {
        let datagram = [&[kind, 0][..], &BOB.0.to_be_bytes(), &[0, 0, 0, 9], &payload].concat();
        if let Ok(message) = Message::decode(&datagram) {
            prop_assert_eq!(Message::decode(&message.encode()), Ok(message));
        }
        let mut rig = Rig::trio(false);
        rig.hear_bytes(&datagram);
        rig.wait(3000);
        prop_assert_eq!((rig.node.phase(), rig.score(), rig.pose()), (Phase::Playing, 0, corridor(3, North)));
    }
}
