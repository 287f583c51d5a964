//! Mazewar's datagrams out of a capture file, each with the time since the first of them.

use std::io::{self, Read, Seek};
use std::time::Duration;

use super::{Classifier, Content};
use crate::net::Packet;
use crate::net::capture::{Bookmark, CaptureError, Reader};
use crate::protocol::ggmp::Assembler;

/// The latest time that a datagram can have. Without a limit, a damaged timestamp could overflow
/// the clock that it is added to.
const LONGEST: Duration = Duration::from_secs(u32::MAX as u64);

/// Reads a capture, and skips all traffic that is not Mazewar's.
///
/// Call [`next`](Self::next) until it returns `None`, and then show the user the
/// [`warnings`](Self::warnings).
#[derive(Debug)]
pub struct Timeline<R> {
    reader: Reader<R>,
    classifier: Classifier,
    /// The timestamp of the first of Mazewar's datagrams.
    first: Option<Duration>,
    /// The time of the latest datagram. This never runs backwards, even where the clock of the
    /// capturing machine did.
    elapsed: Duration,
    /// Set if the file ends in the middle of a packet. That is only worth a warning.
    cut_short: Option<CaptureError>,
    /// How many datagrams were malformed and had been cut off by the capture's snap length.
    snapped: u64,
}

/// A place in a [`Timeline`] that we can go back to.
#[derive(Clone, Debug)]
pub struct Mark {
    bookmark: Bookmark,
    /// The parcels that were half assembled. A parcel may begin before the mark and end after it.
    assembler: Assembler,
    elapsed: Duration,
}

impl<R: Read> Timeline<R> {
    pub fn new(input: R, only_port: Option<u16>) -> Result<Self, CaptureError> {
        Ok(Self {
            reader: Reader::new(input)?,
            classifier: Classifier::new(only_port),
            first: None,
            elapsed: Duration::ZERO,
            cut_short: None,
            snapped: 0,
        })
    }

    /// The next of Mazewar's datagrams, with its time and its content. `None` at the end of the
    /// file.
    pub fn next(&mut self) -> Result<Option<(Duration, Packet, Content)>, CaptureError> {
        loop {
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) => packet,
                Ok(None) => return Ok(None),
                Err(warning @ CaptureError::CutShort(_)) => {
                    self.cut_short = Some(warning);
                    return Ok(None);
                }
                Err(error) => return Err(error),
            };
            let Some(content) = self.classifier.classify(&packet) else { continue };
            if packet.is_cut && matches!(content, Content::Malformed(..)) {
                self.snapped += 1;
            }

            let first = *self.first.get_or_insert(packet.time);
            let since_first = packet.time.saturating_sub(first);
            self.elapsed = since_first.clamp(self.elapsed, LONGEST);
            return Ok(Some((self.elapsed, packet, content)));
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.reader.bookmark().offset
    }

    /// The error for a file in which no match was found.
    pub fn no_match(&self) -> CaptureError {
        match self.reader.skipped() {
            Some(skipped) => CaptureError::NoReadableMatch(skipped),
            None => CaptureError::NoMatch,
        }
    }

    /// What the user should know about the file, once the file has been read.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(cut_short) = &self.cut_short {
            warnings.push(cut_short.to_string());
        }
        if self.snapped > 0 {
            warnings.push(format!(
                "{} datagrams were captured only in part; capture with `tcpdump -s 0`",
                self.snapped
            ));
        }
        if let Some(skipped) = self.reader.skipped() {
            warnings.push(skipped);
        }
        if self.first.is_none() {
            let nothing_found = match self.reader.skipped() {
                None => "it holds no Mazewar datagram",
                Some(_) => "the other frames hold no Mazewar datagram",
            };
            warnings.push(nothing_found.to_owned());
        }
        warnings
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            assembler: self.classifier.assembler.clone(),
            bookmark: self.reader.bookmark().clone(),
            elapsed: self.elapsed,
        }
    }
}

impl<R: Read + Seek> Timeline<R> {
    pub(super) fn rewind(&mut self, mark: &Mark) -> io::Result<()> {
        self.elapsed = mark.elapsed;
        self.classifier.assembler = mark.assembler.clone();
        self.reader.go_to(&mark.bookmark)
    }
}
