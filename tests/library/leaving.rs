//! The leave handshake from both sides, and ForceStopGame.

use crate::support::rig::*;
use mazewar::ratpack::Body::{ForceStopGame, LeaveGameRequest, LeaveGameResponse};
use mazewar::ratpack::{BROADCAST, Body, JoinCode};
use mazewar::{Command, Direction::*, GameEvent, MissileId, Outcome, Phase};

const LEFT: Phase = Phase::Over(Outcome::Left);

fn trios() -> [Rig; 2] {
    Rig::both(&[(BOB, corridor(9, South)), (CAROL, corridor(12, South))])
}

#[test]
fn a_leaver_is_gone_as_soon_as_everyone_has_answered() {
    for mut rig in trios() {
        rig.press(Command::Leave);
        rig.tell(BOB, LeaveGameResponse);
        rig.tell(BOB, LeaveGameResponse);
        assert_eq!(rig.node.phase(), Phase::Leaving);
        rig.tell(CAROL, LeaveGameResponse);
        assert_eq!(rig.node.phase(), LEFT);
    }
}

#[test]
fn an_unanswered_leaver_asks_at_0_1_and_3_seconds_and_goes_at_7() {
    for mut rig in trios() {
        rig.press(Command::Leave);
        rig.tell(BOB, LeaveGameResponse);
        assert!(!rig.press(Command::Forward));
        rig.wait(6999);
        assert_eq!(rig.node.phase(), Phase::Leaving);
        rig.wait(1);
        assert_eq!(rig.node.phase(), LEFT);
        assert_eq!(rig.sent_to(BROADCAST), [0, 1000, 3000].map(|ms| (ms, LeaveGameRequest)));
    }
}

#[test]
fn a_lone_player_and_a_searcher_leave_at_once() {
    for mut rig in [Rig::playing(&alice(true)), Rig::searching(&alice(true))] {
        rig.press(Command::Leave);
        assert_eq!((rig.node.phase(), rig.node.poll_timeout()), (LEFT, None));
    }
}

#[test]
fn two_who_leave_together_do_not_wait_for_each_other() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        rig.press(Command::Leave);
        rig.hear(BOB, BROADCAST, LeaveGameRequest);
        assert_eq!((rig.sent_to(BOB), rig.node.phase()), (vec![(0, LeaveGameResponse)], LEFT));
    }
}

#[test]
fn a_leavers_repeats_are_answered_for_7_seconds_and_then_it_is_unknown() {
    let mut rig = Rig::among(&alice(true), &[(BOB, corridor(9, South))]);
    for wait in [0, 1000, 5999, 1] {
        rig.wait(wait);
        rig.hear(BOB, BROADCAST, LeaveGameRequest);
    }
    assert_eq!(
        rig.sent_to(BOB),
        [
            (0, LeaveGameResponse),
            (1000, LeaveGameResponse),
            (6999, LeaveGameResponse),
            (7000, ForceStopGame)
        ]
    );
    assert!(matches!(rig.game_events()[..], [GameEvent::Left(who)] if who.id == BOB));
}

#[test]
fn a_leavers_seat_is_free_at_once_and_a_late_packet_does_not_revive_it() {
    for mut rig in trios() {
        rig.hear(BOB, BROADCAST, LeaveGameRequest);
        rig.hear_status(BOB, corridor(8, South));
        assert_eq!((rig.rivals(), rig.sent_to(BOB).len()), (vec![CAROL], 1));
        assert_eq!(rig.ask_to_join(STRANGER), (JoinCode::Accept, 2));
    }
}

#[test]
fn a_stranger_is_stopped_whatever_it_says_to_us() {
    let (pose, missile) = (corridor(9, South), MissileId(0));
    for (is_broadcast, body) in [
        (true, Body::LocationStatus { pose, score: 0 }),
        (true, Body::MissileStatus { pose, missile }),
        (true, LeaveGameRequest),
        (false, LeaveGameResponse),
        (false, Body::TagConfirmationRequest { missile }),
    ] {
        for mut rig in Rig::both(&[]) {
            rig.hear(STRANGER, if is_broadcast { BROADCAST } else { rig.id() }, body);
            rig.wait(500);
            assert!(matches!(rig.sent_to(STRANGER)[..], [(_, ForceStopGame)]), "{body:?}");
            assert_eq!(rig.rivals(), []);
        }
    }
}

#[test]
fn our_own_echo_and_talk_between_strangers_get_no_answer() {
    for mut rig in Rig::both(&[]) {
        rig.hear_status(rig.id(), corridor(3, North));
        rig.hear_status(BROADCAST, corridor(9, North));
        rig.hear(STRANGER, CAROL, LeaveGameResponse);
        rig.wait(900);
        assert_eq!(rig.sent(), []);
    }
}

#[test]
fn a_strict_node_obeys_only_a_stop_that_is_addressed_to_it_and_never_answers_one() {
    let mut rig = Rig::playing(&alice(true));
    rig.hear(STRANGER, BROADCAST, ForceStopGame);
    rig.hear(STRANGER, BOB, ForceStopGame);
    assert_eq!(rig.node.phase(), Phase::Playing);
    rig.tell(STRANGER, ForceStopGame);
    rig.wait(5000);
    assert_eq!((rig.node.phase(), rig.sent()), (Phase::Over(Outcome::Stopped), &[][..]));
}
