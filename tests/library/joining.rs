//! The join handshake from both sides, to the letter of the specification.

use crate::support::rig::*;
use mazewar::ratpack::{BROADCAST, Body, JoinCode::*};
use mazewar::{Command, Direction::*, Name, NodeConfig, Outcome, Phase, PlayerId, Search};

fn seeded(seed: u64) -> NodeConfig {
    let mut config = alice(true);
    config.seed = seed;
    config
}

fn crowd(size: u16) -> Vec<(PlayerId, mazewar::Pose)> {
    (1..=size).map(|n| (PlayerId(n.into()), corridor(10 + n, South))).collect()
}

#[test]
fn a_lone_node_asks_at_0_1_and_3_seconds_and_founds_at_7() {
    for strict in [true, false] {
        let mut rig = Rig::searching(&alice(strict));
        rig.wait(6999);
        assert_eq!(rig.node.phase(), Phase::Searching(Search::Asking { attempt: 3 }));
        rig.wait(1);
        assert_eq!(rig.node.phase(), Phase::Playing);
        assert_eq!(rig.times(is_join_request), [0, 1000, 3000]);
        assert_eq!(rig.times(is_status), [7000]);
    }
}

#[test]
fn a_searcher_walks_unseen_cannot_fire_and_enters_where_it_stands() {
    let mut rig = Rig::searching(&alice(true));
    assert!(rig.press(Command::Forward));
    assert!(!rig.press(Command::Fire));
    assert_eq!(rig.sent().len(), 1);
    rig.hear_answer(BOB, Accept, 1);
    let bodies: Vec<_> = rig.sent()[1..].iter().map(|(_, message)| message.body).collect();
    assert_eq!(bodies, [Body::LocationStatus { pose: corridor(4, North), score: 0 }]);
}

#[test]
fn a_joiner_waits_for_as_many_players_as_the_total_says() {
    for strict in [true, false] {
        let mut rig = Rig::searching(&alice(strict));
        rig.hear_answer(BOB, Accept, 2);
        rig.wait(1000);
        rig.hear_answer(BOB, Accept, 2);
        assert_eq!(rig.node.phase(), Phase::Searching(Search::Joining { accepted: 1, total: 2 }));
        assert_eq!(rig.rivals(), []);
        rig.hear_answer(CAROL, Accept, 2);
        assert_eq!(rig.node.phase(), Phase::Playing);
        assert_eq!(rig.rivals(), [BOB, CAROL]);
    }
}

#[test]
fn a_joiner_that_never_hears_everyone_gives_up_without_another_word() {
    let mut rig = Rig::searching(&alice(true));
    rig.hear_answer(BOB, Accept, 2);
    rig.wait(20_000);
    assert_eq!(rig.node.phase(), Phase::Over(Outcome::Unanswered { accepted: 1, total: 2 }));
    assert_eq!(rig.times(|_| true), [0, 1000, 3000]);
}

#[test]
fn answers_to_another_joiner_are_not_ours() {
    let mut rig = Rig::searching(&alice(true));
    for destination in [CAROL, BROADCAST] {
        rig.hear(
            BOB,
            destination,
            Body::JoinGameResponse { code: Accept, name: name_of(BOB), total_players: 1 },
        );
    }
    assert_eq!(rig.node.phase(), Phase::Searching(Search::Asking { attempt: 1 }));
}

#[test]
fn a_joiner_does_not_appear_on_top_of_a_rat_that_it_has_heard() {
    let mut rig = Rig::searching(&alice(true));
    rig.hear_status(BOB, corridor(3, North));
    rig.hear_answer(BOB, Accept, 1);
    assert_ne!(rig.pose().cell, corridor(3, North).cell);
    assert_eq!(rig.times(is_status), [0]);
}

#[test]
fn a_full_match_ends_the_search_at_once() {
    let mut rig = Rig::searching(&alice(true));
    rig.hear_answer(BOB, RejectMaxPlayerLimitReached, 8);
    assert_eq!(rig.node.phase(), Phase::Over(Outcome::MatchFull));
}

#[test]
fn a_duplicate_id_is_redrawn_as_often_as_it_takes() {
    for strict in [true, false] {
        let mut rig = Rig::searching(&alice(strict));
        for _ in 0..10 {
            let refused = rig.id();
            // The player who has our id is the one most sure to say so.
            rig.hear_answer(refused, RetryDuplicatePlayerId, 1);
            rig.wait(50);
            assert_ne!(rig.id(), refused);
            assert_eq!(rig.sent().last().unwrap().1.source, rig.id());
        }
        rig.hear_answer(BOB, Accept, 1);
        assert_eq!(rig.node.phase(), Phase::Playing);
    }
}

