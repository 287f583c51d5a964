use std::path::Path;
use std::time::{Duration, Instant};

use super::script::{Act, Caption, Fact, Step};
use super::*;
use crate::node::Command;
use crate::protocol::Phase;

fn scene(name: &str) -> &'static Scene {
    SCENES.iter().find(|scene| scene.name == name).unwrap()
}

fn free_play(name: &str) -> Playback {
    let mut playback = Playback::new(scene(name), Instant::now());
    playback.skip_script();
    playback
}

fn run_for(playback: &mut Playback, seconds: u64) {
    playback.run_until(playback.experiment.now() + Duration::from_secs(seconds));
}

fn score(playback: &Playback, peer: Peer) -> i32 {
    playback.experiment.snapshot(peer).unwrap().score
}

/// A scene gets to its end only if the facts behind each of its captions have come about.
#[test]
fn each_scene_plays_to_its_end_and_prints_the_same_every_time() {
    for scene in &SCENES {
        let text = transcript(scene, Instant::now()).unwrap();
        let later = Instant::now() + Duration::from_millis(1_234_567);
        assert_eq!(transcript(scene, later).unwrap(), text);
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
        insta::assert_snapshot!(scene.name, text);
    }
}

#[test]
fn each_caption_waits_for_a_fact_and_names_a_file_that_exists() {
    let acts = SCENES.iter().flat_map(|scene| scene.acts);
    for step in acts.flat_map(|act| act.steps) {
        if let Step::Explain(facts, caption) = step {
            assert!(!facts.is_empty(), "{caption:?}");
            let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(caption.source);
            assert!(file.is_file(), "{caption:?}");
        }
    }
}

#[test]
fn a_caption_whose_event_does_not_happen_is_never_shown() {
    const CAPTION: Caption = Caption { text: "Bob pays twice.", source: "lib.rs" };
    static FALSE: Scene = Scene {
        acts: &[Act {
            steps: &[
                Step::Press(Peer::Alice, Command::Fire),
                Step::Explain(&[Fact::Score(Peer::Bob, -10)], CAPTION),
            ],
            ..SCENES[1].acts[0]
        }],
        ..SCENES[1]
    };
    let mut playback = Playback::new(&FALSE, Instant::now());
    playback.run_until(Duration::MAX);
    assert_eq!((playback.progress, score(&playback, Peer::Bob)), (Progress::Stuck, -5));
    assert!(transcript(&FALSE, Instant::now()).is_err());
}

#[test]
fn a_scene_is_the_same_in_frames_as_all_at_once() {
    for scene in &SCENES {
        let mut at_once = Playback::new(scene, Instant::now());
        let mut in_frames = Playback::new(scene, Instant::now());
        while at_once.progress != Progress::FreePlay {
            at_once.run_until(Duration::MAX);
            while in_frames.progress == Progress::Running {
                in_frames.run_until(in_frames.experiment.now() + Duration::from_micros(15_700));
            }
            assert_eq!(in_frames.progress, at_once.progress);
            assert_eq!(in_frames.experiment.now(), at_once.experiment.now());
            at_once.go_on();
            in_frames.go_on();
        }
    }
}

#[test]
fn a_tag_pays_once_whichever_datagram_is_lost() {
    for name in ["tag", "mapan"] {
        for steps in 0..8 {
            let mut playback = free_play(name);
            playback.experiment.press(Peer::Alice, Command::Fire);
            for _ in 0..steps {
                playback.run_to_next_datagram();
            }
            playback.experiment.loses_next = true;
            run_for(&mut playback, 10);
            assert_eq!(Peer::BOTH.map(|peer| score(&playback, peer)), [10, -5], "{name} {steps}");
        }
    }
}

#[test]
fn the_other_rulebook_decides_whether_a_sleeper_plays_on() {
    let mut playback = free_play("sleep");
    for expected in [Phase::Playing, Phase::Over(crate::Outcome::Stopped)] {
        playback.switch_rulebook();
        playback.experiment.set_asleep(Peer::Bob, true);
        run_for(&mut playback, 12);
        playback.experiment.set_asleep(Peer::Bob, false);
        run_for(&mut playback, 3);
        assert_eq!(playback.experiment.snapshot(Peer::Bob).unwrap().phase, expected);
    }
}

#[test]
fn a_quiet_match_has_only_folded_rows_and_the_diagram_stays_bounded() {
    let mut playback = free_play("lag");
    run_for(&mut playback, 3600);
    let diagram = &playback.experiment.diagram;
    assert!((1000..=2048).contains(&diagram.rows().count()));
    assert!(diagram.rows().all(|row| row.is_folded));
}
