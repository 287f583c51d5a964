//! Property tests of the laws that let members agree with no referee.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::game::{Name, PlayerId};

fn who(number: u8) -> Who {
    Who { id: PlayerId(u128::from(number) << 16), name: Name::new(&format!("rat{number}")) }
}

fn any_goal() -> impl Strategy<Value = Goal> {
    let limit =
        |values: &[u32]| prop::sample::select(values.to_vec()).prop_map(std::num::NonZeroU32::new);
    (limit(&[0, 60, 180]), limit(&[0, 50])).prop_map(|(seconds, score)| Goal { seconds, score })
}

fn any_charter() -> impl Strategy<Value = Charter> {
    let is_default = prop::bool::weighted(0.2);
    (any_goal(), is_default, prop::sample::select(&Mode::ALL[..])).prop_map(
        |(goal, is_goal_default, mode)| {
            let choice =
                Proposal { maze: Some(Maze::classic().into()), mode: Some(mode), goal: None };
            choice.applied_to(Charter {
                seniority: Seniority::first(7, 1000, true, false),
                chosen_goal: if is_goal_default { Goal::USUAL } else { goal },
                is_goal_default,
                ..Charter::default()
            })
        },
    )
}

/// Each field has only a few possible values, so that ties are common.
fn any_result() -> impl Strategy<Value = ResultReport> {
    let claim = (0..4_u8, 0..3, 0..2_u8, prop::bool::weighted(0.2)).prop_map(
        |(player, score, endurance, is_tied)| Winner {
            who: who(player),
            score,
            endurance,
            is_tied,
        },
    );
    let team_scores = (0..2, 0..2).prop_map(|(red, blue)| TeamScores { red, blue });
    (prop::option::of(claim), prop::option::of(team_scores), prop::bool::weighted(0.2))
        .prop_map(|(best, team_scores, is_final)| ResultReport { best, team_scores, is_final })
}

/// A merge treats clocks within 20 ms of each other as equal, so these clocks go in steps of 100
/// ms. There are only a few rounds, so that reports of the same round are common.
fn any_progress() -> impl Strategy<Value = Progress> {
    (1..4_u32, 0..3_u8, 0..70_u32, prop::option::of(any_result()), 0..3_u32).prop_map(
        |(number, stage, tenths, result, set)| {
            let is_waiting = stage == 0;
            let is_over = stage == 2;
            let result = if is_over { Some(result.unwrap_or_default()) } else { result };
            let set_ended_with = set.min(number - u32::from(!is_over));
            Progress {
                number,
                is_waiting,
                is_over,
                elapsed: Duration::ZERO,
                result,
                set_ended_with,
            }
            .after(Duration::from_millis(100) * tenths)
        },
    )
}

/// `charter` as an earlier release repeats it: release 0.3 if `knows_modes`, and otherwise release
/// 0.1.
fn repeated_by_earlier_release(charter: Charter, knows_modes: bool) -> Charter {
    Charter {
        chosen_goal: charter.goal(),
        is_goal_default: knows_modes && charter.has_default_rounds(),
        mode: if knows_modes { charter.mode } else { 0 },
        ..charter
    }
}

fn report(number: u8, charter: Charter, progress: Progress) -> MemberReport {
    MemberReport {
        who: who(number),
        is_playing: true,
        needs_classic_maze: false,
        needs_classic_mode: false,
        knows_plain: false,
        is_outdated: false,
        charter: Some(charter),
        priority: Some(Priority::default()),
        progress,
        seat: Some(Seat::default()),
    }
}

/// The reports of one match. Its first member runs this release, and each other member runs this
/// release, release 0.3 or release 0.1.
fn any_match() -> impl Strategy<Value = Vec<MemberReport>> {
    let members = prop::collection::vec((any_progress(), 0..3_u8), 1..7);
    (any_charter(), members).prop_map(|(charter, members)| {
        let numbered = (0..).zip(members);
        Vec::from_iter(numbered.map(|(number, (progress, release))| match release {
            1 | 2 if number > 0 => {
                report(number, repeated_by_earlier_release(charter, release == 1), progress)
            }
            _ => report(number, charter, progress),
        }))
    })
}

/// Gives `reports` as they are, and beside them a shuffled list that has each report twice.
fn in_any_order(
    reports: Vec<MemberReport>,
) -> impl Strategy<Value = (Vec<MemberReport>, Vec<MemberReport>)> {
    (Just(reports.clone()), Just(reports.repeat(2)).prop_shuffle())
}

fn merged(now: Instant, reports: &[MemberReport]) -> Rules {
    let mut rules = Rules::new(now);
    for report in reports {
        rules.handle_report(now, report, Duration::ZERO, reports.iter());
    }
    rules
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn reports_that_are_merged_in_any_order_give_one_state(
        (reports, shuffled) in any_match().prop_flat_map(in_any_order),
    ) {
        let now = Instant::now();
        let one = merged(now, &reports);
        let other = merged(now, &shuffled);
        prop_assert_eq!(one.charter, reports[0].charter);
        prop_assert_eq!(one.rounds.progress(now), other.rounds.progress(now));
        let members = Vec::from_iter(&reports);
        let state = |rules: &Rules| format!("{:?}", rules.state(now, &members));
        prop_assert_eq!(state(&one), state(&other));
    }

    #[test]
    fn revisions_that_are_merged_in_any_order_give_the_last_one(
        (reports, shuffled) in prop::collection::vec(any_charter(), 1..6).prop_flat_map(|mut charters| {
            for index in 1..charters.len() {
                charters[index].seniority = charters[index - 1].seniority.revised(1000);
            }
            let numbered = (0..).zip(charters);
            in_any_order(numbered.map(|(number, charter)| report(number, charter, Progress::FIRST)).collect())
        }),
    ) {
        prop_assert_eq!(merged(Instant::now(), &shuffled).charter, reports.last().unwrap().charter);
    }

    #[test]
    fn no_claim_changes_a_final_result(settled in any_result(), late in any_result()) {
        let settled = ResultReport { is_final: true, ..settled };
        let mut result = settled;
        result.merge(ResultReport { is_final: false, ..late }, 1);
        prop_assert_eq!(result, settled);
    }

    #[test]
    fn a_trip_through_every_mode_leaves_the_settings_as_they_were(
        before in any_charter(),
        trip in Just(Mode::ALL).prop_shuffle(),
    ) {
        let mut charter = before;
        for mode in trip.into_iter().chain(Mode::from_code(before.mode)) {
            charter = Proposal { mode: Some(mode), ..Proposal::default() }.applied_to(charter);
            if mode.definition().lives.is_some() {
                prop_assert!(charter.goal().seconds.is_some() && charter.goal().score.is_none());
            } else {
                prop_assert_eq!(charter.goal(), before.chosen_goal);
            }
        }
        prop_assert_eq!(charter, before);
    }
}
