//! `watch` shows every rat, and anybody can open it beside the game. So it shows them late.

use std::time::{Duration, Instant};

use tokio::sync::mpsc;

use crate::observer::Observer;
use crate::screens::watch::Feed;
use crate::util::clock::{now, sleep_until};
use crate::util::queue::Bounded;

/// A rat crosses the classic maze in less.
pub const DELAY: Duration = Duration::from_secs(10);

/// Passes `live` on to `late`, each piece after [`DELAY`]. Ends when either has closed.
pub async fn run(mut live: mpsc::Receiver<Feed>, late: mpsc::Sender<Feed>) {
    // Room for 10 s of the largest match.
    let mut waiting: Bounded<(Instant, Feed), 16_384> = Bounded::default();
    loop {
        let due = waiting.iter().next().map(|it| it.0);
        tokio::select! {
            news = live.recv() => match news {
                Some(news) => _ = waiting.push((now() + DELAY, news)),
                None => return,
            },
            () = sleep_until(due) => {
                let news = match waiting.pop().expect("one is due").1 {
                    // What it knew would have timed out by now.
                    Feed::Switch(it) => Feed::Switch(Observer::new(now(), it.group, None).into()),
                    news => news,
                };
                let Ok(()) = late.send(news).await else { return };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn each_piece_comes_ten_seconds_late_and_in_order() {
        let ((sender, live), (late, mut shown)) = (mpsc::channel(1), mpsc::channel(1));
        let (start, _delay) = (now(), tokio::spawn(run(live, late)));
        for text in ["0", "1", "2"] {
            assert!(sender.send(Feed::Warning(text.to_owned())).await.is_ok());
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        for seconds in 0..3 {
            assert!(
                matches!(shown.recv().await, Some(Feed::Warning(it)) if it == seconds.to_string())
            );
            assert_eq!((now() - start).as_secs(), 10 + seconds);
        }
    }
}
