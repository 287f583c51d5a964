use std::sync::Mutex;

use flate2::{Compress, Compression, FlushCompress};
use tokio::time::sleep;

use super::*;
use crate::screens::play::testing::play_on;
use crate::terminal::testing::{LOCAL, MemoryTerminal, Remote};
use crate::terminal::{Device, Event};
use crate::util::clock::now;

#[test]
fn one_who_waits_out_each_debt_gets_the_budget_of_its_window() {
    for (limit, width, height, expected) in [
        (None, 40, 14, 50),
        (None, 80, 24, 50),
        (None, 120, 40, 100),
        (None, 320, 100, 100),
        (Some(20), 80, 24, 20),
    ] {
        let (start, window) = (Instant::now(), Size::new(width, height));
        let ((mut bandwidth, sent), mut frames) = (Bandwidth::new(start, limit, true), 0);
        // The minute of rest is not made up for.
        let mut now = start + Duration::from_secs(60);
        while now < start + Duration::from_secs(70) - Duration::from_millis(1) {
            bandwidth.start_frame(now, window);
            sent.fetch_add(10_000, Ordering::Relaxed);
            (now, frames) = (now + bandwidth.allowance(now, window).unwrap().debt, frames + 1);
        }
        assert_eq!(frames, expected, "{window}");
    }
    assert!(
        Bandwidth::new(Instant::now(), Some(0), true)
            .0
            .allowance(Instant::now(), Size::ZERO)
            .is_none()
    );
}

/// A guest's terminal, behind zlib as russh uses it.
struct Metered {
    terminal: MemoryTerminal,
    bandwidth: Bandwidth,
    sent: Arc<AtomicU64>,
    zlib: Compress,
    /// The time and the bytes of each write.
    writes: Arc<Mutex<Vec<(Instant, usize)>>>,
}

impl Device for Metered {
    fn size(&self) -> Size {
        self.terminal.size()
    }

    fn write(&mut self, bytes: Vec<u8>) {
        let mut packet = Vec::with_capacity(bytes.len() + 64);
        self.zlib.compress_vec(&bytes, &mut packet, FlushCompress::Partial).unwrap();
        self.sent.fetch_add(packet.len() as u64, Ordering::Relaxed);
        self.writes.lock().unwrap().push((now(), packet.len()));
        self.terminal.write(bytes);
    }

    async fn next_event(&mut self) -> Event {
        self.terminal.next_event().await
    }

    fn allowance(&self) -> Option<Allowance> {
        self.bandwidth.allowance(now(), self.size())
    }

    fn account_for_frame(&mut self, started: Instant) -> Duration {
        self.bandwidth.start_frame(started, self.size());
        Duration::ZERO
    }
}

/// Presses each of `keys` after `gap`. Gives the kB and the frames in a second, the longest that a
/// key took, and the terminal at rest.
async fn play(
    window: Size,
    limit: Option<u32>,
    keys: &str,
    gap: Duration,
) -> (f32, f32, Duration, Remote) {
    let (terminal, remote) = MemoryTerminal::new(window.width, window.height, LOCAL);
    let ((bandwidth, sent), writes) = (Bandwidth::new(now(), limit, true), Arc::default());
    let zlib = Compress::new(Compression::fast(), true);
    tokio::spawn(play_on(Metered { terminal, bandwidth, sent, zlib, writes: Arc::clone(&writes) }));
    sleep(Duration::from_secs(3)).await;
    let (start, mut slowest) = (now(), Duration::ZERO);
    writes.lock().unwrap().clear();
    for key in keys.chars() {
        let pressed = now();
        remote.press(&key.to_string());
        sleep(gap).await;
        let answer = writes.lock().unwrap().iter().map(|it| it.0).find(|it| *it >= pressed);
        slowest = slowest.max(answer.map_or(gap, |it| it - pressed));
    }
    let (seconds, writes) = ((now() - start).as_secs_f32(), writes.lock().unwrap().clone());
    sleep(Duration::from_secs(3)).await;
    let bytes: usize = writes.iter().map(|it| it.1).sum();
    (bytes as f32 / 1000.0 / seconds, writes.len() as f32 / seconds, slowest, remote)
}

#[tokio::test(start_paused = true)]
#[ignore = "slow"]
async fn within_its_budget_a_guest_gets_each_key_at_once_ten_frames_a_second_and_an_exact_rest() {
    for (width, height, budget) in
        [(80, 24, 50.0), (120, 40, 100.0), (160, 50, 100.0), (320, 100, 100.0)]
    {
        for (keys, gap) in [("wwwwddwwaawwwwddwwaa", 200), ("wwwwwwwwwwwwwwwwwwww", 105)] {
            let (window, gap) = (Size::new(width, height), Duration::from_millis(gap));
            let (kilobytes, frames, slowest, remote) = play(window, None, keys, gap).await;
            let story =
                format!("{window}, each {gap:?}: {kilobytes} kB, {frames} frames, {slowest:?}");
            println!("{story}");
            assert!(
                kilobytes <= 1.05 * budget && frames >= 10.0 && slowest.as_millis() <= 5,
                "{story}"
            );
            let free = play(window, Some(0), keys, gap).await.3;
            let pixels = |screen: vt100::Screen| {
                let places = (1..height - 2).flat_map(|y| (0..width).map(move |x| (y, x)));
                Vec::from_iter(places.map(|(y, x)| screen.cell(y, x).unwrap().bgcolor()))
            };
            assert!(pixels(remote.screen()) == pixels(free.screen()), "{story}");
        }
    }
}
