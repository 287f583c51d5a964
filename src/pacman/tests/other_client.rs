//! Whole games against a client that follows only the specification, on virtual time.

use std::time::Instant;

use super::spec_peer::{self, SpecPeer};
use super::steer;
use crate::pacman::engine::Engine;
use crate::pacman::speed::SECOND;
use crate::pacman::{Maze, Status};

struct Table {
    ours: Engine,
    theirs: SpecPeer,
}

impl Table {
    fn new(first_maze: u32, seed: u64) -> Self {
        let mut table =
            Self { ours: Engine::new(Instant::now(), first_maze, seed), theirs: SpecPeer::new() };
        table.ours.connect();
        table.wait(3 * SECOND);
        table
    }

    fn wait(&mut self, ticks: u32) {
        let Self { ours, theirs } = self;
        for _ in 0..ticks {
            theirs.frame();
            theirs.udp.drain(..).for_each(|it| ours.handle_datagram(&it));
            ours.handle_stream(&std::mem::take(&mut theirs.tcp)).unwrap();
            ours.handle_timeout(ours.deadline()).unwrap();
            let link = ours.link.as_mut().unwrap();
            theirs.receive_tcp(&std::mem::take(&mut link.stream));
            std::iter::from_fn(|| link.datagrams.pop()).for_each(|it| theirs.receive_udp(&it));
            assert!(!ours.is_friend_stalled() && ours.notice.is_none());
        }
    }

    #[track_caller]
    fn assert_agreed(&self) {
        let cells = |maze: &Maze| maze.tiles.map(|it| it as u32).to_vec();
        let (game, theirs) = (&self.ours.game, &self.theirs);
        let friend = game.friend.as_ref().unwrap();
        assert_eq!((game.score, friend.score), (theirs.remote_score, theirs.score));
        assert_eq!(cells(&game.maze), theirs.remote.as_ref().unwrap().cells);
        assert_eq!(cells(&friend.maze), theirs.own.cells);
    }
}

#[test]
fn two_games_in_a_row_as_host_and_as_guest_end_with_the_same_mazes_and_scores() {
    for seed in 0..4 {
        let mut table = Table::new(seed as u32 % 2, seed);
        for _ in 0..2 {
            let (mut visits, levels) = ([false; 2], table.theirs.levels);
            for tick in 0..120 * SECOND {
                let game = &mut table.ours.game;
                game.lives = 3;
                let wants_away = |period: u32| (tick / (period * SECOND)) % 2 == 1;
                let maze = game.surroundings();
                let stays = wants_away(17) == game.pacman.is_away;
                steer(game, if stays { maze.food().collect() } else { maze.ends.into() });
                table.theirs.wants_away = Some(wants_away(11));
                table.wait(1);
                visits = [
                    visits[0] || table.ours.game.pacman.is_away,
                    visits[1] || table.theirs.is_away,
                ];
            }
            assert!(visits == [true; 2] && table.theirs.levels > levels, "seed {seed}");

            // Back at home and unsteered, ours is caught by and by.
            table.theirs.wants_away = None;
            table.ours.game.return_to_start();
            table.wait(200 * SECOND);
            assert_eq!(
                (table.ours.game.status, table.theirs.status),
                (Status::GameOver, spec_peer::GAME_OVER)
            );
            table.assert_agreed();

            table.theirs.enter(spec_peer::READY_TO_RESTART);
            table.wait(SECOND);
            table.ours.game.ask_to_restart();
            table.wait(3 * SECOND);
            assert_eq!(
                (table.ours.game.status, table.theirs.status),
                (Status::Chase, spec_peer::CHASE)
            );
        }
    }
}

#[test]
fn a_friend_who_is_quiet_at_home_is_neither_dropped_nor_called_stalled() {
    let mut table = Table::new(0, 1);
    table.wait(600 * SECOND);
    table.assert_agreed();
}

#[test]
fn its_startup_in_mid_game_starts_ours_again_once() {
    let mut table = Table::new(0, 1);
    table.theirs.wants_away = Some(false);
    table.wait(2 * SECOND);
    assert!(table.ours.game.score > 0 && table.theirs.score > 0);
    table.theirs.start();
    table.wait(2);
    assert_eq!((table.ours.game.status, table.ours.game.score), (Status::Startup, 0));
    table.assert_agreed();
    table.wait(2 * SECOND);
    assert_eq!((table.ours.game.status, table.theirs.status), (Status::Chase, spec_peer::CHASE));
}
