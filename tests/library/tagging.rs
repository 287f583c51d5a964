//! Missiles, claims and verdicts.

use crate::support::rig::*;
use mazewar::ratpack::{BROADCAST, Body, Verdict, Verdict::*};
use mazewar::{Command, Direction::*, GameEvent, Maze, MissileId, PlayerId, Pose};

const FIRST: MissileId = MissileId(0);
const CLAIM: Body = Body::TagConfirmationRequest { missile: FIRST };

fn verdict(verdict: Verdict) -> Body {
    Body::TagConfirmationResponse { missile: FIRST, verdict }
}

/// Bob stands three cells ahead of Alice, so a missile takes 600 ms either way.
fn duels() -> [Rig; 2] {
    Rig::both(&[(BOB, corridor(6, South))])
}

fn hear_missile(rig: &mut Rig, shooter: PlayerId, pose: Pose) {
    rig.hear(shooter, BROADCAST, Body::MissileStatus { pose, missile: FIRST });
}

/// The time, x and id of each MissileStatus sent.
fn flight(rig: &Rig) -> Vec<(u64, u16, u32)> {
    let of_missile = |(ms, body)| match body {
        Body::MissileStatus { pose, missile } => Some((ms, pose.cell.x, missile.0)),
        _ => None,
    };
    rig.sent_to(BROADCAST).into_iter().filter_map(of_missile).collect()
}

#[test]
fn a_missile_reports_its_own_cell_and_each_open_one_200_ms_apart() {
    for mut rig in Rig::both(&[]) {
        rig.press(Command::Fire);
        rig.wait(7000);
        let expected: Vec<_> =
            (0..28).map(|cells| (200 * u64::from(cells), 3 + cells, 0)).collect();
        assert_eq!(flight(&rig), expected);
    }
}

#[test]
fn a_late_timer_neither_skips_a_cell_nor_delays_the_next() {
    for mut rig in Rig::both(&[]) {
        rig.press(Command::Fire);
        rig.oversleep(450);
        rig.wait(150);
        assert_eq!(flight(&rig), [(0, 3, 0), (450, 4, 0), (450, 5, 0), (600, 6, 0)]);
    }
}

#[test]
fn one_missile_flies_at_a_time_and_each_costs_a_point() {
    for mut rig in Rig::both(&[]) {
        rig.press(Command::AboutFace);
        assert!(rig.press(Command::Fire));
        rig.wait(199);
        assert!(!rig.press(Command::Fire));
        rig.wait(1);
        assert!(rig.press(Command::Fire));
        assert_eq!((flight(&rig), rig.score()), (vec![(0, 3, 0), (200, 3, 1)], -2));
    }
}

#[test]
fn a_missile_never_hits_its_shooter() {
    for mut rig in Rig::both(&[]) {
        rig.press(Command::Fire);
        rig.wait(200);
        rig.press(Command::Forward);
        rig.wait(200);
        assert_eq!(flight(&rig).len(), 3);
    }
}

#[test]
fn a_hit_is_claimed_at_0_1_and_3_seconds_and_forgotten_at_7() {
    for mut rig in duels() {
        rig.press(Command::Fire);
        rig.wait(7600);
        assert_eq!(flight(&rig).last(), Some(&(600, 6, 0)));
        assert_eq!(rig.sent_to(BOB), [(600, CLAIM), (1600, CLAIM), (3600, CLAIM)]);
        rig.tell(BOB, verdict(AcceptTag));
        assert_eq!(rig.score(), -1);
    }
}

#[test]
fn an_accepted_claim_scores_11_once_however_often_it_is_accepted() {
    for mut rig in duels() {
        rig.press(Command::Fire);
        rig.wait(600);
        for _ in 0..3 {
            rig.tell(BOB, verdict(AcceptTag));
        }
        rig.wait(5000);
        assert_eq!((rig.score(), rig.sent_to(BOB).len()), (10, 1));
    }
}

#[test]
fn a_rejected_claim_scores_nothing_and_only_the_victim_can_accept() {
    for mut rig in Rig::both(&[(BOB, corridor(6, South)), (CAROL, corridor(9, South))]) {
        rig.press(Command::Fire);
        rig.wait(600);
        rig.tell(CAROL, verdict(AcceptTag));
        rig.tell(BOB, verdict(RejectTag));
        rig.tell(BOB, verdict(AcceptTag));
        assert_eq!(rig.score(), -1);
    }
}

#[test]
fn a_rival_who_steps_into_our_missile_is_hit() {
    for mut rig in duels() {
        rig.press(Command::Fire);
        rig.wait(450);
        rig.hear_status(BOB, corridor(5, South));
        assert_eq!(rig.sent_to(BOB), [(450, CLAIM)]);
    }
}

