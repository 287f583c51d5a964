//! The single steps of recovery, message by message.

use crate::support::rig::*;
use mazewar::ratpack::{BROADCAST, Body, JoinCode::*};
use mazewar::{Command, Direction::*, GameEvent, Phase, PlayerId, Search};

fn alone() -> Rig {
    Rig::playing(&alice(false))
}

fn with_bob() -> Rig {
    Rig::among(&alice(false), &[(BOB, corridor(9, South))])
}

#[test]
fn a_searcher_plays_without_a_rat_that_it_hears_for_3_seconds_and_that_never_answers() {
    let mut rig = Rig::searching(&alice(false));
    for _ in 0..3 {
        rig.hear_status(BOB, corridor(9, South));
        assert_eq!(rig.node.phase(), Phase::Searching(Search::Heard));
        rig.wait(1000);
    }
    rig.hear_status(BOB, corridor(9, South));
    rig.wait(300);
    assert_eq!(rig.node.phase(), Phase::Playing);
    assert!(
        rig.sent().iter().all(|(_, message)| message.source == rig.id()),
        "the id must not change"
    );
}

#[test]
fn a_founder_answers_the_searchers_who_are_still_waiting() {
    let mut rig = Rig::searching(&alice(false));
    rig.wait(5000);
    rig.hear(BOB, BROADCAST, Body::JoinGameRequest { name: name_of(BOB) });
    rig.wait(3000);
    assert!(matches!(rig.sent_to(BOB)[..], [(7200, Body::JoinGameResponse { code: Accept, .. })]));
}

#[test]
fn a_player_who_forgot_us_gets_an_introduction_under_the_same_id() {
    let mut rig = with_bob();
    let id = rig.id();
    rig.press(Command::Fire);
    rig.tell(BOB, Body::ForceStopGame);
    assert_eq!((rig.node.phase(), rig.times(is_join_request)), (Phase::Reconnecting, vec![0]));
    rig.hear_answer(BOB, Accept, 1);
    rig.wait(5000);
    assert_eq!((rig.node.phase(), rig.id(), rig.score()), (Phase::Playing, id, -1));
    assert_eq!(rig.times(is_join_request), [0]);
}

#[test]
fn a_stranger_that_plays_and_stops_us_first_is_joined_and_not_stopped() {
    let mut rig = alone();
    rig.hear_status(STRANGER, corridor(9, South));
    assert_eq!(rig.times(is_status), [0]);
    rig.tell(STRANGER, Body::ForceStopGame);
    rig.hear_answer(STRANGER, Accept, 1);
    rig.wait(5000);
    assert_eq!((rig.rivals(), rig.sent_to(STRANGER)), (vec![STRANGER], vec![]));
}

#[test]
fn a_stranger_that_never_answers_our_introduction_is_stopped_after_all() {
    let mut rig = alone();
    for _ in 0..4 {
        rig.hear_status(STRANGER, corridor(9, South));
        rig.tell(STRANGER, Body::ForceStopGame);
        rig.wait(1000);
    }
    assert_eq!(rig.sent_to(STRANGER)[0], (3000, Body::ForceStopGame));
}

#[test]
fn a_player_who_timed_out_is_back_with_its_next_status() {
    let mut rig = with_bob();
    rig.wait(60_000);
    rig.hear_status(BOB, corridor(9, South));
    assert!(matches!(rig.game_events()[..], [GameEvent::TimedOut(_), GameEvent::Returned(_)]));
    assert_eq!((rig.rivals(), rig.sent_to(BOB)), (vec![BOB], vec![]));
}

#[test]
fn a_rat_that_already_plays_waits_behind_no_joiner_even_for_the_last_seat() {
    let crowd: Vec<_> = (1..=6).map(|n| (PlayerId(n.into()), corridor(10 + n, South))).collect();
    let mut rig = Rig::among(&alice(false), &crowd);
    assert_eq!(rig.ask_to_join(BOB).0, Accept);
    rig.hear_status(CAROL, corridor(9, South));
    assert_eq!(rig.ask_to_join(CAROL).0, Accept);
    rig.hear_status(BOB, corridor(8, South));
    assert!(rig.rivals().len() == 7 && rig.rivals().contains(&CAROL));
}

