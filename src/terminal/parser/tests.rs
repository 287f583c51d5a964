use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::terminal::KeyCode::*;

/// The same whether the bytes come at once or one by one.
fn parse(text: &str) -> Vec<Parsed> {
    let (now, mut parser) = (Instant::now(), Parser::default());
    let slowly: Vec<_> = text.bytes().flat_map(|byte| parser.handle_bytes(now, &[byte])).collect();
    assert_eq!(slowly, Parser::default().handle_bytes(now, text.as_bytes()));
    slowly
}

fn keys(text: &str) -> Vec<Key> {
    let key = |parsed| if let Parsed::Input(Input::Key(key)) = parsed { Some(key) } else { None };
    parse(text).into_iter().filter_map(key).collect()
}

#[test]
fn each_terminals_spelling_of_a_key_is_understood() {
    for (code, spellings) in [
        (Up, &["\x1b[A", "\x1bOA", "\x1b[1;2A", "\x1b[57419u"][..]),
        (Home, &["\x1b[H", "\x1bOH", "\x1b[1~", "\x1b[7~"]),
        (End, &["\x1b[F", "\x1bOF", "\x1b[4~", "\x1b[8~"]),
        (F(1), &["\x1bOP", "\x1b[P", "\x1b[11~", "\x1b[[A"]),
        (F(12), &["\x1b[24~"]),
        (Backspace, &["\x08", "\x7f", "\x1b[127u"]),
        (Char('8'), &["8", "\x1b[57407u"]),
        (Enter, &["\r", "\n", "\x1b[13u", "\x1b[57414u"]),
        (BackTab, &["\x1b[Z", "\x1b[9;2u"]),
        (Esc, &["\x1b[27u"]),
        (Char('?'), &["?", "\x1b[47:63;2u", "\x1b[47:63;2;63u"]),
        (Char('@'), &["\x1b[113;3;64u"]),
        (Char('鼠'), &["鼠", "\x1b[0;;40736u"]),
    ] {
        for spelling in spellings {
            assert_eq!(keys(spelling), [code.into()], "{spelling:?}");
        }
    }
}

#[test]
fn ctrl_c_is_known_on_any_layout_and_inside_a_broken_sequence() {
    let kitty =
        ["\x1b[99;5u", "\x1b[99;5;99u", "\x1b[1089::99;5u", "\x1b[12618;5u", "\x1b[65347;5u"];
    for text in ["\x03", "\x1b[1;\x03", "\x1b]11;rgb\x03"].into_iter().chain(kitty) {
        assert!(matches!(keys(text)[..], [key] if key.is_control('c')), "{text:?}");
    }
    // On Dvorak, that position has J.
    assert!(!keys("\x1b[106::99;5u")[0].is_control('c'));
}

#[test]
fn ctrl_c_is_known_in_every_script_without_its_position() {
    for letter in "ψсㅊㄏแؤב".chars() {
        assert!(keys(&format!("\x1b[{};5u", u32::from(letter)))[0].is_control('c'), "{letter}");
    }
}

#[test]
fn an_arrow_that_is_cut_after_its_escape_is_one_arrow_and_a_lone_escape_is_quick() {
    let (start, mut parser) = (Instant::now(), Parser::default());
    assert_eq!(parser.handle_bytes(start, b"\x1b"), []);
    let wait = parser.deadline().unwrap() - start;
    assert!((21..50).contains(&wait.as_millis()));
    assert_eq!(parser.handle_bytes(start, b"[A\x1b"), [Parsed::Input(Input::Key(Up.into()))]);
    assert_eq!(parser.handle_timeout(), Some(Input::Key(Esc.into())));
    assert_eq!(parser.deadline(), None);
}

#[test]
fn once_the_terminal_has_named_its_flags_the_first_press_promises_a_release() {
    assert!(!keys("\x1b[?1u\x1b[119u")[0].will_release);
    let [press, release] = keys("\x1b[?31u\x1b[122::119;;122u\x1b[122::119;1:3u")[..] else {
        panic!("not two keys")
    };
    assert_eq!(press, Key { position: Some('w'), will_release: true, ..Char('z').into() });
    assert_eq!(release, Key { kind: KeyKind::Release, ..press });
}

#[test]
fn the_window_says_when_it_is_left_and_entered() {
    assert_eq!(parse("\x1b[O\x1b[I"), [Input::FocusLost, Input::FocusGained].map(Parsed::Input));
}

