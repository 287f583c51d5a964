//! What all connections share.

use std::fmt::Display;
use std::sync::Mutex;
use std::sync::mpsc::SyncSender;
use std::time::Duration;

use tokio::sync::watch;
use tracing::info;

use super::config::Config;
use super::rooms::Rooms;
use crate::throttle::Throttle;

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
}

impl Shared {
    /// If nobody reads the log, lines are lost and the game goes on.
    pub fn log(&self, line: impl Display) {
        info!("{line}");
        let _ = self.log.try_send(line.to_string());
    }

    pub async fn stopping(&self) {
        let _ = self.is_stopping.subscribe().wait_for(|&it| it).await;
    }
}
