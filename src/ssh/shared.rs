//! What all connections share.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::Mutex;
use std::sync::mpsc::SyncSender;
use std::thread::available_parallelism;

use tokio::sync::watch;
use tracing::info;

use super::config::Config;
use super::load::LoadMeter;
use super::rooms::Rooms;

#[derive(Debug)]
pub struct Shared {
    pub config: Config,
    pub rooms: Rooms,
    pub load: LoadMeter,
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
            load: LoadMeter::new(cores),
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