#[test]
fn replies_and_modifiers_alone_are_no_keys() {
    assert_eq!(parse("\x1b[?62;4c\x1b]11;rgb:0/0/0\x07\x1b[57441;2u\x1b[0n"), [Parsed::Status]);
}

#[test]
fn a_paste_is_text_whatever_it_holds_and_is_bounded() {
    let pasted = |text: &str| Parsed::Input(Input::Paste(text.to_owned()));
    assert_eq!(parse("\x1b[200~a\x1b[A\x1b[20\x1b\x1b[201~"), [pasted("a\x1b[A\x1b[20\x1b")]);
    let long = format!("\x1b[200~{}\x1b[201~", "b".repeat(9 * LONGEST));
    assert_eq!(parse(&long), [pasted(&"b".repeat(LONGEST))]);
}

#[test]
fn after_any_bytes_and_a_pause_keys_work_again() {
    let (mut rng, now) = (ChaCha8Rng::seed_from_u64(1), Instant::now());
    for _ in 0..3000 {
        let mut parser = Parser::default();
        for _ in 0..rng.random_range(0..40) {
            let noise = [rng.random()];
            let pieces =
                [&noise, &b"\x1b["[..], b"\x1b", b";", b":", b"u", b"200~", b"4294967295", b"?"];
            parser.handle_bytes(now, pieces.choose(&mut rng).unwrap());
        }
        parser.handle_timeout();
        assert_eq!(parser.handle_bytes(now, b"w"), [Parsed::Input(Input::Key(Char('w').into()))]);
    }
}

#[test]
fn only_an_ok_says_that_there_are_images() {
    assert_eq!(
        parse("\x1b_Gi=31;EINVAL:no\x1b\\\x1b[6;t\x1b_Gi=31;OK\x1b\\\x1b[6;18;9t"),
        [Parsed::Graphics, Parsed::CharacterSize(9, 18)]
    );
}

#[test]
fn a_held_key_does_not_keep_an_unfinished_sequence_or_paste_open() {
    for (opening, held) in [("\x1b]", "w"), ("\x1bP", "w"), ("\x1b[", " "), ("\x1b[200~", "w")] {
        let (start, mut parser) = (Instant::now(), Parser::default());
        parser.handle_bytes(start, [opening, held].concat().as_bytes());
        parser.handle_bytes(start + SEQUENCE_TIMEOUT / 2, held.as_bytes());
        assert_eq!(parser.deadline(), Some(start + SEQUENCE_TIMEOUT), "{opening:?}");
    }
}

#[test]
fn a_paste_stays_open_while_more_of_it_comes_but_ctrl_c_ends_it() {
    for piece in [&[b'w'; 500][..], b"a b", b"a"] {
        let (start, mut parser) = (Instant::now(), Parser::default());
        parser.handle_bytes(start, b"\x1b[200~w");
        parser.handle_bytes(start + SEQUENCE_TIMEOUT / 2, piece);
        assert_eq!(parser.deadline(), Some(start + SEQUENCE_TIMEOUT * 3 / 2));
        let parsed = parser.handle_bytes(start + SEQUENCE_TIMEOUT, b"\x03");
        assert!(matches!(parsed[..], [Parsed::Input(Input::Key(key))] if key.is_control('c')));
    }
}

#[test]
fn true_colour_is_known_from_each_terminals_answer() {
    for (answer, has_truecolor) in [
        ("1$r0;1;38:2::1:2:3m", true),
        ("1$r38:2:1:2:3;1m", true),
        ("1$r0;1;38;2;1;2;3m", true),
        // xterm.js, whatever is set.
        ("1$r0m", true),
        ("1$r0;1;38;5;16m", false),
        // It took the colour's numbers for bold, faint and italic.
        ("1$r0;1;2;3m", false),
        ("1$r0;1m", false),
        ("0$r", false),
    ] {
        let parsed = parse(&format!("\x1bP{answer}\x1b\\"));
        assert_eq!(parsed == [Parsed::Truecolor], has_truecolor, "{answer}");
    }
    // PuTTY, and then tmux.
    assert_eq!(parse("\x1b[>0;136;0c\x1b[>84;0;0c"), [Parsed::Truecolor, Parsed::Identity]);
}
