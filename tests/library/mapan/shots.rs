//! Missiles and hits.

use super::*;

#[test]
fn our_missile_flies_on_through_a_rat_that_does_not_own_up_and_each_has_the_next_number() {
    let mut rig = Rig::trio(true);
    rig.press(Command::Fire);
    rig.wait(6000);
    let missile = |(ms, it): &(u64, Message)| {
        if let Body::Keepalive { missile, .. } = it.body { Some((*ms, missile?.1.x)) } else { None }
    };
    let flight: Vec<_> = rig.sent().iter().filter_map(missile).collect();
    assert_eq!(flight, (3..=30).map(|x| (200 * u64::from(x - 3), x)).collect::<Vec<_>>());
    rig.press(Command::Fire);
    assert!(matches!(
        rig.last(),
        Body::Keepalive { score: -2, missile: Some((MissileId(1), _)), .. }
    ));
}

#[test]
fn the_shooter_scores_for_the_first_victim_once_answers_it_again_and_ignores_the_second() {
    let mut rig = Rig::trio(true);
    rig.press(Command::Fire);
    rig.is_hit_by(BOB, FIRST);
    assert_eq!(rig.last(), Body::Keepalive { pose: rig.pose(), score: 10, missile: None });
    [CAROL, BOB].into_iter().for_each(|victim| rig.is_hit_by(victim, FIRST));
    assert_eq!(
        (rig.responses(), rig.score()),
        (vec![Body::HitResponse { victim: BOB, missile: FIRST }; 2], 10)
    );
}

#[test]
fn a_missile_is_forgotten_after_five_seconds_and_one_that_was_never_fired_does_not_score() {
    let mut rig = Rig::trio(true);
    rig.press(Command::Fire);
    for (wait, missile) in [(0, MissileId(1)), (0, FIRST), (4999, FIRST), (1, FIRST)] {
        rig.wait(wait);
        rig.is_hit_by(BOB, missile);
    }
    assert_eq!((rig.responses().len(), rig.score()), (2, 10));
}

#[test]
fn a_hit_that_comes_after_the_wall_scores_and_leaves_the_next_missile_flying() {
    let mut rig = Rig::trio(true);
    [Command::AboutFace, Command::Fire].into_iter().for_each(|it| _ = rig.press(it));
    rig.wait(300);
    rig.press(Command::Fire);
    rig.is_hit_by(BOB, FIRST);
    assert!(matches!(
        rig.last(),
        Body::Keepalive { score: 9, missile: Some((MissileId(1), _)), .. }
    ));
}

#[test]
fn the_victim_repeats_its_hit_for_two_seconds_and_then_plays_on_unhurt() {
    let mut rig = Rig::trio(true);
    rig.stands(BOB, 6, Some(4));
    rig.wait(600);
    rig.stands(BOB, 6, Some(3));
    rig.wait(2000);
    rig.stands(BOB, 6, Some(3));
    rig.says(BOB, Body::HitResponse { victim: rig.id(), missile: FIRST });
    assert_eq!((rig.hits(), rig.score()), ((600..2600).step_by(200).collect(), 0));
    assert_eq!(rig.when(is_keepalive).len(), 13);
}

#[test]
fn the_victim_pays_once_respawns_and_says_so_and_cannot_be_hit_twice_at_a_time() {
    let mut rig = Rig::trio(true);
    rig.stands(BOB, 6, Some(3));
    rig.stands(CAROL, 20, Some(3));
    [CAROL, BOB, BOB]
        .into_iter()
        .for_each(|it| rig.says(it, Body::HitResponse { victim: rig.id(), missile: FIRST }));
    assert_eq!(rig.last(), Body::Keepalive { pose: rig.pose(), score: -5, missile: None });
    rig.wait(1000);
    assert_eq!(rig.hits(), [0]);
    assert!(rig.pose().cell != Cell::new(3, 6) && Maze::classic().is_open(rig.pose().ahead()));
}

#[test]
fn a_response_to_another_victim_ends_the_phase_only_if_it_is_for_the_same_missile() {
    let mut rig = Rig::trio(true);
    rig.stands(BOB, 6, Some(3));
    for missile in [MissileId(u32::MAX), FIRST, FIRST] {
        rig.says(BOB, Body::HitResponse { victim: CAROL, missile });
        rig.wait(300);
    }
    assert_eq!((rig.hits(), rig.score()), (vec![0, 200], 0));
    assert_eq!(
        rig.game_events().iter().filter(|it| matches!(it, GameEvent::Tag { .. })).count(),
        2
    );
}

#[test]
fn stepping_into_a_missile_is_a_hit_and_by_default_so_is_one_whose_keepalive_was_lost() {
    for strict in [true, false] {
        let mut rig = Rig::trio(strict);
        rig.stands(BOB, 9, Some(4));
        rig.press(Command::Forward);
        assert_eq!(rig.hits(), [0]);

        let mut rig = Rig::trio(strict);
        rig.press(Command::Forward);
        [5, 3].into_iter().for_each(|x| rig.stands(BOB, 9, Some(x)));
        assert_eq!(rig.hits().is_empty(), strict);
    }
}

#[test]
fn a_rat_in_the_last_cell_before_a_wall_is_hit_although_that_keepalive_was_lost() {
    for (silence, is_hit) in [(400, true), (100, false)] {
        let mut rig = Rig::trio(false);
        assert!(!rig.node.snapshot().maze.is_open(Cell::new(2, 6)), "Alice stands at the wall");
        rig.stands(BOB, 6, Some(4));
        rig.wait(silence);
        rig.stands(BOB, 6, None);
        assert_eq!(!rig.hits().is_empty(), is_hit, "after {silence} ms");
    }
}
