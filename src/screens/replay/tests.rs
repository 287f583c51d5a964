//! A scripted match on the big screen.

use std::io::Cursor;
use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use insta::assert_snapshot;
use pcap_file::pcap::{PcapPacket, PcapWriter};
use ratatui::prelude::{Buffer, Rect};

use super::ReplayScreen;
use crate::appearance::{Appearance, Conditions};
use crate::game::Direction::{North, South};
use crate::game::{Maze, MissileId, Name, PlayerId, Pose};
use crate::net::Packet;
use crate::net::capture::in_ethernet;
use crate::observer::{Replay, Timeline};
use crate::protocol::ratpack::{self, Body, Message, Sequence, Verdict};
use crate::terminal::testing::{ASCII, STONE, as_screen};
use crate::terminal::{Input, KeyCode, Next, Screen};

/// Every ten seconds Ann fires, and a second later tags Ben.
fn recording(seconds: u32) -> Vec<u8> {
    let (mut writer, mut sequence) = (PcapWriter::new(Vec::new()).unwrap(), 0);
    let mut send = |second: u32, source: u128, destination: u128, body: Body| {
        sequence += 1;
        let (source, destination) = (PlayerId(source), PlayerId(destination));
        let bytes = Message { source, destination, sequence: Sequence(sequence), body }.encode();
        let group = SocketAddrV4::new(ratpack::GROUP, ratpack::PORT);
        let frame = in_ethernet(&Packet::now(group, group, bytes));
        writer
            .write_packet(
                &PcapPacket::new(Duration::from_secs(second.into()), frame.len() as u32, frame)
                    .unwrap(),
            )
            .unwrap();
    };
    for (id, name) in [(1, "Ann"), (2, "Ben")] {
        send(0, id, 0, Body::JoinGameRequest { name: Name::new(name) });
    }
    for second in 0..=seconds {
        let (missile, tags, ann) =
            (MissileId(second / 10), ((second + 4) / 10) as i32, Pose::new(4, 6, North));
        match second % 10 {
            5 => send(second, 1, 0, Body::MissileStatus { pose: ann, missile }),
            6 => send(
                second,
                2,
                1,
                Body::TagConfirmationResponse { missile, verdict: Verdict::AcceptTag },
            ),
            _ => {}
        }
        send(second, 1, 0, Body::LocationStatus { pose: ann, score: 10 * tags });
        send(second, 2, 0, Body::LocationStatus { pose: Pose::new(9, 6, South), score: -5 * tags });
    }
    writer.into_inner()
}

struct Viewer {
    screen: ReplayScreen<Cursor<Vec<u8>>>,
    now: Instant,
}

impl Viewer {
    fn new(seconds: u32, maze: &str) -> Self {
        let (now, timeline) =
            (Instant::now(), Timeline::new(Cursor::new(recording(seconds)), None).unwrap());
        let replay =
            Replay::open(timeline, now, Maze::built_in(maze).map(Into::into), |_| {}).unwrap();
        Self { screen: ReplayScreen::new(now, replay, STONE), now }.wait(0)
    }

    fn wait(mut self, ms: u64) -> Self {
        self.now += Duration::from_millis(ms);
        self.screen.prepare_frame(self.now, Conditions::IDEAL).unwrap();
        self
    }

    fn press(mut self, keys: &[KeyCode]) -> Self {
        for &key in keys {
            assert_eq!(self.screen.handle_input(self.now, Input::Key(key.into())), Next::Draw);
            self = self.wait(0);
        }
        self
    }

    fn frame(&mut self, appearance: Appearance, width: u16, height: u16) -> Buffer {
        let mut frame = Buffer::empty(Rect::new(0, 0, width, height));
        self.screen.appearance = appearance;
        self.screen.draw(self.now, &mut frame);
        frame
    }

    fn screen(&mut self) -> String {
        as_screen(self.frame(ASCII, 80, 24))
    }

    fn clock(&mut self) -> String {
        self.screen().lines().nth(22).unwrap().split_whitespace().next().unwrap().to_owned()
    }
}

#[test]
fn the_whole_maze_and_a_players_eyes() {
    let mut viewer = Viewer::new(60, "classic").wait(15_450);
    assert_snapshot!("from_above", as_screen(viewer.frame(STONE, 80, 24)));
    assert_snapshot!("from_above_in_ascii", viewer.screen());
    let mut viewer = viewer.press(&[KeyCode::Tab, KeyCode::Tab]);
    assert_snapshot!("through_eyes", viewer.screen());
    assert!(!viewer.press(&[KeyCode::Esc]).screen().contains("eyes of Ben"));
}

#[test]
fn each_control_moves_the_clock_as_it_says() {
    use KeyCode::{Char, Down, End, Home, Left, PageDown, Right, Up};
    let mut viewer = Viewer::new(200, "classic");
    for (keys, expected) in [
        (&[][..], "0:01.0"),
        (&[Up, Up], "0:05.0"),
        (&[Down, Down, Char(' ')], "0:05.0"),
        (&[Char('.'), Char('.'), Char(',')], "0:05.1"),
        (&[Right, Right, Left, PageDown], "1:10.1"),
        (&[Char('n'), Char('N')], "1:24.0"),
        (&[Char('p')], "1:14.0"),
        (&[Home, Left], "0:00.0"),
        (&[End, Right], "3:20.0"),
        (&[Char(' ')], "0:01.0"),
    ] {
        viewer = viewer.press(keys).wait(1000);
        assert_eq!(viewer.clock(), expected, "{keys:?}");
    }
}

#[test]
fn seeking_back_over_checkpoints_shows_what_playing_forward_showed() {
    let mut viewer = Viewer::new(3000, "classic").press(&[KeyCode::Char(' ')]);
    let mut screens = Vec::new();
    for _ in 0..50 {
        screens.push(viewer.screen());
        viewer = viewer.press(&[KeyCode::PageDown]);
    }
    while let Some(expected) = screens.pop() {
        viewer = viewer.press(&[KeyCode::PageUp]);
        assert_eq!(viewer.screen(), expected);
    }
}

#[test]
fn no_size_panics_in_any_maze() {
    for maze in ["classic", "pit", "watched", "city"] {
        let mut viewer = Viewer::new(20, maze).wait(6100);
        for _ in 0..2 {
            for (width, height) in
                [(0, 0), (59, 20), (60, 20), (61, 21), (60, 140), (520, 20), (133, 37), (520, 140)]
            {
                let frames =
                    [STONE, ASCII].map(|appearance| viewer.frame(appearance, width, height));
                assert!(
                    frames.iter().all(|frame| frame.content.iter().any(|it| it.symbol() != " "))
                        || width == 0
                );
            }
            viewer = viewer.press(&[KeyCode::Tab]);
        }
    }
}

#[test]
fn a_question_mark_opens_the_help_and_the_next_key_only_closes_it() {
    let mut viewer = Viewer::new(20, "classic").press(&[KeyCode::Char('?')]);
    assert!(viewer.screen().contains("a minute back or ahead"));
    assert!(!viewer.press(&[KeyCode::Esc]).screen().contains("a minute back or ahead"));
}