#[test]
fn a_busy_match_is_retried_within_2_then_4_seconds_and_then_given_up() {
    let mut longest = [0, 0];
    for seed in 0..50 {
        let mut rig = Rig::searching(&seeded(seed));
        for (round, limit) in [2000, 4000].into_iter().enumerate() {
            rig.restart_record();
            rig.hear_answer(BOB, RetryAnotherJoinInProgress, 2);
            rig.hear_answer(CAROL, RetryAnotherJoinInProgress, 2);
            assert_eq!(rig.node.phase(), Phase::Searching(Search::Queued));
            while rig.sent().is_empty() {
                rig.wait(10);
            }
            assert!(rig.sent()[0].0 <= limit);
            longest[round] = longest[round].max(rig.sent()[0].0);
        }
        rig.hear_answer(BOB, RetryAnotherJoinInProgress, 2);
        assert_eq!(rig.node.phase(), Phase::Over(Outcome::AlwaysBusy));
    }
    assert!(
        longest[0] > 1500 && longest[1] > 3000,
        "the waits do not fill their range: {longest:?}"
    );
}

#[test]
fn after_a_busy_answer_the_usual_schedule_starts_again() {
    let mut rig = Rig::searching(&alice(true));
    rig.hear_answer(BOB, RetryAnotherJoinInProgress, 1);
    rig.wait(6000);
    let times = rig.times(is_join_request);
    assert_eq!(times[1..], [times[1], times[1] + 1000, times[1] + 3000]);
}

#[test]
fn a_joiner_counts_only_from_its_first_location() {
    for mut rig in Rig::both(&[]) {
        assert_eq!(rig.ask_to_join(BOB), (Accept, 1));
        assert_eq!(rig.ask_to_join(BOB), (Accept, 1));
        assert_eq!(rig.rivals(), []);
        rig.hear_status(BOB, corridor(9, South));
        assert_eq!(rig.ask_to_join(CAROL), (Accept, 2));
    }
}

#[test]
fn one_joiner_holds_the_door_for_7_seconds_however_often_it_asks() {
    for mut rig in Rig::both(&[]) {
        rig.ask_to_join(BOB);
        rig.wait(6999);
        rig.ask_to_join(BOB);
        assert_eq!(rig.ask_to_join(CAROL), (RetryAnotherJoinInProgress, 1));
        rig.wait(1);
        assert_eq!(rig.ask_to_join(CAROL), (Accept, 1));
    }
}

#[test]
fn id_zero_a_players_id_and_our_own_are_duplicates() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        for id in [BROADCAST, BOB, rig.id()] {
            assert_eq!(rig.ask_to_join(id), (RetryDuplicatePlayerId, 2));
        }
    }
}

#[test]
fn the_eighth_player_gets_the_last_seat() {
    for mut rig in Rig::both(&crowd(6)) {
        assert_eq!(rig.ask_to_join(BOB), (Accept, 7));
        assert_eq!(rig.ask_to_join(CAROL), (RetryAnotherJoinInProgress, 7));
        rig.hear_status(BOB, corridor(9, South));
        assert_eq!(rig.ask_to_join(CAROL), (RejectMaxPlayerLimitReached, 8));
    }
}

#[test]
fn a_player_ignores_answers_meant_for_a_joiner_with_its_id() {
    for mut rig in Rig::both(&[(BOB, corridor(9, South))]) {
        let id = rig.id();
        rig.hear_answer(BOB, RetryDuplicatePlayerId, 2);
        rig.hear_answer(STRANGER, RejectMaxPlayerLimitReached, 8);
        assert_eq!((rig.id(), rig.node.phase(), rig.sent()), (id, Phase::Playing, &[][..]));
    }
}

#[test]
fn a_searcher_may_found_early_only_while_it_has_met_nobody() {
    let mut rig = Rig::searching(&alice(false));
    assert!(rig.press(Command::Found));
    assert_eq!((rig.node.phase(), rig.times(is_status)), (Phase::Playing, vec![0]));

    let mut rig = Rig::searching(&alice(false));
    rig.hear_status(BOB, corridor(9, South));
    assert!(!rig.press(Command::Found));
}

#[test]
fn a_full_match_with_a_bot_in_it_tells_a_person_to_retry_and_another_bot_that_it_is_full() {
    let mut config = alice(false);
    config.name = Name::new("Whiskers (bot)");
    let mut rig = Rig::among(&config, &crowd(7));
    assert_eq!(rig.ask_to_join(BOB), (RetryAnotherJoinInProgress, 8));
    rig.hear(CAROL, BROADCAST, Body::JoinGameRequest { name: config.name });
    assert!(matches!(
        rig.sent_to(CAROL)[..],
        [(_, Body::JoinGameResponse { code: RejectMaxPlayerLimitReached, .. })]
    ));
}
