use super::*;
use crate::rules::Mode;

/// The length of a beacon of release 0.3, without the three bytes of its signature.
const LENGTH_IN_0_3: usize = 225;

/// A beacon from the second round of a survival match, with every field of release 0.4 in use.
fn beacon() -> Beacon {
    let who = Who { id: PlayerId(7), name: Name::new("Alice") };
    let chosen_goal = Goal { seconds: None, score: NonZeroU32::new(50) };
    let result = ResultReport {
        best: Some(Winner { who, score: 21, endurance: 3, is_tied: true }),
        team_scores: Some(TeamScores { red: -4, blue: 9 }),
        is_final: true,
    };
    let report = MemberReport {
        who,
        is_playing: true,
        needs_classic_maze: false,
        needs_classic_mode: false,
        knows_plain: false,
        is_outdated: false,
        charter: Some(Charter { chosen_goal, mode: Mode::Survival as u8, ..Charter::default() }),
        priority: Some(Priority::default()),
        progress: Progress {
            number: 2,
            set_ended_with: 1,
            result: Some(result),
            ..Progress::default()
        },
        seat: Some(Seat {
            colour: Some(11),
            lives: Some(2),
            returner: Some(513),
            is_spectator: true,
            has_collected: true,
            tags: 300,
            rewards: 7,
            shields: 2,
            rounds_won: Some(3),
            waits_for_key: true,
            is_person: true,
            ..Seat::default()
        }),
    };
    Beacon {
        venue: "224.1.1.1:5016".parse().unwrap(),
        report,
        is_in_classic: true,
        has_maze: true,
        asks: 0,
        members: Some(IdFilter::default()),
        waited: Some(Duration::ZERO),
        clock: Some(123_456),
    }
}

fn encoded(beacon: Beacon) -> Vec<u8> {
    let mut bytes = Vec::new();
    beacon.put(&mut bytes);
    bytes
}

#[test]
fn a_beacon_reads_back_whole() {
    assert_eq!(Beacon::get(&mut &encoded(beacon())[..]), Ok(beacon()));
}

#[test]
fn release_0_3_reads_the_goal_that_is_played_and_no_claim_during_a_round() {
    let bytes = encoded(beacon());
    let [.., has_best, is_tied] = get_flags::<8>(&mut &bytes[..]).unwrap();
    assert!(!has_best && !is_tied);

    let charter = Beacon::get(&mut &bytes[..LENGTH_IN_0_3]).unwrap().report.charter.unwrap();
    assert_eq!((charter.chosen_goal, charter.is_goal_default), (Goal::USUAL, true));
}

#[test]
fn the_goal_of_a_later_releases_mode_is_repeated_as_it_came() {
    const MODE_OFFSET: usize = 209;
    let mut bytes = encoded(beacon());
    assert_eq!(bytes[MODE_OFFSET], Mode::Survival as u8);

    // No mode of this release has the number 99.
    bytes[MODE_OFFSET] = 99;
    let charter = Beacon::get(&mut &bytes[..]).unwrap().report.charter.unwrap();
    assert_eq!(charter.goal(), Goal::USUAL);
}
