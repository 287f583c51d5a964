//! Another client, written from the specification alone. It shares no code with ours, not even the codec.
//!
//! It says only what the specification asks for: each `eat` and score once, its pacman only while
//! that is away, and its ghosts only while it has a visitor.

use std::collections::VecDeque;

pub type Place = (u32, u32);

pub const STARTUP: u32 = 0;
pub const CHASE: u32 = 1;
pub const GAME_OVER: u32 = 3;
pub const NEXT_LEVEL_WAIT: u32 = 4;
pub const READY_TO_RESTART: u32 = 5;
const LENGTHS: [usize; 8] = [166, 1, 1, 1, 2, 1, 1, 2];

/// Each field is a value and its number of bits.
pub fn pack(fields: &[(u32, usize)]) -> Vec<u8> {
    let bits: Vec<u32> =
        fields.iter().flat_map(|&(value, n)| (0..n).rev().map(move |it| value >> it & 1)).collect();
    // Unused bits may hold anything.
    bits.chunks(8)
        .map(|it| (0..8).fold(0, |byte, n| byte << 1 | *it.get(n).unwrap_or(&1) as u8))
        .collect()
}

fn field(bytes: &[u8], from: usize, bits: usize) -> u32 {
    (from..from + bits)
        .fold(0, |value, it| value << 1 | u32::from(bytes[it / 8] >> (7 - it % 8) & 1))
}

fn place(bytes: &[u8], from: usize) -> Place {
    (field(bytes, from, 5), field(bytes, from + 5, 5))
}

#[derive(Clone, Debug, PartialEq)]
pub struct Board {
    /// 0 is wall, 1 food and 2 road.
    pub cells: Vec<u32>,
    ends: [Place; 2],
}

impl Board {
    /// A corridor from end to end, and a closed cell for the ghosts.
    fn new() -> Self {
        let cell = |it: u32| if it / 25 == 12 { 1 } else { 2 * u32::from(it == 26) };
        Self { cells: (0..625).map(cell).collect(), ends: [(0, 12), (24, 12)] }
    }

    fn cell(&mut self, (x, y): Place) -> &mut u32 {
        &mut self.cells[(25 * y + x) as usize]
    }

    /// The first step of the shortest way to a place that `is_goal`.
    fn step(&mut self, from: Place, is_goal: impl Fn(Place, u32) -> bool) -> Option<Place> {
        let (mut seen, mut queue) = (vec![from], VecDeque::from([(from, None)]));
        while let Some(((x, y), first)) = queue.pop_front() {
            if first.is_some() && is_goal((x, y), *self.cell((x, y))) {
                return first;
            }
            for next in [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))] {
                if next.0 < 25 && next.1 < 25 && *self.cell(next) != 0 && !seen.contains(&next) {
                    seen.push(next);
                    queue.push_back((next, first.or(Some(next))));
                }
            }
        }
        None
    }
}

pub struct SpecPeer {
    pub tcp: Vec<u8>,
    pub udp: Vec<Vec<u8>>,
    pub own: Board,
    pub remote: Option<Board>,
    pub status: u32,
    pub remote_status: u32,
    pub score: u32,
    pub remote_score: u32,
    pub levels: u32,
    pub is_away: bool,
    /// Where it would like to be. With `None` it stands still.
    pub wants_away: Option<bool>,
    pacman: Place,
    has_visitor: bool,
    unread: Vec<u8>,
    sequence: u32,
    frames: u32,
    wait: u32,
}

impl SpecPeer {
    pub fn new() -> Self {
        let mut peer = Self {
            tcp: Vec::new(),
            udp: Vec::new(),
            own: Board::new(),
            remote: None,
            status: STARTUP,
            remote_status: STARTUP,
            score: 0,
            remote_score: 0,
            levels: 0,
            is_away: false,
            wants_away: None,
            pacman: (12, 12),
            has_visitor: false,
            unread: Vec::new(),
            sequence: 65_500,
            frames: 0,
            wait: 0,
        };
        peer.start();
        peer
    }

    pub fn start(&mut self) {
        (self.score, self.remote_score, self.is_away) = (0, 0, false);
        self.new_maze();
        self.enter(STARTUP);
    }

    pub fn enter(&mut self, status: u32) {
        (self.status, self.wait) = (status, 100);
        self.say(1, &[(status, 3)]);
        if status != CHASE && self.has_visitor {
            self.say(5, &[]);
        }
    }

