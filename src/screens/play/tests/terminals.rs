//! Whole players, on terminals in memory and on virtual time.

use tokio::time::sleep;

use super::*;
use crate::appearance::Load;
use crate::net::{Hub, Reach};
use crate::screens::play::testing::{net, play_in};
use crate::terminal::testing::{LOCAL, Link, MemoryTerminal, Remote};
use crate::util::clock::now;

const MS: Duration = Duration::from_millis(1);
const ONE_MEGABIT: Link =
    Link { bytes_per_second: 125_000.0, round_trip: Duration::from_millis(100), ..LOCAL };

/// At 120 x 40, in the long corridor.
fn start(hub: &Hub, name: &str, x: u16, facing: Direction, link: Link) -> Remote {
    let (terminal, remote) = MemoryTerminal::new(120, 40, link);
    tokio::spawn(play_in(hub, name, Pose::new(x, 6, facing), terminal));
    remote
}

#[track_caller]
fn assert_shows(remote: &Remote, text: &str) {
    let contents = remote.screen().contents();
    assert!(contents.contains(text), "no {text:?} in\n{contents}");
}

/// By the arrow on the map.
fn shown_x(remote: &Remote) -> Option<u16> {
    let screen = remote.screen();
    (0..32).find(|x| screen.cell(7, 87 + x).unwrap().contents() == "►")
}

#[tokio::test(start_paused = true)]
async fn two_players_on_two_terminals_in_one_process_fight_chat_and_leave() {
    let hub = Hub::new(net(), Reach::Offline);
    let (alice, bob) =
        (start(&hub, "Alice", 3, North, LOCAL), start(&hub, "Bob", 6, South, ONE_MEGABIT));
    sleep(5000 * MS).await;
    alice.press(" ");
    sleep(1500 * MS).await;
    assert_shows(&alice, "You tagged Bob!");
    assert_shows(&bob, "You were tagged by Alice");
    bob.press("\rhex\x08y\r");
    sleep(500 * MS).await;
    assert_shows(&alice, "Bob: hey");

    bob.press("\x03");
    sleep(1500 * MS).await;
    assert_shows(&bob, "Final scores");
    assert_shows(&alice, "Bob left");
    assert!(alice.screen().alternate_screen() && !bob.screen().alternate_screen());
}

#[tokio::test(start_paused = true)]
async fn on_a_slow_link_the_picture_keeps_up_with_a_walk_and_ends_exact() {
    let alice = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, ONE_MEGABIT);
    sleep(2000 * MS).await;
    // Each key's time, and where it leads.
    let (mut steps, mut worst) = (Vec::new(), Duration::ZERO);
    for (key, x) in (4..=30).map(|x| ("w", x)).chain((3..30).rev().map(|x| ("s", x))) {
        alice.press(key);
        steps.push((now(), x));
        for _ in 0..10 {
            sleep(10 * MS).await;
            let shown = shown_x(&alice);
            let last_seen = steps.iter().rposition(|it| Some(it.1) == shown);
            let unseen = steps.get(last_seen.map_or(0, |shown| shown + 1));
            worst = worst.max(unseen.map_or(Duration::ZERO, |it| now() - it.0));
        }
    }
    assert!(worst <= 400 * MS, "{worst:?}");

    sleep(2000 * MS).await;
    let fast = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, LOCAL);
    sleep(100 * MS).await;
    let pixels = |screen: vt100::Screen| {
        let places = (1..38).flat_map(|y| (0..86).map(move |x| (y, x)));
        places.map(|(y, x)| screen.cell(y, x).unwrap().bgcolor()).collect::<Vec<_>>()
    };
    assert!(pixels(alice.screen()) == pixels(fast.screen()));
}

#[tokio::test(start_paused = true)]
async fn a_terminal_that_answers_no_query_plays_too() {
    let alice = start(
        &Hub::new(net(), Reach::Offline),
        "Alice",
        3,
        North,
        Link { answers_queries: false, ..LOCAL },
    );
    for x in 4..30 {
        alice.press("w");
        sleep(300 * MS).await;
        assert_eq!(shown_x(&alice), Some(x));
    }
}

#[tokio::test(start_paused = true)]
async fn an_arrow_in_two_pieces_is_a_step_and_a_lone_escape_opens_the_menu() {
    let alice = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, LOCAL);
    sleep(100 * MS).await;
    for (gap, x) in [(2, 4), (20, 5)] {
        alice.press("\x1b");
        sleep(gap * MS).await;
        alice.press("[A");
        sleep(200 * MS).await;
        assert_eq!(shown_x(&alice), Some(x));
    }
    alice.press("\x1b");
    sleep(45 * MS).await;
    assert_shows(&alice, "Back to the maze");
}

