use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use ratatui::layout::Rect;

use super::*;
use crate::game::Rng;
use crate::lab::SCENES;
use crate::terminal::testing::{ASCII, STONE, as_screen};

struct Visit {
    screen: LabScreen,
    now: Instant,
}

impl Visit {
    fn new(name: &str, appearance: Appearance) -> Self {
        let scene = SCENES.iter().find(|scene| scene.name == name).unwrap();
        let now = Instant::now();
        Self { screen: LabScreen::new(now, scene, appearance, Keymap::default()), now }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let code = if key == '\t' { KeyCode::Tab } else { KeyCode::Char(key) };
            self.screen.handle_input(self.now, Input::Key(code.into()));
        }
        self
    }

    /// Gives the time of the next frame, if the screen wants one.
    fn wait(&mut self, millis: u64) -> Option<Instant> {
        let mut next_frame = None;
        for _ in 0..millis / 50 {
            self.now += Duration::from_millis(50);
            next_frame = self.screen.prepare_frame(self.now, Conditions::IDEAL).unwrap();
        }
        next_frame
    }

    fn text(&self, width: u16, height: u16) -> String {
        let mut frame = Buffer::empty(Rect::new(0, 0, width, height));
        self.screen.draw(self.now, &mut frame);
        as_screen(frame)
    }
}

#[test]
fn the_screens_disagree_and_the_true_place_is_marked() {
    let mut visit = Visit::new("lag", ASCII);
    assert_eq!(visit.wait(6000), None, "a screen that waits at a caption is idle");
    insta::assert_snapshot!(visit.text(80, 24));
}

#[test]
fn every_caption_and_its_file_fit_in_80_columns_and_then_the_player_gets_the_keys() {
    for scene in &SCENES {
        let mut visit = Visit::new(scene.name, ASCII);
        while visit.screen.playback.progress != Progress::FreePlay {
            visit.screen.playback.run_until(Duration::MAX);
            let Progress::Explaining(caption) = visit.screen.playback.progress else { panic!() };
            visit.wait(50);
            let words = Vec::from_iter(visit.text(80, 24).split_whitespace().map(String::from));
            let expected = format!("{} src/{}", caption.text, caption.source);
            assert!(words.join(" ").contains(&expected), "{}", visit.text(80, 24));
            visit.press(" ");
        }
        assert!(visit.text(80, 24).contains(scene.suggestion));
    }
}

#[test]
fn the_keys_of_play_and_of_the_network_wait_until_the_script_is_over() {
    let mut visit = Visit::new("tag", ASCII);
    visit.press("]+cbw").wait(100);
    assert!(visit.text(80, 24).contains("delay 100 ms - loss 0%"));
    assert!(visit.text(80, 24).contains("Alice at 1,4"));

    visit.press("\t]]w").wait(200);
    assert!(visit.text(80, 24).contains("Alice at 1,4  x really at 1,5"));
    visit.wait(200);
    assert!(visit.text(80, 24).contains("Alice at 1,5"));
    visit.press("++r").wait(50);
    assert!(visit.text(80, 24).contains("delay 300 ms - loss 10%"));
}

#[test]
fn the_suggestion_of_the_scene_tag_loses_the_answer() {
    let mut visit = Visit::new("tag", ASCII);
    visit.press("\t ");
    while !visit.text(80, 24).contains("TagConfirmationRequest") {
        visit.press(".");
    }
    visit.press("np").wait(2000);
    let text = visit.text(80, 24);
    assert!(text.contains("AcceptTag -- Bob  lost") && text.contains("Alice 10 Bob -5"), "{text}");
}

#[test]
fn heartbeats_show_only_on_request() {
    let mut visit = Visit::new("join", ASCII);
    visit.press("\t").wait(3000);
    let count = |visit: &Visit| visit.text(80, 24).matches("LocationStatus").count();
    assert_eq!(count(&visit), 0);
    assert!(count(visit.press("h")) >= 5);
}

#[test]
fn no_keys_and_no_size_cause_a_panic() {
    let keys = Vec::from_iter("\t []-+ncblpth.rwasdxe".chars());
    let mut rng = Rng::seed_from_u64(1);
    for scene in &SCENES {
        let mut visit = Visit::new(scene.name, STONE);
        for _ in 0..150 {
            visit.press(&keys.choose(&mut rng).unwrap().to_string()).wait(rng.random_range(0..900));
            let (width, height) = (rng.random_range(70..130), rng.random_range(20..40));
            let is_refused = visit.text(width, height).contains("Window too small");
            assert_eq!(is_refused, width < 80 || height < 24);
        }
    }
}
