//! The task that owns the engine and its sockets. It never waits for the screen or for the friend.

use std::future::pending;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpListener, TcpStream, UdpSocket};
use tokio::sync::{mpsc, watch};
use tokio::time::sleep_until;

use super::engine::{Engine, Parting};
use super::game::Game;
use super::{Heading, Message};

/// More datagrams than a socket holds.
const BACKLOG: usize = 1024;
/// A friend whose machine has gone is noticed after 10 s, however little it has to say.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(5))
    .with_interval(Duration::from_secs(1))
    .with_retries(5);

#[derive(Clone, Copy, Debug)]
pub enum Command {
    Steer(Heading),
    PlayAgain,
}

/// What the screen shows.
#[derive(Clone, Debug)]
pub struct View {
    pub game: Game,
    pub notice: Option<String>,
}

#[derive(Debug)]
pub struct Task {
    engine: Engine,
    /// Only a host has one.
    listener: Option<TcpListener>,
    udp: UdpSocket,
    remote: Option<Remote>,
    /// Where a host sends its datagrams until the guest has sent one.
    guest_port: u16,
}

#[derive(Debug)]
struct Remote {
    tcp: TcpStream,
    address: SocketAddr,
    /// A host learns it from the guest's first datagram.
    udp_address: Option<SocketAddr>,
}

impl Task {
    pub fn host(seed: u64, listener: TcpListener, udp: UdpSocket, guest_port: u16) -> Self {
        let engine = Engine::new(Instant::now(), 0, seed);
        Self { engine, listener: Some(listener), udp, remote: None, guest_port }
    }

    /// Returns once the mazes have been exchanged.
    pub async fn guest(
        seed: u64,
        tcp: TcpStream,
        host: SocketAddr,
        udp: UdpSocket,
    ) -> Result<Self, Parting> {
        let engine = Engine::new(Instant::now(), 1, seed);
        let mut task = Self { engine, listener: None, udp, remote: None, guest_port: 0 };
        task.connect(Remote { tcp, address: host, udp_address: Some(host) });
        while task.engine.game.friend.is_none() {
            task.serve().await?;
        }
        Ok(task)
    }

    pub fn view(&self) -> View {
        let stall =
            self.engine.is_friend_stalled().then(|| "Your friend has stalled. Waiting…".to_owned());
        let notice = stall.or_else(|| self.engine.notice.clone());
        View { game: self.engine.game.clone(), notice }
    }

    /// Runs until the screen drops its commands.
    pub async fn run(mut self, mut commands: mpsc::Receiver<Command>, views: watch::Sender<View>) {
        loop {
            let before = self.engine.game.ticks;
            tokio::select! {
                command = commands.recv() => match command {
                    Some(Command::Steer(heading)) => self.engine.game.pacman.next_turn = Some(heading),
                    Some(Command::PlayAgain) => self.engine.game.ask_to_restart(),
                    None => return,
                },
                result = self.serve() => if let Err(parting) = result {
                    // A last message, such as GAME_OVER, may still be waiting.
                    let _ = self.send();
                    self.remote = None;
                    self.engine.disconnect(&parting);
                },
            }
            if self.engine.game.ticks != before {
                views.send_replace(self.view());
            }
        }
    }

    /// Sends what is waiting, and handles what comes next.
    async fn serve(&mut self) -> Result<(), Parting> {
        self.engine.flush();
        self.send().map_err(|error| self.parting(&error))?;
        let mut buffer = [0; 512];
        let Self { engine, listener, udp, remote, .. } = self;
        let caller =
            async { if let Some(it) = listener { it.accept().await } else { pending().await } };
        let readable =
            async { if let Some(it) = remote { it.tcp.readable().await } else { pending().await } };
        tokio::select! {
            () = sleep_until(engine.deadline().into()) => {}
            Ok((tcp, address)) = caller => self.answer(tcp, address),
            _ = udp.readable() => {}
            _ = readable => {}
        }
        // In this order, for after a stall: an old `eat` must not meet the new maze, in either direction.
        for _ in 0..BACKLOG {
            let Ok((length, from)) = self.udp.try_recv_from(&mut buffer) else { break };
            self.handle_datagram(from, &buffer[..length]);
        }
        self.read()?;
        self.engine.handle_timeout(Instant::now())
    }

