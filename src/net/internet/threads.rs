//! A separate tokio runtime for iroh.
//!
//! Each iroh endpoint lists the network interfaces inside an async task, and on Windows that can
//! block for seconds. On the thread that runs the nodes, this would stop every heartbeat. So iroh
//! gets its own threads. The heartbeats for other machines pass through iroh too, so it gets more
//! threads than its endpoints can block at once.

use std::io;
use std::panic::resume_unwind;

use tokio::runtime::{Builder, Runtime};

/// The number of threads. A process has an endpoint at each of the four public relays, and these
/// may block four threads at once. The other two threads leave room for the datagrams, and for the
/// rendezvous in the one process that runs it.
const COUNT: usize = 6;

/// The threads and all their tasks end when this is dropped.
#[derive(Debug)]
pub struct Threads(Option<Runtime>);

impl Threads {
    pub fn start() -> io::Result<Self> {
        let mut builder = Builder::new_multi_thread();
        let runtime = builder.worker_threads(COUNT).thread_name("iroh").enable_all().build()?;
        Ok(Self(Some(runtime)))
    }

    /// Runs `work` on these threads. Every task that `work` spawns runs on them too.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> T {
        let runtime = self.0.as_ref().expect("it is taken only by drop");
        runtime.spawn(work).await.unwrap_or_else(|error| resume_unwind(error.into_panic()))
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        // Dropping a runtime blocks until its threads end, which is not allowed in an async task.
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Barrier};
    use std::time::Duration;

    use tokio::net::UdpSocket;
    use tokio::sync::mpsc;
    use tokio::time::timeout;

    use super::*;

    #[tokio::test]
    async fn a_datagram_gets_through_while_every_endpoint_blocks() {
        const ENDPOINTS: usize = 5;
        let threads = Threads::start().unwrap();
        let listing_ends = Arc::new(Barrier::new(ENDPOINTS + 1));
        let (has_begun, mut beginnings) = mpsc::channel(1);
        for _ in 0..ENDPOINTS {
            let has_begun = has_begun.clone();
            let listing_ends = Arc::clone(&listing_ends);
            let list_interfaces = async move {
                has_begun.try_send(()).unwrap();
                listing_ends.wait();
            };
            threads.run(async { drop(tokio::spawn(list_interfaces)) }).await;
            beginnings.recv().await;
        }

        let echo = threads.run(async {
            let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
            socket.send_to(b"heartbeat", socket.local_addr().unwrap()).await.unwrap();
            socket.recv(&mut [0; 16]).await.unwrap()
        });
        assert_eq!(timeout(Duration::from_secs(40), echo).await, Ok(9));
        listing_ends.wait();
    }
}
