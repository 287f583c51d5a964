//! What all connections share.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::Mutex;
use std::sync::mpsc::SyncSender;
use std::thread::available_parallelism;
use std::time::Duration;

use tokio::sync::watch;
use tracing::info;

use super::config::Config;
use super::rooms::Rooms;
use crate::throttle::Throttle;

/// Of each core. The rest is for keys, the game and ssh itself.
const DRAWING_SHARE: f32 = 0.2;
/// Short, since keys queue behind what a sudden crowd draws before it counts as busy.
const DRAWING_BURST: Duration = Duration::from_millis(40);

/// Microseconds of work: `share` of a core, and `burst` of that at once.
pub fn time_budget(share: f32, burst: Duration) -> Throttle {
    Throttle::new(Duration::from_micros(1).div_f32(share), burst.mul_f32(share).as_micros() as u32)
}

#[derive(Debug)]
pub struct Shared {
    pub config: Config,
    pub rooms: Rooms,
    /// When it is used up, nobody's picture glides.
    pub drawing: Mutex<Throttle>,
    pub is_stopping: watch::Sender<bool>,
    pub log: SyncSender<String>,
    /// The warnings that have been logged, of those that are logged only once.
    warnings: Mutex<BTreeSet<&'static str>>,
}

impl Shared {
    pub fn new(config: Config, log: SyncSender<String>) -> Self {
        let cores = available_parallelism().map_or(1, usize::from);
        Self {
            rooms: Rooms::new(config.plan.net.clone(), config.plan.node.protocol.seats()),
            drawing: Mutex::new(time_budget(DRAWING_SHARE * cores as f32, DRAWING_BURST)),
            is_stopping: watch::Sender::new(false),
            config,
            log,
            warnings: Mutex::default(),
        }
    }

    /// If nobody reads the log, lines are lost and the game goes on.
    pub fn log(&self, line: impl Display) {
        info!("{line}");
        let _ = self.log.try_send(line.to_string());
    }

    /// For a fault that every connection would repeat.
    pub fn log_once(&self, warning: &'static str) {
        if self.warnings.lock().expect("nothing panics while it holds the lock").insert(warning) {
            self.log(warning);
        }
    }

    pub async fn stopping(&self) {
        let _ = self.is_stopping.subscribe().wait_for(|&it| it).await;
    }
}
