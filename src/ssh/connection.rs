//! One connection, from its first byte to its last. Whatever happens on it stays in its own tasks.

use std::io::Cursor;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use russh::ChannelWriteHalf;
use russh::server::{self, Msg};
use tokio::io::{
    self, AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader,
};
use tokio::sync::{oneshot, watch};
use tokio::task::spawn_blocking;
use tokio::time::{sleep, sleep_until, timeout};

use super::admission::Ticket;
use super::authorized_keys::KeyList;
use super::bandwidth::Bandwidth;
use super::guest::{Guest, WATCH};
use super::handler::{Client, Request};
use super::negotiation::{self, LOGIN};
use super::offer::{Offer, is_proxy_header};
use super::shared::Shared;
use super::terminal::{RemoteTerminal, Sink};
use crate::terminal::InputModes;
use crate::util::clock::now;
use crate::util::throttle::Throttle;

/// How long a client gets to take our last words, and hang up.
const GOODBYE: Duration = Duration::from_secs(2);
/// Of all that a client sends, whatever it is: 64 kB a second. Playing takes a tenth of that.
const BYTES: Throttle = Throttle::new(Duration::from_nanos(15_625), 32_000);
/// The idle time of a big screen, on which nobody presses keys.
const WATCHING: Duration = Duration::from_secs(24 * 60 * 60);
const PIPE: usize = 32 * 1024;
/// For passing on what russh has written already.
const LAST_OUTPUT: Duration = Duration::from_millis(50);

/// Without `--scores` it is a room's name like any other.
const TOP: &str = "top";
const NO_TERMINAL: &str =
    "This is Mazewar, a game that needs a terminal. Try: ssh -t NAME@HOST [ROOM|watch]\n";
const PROXY_HEADER: &str = "A connection began with a PROXY header, which this server does not read. \
    Switch the PROXY protocol off in the load balancer, or no guest can come in through it.";

pub async fn run(
    shared: Arc<Shared>,
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    from: SocketAddr,
    ticket: Arc<Ticket>,
) {
    let Ok((opening, offer)) = Offer::await_on(&mut stream).await else { return };
    if is_proxy_header(&opening) {
        return shared.log_once(PROXY_HEADER);
    }
    let ssh = Arc::new(negotiation::config_for(offer.as_ref(), &shared).await);
    let is_compressed = offer.is_some_and(|it| it.compresses);
    let (bandwidth, sent) = Bandwidth::new(now(), shared.config.bandwidth, is_compressed);
    // russh runs a session in a task that cannot be stopped. It gets a pipe, and ends when we drop ours.
    let (ours, theirs) = io::duplex(PIPE);
    let (from_ssh, to_ssh) = io::split(ours);
    let (from_client, to_client) = io::split(stream);
    let (asked, request) = oneshot::channel();
    let client = Client::new(Arc::clone(&shared), ticket, authorized_keys(&shared).await, asked);
    let login = async {
        server::run_stream(ssh, theirs, client).await.ok()?;
        request.await.ok()
    };
    let session = async {
        if let Ok(Some(request)) = timeout(LOGIN, login).await {
            // On a task of its own, so that it gives its seat back even if the connection is cut.
            let _ = tokio::spawn(host(shared, request, bandwidth, from)).await;
            sleep(GOODBYE).await;
        }
    };
    let mut output = pin!(copy_and_count(from_ssh, to_client, &sent));
    tokio::select! {
        () = session => {}
        _ = copy_slowly(Cursor::new(opening).chain(from_client), to_ssh) => {}
        _ = &mut output => return,
    }
    // If russh has given up, what it wrote last tells the client why.
    let _ = timeout(LAST_OUTPUT, output).await;
}

/// `None` if anybody may enter.
async fn authorized_keys(shared: &Arc<Shared>) -> Option<KeyList> {
    shared.config.authorized_keys.as_ref()?;
    let shared = Arc::clone(shared);
    let read =
        move || Some(shared.config.authorized_keys.as_ref()?.current(|line| shared.log(line)));
    Some(spawn_blocking(read).await.ok().flatten().unwrap_or_default())
}