#[tokio::test(start_paused = true)]
async fn a_sentence_that_is_pasted_without_brackets_plays_nothing_and_in_chat_is_text() {
    const SENTENCE: &str = "bob bobbed by, and was swept away";
    let alice = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, LOCAL);
    sleep(500 * MS).await;
    let before = alice.screen().contents_formatted();
    alice.press(&format!("{SENTENCE}\r"));
    sleep(500 * MS).await;
    assert!(alice.screen().contents_formatted() == before);
    for keys in ["\r", SENTENCE, "\r"] {
        alice.press(keys);
        sleep(200 * MS).await;
    }
    assert_shows(&alice, &format!("Alice: {SENTENCE}"));
}

#[tokio::test(start_paused = true)]
async fn the_keys_of_an_input_method_play() {
    let hub = Hub::new(net(), Reach::Offline);
    let alice = start(&hub, "Alice", 3, North, LOCAL);
    sleep(100 * MS).await;
    for (key, x) in [("ㅈ", 4), ("ㅉ", 5), ("ｗ", 6), ("Ｗ", 7), ("ㄴ", 6), ("ไ", 7), ("ص", 8)]
    {
        alice.press(key);
        sleep(300 * MS).await;
        assert_eq!(shown_x(&alice), Some(x), "{key}");
    }
    alice.press("\u{3000}");
    sleep(100 * MS).await;
    assert!(!alice.screen().contents().contains("missile ready"));
}

#[tokio::test(start_paused = true)]
async fn keys_that_the_terminal_reports_as_keys_play_however_they_are_bunched() {
    let alice = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, LOCAL);
    sleep(100 * MS).await;
    let tap = |key: char| format!("\x1b[{0};;{0}u\x1b[{0};1:3u", u32::from(key));
    alice.press(&format!("\x1b[?31u{}", String::from_iter("ad w".chars().map(tap))));
    sleep(500 * MS).await;
    assert_eq!(shown_x(&alice), Some(4));
}

#[tokio::test(start_paused = true)]
async fn a_terminal_with_no_alternate_screen_is_left_with_the_scores_alone() {
    let mosh = Link { has_alternate_screen: false, ..LOCAL };
    let alice = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, mosh);
    sleep(500 * MS).await;
    alice.press("\x03");
    sleep(500 * MS).await;
    let left = alice.screen().contents();
    assert!(left.starts_with("Final scores") && left.lines().count() < 4, "{left}");
}

#[tokio::test(start_paused = true)]
async fn a_windows_console_plays_in_a_terminal_that_has_the_kitty_keyboard() {
    let alice = start(
        &Hub::new(net(), Reach::Offline),
        "Alice",
        3,
        North,
        Link { is_console: true, ..LOCAL },
    );
    sleep(500 * MS).await;
    alice.press("w");
    sleep(500 * MS).await;
    assert_eq!(shown_x(&alice), Some(4));
    alice.press("\x03");
    sleep(500 * MS).await;
    assert_shows(&alice, "Final scores");
}

#[tokio::test(start_paused = true)]
async fn a_peek_holds_on_a_console_that_reports_each_press_with_its_release() {
    let console = Link { is_console: true, ..LOCAL };
    let alice = start(&Hub::new(net(), Reach::Offline), "Alice", 3, North, console);
    sleep(2000 * MS).await;
    // The key repeats after half a second, and then 30 times a second.
    for time in (0..1200).step_by(10) {
        if time == 0 || (time >= 500 && time % 30 == 0) {
            alice.press("q");
        }
        sleep(10 * MS).await;
        if time >= 50 {
            assert_shows(&alice, "Peeking left");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn an_overloaded_process_answers_each_key_at_once_and_draws_the_rest_four_times_a_second() {
    let hub = Hub::new(net(), Reach::Offline);
    let alice = start(&hub, "Alice", 3, North, Link { load: Load::Overloaded, ..LOCAL });
    let bob = start(&hub, "Bob", 29, South, LOCAL);
    sleep(5000 * MS).await;
    for x in 4..8 {
        alice.press("w");
        sleep(3 * MS).await;
        assert_eq!(shown_x(&alice), Some(x));
        sleep(110 * MS).await;
    }
    sleep(1000 * MS).await;

    let column_of_bob =
        || (0..32).find(|x| alice.screen().cell(7, 87 + x).unwrap().contents() == "◉");
    let mut seen = Vec::new();
    for _ in 0..20 {
        bob.press("w");
        sleep(100 * MS).await;
        seen.push(column_of_bob().unwrap());
    }
    seen.dedup();
    assert!((7..=9).contains(&seen.len()), "{seen:?}");
}