    fn new_maze(&mut self) {
        self.go_home();
        self.own = Board::new();
        let places = [(2, 12), (4, 12), (6, 12), (8, 12), (10, 12), (0, 12), (24, 12)];
        let cells = self.own.cells.iter().map(|&it| (it, 2));
        self.say(
            0,
            &cells
                .chain(places.into_iter().flat_map(|(x, y)| [(x, 5), (y, 5)]))
                .collect::<Vec<_>>(),
        );
    }

    fn go_home(&mut self) {
        if std::mem::take(&mut self.is_away) {
            self.say(3, &[]);
        }
        self.pacman = (12, 12);
    }

    fn say(&mut self, kind: u32, fields: &[(u32, usize)]) {
        if kind < 8 {
            self.tcp.extend(pack(&[&[(kind, 4)], fields].concat()));
        } else {
            self.sequence = (self.sequence + 1) % 65_536;
            self.udp.push(pack(&[&[(kind, 4), (self.sequence, 16)], fields].concat()));
        }
    }

    /// Each 20 ms.
    pub fn frame(&mut self) {
        (self.frames, self.wait) = (self.frames + 1, self.wait.saturating_sub(1));
        match (self.status, self.wait) {
            (NEXT_LEVEL_WAIT, 50) => self.new_maze(),
            (STARTUP | NEXT_LEVEL_WAIT, 0) => self.enter(CHASE),
            (CHASE, _) if !self.own.cells.contains(&1) => {
                self.levels += 1;
                self.enter(NEXT_LEVEL_WAIT);
            }
            (CHASE, _) if self.frames.is_multiple_of(8) => _ = self.walk(),
            _ => {}
        }
        if self.is_away {
            self.say(8, &[(self.pacman.0, 5), (self.pacman.1, 5), (1, 2), (1, 2)]);
        }
        if self.has_visitor {
            self.say(
                9,
                &[&[(3, 2), (0, 1)][..], &[(1, 5), (1, 5), (0, 2), (0, 2)].repeat(4)].concat(),
            );
        }
    }

    fn walk(&mut self) -> Option<()> {
        let is_open = self.is_away || matches!(self.remote_status, 1 | 2);
        let wants_out = self.wants_away? != self.is_away && is_open;
        let board = if self.is_away { self.remote.as_mut()? } else { &mut self.own };
        let ends = board.ends;
        self.pacman = board
            .step(self.pacman, |it, cell| if wants_out { ends.contains(&it) } else { cell == 1 })?;
        if std::mem::replace(board.cell(self.pacman), 2) == 1 {
            self.score += 10;
            self.say(
                10,
                &[(self.pacman.0, 5), (self.pacman.1, 5), (self.is_away.into(), 1), (0, 1)],
            );
            self.say(11, &[(self.score, 32)]);
        }
        let end = ends.iter().position(|&it| it == self.pacman).filter(|_| wants_out)?;
        self.is_away ^= true;
        self.say(if self.is_away { 2 } else { 3 }, &[]);
        self.pacman = if self.is_away { self.remote.as_ref()? } else { &self.own }.ends[1 - end];
        Some(())
    }

    pub fn receive_tcp(&mut self, bytes: &[u8]) {
        self.unread.extend(bytes);
        while let Some(length) = self
            .unread
            .first()
            .map(|it| LENGTHS[usize::from(it >> 4)])
            .filter(|&it| it <= self.unread.len())
        {
            let message: Vec<u8> = self.unread.drain(..length).collect();
            match message[0] >> 4 {
                0 => {
                    let cells = (0..625).map(|it| field(&message, 4 + 2 * it, 2)).collect();
                    self.remote =
                        Some(Board { cells, ends: [place(&message, 1304), place(&message, 1314)] });
                }
                1 => self.hear_status(field(&message, 4, 3)),
                2 => self.has_visitor = true,
                3 | 4 | 6 => self.has_visitor = false,
                5 => {
                    (self.is_away, self.pacman) = (false, (12, 12));
                    self.say(6, &[]);
                }
                _ => {}
            }
        }
    }

    fn hear_status(&mut self, status: u32) {
        self.remote_status = status;
        match (status, self.status) {
            (GAME_OVER, STARTUP | CHASE | NEXT_LEVEL_WAIT) => self.enter(GAME_OVER),
            (READY_TO_RESTART, READY_TO_RESTART) => self.start(),
            (STARTUP, 1..) => self.start(),
            _ => {}
        }
    }

    pub fn receive_udp(&mut self, datagram: &[u8]) {
        match (datagram[0] >> 4, &mut self.remote) {
            (10, _) if field(datagram, 30, 1) == 1 => *self.own.cell(place(datagram, 20)) = 2,
            (10, Some(remote)) => *remote.cell(place(datagram, 20)) = 2,
            (11, _) => self.remote_score = field(datagram, 20, 32),
            _ => {}
        }
    }
}
