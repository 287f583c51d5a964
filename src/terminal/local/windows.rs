//! Keys from the Windows console.

use std::io;
use std::time::Duration;

use crossterm::event;
use tokio::sync::mpsc;

use super::{CLOSE_CHECK, Event};
use crate::terminal::windows_keys::ConsoleKeys;

/// The console hands over a paste key by key. So many are judged together.
const BATCH: usize = 1024;

/// Windows has no job control.
pub struct Job;

impl Job {
    pub fn listen() -> io::Result<Self> {
        Ok(Self)
    }

    pub async fn next_event(&mut self) -> Event {
        std::future::pending().await
    }
}

/// Returns when the console or `events` has closed.
pub fn read_into(events: &mpsc::Sender<Event>) -> io::Result<()> {
    let mut keys = ConsoleKeys::default();
    while !events.is_closed() {
        let (mut records, mut patience) = (Vec::new(), CLOSE_CHECK);
        while records.len() < BATCH && event::poll(patience)? {
            match event::read()? {
                event::Event::Resize(..) => _ = events.blocking_send(Event::Resized),
                other => records.push(other),
            }
            patience = Duration::ZERO;
        }
        let inputs = keys.translate_all(records);
        if !inputs.is_empty() {
            let _ = events.blocking_send(Event::Inputs(inputs));
        }
    }
    Ok(())
}
