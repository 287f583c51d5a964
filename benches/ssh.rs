//! `mazewar serve` under load, with real ssh connections on loopback. Linux only.

#![cfg_attr(not(unix), no_main)]
#![cfg(unix)]

#[path = "../tests/support/mod.rs"]
mod support;

use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use russh::client::{self, Handle, Msg};
use russh::keys::PublicKeyOrCertificate;
use russh::{Channel, ChannelMsg, compression};
use support::process::{cpu_time, memory};
use support::ssh::{CLIENT_OPTIONS, Server};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::net::unix::pipe;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout_at};

const KEY_INTERVAL: Duration = Duration::from_millis(200);
const KEYS: u32 = 50;
const USUAL: (u32, u32) = (80, 24);
/// A turn always changes the arrow on the map.
const ARROWS: [&str; 4] = ["▲", "◄", "▼", "►"];

struct Trusting;

impl client::Handler for Trusting {
    type Error = russh::Error;

    async fn check_server_key(&mut self, _: &PublicKeyOrCertificate) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// A process of the client that most people have. It always gets compression.
    OpenSsh,
    /// A client within this process, whose bytes can be counted on the wire.
    Compressed,
    Uncompressed,
}

enum Client {
    /// The process ends when the server does.
    OpenSsh { _process: Child, keys: pipe::Sender, screen: pipe::Receiver },
    Library {
        _connection: Handle<Trusting>,
        channel: Channel<Msg>,
        /// Dropping it cuts the connection.
        _wire: JoinSet<()>,
    },
}

struct Guest {
    client: Client,
    received: Arc<AtomicUsize>,
    frames: usize,
}

impl Client {
    /// With pipes for a terminal it claims no size, and so gets the usual one.
    fn open_ssh(port: u16) -> Self {
        let mut command = Command::new("ssh");
        command.args(CLIENT_OPTIONS.split_whitespace()).env("TERM", "xterm-direct");
        command.args(["-tt", "-p", &port.to_string(), "rat@127.0.0.1"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = command.spawn().expect("ssh is installed");
        let keys = pipe::Sender::from_owned_fd(process.stdin.take().unwrap().into()).unwrap();
        let screen = pipe::Receiver::from_owned_fd(process.stdout.take().unwrap().into()).unwrap();
        Self::OpenSsh { _process: process, keys, screen }
    }

    async fn library(
        port: u16,
        compresses: bool,
        (width, height): (u32, u32),
        count: Arc<AtomicUsize>,
    ) -> Self {
        let mut config = client::Config::default();
        // As OpenSSH without -C, or else as paramiko.
        let offer = &[compression::NONE, compression::ZLIB_LEGACY];
        config.preferred.compression = offer[..1 + usize::from(compresses)].into();
        let tcp = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
        tcp.set_nodelay(true).unwrap();
        let ((mut from_server, mut to_server), (ours, theirs)) =
            (tcp.into_split(), tokio::io::duplex(1 << 16));
        let ((mut from_client, mut to_client), mut wire) = (tokio::io::split(ours), JoinSet::new());
        wire.spawn(async move { _ = tokio::io::copy(&mut from_client, &mut to_server).await });
        wire.spawn(async move {
            let mut buffer = vec![0; 1 << 15];
            while let Ok(length @ 1..) = from_server.read(&mut buffer).await {
                count.fetch_add(length, Ordering::Relaxed);
                let _ = to_client.write_all(&buffer[..length]).await;
            }
        });
        let mut connection = client::connect_stream(config.into(), theirs, Trusting).await.unwrap();
        assert!(connection.authenticate_none("rat").await.unwrap().success());
        let channel = connection.channel_open_session().await.unwrap();
        channel.request_pty(false, "xterm-direct", width, height, 0, 0, &[]).await.unwrap();
        channel.request_shell(false).await.unwrap();
        Self::Library { _connection: connection, channel, _wire: wire }
    }

    async fn send(&mut self, text: &'static str) -> Option<()> {
        match self {
            Self::OpenSsh { keys, .. } => keys.write_all(text.as_bytes()).await.ok(),
            Self::Library { channel, .. } => channel.data_bytes(text).await.ok(),
        }
    }

    async fn receive(&mut self) -> Option<Vec<u8>> {
        match self {
            Self::OpenSsh { screen, .. } => {
                let mut bytes = Vec::with_capacity(1 << 16);
                (screen.read_buf(&mut bytes).await.ok()? > 0).then_some(bytes)
            }
            Self::Library { channel, .. } => loop {
                if let ChannelMsg::Data { data } = channel.wait().await? {
                    return Some(data.to_vec());
                }
            },
        }
    }
}

impl Guest {
    /// In true colour. It returns with the first frame.
    async fn arrive(port: u16, kind: Kind, window: (u32, u32)) -> Self {
        let received = Arc::new(AtomicUsize::new(0));
        let client = match kind {
            Kind::OpenSsh => Client::open_ssh(port),
            _ => Client::library(port, kind == Kind::Compressed, window, received.clone()).await,
        };
        let mut guest = Self { client, received, frames: 0 };
        while !guest.read().await.expect("it was dropped").contains("MAZEWAR") {}
        guest
    }

    async fn read(&mut self) -> Option<String> {
        let bytes = self.client.receive().await?;
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|cut| String::from_utf8_lossy(cut.as_bytes()).into_owned());
        self.frames += text.matches("\x1b[?2026l").count();
        for _ in text.matches("\x1b[5n") {
            self.client.send("\x1b[0n").await?;
        }
        Some(text)
    }

    /// Gives how long each key took to show.
    async fn turn(mut self, start: Instant) -> (Vec<Duration>, Self) {
        let (mut times, mut pressed) = (Vec::new(), None::<Instant>);
        for nth in 0..=KEYS {
            while let Ok(text) = timeout_at((start + nth * KEY_INTERVAL).into(), self.read()).await
            {
                let text = text.expect("a guest was dropped");
                let has_turned = pressed.is_some() && ARROWS.iter().any(|it| text.contains(it));
                times.extend(pressed.take_if(|_| has_turned).map(|at| at.elapsed()));
            }
            if nth == 0 {
                self.frames = 0;
                self.received.store(0, Ordering::Relaxed);
            }
            times.extend(pressed.replace(Instant::now()).map(|at| at.elapsed()));
            self.client.send("a").await.unwrap();
        }
        (times, self)
    }
}

fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort();
    times[(times.len() - 1) * percent / 100]
}