#[test]
fn the_victim_pays_5_once_and_announces_its_respawn_at_once() {
    for mut rig in duels() {
        hear_missile(&mut rig, BOB, corridor(6, South));
        rig.wait(600);
        assert_eq!(rig.score(), 0, "a hit costs nothing until it is claimed");
        rig.tell(BOB, CLAIM);
        let respawn = rig.pose();
        assert_eq!(
            rig.sent_to(BROADCAST),
            [(600, Body::LocationStatus { pose: respawn, score: -5 })]
        );
        for wait in [1000, 2000] {
            rig.wait(wait);
            hear_missile(&mut rig, BOB, respawn);
            rig.tell(BOB, CLAIM);
        }
        assert_eq!(rig.sent_to(BOB), [600, 1600, 3600].map(|ms| (ms, verdict(AcceptTag))));
        assert_eq!((rig.score(), rig.pose()), (-5, respawn));
    }
}

#[test]
fn a_respawn_is_in_another_free_cell_and_never_faces_a_wall() {
    let maze = Maze::classic();
    let mut rig = Rig::among(&alice(true), &[(BOB, corridor(6, South))]);
    for missile in (0..1000).map(MissileId) {
        let before = rig.pose();
        rig.hear(BOB, BROADCAST, Body::MissileStatus { pose: before, missile });
        rig.tell(BOB, Body::TagConfirmationRequest { missile });
        let after = rig.pose();
        assert!(maze.is_open(after.cell) && maze.is_open(after.ahead()));
        assert!(after.cell != before.cell && after.cell != corridor(6, South).cell);
    }
}

#[test]
fn the_verdict_waits_for_a_missile_in_flight() {
    for mut rig in duels() {
        hear_missile(&mut rig, BOB, corridor(6, South));
        rig.wait(500);
        rig.tell(BOB, CLAIM);
        rig.wait(500);
        assert_eq!(rig.sent_to(BOB), [(600, verdict(AcceptTag))]);
    }
}

#[test]
fn a_dodged_missile_is_rejected_when_it_meets_the_wall() {
    for mut rig in duels() {
        hear_missile(&mut rig, BOB, corridor(6, South));
        rig.tell(BOB, CLAIM);
        rig.press(Command::Turn(mazewar::Side::Left));
        rig.press(Command::Forward);
        rig.wait(1000);
        assert_eq!((rig.sent_to(BOB), rig.score()), (vec![(800, verdict(RejectTag))], 0));
    }
}

#[test]
fn a_missile_that_hit_somebody_else_here_is_rejected() {
    for mut rig in Rig::both(&[(BOB, corridor(6, South)), (CAROL, corridor(5, South))]) {
        hear_missile(&mut rig, BOB, corridor(6, South));
        rig.wait(600);
        rig.tell(BOB, CLAIM);
        assert_eq!(rig.sent_to(BOB), [(600, verdict(RejectTag))]);
    }
}

#[test]
fn an_unseen_missile_is_rejected_even_if_it_turns_up_later() {
    for mut rig in duels() {
        rig.tell(BOB, CLAIM);
        hear_missile(&mut rig, BOB, corridor(3, South));
        rig.tell(BOB, CLAIM);
        assert_eq!(rig.sent_to(BOB), [(0, verdict(RejectTag)); 2]);
    }
}

#[test]
fn only_the_first_status_of_a_missile_counts() {
    for mut rig in Rig::both(&[(BOB, corridor(20, South))]) {
        hear_missile(&mut rig, BOB, corridor(18, South));
        rig.wait(300);
        hear_missile(&mut rig, BOB, corridor(10, South));
        rig.wait(100);
        let poses: Vec<_> = rig.node.snapshot().missiles.iter().map(|it| it.pose).collect();
        assert_eq!(poses, [corridor(16, South)]);
    }
}

#[test]
fn we_cannot_walk_through_a_missile() {
    for mut rig in duels() {
        hear_missile(&mut rig, BOB, corridor(4, South));
        rig.press(Command::Forward);
        rig.tell(BOB, CLAIM);
        assert_eq!(rig.score(), -5);
    }
}

#[test]
fn a_joiner_may_fire_before_its_first_location() {
    for mut rig in Rig::both(&[]) {
        rig.ask_to_join(BOB);
        hear_missile(&mut rig, BOB, corridor(6, South));
        rig.hear_status(BOB, corridor(6, South));
        rig.wait(600);
        rig.tell(BOB, CLAIM);
        assert_eq!(rig.score(), -5);
    }
}

#[test]
fn a_tag_between_two_others_is_news_once_and_changes_no_score() {
    for mut rig in Rig::both(&[(BOB, corridor(6, South)), (CAROL, corridor(9, South))]) {
        rig.hear(BOB, CAROL, CLAIM);
        rig.hear(CAROL, BOB, verdict(AcceptTag));
        rig.hear(CAROL, BOB, verdict(AcceptTag));
        assert!(matches!(
            rig.game_events()[..],
            [GameEvent::Tag { shooter, victim }] if (shooter.id, victim.id) == (BOB, CAROL)
        ));
        assert!(rig.node.snapshot().players().all(|player| player.score == 0));
        assert_eq!(rig.sent(), []);
    }
}
