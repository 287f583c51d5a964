//! A full match, and floods of made-up players.

use super::*;

#[test]
fn under_a_flood_of_made_up_ids_players_keep_their_seats_and_a_real_newcomer_gets_one() {
    let mut rig = Rig::trio(false);
    let mut made_up = (1..)
        .map(|nth: u128| PlayerId(nth.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835)));
    for round in 0..60 {
        rig.stands(BOB, 6, None);
        if round >= 30 {
            rig.stands(STRANGER, 9, None);
        }
        rig.wait(200);
        for _ in 0..if round == 0 { 0 } else { 500 } {
            rig.stands(made_up.next().unwrap(), 25, None);
            rig.says(made_up.next().unwrap(), Body::Join { name: Name::default() });
        }
        assert!(rig.rivals().len() < 64 && rig.rivals().contains(&BOB));
        assert!(round < 35 || rig.rivals().contains(&STRANGER));
    }
    let answers = rig.when(|it| matches!(it, Body::JoinResponse { .. }));
    assert!(answers.len() > 100 && answers.windows(46).all(|it| it[45] - it[0] >= 1000));
}

#[test]
fn the_65th_player_waits_for_a_seat_and_nobody_gives_theirs_up_for_it() {
    let crowd: Vec<PlayerId> = (1..=64).map(PlayerId).collect();
    let keep_alive = |rig: &mut Rig, ids: &[PlayerId]| {
        for _ in 0..20 {
            ids.iter().for_each(|&id| rig.stands(id, 25, None));
            rig.wait(200);
        }
    };
    let mut late = Rig::start(&alice(false));
    keep_alive(&mut late, &crowd);
    assert_eq!(
        (late.node.phase(), late.when(is_keepalive)),
        (Phase::Searching(Search::Full), vec![])
    );
    late.says(crowd[0], Body::Leave);
    keep_alive(&mut late, &crowd[1..]);
    keep_alive(&mut late, &[&[STRANGER], &crowd[1..]].concat());
    assert_eq!(
        late.rivals().into_iter().collect::<HashSet<_>>(),
        crowd[1..].iter().copied().collect()
    );
}

#[test]
fn of_two_who_enter_for_the_last_seat_the_first_keeps_it() {
    let mut rig = Rig::trio(false);
    for round in 0..10 {
        (100..160).map(PlayerId).chain([BOB, CAROL]).for_each(|id| rig.stands(id, 25, None));
        for id in [STRANGER, HIGHEST] {
            let joins = Body::Join { name: name_of(id) };
            if round < 3 {
                rig.says(id, joins)
            } else {
                rig.stands(id, 26, None)
            }
            rig.wait(100);
        }
    }
    assert!(rig.rivals().contains(&STRANGER));
    assert!(!rig.game_events().iter().any(|it| matches!(it, GameEvent::TimedOut(_))));
}

#[test]
fn a_flood_of_joins_does_not_keep_a_victim_from_its_repeated_response() {
    let mut rig = Rig::trio(false);
    rig.press(Command::Fire);
    (0..100).for_each(|_| rig.says(STRANGER, Body::Join { name: Name::default() }));
    (0..2).for_each(|_| rig.is_hit_by(BOB, FIRST));
    assert_eq!(rig.responses().len(), 2);
}
