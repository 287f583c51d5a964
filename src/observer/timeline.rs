//! Our datagrams out of a capture, each with its time from the first.

use std::io::{self, Read, Seek};
use std::time::Duration;

use super::{Classifier, Content};
use crate::net::Packet;
use crate::net::capture::{Bookmark, CaptureError, Reader};
use crate::protocol::ggmp::Assembler;

/// A damaged timestamp must not overflow a clock.
const LONGEST: Duration = Duration::from_secs(u32::MAX as u64);

#[derive(Debug)]
pub struct Timeline<R> {
    reader: Reader<R>,
    classifier: Classifier,
    first: Option<Duration>,
    /// Time never runs backwards, even where the capturing machine's clock did.
    elapsed: Duration,
    cut_short: Option<CaptureError>,
    snapped: u64,
}

#[derive(Clone, Debug)]
pub struct Mark {
    bookmark: Bookmark,
    /// A parcel may begin before the mark and end after it.
    assembler: Assembler,
    elapsed: Duration,
}

impl<R: Read> Timeline<R> {
    pub fn new(input: R, only_port: Option<u16>) -> Result<Self, CaptureError> {
        let (reader, classifier) = (Reader::new(input)?, Classifier::new(only_port));
        Ok(Self {
            reader,
            classifier,
            first: None,
            elapsed: Duration::ZERO,
            cut_short: None,
            snapped: 0,
        })
    }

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
            self.snapped += u64::from(packet.is_cut && matches!(content, Content::Malformed(..)));
            let since_first = packet.time.saturating_sub(*self.first.get_or_insert(packet.time));
            self.elapsed = since_first.clamp(self.elapsed, LONGEST);
            return Ok(Some((self.elapsed, packet, content)));
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.reader.bookmark().offset
    }

    /// The error for a file in which no match was found.
    pub fn no_match(&self) -> CaptureError {
        self.reader.skipped().map_or(CaptureError::NoMatch, CaptureError::NoReadableMatch)
    }

    /// What the user should know about the file, once it has been read.
    pub fn warnings(&self) -> Vec<String> {
        let snapped = format!(
            "{} datagrams were captured only in part; capture with `tcpdump -s 0`",
            self.snapped
        );
        let nothing = match self.reader.skipped() {
            None => "it holds no Mazewar datagram",
            Some(_) => "the other frames hold no Mazewar datagram",
        };
        let warnings = [
            self.cut_short.as_ref().map(ToString::to_string),
            (self.snapped > 0).then_some(snapped),
            self.reader.skipped(),
            self.first.is_none().then(|| nothing.to_owned()),
        ];
        warnings.into_iter().flatten().collect()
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
        (self.elapsed, self.classifier.assembler) = (mark.elapsed, mark.assembler.clone());
        self.reader.go_to(&mark.bookmark)
    }
}
