//! `mazewar pacman`: opening the sockets.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream, UdpSocket, lookup_host};
use tokio::time::timeout;

use super::PORT;
use super::net::Task;
use super::screen::PacmanScreen;
use crate::appearance::Appearance;
use crate::terminal::{Key, KeyCode, Screen};
use crate::util::problem::Problem;

const CONNECTING: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, clap::Subcommand)]
pub enum PacmanTool {
    /// Listen on TCP and UDP port 27006, or --port, and play alone until a friend comes
    Host,
    /// Join a friend who is hosting
    Join {
        /// A name or an address, perhaps with :PORT
        host: String,
    },
}

/// The sockets are open, and nothing has been sent.
pub enum Sockets {
    Host { listener: TcpListener, udp: UdpSocket, invitation: String },
    Guest { tcp: TcpStream, udp: UdpSocket, host: SocketAddr },
}

impl Sockets {
    /// A host listens on `local`, and tells its friend `public`.
    pub async fn open(
        role: &PacmanTool,
        port: Option<u16>,
        local: Ipv4Addr,
        public: Ipv4Addr,
    ) -> Result<Self, Problem> {
        let port = port.unwrap_or(PORT);
        match role {
            PacmanTool::Host => Self::listen(local, public, port).await.map_err(|error| {
                let what = format!("cannot listen on port {port}");
                Problem::new(what).because(error).hint("try another --port")
            }),
            PacmanTool::Join { host } => {
                let host = if host.contains(':') { host.clone() } else { format!("{host}:{port}") };
                let result = timeout(CONNECTING, Self::connect(&host)).await;
                result.unwrap_or(Err(ErrorKind::TimedOut.into())).map_err(|error| {
                    let problem = Problem::new(format!("cannot connect to {host}")).because(error);
                    problem.hint("is `mazewar pacman host` running there?")
                })
            }
        }
    }

    /// `as_arrow` turns the player's keys for walking into arrows.
    pub async fn start(
        self,
        seed: u64,
        appearance: Appearance,
        as_arrow: impl Fn(Key) -> KeyCode,
    ) -> Result<impl Screen, Problem> {
        let (task, invitation) = match self {
            Self::Host { listener, udp, invitation } => {
                (Task::host(seed, listener, udp, PORT), Some(invitation))
            }
            Self::Guest { tcp, udp, host } => {
                let refused = |why| Problem::new(format!("cannot join {host}")).because(why);
                (Task::guest(seed, tcp, host, udp).await.map_err(refused)?, None)
            }
        };
        Ok(PacmanScreen::start(task, invitation, appearance, as_arrow))
    }

    async fn listen(local: Ipv4Addr, public: Ipv4Addr, port: u16) -> io::Result<Self> {
        let (listener, udp) =
            (TcpListener::bind((local, port)).await?, UdpSocket::bind((local, port)).await?);
        let suffix = if port == PORT { String::new() } else { format!(":{port}") };
        Ok(Self::Host {
            listener,
            udp,
            invitation: format!("mazewar pacman join {public}{suffix}"),
        })
    }

    async fn connect(host: &str) -> io::Result<Self> {
        let host = lookup_host(host).await?.find(SocketAddr::is_ipv4);
        let host = host.ok_or_else(|| io::Error::other("it has no IPv4 address"))?;
        let tcp = TcpStream::connect(host).await?;
        // The host knows our datagrams by the address of this connection.
        let own = tcp.local_addr()?.ip();
        // One that follows only the specification sends to the usual port, whatever ours is.
        let wanted = if host.port() == PORT && host.ip() != own { PORT } else { 0 };
        let udp =
            UdpSocket::bind(&[SocketAddr::new(own, wanted), SocketAddr::new(own, 0)][..]).await?;
        Ok(Self::Guest { tcp, udp, host })
    }
}
