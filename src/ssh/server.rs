//! Listening, and stopping.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::time::Duration;

use socket2::{Domain, Socket, Type};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::warn;

use super::admission::{self, Admission};
use super::config::Config;
use super::shared::Shared;
use super::{connection, elsewhere};
use crate::net::descriptors;

/// Beyond so many at once, a refusal has no words.
const MAX_REFUSALS: usize = 64;
const SHUTDOWN: Duration = Duration::from_secs(3);

/// The unspecified IPv6 address means every address, also on a machine that has only IPv4.
pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let open = |address: SocketAddr| {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        if address.is_ipv6() {
            socket.set_only_v6(false)?;
        }
        // For a quick restart. On Windows it would let two servers share the port.
        socket.set_reuse_address(cfg!(unix))?;
        socket.set_nonblocking(true)?;
        socket.bind(&address.into())?;
        socket.listen(1024)?;
        TcpListener::from_std(socket.into())
    };
    match open(address) {
        Err(_) if address.ip().is_unspecified() => {
            open((Ipv4Addr::UNSPECIFIED, address.port()).into())
        }
        result => result,
    }
}

/// Serves until `stop` gives a reason, and the guests have been seen off.
pub async fn serve(
    listener: TcpListener,
    config: Config,
    log: SyncSender<String>,
    stop: impl Future<Output = String>,
) {
    let mut admission = Admission::new(config.max_connections, config.max_per_address);
    let shared = Arc::new(Shared::new(config, log));
    let mut chores = JoinSet::new();
    let watched = Arc::clone(&shared);
    chores.spawn(async move { watched.load.watch().await });
    if let Some(hub) = shared.config.invited.clone() {
        chores.spawn(elsewhere::follow(Arc::clone(&shared), shared.rooms.open_invited(hub)));
    }
    if let Some(scores) = shared.config.scores.clone() {
        let shared = Arc::clone(&shared);
        chores.spawn(scores.keep_saved(move |line| shared.log(line)));
    }
    let (mut connections, mut refusals, mut stop) =
        (JoinSet::new(), JoinSet::new(), Box::pin(stop));
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            Some(_) = connections.join_next() => continue,
            Some(_) = refusals.join_next() => continue,
            reason = &mut stop => break shared.log(format_args!("The server stops, because {reason}.")),
        };
        match accepted.map(|(stream, from)| (stream, from, admission.admit(from.ip()))) {
            Ok((stream, from, Ok(ticket))) => {
                let _ = stream.set_nodelay(true);
                connections.spawn(connection::run(Arc::clone(&shared), stream, from, ticket));
            }
            Ok((stream, _, Err(reason))) if refusals.len() < MAX_REFUSALS => {
                refusals.spawn(admission::refuse(stream, reason));
            }
            Ok(_) => {}
            // Most likely we are out of descriptors, and some will come free.
            Err(error) => {
                warn!("cannot accept a connection: {error}");
                if descriptors::is_exhaustion(&error) {
                    shared.log_once(
                        "Guests must wait, because too many files are open. Raise `ulimit -n`.",
                    );
                }
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    shared.is_stopping.send_replace(true);
    let _ = timeout(SHUTDOWN, async { while connections.join_next().await.is_some() {} }).await;
    if let Some(scores) = shared.config.scores.clone() {
        scores.save().await.unwrap_or_else(|line| shared.log(line));
    }
}
