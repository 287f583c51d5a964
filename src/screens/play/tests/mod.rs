//! Scripted keys in, commands and screens out.

mod arcade;
mod drawing;
mod glance;
mod keys;
mod rats;
mod rounds;
mod terminals;

use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::draw::draw;
use super::options::Options;
use super::state::{Output, PlayState};
use crate::appearance::{Appearance, Conditions, Theme};
use crate::game::Direction::{East, North, South};
use crate::game::{Direction, GameEvent, Name, PlayerId, Pose, Side, Who};
use crate::net::Reach;
use crate::node::task::{Notice, Update};
use crate::node::{Command, Event, Node, NodeConfig, Player, Snapshot};
use crate::protocol::Phase;
use crate::protocol::side::SideEvent;
use crate::rules::{Placing, ResultReport, Round, RoundKey, RoundResult, TeamScores, Winner};
use crate::terminal::testing::{ASCII, STONE, as_screen};
use crate::terminal::{Input, Key, KeyCode, KeyKind};

const LINES: Appearance = Appearance { theme: Theme::Lines, ..STONE };

struct Story {
    state: PlayState,
    now: Instant,
}

fn rival(id: u128, name: &str, score: i32, place: Option<(u16, Direction)>) -> Player {
    let who = Who { id: PlayerId(id), name: Name::new(name) };
    Player::new(who, score, place.map(|(x, facing)| Pose::new(x, 6, facing)))
}

impl Story {
    /// Alice in the long corridor, with Bob two cells ahead and looking at her.
    fn new(appearance: Appearance) -> Self {
        Self::with(Options { appearance, ..Options::default() })
    }

    fn with(options: Options) -> Self {
        let now = Instant::now();
        let config =
            NodeConfig { spawn: Some(Pose::new(5, 6, North)), ..NodeConfig::new("Alice", 1) };
        let mut snapshot = Node::new(&config, now).snapshot();
        (snapshot.phase, snapshot.can_fire) = (Phase::Playing, true);
        snapshot.rivals =
            vec![rival(1, "Bob", 21, Some((7, South))), rival(2, "Whiskers (bot)", -6, None)];
        let mut state = PlayState::new(now, options, snapshot.clone());
        state.handle_update(now, Update { notices: vec![Notice::Reach(Reach::Lan)], snapshot });
        while state.poll_output().is_some() {}
        Self { state, now }
    }

    fn change(mut self, events: &[GameEvent], edit: impl FnOnce(&mut Snapshot)) -> Self {
        let mut snapshot = self.state.view.snapshot.clone();
        edit(&mut snapshot);
        let notices = events.iter().map(|&event| Notice::Event(Event::Game(event))).collect();
        self.state.handle_update(self.now, Update { notices, snapshot });
        self
    }

    /// Ends the round, as the rules would if `best` had made the best claim. Its podium has `seconds` to go.
    fn end_round(self, round: RoundKey, best: Winner, seconds: u64) -> Self {
        let players = self.state.view.snapshot.players();
        let players = Vec::from_iter(
            players.map(|player| Placing::new(player.who, player.score, player.role())),
        );
        let team_scores =
            TeamScores::add_up(players.iter().map(|player| (player.role.team, player.score)));
        let report = ResultReport { best: Some(best), team_scores, is_final: true };
        let result = RoundResult::new(round, report, players, true).unwrap();
        let round = Round::finished(&result, Some(self.now + Duration::from_secs(seconds)));
        self.change(&[], |snapshot| {
            snapshot.round = Some(round);
            snapshot.result = Some(result.into());
        })
    }

    fn hear(mut self, event: SideEvent) -> Self {
        let (notices, snapshot) =
            (vec![Notice::Event(Event::Side(event))], self.state.view.snapshot.clone());
        self.state.handle_update(self.now, Update { notices, snapshot });
        self
    }

    fn input(mut self, input: Input) -> Self {
        self.state.handle_input(self.now, input);
        self
    }

    /// From a terminal that reports releases.
    fn key(self, code: KeyCode, kind: KeyKind) -> Self {
        self.input(Input::Key(Key { kind, will_release: true, ..code.into() }))
    }

    fn press(self, code: KeyCode) -> Self {
        self.input(Input::Key(code.into()))
    }

    fn write(self, text: &str) -> Self {
        text.chars().fold(self, |story, letter| story.press(KeyCode::Char(letter)))
    }

    fn wait(mut self, ms: u64) -> Self {
        let end = self.now + Duration::from_millis(ms);
        while let Some(deadline) = self.state.deadline().filter(|&deadline| deadline <= end) {
            self.state.handle_timeout(deadline);
        }
        Self { now: end, ..self }
    }

    fn next_frame(&mut self) -> Option<Instant> {
        self.state.prepare_frame(self.now, Conditions::IDEAL)
    }

    /// As it is when the next frame is drawn.
    fn prepared(mut self) -> Self {
        self.next_frame();
        self
    }

    fn outputs(&mut self) -> Vec<Output> {
        std::iter::from_fn(|| self.state.poll_output()).collect()
    }

    fn commands(&mut self) -> Vec<Command> {
        let command =
            |output| if let Output::Command(command) = output { Some(command) } else { None };
        self.outputs().into_iter().filter_map(command).collect()
    }

    fn frame(&self, width: u16, height: u16) -> Buffer {
        let mut frame = Buffer::empty(Rect::new(0, 0, width, height));
        draw(&self.state, self.now, &mut frame);
        frame
    }

    fn screen(&self, width: u16, height: u16) -> String {
        as_screen(self.frame(width, height))
    }
}
