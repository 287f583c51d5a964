//! A guest's terminal, at the far end of an ssh channel.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::layout::Size;
use tokio::sync::{mpsc, watch};
use tokio::time::sleep;

use super::bandwidth::Bandwidth;
use super::load::time_budget;
use super::shared::Shared;
use crate::appearance::{Allowance, Load};
use crate::terminal::{Capabilities, Device, Event};
use crate::util::clock::now;
use crate::util::throttle::Throttle;

/// The share of a core that one guest's drawing may take. Gliding at 240 x 70 needs a sixth.
const SHARE: f32 = 0.2;
/// The share that acting on its keys may take.
const INPUT_SHARE: f32 = 0.05;
const BURST: Duration = Duration::from_millis(250);
/// A key costs at least this, for what it makes the game and the other guests do. So there are at
/// most 200 a second.
const LEAST_INPUT: Duration = Duration::from_micros(250);

pub struct RemoteTerminal {
    shared: Arc<Shared>,
    size: watch::Receiver<Size>,
    input: mpsc::Receiver<Vec<u8>>,
    /// The screen waits for one frame to be written before it sends the next.
    output: mpsc::UnboundedSender<Vec<u8>>,
    written: mpsc::Receiver<()>,
    bandwidth: Bandwidth,
    drawing: Throttle,
    /// While this is in debt, the keys wait.
    acting: Throttle,
    capabilities: Capabilities,
}

/// The connection's end of a [`RemoteTerminal`].
pub struct Sink {
    pub output: mpsc::UnboundedReceiver<Vec<u8>>,
    pub written: mpsc::Sender<()>,
}

impl RemoteTerminal {
    pub fn new(
        shared: Arc<Shared>,
        size: watch::Receiver<Size>,
        input: mpsc::Receiver<Vec<u8>>,
        bandwidth: Bandwidth,
        capabilities: Capabilities,
    ) -> (Self, Sink) {
        let ((output, to_write), (has_written, written)) =
            (mpsc::unbounded_channel(), mpsc::channel(8));
        let (drawing, acting) = (time_budget(SHARE, BURST), time_budget(INPUT_SHARE, BURST));
        let terminal =
            Self { shared, size, input, output, written, bandwidth, drawing, acting, capabilities };
        (terminal, Sink { output: to_write, written: has_written })
    }
}

impl Device for RemoteTerminal {
    fn size(&self) -> Size {
        *self.size.borrow()
    }

    fn write(&mut self, bytes: Vec<u8>) {
        let _ = self.output.send(bytes);
    }

    async fn next_event(&mut self) -> Event {
        let debt = self.acting.debt(now());
        let input = async {
            if !debt.is_zero() {
                sleep(debt).await;
            }
            self.input.recv().await
        };
        tokio::select! {
            written = self.written.recv() => written.map_or(Event::Closed, |()| Event::Written),
            bytes = input => bytes.map_or(Event::Closed, Event::Bytes),
            Ok(()) = self.size.changed() => Event::Resized,
        }
    }

    fn is_over_ssh(&self) -> bool {
        true
    }

    fn may_ask_colours(&self) -> bool {
        self.capabilities.may_ask_colours()
    }

    fn load(&self) -> Load {
        self.shared.load.load(now())
    }

    fn allowance(&self) -> Option<Allowance> {
        self.bandwidth.allowance(now(), self.size())
    }

    fn account_for_input(&mut self, started: Instant) {
        self.acting.spend(now(), microseconds((now() - started).max(LEAST_INPUT)));
    }

    fn account_for_frame(&mut self, started: Instant) -> Duration {
        self.bandwidth.start_frame(started, self.size());
        let now = now();
        let microseconds = microseconds(now - started);
        self.shared.load.handle_frame(now, microseconds);
        self.drawing.spend(now, microseconds);
        self.drawing.debt(now)
    }
}

fn microseconds(time: Duration) -> u32 {
    time.as_micros().try_into().unwrap_or(u32::MAX)
}
