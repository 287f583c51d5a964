//! Where datagrams go and whose count, with real sockets on loopback.

use std::io::{Read, Write};
use std::net::{TcpStream, UdpSocket};
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::{mpsc, watch};
use tokio::time::{sleep, timeout};

use super::spec_peer::{CHASE, SpecPeer, pack};
use crate::pacman::net::{Command, Task, View};
use crate::pacman::{Spot, Tile};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

struct Running {
    views: watch::Receiver<View>,
    _commands: mpsc::Sender<Command>,
}

impl Running {
    fn start(task: Task) -> Self {
        let ((commands, to_obey), (newest, views)) =
            (mpsc::channel(1), watch::channel(task.view()));
        tokio::spawn(task.run(to_obey, newest));
        Self { views, _commands: commands }
    }

    async fn until(&mut self, holds: impl Fn(&View) -> bool) {
        timeout(PATIENCE, self.views.wait_for(holds)).await.unwrap().unwrap();
    }

    async fn until_friend_has(&mut self, score: u32) {
        self.until(|it| it.game.friend.as_ref().is_some_and(|it| it.score == score)).await;
    }
}

fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_nonblocking(true).unwrap();
    socket
}

fn score(sequence: u32, score: u32) -> Vec<u8> {
    pack(&[(11, 4), (sequence, 16), (score, 32)])
}

async fn until_heard(socket: &UdpSocket) {
    let hearing = async {
        while socket.recv(&mut [0; 16]).is_err() {
            sleep(Duration::from_millis(5)).await;
        }
    };
    timeout(PATIENCE, hearing).await.unwrap();
}

/// A host with a guest who has sent its maze, and the guest's TCP and UDP, which is connected.
async fn host(guest_port: u16) -> (Running, TcpStream, UdpSocket) {
    let (listener, own, udp) =
        (TcpListener::bind("127.0.0.1:0").await.unwrap(), socket(), socket());
    udp.connect(own.local_addr().unwrap()).unwrap();
    let mut tcp = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    tcp.set_nodelay(true).unwrap();
    let mut peer = SpecPeer::new();
    peer.enter(CHASE);
    tcp.write_all(&peer.tcp).unwrap();
    let mut host = Running::start(Task::host(1, listener, own.try_into().unwrap(), guest_port));
    host.until_friend_has(0).await;
    (host, tcp, udp)
}

#[tokio::test]
async fn a_host_sends_to_the_usual_port_until_it_learns_another() {
    let usual = socket();
    let (mut host, _tcp, other) = host(usual.local_addr().unwrap().port()).await;
    until_heard(&usual).await;
    other.send(&score(1, 70)).unwrap();
    host.until_friend_has(70).await;
    until_heard(&other).await;
}

#[tokio::test]
async fn a_guest_takes_datagrams_from_any_port_of_the_host() {
    let (listener, own) = (std::net::TcpListener::bind("127.0.0.1:0").unwrap(), socket());
    let (address, own_address) = (listener.local_addr().unwrap(), own.local_addr().unwrap());
    let tcp = tokio::net::TcpStream::connect(address).await.unwrap();
    let (mut theirs, _) = listener.accept().unwrap();
    theirs.write_all(&SpecPeer::new().tcp).unwrap();
    let mut guest =
        Running::start(Task::guest(1, tcp, address, own.try_into().unwrap()).await.unwrap());
    for points in [10, 20] {
        socket().send_to(&score(points, points), own_address).unwrap();
        guest.until_friend_has(points).await;
    }
    theirs.read_exact(&mut [0; 166]).unwrap();
    drop(theirs);
    guest.until(|it| it.game.friend.is_none()).await;
}

#[tokio::test]
async fn after_a_stall_an_eat_from_the_old_maze_does_not_meet_the_new_one() {
    let usual = socket();
    let (mut host, mut tcp, udp) = host(usual.local_addr().unwrap().port()).await;
    // The task shares this thread, so all this waits for it at once.
    (1..20)
        .for_each(|x| _ = udp.send(&pack(&[(10, 4), (x, 16), (x, 5), (12, 5), (0, 2)])).unwrap());
    udp.send(&score(20, 190)).unwrap();
    tcp.write_all(&[&SpecPeer::new().tcp[..166], &pack(&[(2, 4)])].concat()).unwrap();
    std::thread::sleep(Duration::from_millis(20));
    host.until(|it| it.game.friend.as_ref().is_some_and(|it| it.score == 190 && it.is_visiting))
        .await;
    let maze = host.views.borrow().game.friend.clone().unwrap().maze;
    assert!((1..20).all(|x| maze.tile(Spot::new(x, 12).unwrap()) == Tile::Food));
}
