//! What keys do.

use super::*;
use crate::terminal::{Chord, KeyboardLayout};

#[test]
fn where_releases_are_reported_a_tap_is_one_step_and_a_held_key_stops_when_let_go() {
    let press = |stage: Stage| stage.key(KeyCode::Up, KeyKind::Press);
    let release = |stage: Stage| stage.key(KeyCode::Up, KeyKind::Release);
    let mut tapped = release(press(Stage::new(STONE)).wait(120)).wait(1000);
    assert_eq!(tapped.commands(), [Command::Forward]);
    let held = press(tapped).wait(500).key(KeyCode::Up, KeyKind::Repeat).wait(500);
    assert_eq!(release(held).wait(1000).commands(), [Command::Forward; 10]);
}

#[test]
fn losing_the_focus_lets_go_of_a_held_key() {
    let mut stage = Stage::new(STONE).key(KeyCode::Up, KeyKind::Repeat);
    stage.state.handle_input(stage.now, Input::FocusLost);
    assert_eq!(stage.wait(1000).commands(), [Command::Forward]);
}

#[test]
fn a_peek_ends_by_itself_where_releases_are_not_reported() {
    let mut stage = Stage::new(STONE).press(KeyCode::Char('q')).wait(699);
    assert_eq!(stage.commands(), [Command::Peek(Side::Left)]);
    assert_eq!(stage.wait(1).commands(), [Command::StopPeeking]);
}

#[test]
fn a_rebound_key_takes_over_and_the_key_line_says_so() {
    let mut stage = Stage::new(STONE);
    stage.state.options.keymap.bind("fire", &["X".to_owned()]).unwrap();
    let mut stage = stage.press(KeyCode::Char(' ')).press(KeyCode::Char('ч'));
    assert_eq!(stage.commands(), [Command::Fire]);
    assert!(stage.screen(80, 24).contains("X fire"));
}

#[test]
fn the_keys_for_playing_stay_in_their_places_on_any_layout() {
    use KeyboardLayout::*;
    let expected = Stage::new(STONE).write("wasdqex").commands();
    assert_eq!(expected.len(), 7);
    for (layout, letters) in [
        (Azerty, "zqsdaex"),
        (Dvorak, ",aoe'.q"),
        (Colemak, "warsqfx"),
        (Greek, "ςασδ;εχ"),
        (Qwerty, "ЦФЫВЙУЧ"),
    ] {
        let mut preset = Stage::new(STONE);
        preset.state.options.keymap.layout = layout;
        assert_eq!(preset.write(letters).commands(), expected, "{layout:?}");

        let reported = letters.chars().zip("wasdqex".chars()).map(|(letter, position)| {
            Input::Key(Key { position: Some(position), ..KeyCode::Char(letter).into() })
        });
        assert_eq!(reported.fold(Stage::new(STONE), Stage::input).commands(), expected);
    }
}

#[test]
fn one_reported_position_corrects_the_labels() {
    let key = Key { position: Some('w'), ..KeyCode::Char('z').into() };
    assert!(Stage::new(STONE).input(Input::Key(key)).screen(80, 24).contains("A/E peek"));
}

#[test]
fn the_chat_line_is_edited_as_a_shells_is() {
    use KeyCode::{Backspace, Delete, End, Enter, Home, Left, Right};
    let ctrl = |letter| Key { chord: Some(Chord::Ctrl), ..KeyCode::Char(letter).into() };
    for (keys, expected) in [
        (vec![Backspace.into()], "one tw!"),
        (vec![ctrl('h')], "one tw!"),
        (vec![ctrl('w')], "one !"),
        (vec![Left.into(), ctrl('u')], "!o"),
        (vec![Home.into(), Right.into(), Delete.into()], "o!e two"),
        (vec![ctrl('a'), End.into(), Left.into(), ctrl('k')], "one tw!"),
        (vec![ctrl('b')], "one two!"),
    ] {
        let typed = Stage::new(STONE).press(Enter).write("one two");
        let edited = keys.into_iter().map(Input::Key).fold(typed, Stage::input);
        let said = edited.write("!").press(Enter).state.poll_output();
        assert_eq!(said, Some(Output::Say(expected.to_owned())));
    }
}
