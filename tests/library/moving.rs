//! LocationStatus: our rat, the others' rats, and the heartbeat.

use crate::support::rig::*;
use mazewar::ratpack::{BROADCAST, Body};
use mazewar::{Command, Direction::*, GameEvent, Pose, Side};

#[test]
fn every_step_and_turn_is_announced_and_so_is_each_quiet_second() {
    for mut rig in Rig::both(&[]) {
        let commands = [
            Command::Forward,
            Command::Back,
            Command::Turn(Side::Left),
            Command::AboutFace,
            Command::Turn(Side::Right),
        ];
        for command in commands {
            rig.wait(300);
            rig.press(command);
        }
        rig.wait(2000);
        let status =
            |ms, x, facing| (ms, Body::LocationStatus { pose: corridor(x, facing), score: 0 });
        assert_eq!(
            rig.sent_to(BROADCAST),
            [
                status(300, 4, North),
                status(600, 3, North),
                status(900, 3, West),
                status(1200, 3, East),
                status(1500, 3, South),
                status(2500, 3, South),
                status(3500, 3, South)
            ]
        );
    }
}

#[test]
fn we_step_into_neither_a_wall_nor_a_rat() {
    for mut rig in Rig::both(&[(BOB, corridor(4, South))]) {
        assert!(!rig.press(Command::Forward));
        assert!(!rig.press(Command::Back));
        assert_eq!((rig.pose(), rig.sent()), (corridor(3, North), &[][..]));
    }
}

#[test]
fn an_older_or_repeated_status_is_ignored() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        for (sequence, x) in [(20, 12), (19, 11), (20, 13), (u32::MAX, 14)] {
            rig.hear_numbered(
                BOB,
                BROADCAST,
                sequence,
                Body::LocationStatus { pose: corridor(x, South), score: x.into() },
            );
        }
        assert_eq!(rig.pose_of(BOB), Some(corridor(12, South)));
        assert_eq!(rig.node.snapshot().rivals[0].score, 12);
    }
}

#[test]
fn a_peer_is_dropped_10_seconds_after_its_last_status() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        rig.wait(4000);
        rig.hear_status(BOB, corridor(9, South));
        rig.wait(9999);
        assert_eq!(rig.rivals(), [BOB]);
        rig.wait(1);
        assert_eq!(rig.rivals(), []);
        assert!(matches!(rig.game_events()[..], [GameEvent::TimedOut(who)] if who.id == BOB));
    }
}

#[test]
fn a_status_that_cannot_be_true_moves_nobody_but_keeps_its_sender_alive() {
    for impossible in [
        corridor(12, North),
        corridor(2, North),
        corridor(32, North),
        Pose::new(u16::MAX, u16::MAX, East),
    ] {
        for mut rig in Rig::both(&[(BOB, corridor(9, South)), (CAROL, corridor(12, South))]) {
            rig.wait(9000);
            rig.hear_status(BOB, impossible);
            assert_eq!(rig.pose_of(CAROL), Some(corridor(12, South)));
            rig.wait(9000);
            assert_eq!(rig.pose_of(BOB), Some(corridor(9, South)));
        }
    }
}

#[test]
fn a_rat_round_the_corner_is_seen_only_while_we_peek() {
    let hider = Pose::new(4, 6, South);
    let mut config = alice(false);
    config.spawn = Some(Pose::new(3, 5, East));
    let mut rig = Rig::among(&config, &[(BOB, hider)]);
    assert_eq!(rig.pose_of(BOB), None);
    rig.press(Command::Peek(Side::Left));
    assert_eq!(rig.pose_of(BOB), Some(hider));
    rig.press(Command::StopPeeking);
    assert_eq!(rig.pose_of(BOB), None);
    assert_eq!(rig.sent(), [], "a peek is not a move");
}

#[test]
fn there_is_no_peeking_through_a_wall() {
    let mut rig = Rig::playing(&alice(false));
    rig.press(Command::AboutFace);
    assert!(!rig.press(Command::Peek(Side::Left)));
}

#[test]
fn a_held_key_walks_ten_even_cells_a_second_and_one_more_after_its_release() {
    for mut rig in Rig::both(&[]) {
        for _ in 0..=30 {
            rig.press(Command::Forward);
            rig.wait(33);
        }
        rig.wait(900);
        assert_eq!(rig.times(is_status), (0..=10).map(|step| 100 * step).collect::<Vec<_>>());
        assert_eq!(rig.pose(), corridor(14, North));
    }
}

#[test]
fn a_turn_keeps_its_place_behind_a_waiting_step_and_a_second_step_is_refused() {
    let mut rig = Rig::playing(&alice(false));
    let allowed = [Command::Forward, Command::Forward, Command::AboutFace, Command::Forward]
        .map(|it| rig.press(it));
    assert_eq!((allowed, rig.pose()), ([true, true, true, false], corridor(4, North)));
    rig.wait(500);
    assert_eq!(rig.pose(), corridor(5, South));
}

#[test]
fn a_step_back_replaces_the_step_forward_that_waits() {
    let mut rig = Rig::playing(&alice(false));
    for command in [Command::Forward, Command::Forward, Command::Back] {
        rig.press(command);
    }
    rig.wait(500);
    assert_eq!(rig.pose(), corridor(3, North));
}
