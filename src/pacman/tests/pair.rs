//! Two engines on virtual time, joined by a TCP that dribbles and a UDP that loses and reorders.

use std::collections::VecDeque;
use std::time::Instant;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use ratatui::prelude::{Buffer, Rect};

use crate::appearance::Appearance;
use crate::pacman::engine::{Engine, TICK};
use crate::pacman::game::Game;
use crate::pacman::net::View;
use crate::pacman::speed::SECOND;
use crate::pacman::{Heading, Message, Status, draw};

pub struct Pair {
    pub sides: [Engine; 2],
    now: Instant,
    rng: ChaCha8Rng,
    loss: f64,
    /// What is on its way to each side. A datagram has the ticks that it has yet to travel.
    streams: [VecDeque<u8>; 2],
    datagrams: [Vec<(u32, Vec<u8>)>; 2],
    /// What each side has sent over TCP.
    pub said: [Vec<Message>; 2],
}

impl Pair {
    /// Both are playing. SEQ is about to wrap.
    pub fn new(seed: u64, loss: f64) -> Self {
        let now = Instant::now();
        let mut sides = [0, 1].map(|nth| Engine::new(now, nth, seed));
        for side in &mut sides {
            side.connect();
            side.link.as_mut().unwrap().set_sequence(65_000);
        }
        let rng = ChaCha8Rng::seed_from_u64(seed);
        let mut pair = Self {
            sides,
            now,
            rng,
            loss,
            streams: Default::default(),
            datagrams: Default::default(),
            said: Default::default(),
        };
        pair.until(|it| {
            it.sides.iter().all(|side| {
                side.game
                    .friend
                    .as_ref()
                    .is_some_and(|it| it.ghosts.is_some() && it.status == Status::Chase)
                    && side.game.status == Status::Chase
            })
        });
        pair
    }

    pub fn game(&mut self, side: usize) -> &mut Game {
        &mut self.sides[side].game
    }

    pub fn tick(&mut self) {
        self.now += TICK;
        for (index, side) in self.sides.iter_mut().enumerate() {
            let length = self.rng.random_range(1..100).min(self.streams[index].len());
            side.handle_stream(&self.streams[index].drain(..length).collect::<Vec<_>>()).unwrap();
            self.datagrams[index].iter_mut().for_each(|(ticks, _)| *ticks -= 1);
            self.datagrams[index]
                .extract_if(.., |(ticks, _)| *ticks == 0)
                .for_each(|(_, it)| side.handle_datagram(&it));
            side.handle_timeout(self.now).unwrap();

            let link = side.link.as_mut().unwrap();
            while let Some(&first) = link.stream.first() {
                let bytes: Vec<u8> = link.stream.drain(..Message::length(first).unwrap()).collect();
                self.said[index].push(Message::decode(&bytes).unwrap());
                self.streams[1 - index].extend(bytes);
            }
            while let Some(datagram) = link.datagrams.pop() {
                if !self.rng.random_bool(self.loss) {
                    self.datagrams[1 - index].push((
                        self.rng.random_range(1..=if self.loss > 0.0 { 8 } else { 1 }),
                        datagram,
                    ));
                }
            }
        }
    }

    pub fn wait(&mut self, ticks: u32) {
        (0..ticks).for_each(|_| self.tick());
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) {
        for _ in 0..60 * SECOND {
            if holds(self) {
                return;
            }
            self.tick();
        }
        panic!("it never came to that: {:?}", self.said.each_ref().map(|it| it.last()));
    }

    /// The host's pacman goes through end A, and nothing can catch it or the guest's.
    pub fn cross(&mut self) {
        let game = self.game(0);
        game.pacman.mover.spot = game.maze.ends[0].step(Heading::Right).unwrap();
        game.pacman.mover.heading = Heading::Left;
        (self.game(0).pacman.shield, self.game(1).pacman.shield) = (u32::MAX, u32::MAX);
        self.said = Default::default();
        self.until(|it| it.sides[1].game.friend.as_ref().unwrap().is_visiting);
    }

    /// Puts the guest's ghosts where the host's pacman is.
    pub fn ambush(&mut self) {
        let spot = self.game(0).pacman.mover.spot;
        self.game(0).pacman.progress = 0;
        self.game(1).ghosts.movers.iter_mut().for_each(|ghost| ghost.spot = spot);
        self.wait(4);
    }

    pub fn screen(&self, appearance: Appearance, width: u16, height: u16) -> Buffer {
        let mut frame = Buffer::empty(Rect::new(0, 0, width, height));
        let view = View { game: self.sides[0].game.clone(), notice: self.sides[0].notice.clone() };
        draw::draw(&view, Some("mazewar pacman join 192.0.2.7"), appearance, &mut frame);
        frame
    }
}