/// Keys as fast as the server takes them.
async fn flood(guest: Guest, keys: &'static str) {
    let Client::Library { channel, .. } = guest.client else { panic!("it needs a channel") };
    channel.data_bytes("m").await.unwrap();
    sleep(KEY_INTERVAL).await;
    let (mut reader, writer) = channel.split();
    let press = async { while writer.data_bytes(keys.repeat(100)).await.is_ok() {} };
    tokio::join!(press, async { while reader.wait().await.is_some() {} });
}

async fn crowd(size: usize, kind: Kind, window: (u32, u32), floods: &[&'static str]) {
    let server = Server::start(&["--max-connections", "2000", "--max-per-address", "2000"]);
    let (id, mut arrivals, mut guests) = (server.child.id(), Vec::new(), Vec::new());
    let idle = memory(id, "VmRSS");
    for _ in 0..size {
        let started = Instant::now();
        guests.push(Guest::arrive(server.port, kind, window).await);
        arrivals.push(started.elapsed());
    }
    let mut flooders = JoinSet::new();
    for keys in floods {
        flooders.spawn(flood(Guest::arrive(server.port, Kind::Uncompressed, USUAL).await, keys));
    }
    let (start, mut players) = (Instant::now() + Duration::from_secs(1), JoinSet::new());
    for (nth, guest) in guests.into_iter().enumerate() {
        // Over a second, or every room's clock would tick in the same instant.
        players.spawn(guest.turn(start + Duration::from_secs_f32(nth as f32 / size as f32)));
    }
    sleep(Duration::from_secs(1)).await;
    let cpu = cpu_time(id);
    let (times, guests): (Vec<_>, Vec<_>) = players.join_all().await.into_iter().unzip();
    let (mut times, seconds) = (times.concat(), start.elapsed().as_secs_f64());
    let playing = (KEYS * KEY_INTERVAL).as_secs_f64();
    let bytes: usize = guests.iter().map(|it| it.received.load(Ordering::Relaxed)).sum();
    let on_wire = match kind {
        Kind::OpenSsh => String::new(),
        _ => format!(" and {:.0} kB on the wire", bytes as f64 / 1000.0 / playing / size as f64),
    };
    println!(
        "{size} guests at {window:?} ({kind:?}) and {} who flood: first frame {:.1?}; key to screen {:.1?}, 99% within {:.1?}; {:.0}% of a core; each {:.2} MiB{on_wire} in {:.0} frames a second",
        floods.len(),
        percentile(&mut arrivals, 50),
        percentile(&mut times, 50),
        percentile(&mut times, 99),
        100.0 * (cpu_time(id) - cpu).as_secs_f64() / seconds,
        memory(id, "VmRSS").saturating_sub(idle) as f64 / 1024.0 / size as f64,
        guests.iter().map(|it| it.frames).sum::<usize>() as f64 / playing / size as f64,
    );
}

async fn churn() {
    let server = Server::start(&[]);
    let id = server.child.id();
    let report = |when: &str| {
        let descriptors = std::fs::read_dir(format!("/proc/{id}/fd")).unwrap().count();
        println!(
            "{when}: {:.1} MiB, {descriptors} descriptors",
            memory(id, "VmRSS") as f64 / 1024.0
        );
    };
    report("at the start");
    for round in 1..=110 {
        let mut guests = Vec::new();
        for _ in 0..10 {
            guests.push(Guest::arrive(server.port, Kind::Uncompressed, USUAL).await);
        }
        guests.truncate(5);
        for mut guest in guests {
            guest.client.send("\x03").await.unwrap();
            while guest.read().await.is_some() {}
        }
        if [10, 110].contains(&round) {
            sleep(Duration::from_secs(8)).await;
            report(&format!("after {} arrivals and leaves", 10 * round));
        }
    }
}

/// An argument chooses one part: bytes, crowds, floods or churn.
fn main() {
    let part = std::env::args().skip(1).find(|it| !it.starts_with('-'));
    let wants = |name: &str| part.as_ref().is_none_or(|it| it == name);
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        for window in
            [USUAL, (120, 40), (160, 50), (320, 100)].into_iter().filter(|_| wants("bytes"))
        {
            crowd(1, Kind::Compressed, window, &[]).await;
            crowd(1, Kind::Uncompressed, window, &[]).await;
        }
        for size in [100, 300, 500].into_iter().filter(|_| wants("crowds")) {
            crowd(size, Kind::OpenSsh, USUAL, &[]).await;
        }
        if wants("floods") {
            // On the menu's maze: the next one, a new one, and proposing each.
            crowd(4, Kind::Compressed, USUAL, &["\x1b[C", "g\x1b[C", "\x1b[C\x1b[13u\x1b[109u"])
                .await;
        }
        if wants("churn") {
            churn().await;
        }
    });
}
