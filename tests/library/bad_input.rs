//! Datagrams that no honest client sends.

use crate::support::rig::*;
use mazewar::ratpack::{BROADCAST, Body, JoinCode, Message, Sequence};
use mazewar::{Direction::*, MissileId, Name, Phase, PlayerId, Pose};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

#[test]
fn a_bad_direction_moves_nobody() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        let body = Body::LocationStatus { pose: corridor(8, South), score: 0 };
        let mut datagram =
            Message { source: BOB, destination: BROADCAST, sequence: Sequence(9), body }
                .encode()
                .to_vec();
        datagram[23] = 4;
        rig.hear_bytes(&datagram);
        assert_eq!(rig.pose_of(BOB), Some(corridor(9, South)));
    }
}

#[test]
fn a_missile_in_a_wall_or_off_the_board_never_flies() {
    for pose in [corridor(2, North), corridor(32, South), Pose::new(u16::MAX, u16::MAX, East)] {
        for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
            rig.hear(BOB, BROADCAST, Body::MissileStatus { pose, missile: MissileId(0) });
            rig.wait(7000);
            rig.tell(BOB, Body::TagConfirmationRequest { missile: MissileId(0) });
            assert_eq!((rig.score(), rig.game_events()), (0, vec![]));
        }
    }
}

#[test]
fn one_rival_cannot_fill_the_maze_with_missiles() {
    let mut rig = Rig::among(&alice(false), &[(BOB, corridor(9, South))]);
    for missile in (0..1000).map(MissileId) {
        rig.hear(BOB, BROADCAST, Body::MissileStatus { pose: corridor(20, North), missile });
    }
    assert_eq!(rig.node.snapshot().missiles.len(), 4);
}

#[test]
fn extreme_scores_are_shown_and_sequence_numbers_may_wrap() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        for (sequence, score) in [(0x7fff_ffff, i32::MIN), (u32::MAX - 1, i32::MAX), (0, -1)] {
            rig.hear_numbered(
                BOB,
                BROADCAST,
                sequence,
                Body::LocationStatus { pose: corridor(9, South), score },
            );
            assert_eq!(rig.node.snapshot().rivals[0].score, score);
        }
    }
}

#[test]
fn a_hostile_name_arrives_as_plain_text() {
    let body = Body::JoinGameRequest { name: Name::default() };
    let mut datagram = Message { source: BOB, destination: BROADCAST, sequence: Sequence(0), body }
        .encode()
        .to_vec();
    datagram[19..]
        .copy_from_slice(b"\x1b]0;x\x07 \xc2\x9b2J \xe2\x80\xaeboB \xff\xfe\r\n no NUL!!");
    let mut rig = Rig::playing(&alice(false));
    rig.hear_bytes(&datagram);
    rig.hear_status(BOB, corridor(9, South));
    assert_eq!(rig.node.snapshot().rivals[0].who.name.as_str(), "?]0;x? ?2J boB ???? no NUL!!");
}

#[test]
fn under_a_flood_we_keep_our_seat_and_answer_at_most_50_times_a_second() {
    for strangers in [10, 1000, u32::MAX / 2] {
        let mut rig = Rig::among(&alice(false), &[(BOB, corridor(9, South))]);
        let (id, mut rng) = (rig.id(), ChaCha8Rng::seed_from_u64(1));
        for millisecond in 0..5000 {
            if millisecond % 1000 == 0 {
                rig.hear_status(BOB, corridor(9, South));
            }
            let mut stranger = || PlayerId(u32::into(0x1_0000 + rng.random_range(0..strangers)));
            rig.hear_status(stranger(), corridor(20, South));
            rig.tell(stranger(), Body::ForceStopGame);
            rig.hear(
                PlayerId(!stranger().0),
                BROADCAST,
                Body::JoinGameRequest { name: Name::default() },
            );
            rig.hear_bytes(&rng.random::<[u8; 32]>());
            rig.wait(1);
        }
        assert_eq!((rig.node.phase(), rig.id(), rig.rivals()), (Phase::Playing, id, vec![BOB]));
        let times = rig.times(|_| true);
        assert!(times.len() > 100, "strangers still get answers");
        assert!(times.windows(51).all(|window| window[50] - window[0] > 1000), "{times:?}");
    }
}

#[test]
fn id_zero_cannot_get_a_seat_by_answering_our_introduction() {
    let mut rig = Rig::among(&alice(false), &[(BOB, corridor(9, South))]);
    rig.tell(BOB, Body::ForceStopGame);
    rig.hear_answer(BROADCAST, JoinCode::RetryDuplicatePlayerId, 1);
    assert_eq!(rig.rivals(), [BOB]);
}
