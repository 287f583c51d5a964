//! Writes datagrams to a pcap file, on a thread of its own, so that a slow disk delays nobody.

use std::error::Error;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use pcap_file::pcap::{PcapPacket, PcapWriteError, PcapWriter};
use tokio::sync::oneshot;

use super::frame;
use crate::net::Packet;

/// How many datagrams may wait for the disk, which is a few seconds of the largest match. If the
/// disk falls further behind, datagrams go unrecorded.
const QUEUE: usize = 4096;

/// The end of the queue at which a transport leaves a copy of each datagram for the [`Recorder`].
#[derive(Clone, Debug)]
pub struct Tap(SyncSender<Packet>);

impl Tap {
    /// Queues `packet` without waiting. If the queue is full, the packet is not recorded.
    pub fn record(&self, packet: Packet) {
        let _ = self.0.try_send(packet);
    }
}

/// The end of the queue that writes the file. Datagrams wait until [`start`](Self::start) is
/// called.
#[derive(Debug)]
pub struct Recorder(Receiver<Packet>);

impl Recorder {
    pub fn new() -> (Tap, Self) {
        let (sender, receiver) = sync_channel(QUEUE);
        (Tap(sender), Self(receiver))
    }

    /// Creates the file, and starts the thread that writes to it.
    ///
    /// The thread runs until every tap has been dropped or a write fails. The returned channel then
    /// gives `Ok` in the first case, and the error's message in the second.
    pub fn start(
        self,
        path: &Path,
        may_overwrite: bool,
    ) -> io::Result<oneshot::Receiver<Result<(), String>>> {
        // A pipe or a device may always exist already, because it has no contents to overwrite.
        let may_exist = may_overwrite || path.metadata().is_ok_and(|metadata| !metadata.is_file());
        let file = OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(true)
            .create_new(!may_exist)
            .open(path)?;

        let (done, result) = oneshot::channel();
        thread::spawn(move || {
            let outcome = self.write(file);
            done.send(outcome.map_err(|error| error.source().unwrap_or(&error).to_string()))
        });
        Ok(result)
    }

    fn write(self, file: File) -> Result<(), PcapWriteError> {
        let mut writer = PcapWriter::new(BufWriter::new(file))?;
        loop {
            // Flush before each wait. What the system has been given survives even a `kill -9`.
            writer.flush()?;

            let Ok(first) = self.0.recv() else { return Ok(()) };
            for packet in [first].into_iter().chain(self.0.try_iter()) {
                let frame = frame::in_ethernet(&packet);
                writer.write_packet(&PcapPacket::new(packet.time, frame.len() as u32, frame)?)?;
            }
        }
    }
}