    fn answer(&mut self, tcp: TcpStream, address: SocketAddr) {
        match self.remote {
            Some(_) => self
                .engine
                .show_notice(format!("A third player, at {}, was turned away.", address.ip())),
            None => self.connect(Remote { tcp, address, udp_address: None }),
        }
    }

    fn connect(&mut self, remote: Remote) {
        // Without it, Nagle's algorithm could hold a one-byte message for 40 ms.
        let _ = remote.tcp.set_nodelay(true);
        let socket = SockRef::from(&remote.tcp);
        let _ = socket.set_tcp_keepalive(&KEEPALIVE);
        // TCP sends no keepalives while data is unacknowledged.
        #[cfg(target_os = "linux")]
        let _ = socket.set_tcp_user_timeout(Some(Duration::from_secs(10)));
        self.remote = Some(remote);
        self.engine.connect();
    }

    fn handle_datagram(&mut self, from: SocketAddr, datagram: &[u8]) {
        let Some(remote) = &mut self.remote else { return };
        // A host that was called at 127.0.1.1 answers from 127.0.0.1.
        let is_on_this_machine =
            self.listener.is_none() && remote.address.ip().is_loopback() && from.ip().is_loopback();
        let is_for_udp =
            |&first: &u8| Message::length(first).is_some() && !Message::is_for_tcp(first);
        if (from.ip() == remote.address.ip() || is_on_this_machine)
            && datagram.first().is_some_and(is_for_udp)
            // A host may send from any port. Of a guest's, only the first counts.
            && (self.listener.is_none() || *remote.udp_address.get_or_insert(from) == from)
        {
            self.engine.handle_datagram(datagram);
        }
    }

    fn read(&mut self) -> Result<(), Parting> {
        let mut buffer = [0; 512];
        match self.remote.as_ref().map(|remote| remote.tcp.try_read(&mut buffer)) {
            Some(Ok(0)) => Err(self.parting(&ErrorKind::ConnectionReset.into())),
            Some(Ok(length)) => self.engine.handle_stream(&buffer[..length]),
            Some(Err(error)) if error.kind() != ErrorKind::WouldBlock => Err(self.parting(&error)),
            _ => Ok(()),
        }
    }

    fn send(&mut self) -> io::Result<()> {
        let (Some(link), Some(remote)) = (&mut self.engine.link, &self.remote) else {
            return Ok(());
        };
        let usual = || {
            let (own, ip) = (remote.tcp.local_addr().ok()?, remote.address.ip());
            // For a guest on this machine, that could be ourselves.
            let is_here = ip == own.ip() || ip.is_loopback();
            (!is_here || self.guest_port != own.port()).then_some((ip, self.guest_port).into())
        };
        while let Some(datagram) = link.datagrams.pop() {
            // One that cannot be sent is lost like any other.
            remote.udp_address.or_else(usual).map(|to| self.udp.try_send_to(&datagram, to));
        }
        if !link.stream.is_empty() {
            match remote.tcp.try_write(&link.stream) {
                Ok(length) => drop(link.stream.drain(..length)),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn parting(&self, error: &io::Error) -> Parting {
        match (error.kind(), self.engine.game.friend.is_some() || self.listener.is_some()) {
            (ErrorKind::ConnectionReset | ErrorKind::BrokenPipe, true) => Parting::Left,
            (ErrorKind::ConnectionReset | ErrorKind::BrokenPipe, false) => Parting::TurnedAway,
            _ => Parting::Broken(error.to_string()),
        }
    }
}
