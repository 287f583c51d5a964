//! What all connections share.

use std::fmt::Display;
use std::sync::Mutex;
use std::sync::mpsc::SyncSender;

use tokio::sync::watch;
use tracing::info;

use super::config::Config;
use super::load::Budget;
use super::rooms::Rooms;

#[derive(Debug)]
pub struct Shared {
    pub config: Config,
    pub rooms: Rooms,
    /// When it is used up, nobody's picture glides.
    pub drawing: Mutex<Budget>,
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
