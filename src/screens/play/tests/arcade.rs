//! What `arcade` and sets add to the screen: shields, late hits, the champion and the evening.

use insta::assert_snapshot;

use super::rounds::{bob_tags_us, ended, we_tag_bob};
use super::*;
use crate::game::MissileId;
use crate::node::MissileView;
use crate::play::profile::{Change, Saved};
use crate::rules::{Ballot, Mode, SetPlayer, SetScore};
use crate::screens::play::Lessons;

fn with_set(story: Story, rounds_won: [u8; 3], is_over: bool) -> Story {
    story.change(&[], |snapshot| {
        let players = snapshot.players().zip(rounds_won).map(|(player, rounds_won)| SetPlayer {
            id: player.who.id,
            rounds_won,
            is_awaited: is_over && !player.who.name.is_bot(),
        });
        let champions = if is_over { vec![snapshot.rivals[0].who] } else { Vec::new() };
        snapshot.set = Some(
            SetScore { players: players.collect(), is_over, has_just_ended: is_over, champions }
                .into(),
        );
    })
}

#[test]
fn shields_and_rounds_won_show_on_the_rat_the_scoreboard_and_the_status_line() {
    let story = with_set(Story::new(LINES), [1, 2, 0], false).change(&[], |snapshot| {
        snapshot.mode = Mode::Arcade;
        snapshot.shields = 1;
        snapshot.rivals[0].shields = 2;
    });
    assert_snapshot!("arcade", story.screen(80, 24));
}

#[test]
fn the_loser_of_a_close_duel_is_told_how_close_it_was() {
    let story = bob_tags_us(Story::new(LINES));
    let Snapshot { me, ref rivals, .. } = story.state.view.snapshot;
    let late = SideEvent::TooLate {
        shooter: me,
        victim: rivals[0].who,
        margin: Duration::from_millis(41),
    };
    assert!(story.hear(late).screen(80, 24).contains("Bob hit first: 0.04 s too late"));
}

#[test]
fn the_champions_screen_has_the_vote_and_the_chat_in_any_window() {
    let bob = rival(1, "Bob", 0, None).who;
    let choices = ["classic", "gallery", "rings"].map(Name::new);
    let ballot = Ballot { is_for_new_set: true, choices, votes: [0; 3], own: None };
    let story = with_set(ended(Story::new(LINES), bob, 21, false), [1, 3, 0], true)
        .change(&[], |snapshot| snapshot.ballot = Some(ballot))
        .hear(SideEvent::Chat { from: bob, text: "again?".to_owned() });
    assert_snapshot!("champion", story.screen(80, 24));
    for (width, height) in [(40, 14), (50, 40), (60, 24), (80, 15), (120, 40), (240, 70)] {
        let screen = story.screen(width, height);
        for words in ["Bob wins the set", "gallery", "Bob: again?"] {
            assert!(screen.contains(words), "{screen}");
        }
    }
}

#[test]
fn no_podium_gives_the_winner_away_during_the_tally() {
    let story = ended(Story::new(LINES), rival(1, "Bob", 0, None).who, 21, false);
    let bobs = |story: &Story| story.screen(60, 20).matches("Bob").count();
    let with_podium = bobs(&story);
    let tally = story.change(&[], |snapshot| snapshot.round.as_mut().unwrap().outcome = None);
    // The headline and the podium both name the winner.
    assert_eq!(bobs(&tally), with_podium - 2);
}

#[test]
fn the_shell_keeps_the_evening_against_a_friend_who_has_left() {
    let story = bob_tags_us(we_tag_bob(we_tag_bob(Story::new(LINES))));
    let Snapshot { me, ref rivals, .. } = story.state.view.snapshot;
    let bob = rivals[0].who;
    let story = ended(ended(story, me, 30, false), bob, 40, false).hear(SideEvent::SetWon(bob));
    let story = story.change(&[GameEvent::Left(bob)], |snapshot| snapshot.rivals.clear());
    assert_snapshot!("evening", story.state.summary());
}

#[test]
fn dodging_is_taught_with_the_first_missile_and_learned_by_stepping_off_its_line() {
    let learned = ["fire", "walk", "turn", "peek"].map(str::to_owned);
    let under_fire = || {
        let story =
            Story::with(Options { lessons: Lessons::without(&learned), ..Options::default() });
        assert!(!story.screen(80, 24).contains("Dodge!"));
        story.change(&[], |snapshot| {
            snapshot.pose = Pose::new(14, 6, North);
            let pose = Pose::new(19, 6, South);
            snapshot.missiles.push(MissileView { shooter: PlayerId(1), id: MissileId(0), pose });
        })
    };
    let mut tagged = bob_tags_us(under_fire().wait(900)).wait(3000);
    assert!(tagged.screen(80, 24).contains("Dodge!"));
    let saved = Saved { learned: vec!["dodge".to_owned()], ..Saved::default() };
    let is_learned =
        |story: &mut Story| story.outputs().contains(&Output::Save(Change::Setting(saved.clone())));
    assert!(!is_learned(&mut tagged));
    let mut dodged =
        under_fire().wait(500).change(&[], |snapshot| snapshot.pose = Pose::new(14, 7, East));
    assert!(is_learned(&mut dodged) && dodged.screen(80, 24).contains("Dodged!"));
}

#[test]
fn a_shot_that_breaks_a_shield_counts_for_the_aim() {
    let story = Story::new(LINES);
    let Snapshot { me, ref rivals, .. } = story.state.view.snapshot;
    let broken = SideEvent::ShieldBroken { shooter: me, victim: rivals[0].who };
    let story = story.change(&[GameEvent::Shot { shooter: me, missile: MissileId(0) }], |_| {});
    assert!(ended(story.hear(broken), me, 30, false).screen(80, 24).contains("100%"));
}

#[test]
fn the_champions_table_is_in_the_order_of_the_set() {
    let story = ended(Story::new(LINES), rival(1, "Bob", 0, None).who, 21, false);
    let screen = with_set(story, [0, 3, 2], true).screen(80, 24);
    assert!(screen.contains("2  Whiskers") && screen.contains("3  Alice"), "{screen}");
}

#[test]
fn the_panel_has_the_mode_and_the_cheeses_time_in_any_window() {
    let story = with_set(Story::new(LINES), [1, 2, 0], false);
    let moves = story.now + Duration::from_secs(12);
    let story = story.change(&[], |snapshot| {
        snapshot.mode = Mode::Arcade;
        snapshot.marker = Mode::Arcade
            .definition()
            .marker
            .and_then(|rule| rule.place(&snapshot.maze, 1, Duration::ZERO));
        snapshot.marker_moves = Some(moves);
    });
    for (width, height) in [(40, 14), (45, 35), (60, 20), (80, 24), (120, 40)] {
        let screen = story.screen(width, height);
        let (_title, body) = screen.split_once('\n').unwrap();
        assert!(body.contains("ARCADE") && body.contains("◆ 12 s"), "{screen}");
    }
    assert!(story.screen(80, 24).contains("Set     Bob leads 2-1"));
}

#[test]
fn the_panel_counts_repeated_tags() {
    let story = bob_tags_us(bob_tags_us(we_tag_bob(bob_tags_us(Story::new(LINES)))));
    let screen = story.wait(5000).prepared().screen(80, 24);
    assert_eq!(screen.matches("Bob tagged you").count(), 1, "{screen}");
    assert!(
        screen.contains("Bob tagged you ×3") && screen.contains("You tagged Bob\n"),
        "{screen}"
    );
}