async fn copy_and_count(
    from: impl AsyncRead + Unpin,
    mut to: impl AsyncWrite + Unpin,
    count: &AtomicU64,
) -> io::Result<()> {
    let mut from = BufReader::new(from);
    // The client has had our version line already.
    from.read_line(&mut String::new()).await?;
    while let bytes @ [_, ..] = from.fill_buf().await? {
        let length = bytes.len();
        count.fetch_add(length as u64, Ordering::Relaxed);
        to.write_all(bytes).await?;
        from.consume(length);
    }
    Ok(())
}

async fn copy_slowly(
    mut from: impl AsyncRead + Unpin,
    mut to: impl AsyncWrite + Unpin,
) -> io::Result<()> {
    let (mut buffer, mut bytes) = ([0; 2048], BYTES);
    while let length @ 1.. = from.read(&mut buffer).await? {
        to.write_all(&buffer[..length]).await?;
        bytes.spend(now(), length as u32);
        if !bytes.debt(now()).is_zero() {
            sleep(bytes.debt(now())).await;
        }
    }
    Ok(())
}

async fn host(shared: Arc<Shared>, request: Request, bandwidth: Bandwidth, from: SocketAddr) {
    let Request { user: name, fingerprint, command, channel, capabilities, size, input, last_key } =
        request;
    if let Some(scores) = shared.config.scores.as_ref().filter(|_| command.as_str() == TOP) {
        let line_end = if capabilities.is_some() { "\r\n" } else { "\n" };
        return finish(&channel, &scores.top_ten_as_text().replace('\n', line_end), 0).await;
    }
    let Some(capabilities) = capabilities else { return finish(&channel, NO_TERMINAL, 1).await };
    let label = format!("{name:?} from {}", SocketAddr::new(from.ip().to_canonical(), from.port()));
    let (terminal, sink) =
        RemoteTerminal::new(Arc::clone(&shared), size, input, bandwidth, capabilities);
    let guest = Guest {
        shared: Arc::clone(&shared),
        name,
        fingerprint,
        label: label.clone(),
        capabilities,
    };
    let (stop, stopped) = oneshot::channel::<()>();
    let mut game = tokio::spawn(guest.run(terminal, command, stopped));

    let idle_time = if command.as_str() == WATCH { WATCHING } else { shared.config.idle_time };
    let mut output = Box::pin(write(sink, &channel));
    let farewell = tokio::select! {
        () = &mut output => None,
        () = shared.stopping() => Some("The server is shutting down."),
        () = idle(last_key, idle_time) => Some("You pressed no key for a long time, so the game has ended."),
    };
    drop(stop);
    if farewell.is_some() {
        let _ = timeout(GOODBYE, &mut output).await;
    }
    drop(output);
    let (words, status) = match (&mut game).await {
        Ok(Ok(())) => (farewell.map_or(String::new(), |it| format!("{it}\r\n")), 0),
        Ok(Err(error)) => (format!("The game cannot start: {error}\r\n"), 1),
        Err(_) => (InputModes::Harmless.leave() + "Sorry: your game has hit a bug.\r\n", 101),
    };
    shared.log(format_args!("{label} left{}", if status == 0 { "" } else { " after a failure" }));
    finish(&channel, &words, status).await;
}

/// Ends with the screen, or with the channel.
async fn write(mut sink: Sink, channel: &ChannelWriteHalf<Msg>) {
    let mut closed = false;
    while !closed && let Some(bytes) = sink.output.recv().await {
        closed = tokio::select! {
            biased;
            result = channel.data_bytes(bytes) => result.is_err(),
            // A client that has stopped reading would keep us here after its screen has given up.
            () = async { sink.written.closed().await; sleep(GOODBYE).await } => true,
        };
        let _ = sink.written.send(()).await;
    }
}

async fn idle(last_key: watch::Receiver<Instant>, idle_time: Duration) {
    loop {
        let deadline = *last_key.borrow() + idle_time;
        if deadline <= now() {
            return;
        }
        sleep_until(deadline.into()).await;
    }
}

async fn finish(channel: &ChannelWriteHalf<Msg>, words: &str, status: u32) {
    let goodbye = async {
        channel.data_bytes(words.to_owned()).await?;
        channel.exit_status(status).await?;
        channel.eof().await?;
        channel.close().await
    };
    let _ = timeout(GOODBYE, goodbye).await;
}

#[cfg(test)]
mod tests;
