//! How rats look and move, and how the view flashes.

use std::collections::HashSet;

use ratatui::buffer::Cell as Character;

use super::rounds::{bob_tags_us, ended, we_tag_bob};
use super::*;
use crate::appearance::Depth;
use crate::game::Direction::West;
use crate::game::MissileId;

const STILL: Appearance = Appearance { reduced_motion: true, ..STONE };
/// The view at 80 x 24, without the rows in which banners stand.
const VIEW: Rect = Rect::new(0, 4, 46, 18);

fn with_bob(appearance: Appearance, place: Option<(u16, Direction)>) -> Story {
    let bob = rival(1, "Bob", 21, place);
    Story::new(appearance).change(&[], |snapshot| snapshot.rivals[0] = bob).wait(1000)
}

fn cut(story: &Story, area: Rect) -> Vec<Character> {
    let frame = story.frame(80, 24);
    area.positions().map(|position| frame[position].clone()).collect()
}

fn fires(story: Story, shooter: usize) -> Story {
    let shooter = story.state.view.snapshot.players().nth(shooter).unwrap().who;
    story.change(&[GameEvent::Shot { shooter, missile: MissileId(0) }], |_| {})
}

#[test]
fn each_side_of_a_rat_looks_different_below_its_label_at_every_distance_and_depth() {
    let below_labels = Rect::new(0, 11, 46, 11);
    for depth in [Depth::Truecolor, Depth::Ansi256, Depth::Ansi16, Depth::None] {
        for distance in [1, 3, 6, 12, 24] {
            let views = [North, East, South, West].map(|facing| {
                let story = with_bob(Appearance { depth, ..STONE }, Some((5 + distance, facing)));
                cut(&story, below_labels)
            });
            assert_eq!(HashSet::from(views).len(), 4, "{depth:?} at {distance} cells");
        }
    }
}

#[test]
fn a_rat_recoils_and_then_the_screen_rests() {
    let before = cut(&with_bob(STONE, Some((6, South))), VIEW);
    let story = fires(with_bob(STONE, Some((6, South))), 1);
    assert_ne!(cut(&story, VIEW), before);
    let mut story = story.wait(300);
    assert_eq!((cut(&story, VIEW), story.next_frame()), (before.clone(), None));
    assert_eq!(cut(&fires(with_bob(STILL, Some((6, South))), 1), VIEW), before);
}

#[test]
fn a_shot_that_we_cannot_see_draws_no_frame() {
    assert_eq!(fires(with_bob(STONE, None), 1).next_frame(), None);
}

#[test]
fn a_tagged_rat_tumbles_without_its_label_unless_motion_is_reduced() {
    let middle = Rect::new(14, 6, 18, 12);
    let empty = cut(&with_bob(STONE, None), middle);
    let tagged = |appearance| {
        let story = we_tag_bob(with_bob(appearance, Some((6, East))));
        story.change(&[], |snapshot| snapshot.rivals[0].pose = None).wait(300)
    };
    let changed =
        cut(&tagged(STONE), middle).into_iter().zip(&empty).filter(|(new, old)| new != *old);
    assert!(changed.count() > 80);
    assert!(!tagged(STONE).screen(80, 24).contains("◉ Bob"));
    assert_eq!(cut(&tagged(STONE).wait(500), middle), empty);
    assert_eq!(cut(&tagged(STILL), middle), empty);
}

#[test]
fn a_tag_tints_the_edges_of_the_view_and_leaves_its_middle() {
    let middle = Rect::new(10, 6, 23, 10);
    let edge = Rect::new(0, 11, 1, 1);
    for depth in [Depth::Truecolor, Depth::Ansi256, Depth::Ansi16] {
        let story = || with_bob(Appearance { depth, ..STONE }, None);
        let Snapshot { me, rivals, .. } = story().state.view.snapshot;
        let tag = GameEvent::Tag { shooter: rivals[0].who, victim: me };
        let tagged = story().change(&[tag], |_| {});
        assert_eq!(cut(&tagged, middle), cut(&story(), middle));
        assert_ne!(cut(&tagged, edge), cut(&story(), edge));
    }
}

#[test]
fn the_view_flashes_at_most_three_times_a_second_and_firing_leaves_one_for_a_hit() {
    let edge = Rect::new(0, 11, 1, 1);
    let mut story = with_bob(STONE, None);
    let mut flashes = Vec::new();
    for tenth in 0..40 {
        let before = cut(&story, edge);
        story = if tenth % 10 < 8 { fires(story, 0) } else { bob_tags_us(story) };
        if cut(&story, edge) != before {
            flashes.push(tenth);
        }
        story = story.wait(100);
    }
    assert!(flashes.windows(4).all(|four| four[3] - four[0] >= 10), "{flashes:?}");
    assert!(flashes.iter().filter(|&&tenth| tenth % 10 >= 8).count() >= 4, "{flashes:?}");
}

#[test]
fn the_podium_is_centred_for_any_number_of_rats() {
    for rivals in 0..5 {
        let story = Story::new(STONE).change(&[], |snapshot| {
            snapshot.score = 50;
            snapshot.rivals = (1..=rivals).map(|id| rival(id, "Bob", id as i32, None)).collect();
        });
        let me = story.state.view.snapshot.me;
        let frame = ended(story, me, 50, false).frame(80, 24);
        let is_step = |x: &u16| {
            (1..22).any(|y| frame[(*x, y)].modifier.contains(ratatui::style::Modifier::REVERSED))
        };
        let columns = Vec::from_iter((0..46).filter(is_step));
        let (left, right) = (columns[0], 45 - columns[columns.len() - 1]);
        assert!(left.abs_diff(right) <= 1, "{left} and {right} with {rivals} rivals");
    }
}