#[test]
fn a_refusal_does_not_unseat_us_while_we_can_hear_a_free_seat() {
    let mut rig = with_bob();
    for _ in 0..10 {
        rig.hear_status(BOB, corridor(9, South));
        rig.tell(BOB, Body::ForceStopGame);
        rig.hear_answer(BOB, RejectMaxPlayerLimitReached, 8);
        rig.wait(1000);
    }
    assert_eq!(rig.node.phase(), Phase::Reconnecting);
}

#[test]
fn in_a_shared_cell_the_smaller_id_moves_at_once_and_the_larger_only_if_it_must() {
    for (rival, moves_at) in [(PlayerId(0xffff_ffff), 0), (PlayerId(1), 1200)] {
        let mut rig = Rig::among(&alice(false), &[(rival, corridor(9, South))]);
        rig.hear_status(rival, corridor(3, South));
        rig.wait(2000);
        let moved =
            |body| matches!(body, Body::LocationStatus { pose, .. } if pose != corridor(3, North));
        assert_eq!((rig.times(moved)[0], rig.pose()), (moves_at, corridor(4, North)));
    }
    let mut rig = Rig::among(&alice(false), &[(PlayerId(1), corridor(9, South))]);
    rig.hear_status(PlayerId(1), corridor(3, South));
    rig.hear_status(PlayerId(1), corridor(4, South));
    rig.wait(2000);
    assert_eq!(rig.pose(), corridor(3, North));
}

#[test]
fn two_rivals_whose_swap_of_cells_we_missed_do_not_block_each_other() {
    let mut rig =
        Rig::among(&alice(false), &[(BOB, corridor(9, South)), (CAROL, corridor(12, South))]);
    for _ in 0..2 {
        rig.hear_status(BOB, corridor(12, South));
        rig.hear_status(CAROL, corridor(9, South));
    }
    assert_eq!([BOB, CAROL].map(|id| rig.pose_of(id)), [12, 9].map(|x| Some(corridor(x, South))));
}

#[test]
fn a_rat_between_two_unplaced_rivals_does_not_bounce_from_one_to_the_other() {
    let (high, higher) = (PlayerId(0xffff_fffe), PlayerId(0xffff_ffff));
    let mut rig =
        Rig::among(&alice(false), &[(high, corridor(20, South)), (higher, corridor(21, South))]);
    rig.hear_status(high, corridor(3, South));
    rig.hear_status(higher, rig.pose());
    assert!(![3, 4].map(|x| corridor(x, North)).contains(&rig.pose()), "{}", rig.pose());
}

#[test]
fn a_searcher_that_hears_eight_rats_waits_in_silence_and_asks_when_one_goes() {
    let mut rig = Rig::searching(&alice(false));
    rig.hear_answer(PlayerId(1), RejectMaxPlayerLimitReached, 8);
    for _ in 0..20 {
        (1..=8).for_each(|n| rig.hear_status(PlayerId(n.into()), corridor(10 + n, South)));
        rig.wait(1000);
    }
    assert_eq!(
        (rig.node.phase(), rig.times(is_join_request)),
        (Phase::Searching(Search::Full), vec![0])
    );
    rig.hear(PlayerId(8), BROADCAST, Body::LeaveGameRequest);
    rig.wait(600);
    assert!(rig.times(is_join_request).len() > 1);
}

#[test]
fn the_last_seat_is_left_to_the_searcher_with_the_lower_id() {
    let mut rig = Rig::searching(&alice(false));
    rig.hear_answer(PlayerId(1), RetryAnotherJoinInProgress, 7);
    for _ in 0..10 {
        (1..=7).for_each(|n| rig.hear_status(PlayerId(n.into()), corridor(10 + n, South)));
        rig.hear(BOB, BROADCAST, Body::JoinGameRequest { name: name_of(BOB) });
        rig.wait(1000);
    }
    assert_eq!(rig.times(is_join_request), [0]);
}

#[test]
fn a_lost_player_that_restarted_under_its_old_id_may_number_from_1_again() {
    let mut rig = with_bob();
    let status = Body::LocationStatus { pose: corridor(7, South), score: 0 };
    rig.hear_numbered(BOB, BROADCAST, 500, status);
    rig.wait(20_000);
    rig.hear_numbered(BOB, BROADCAST, 4, status);
    rig.tell(BOB, Body::ForceStopGame);
    rig.hear_answer(BOB, Accept, 1);
    rig.hear_status(BOB, corridor(5, South));
    assert_eq!(rig.pose_of(BOB), Some(corridor(5, South)));
}
