//! Streams the UDP datagrams out of a capture, and can come back to any of them.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::Duration;

use pcap_file::DataLink;

use super::frame::Framing;
use super::record::{Parser, Record, Stop, parse};
use super::{CaptureError, options};
use crate::net::Packet;
use crate::net::duplicates::Duplicates;

const CHUNK: usize = 64 << 10;
/// No real record, and no real list of interfaces, comes near this.
const LONGEST_RECORD: usize = 8 << 20;
/// At most so many link types of skipped frames are named.
const LINK_TYPES: usize = 8;

#[derive(Debug)]
pub struct Reader<R> {
    input: R,
    buffer: Vec<u8>,
    /// How much of the buffer has been parsed.
    used: usize,
    place: Bookmark,
    parser: Option<Parser>,
    duplicates: Duplicates,
    /// How many frames were skipped, for each link type that we do not read.
    skipped: BTreeMap<u32, u64>,
    has_readable_frame: bool,
}

/// A place between two records.
#[derive(Clone, Debug, Default)]
pub struct Bookmark {
    pub offset: u64,
    /// The headers on which the next record depends. Parsing them again rebuilds the parser.
    preamble: Arc<Vec<u8>>,
    time: Duration,
}

impl<R: Read> Reader<R> {
    /// Fails at once if `input` is no capture.
    pub fn new(mut input: R) -> Result<Self, CaptureError> {
        let mut buffer = Vec::new();
        input.by_ref().take(4).read_to_end(&mut buffer)?;
        match buffer[..] {
            [] => return Err(CaptureError::Empty),
            [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd] | [b'P', b'K', 3, 4] => {
                return Err(CaptureError::Compressed);
            }
            [0x0a, 0x0d, 0x0d, 0x0a] | [0xa1, 0xb2, ..] | [.., 0xb2, 0xa1] => {}
            _ => return Err(CaptureError::NotACapture),
        }
        let (place, duplicates) = (Bookmark::default(), Duplicates::default());
        Ok(Self {
            input,
            buffer,
            used: 0,
            place,
            parser: None,
            duplicates,
            skipped: BTreeMap::new(),
            has_readable_frame: false,
        })
    }

    pub fn bookmark(&self) -> &Bookmark {
        &self.place
    }

    /// Which frames have been skipped for their link type so far, if any have.
    pub fn skipped(&self) -> Option<String> {
        let phrase = |(&link, &count): (&u32, &u64)| {
            let frames = if count == 1 { "frame" } else { "frames" };
            format!("{count} {frames} of link type {}", describe(link))
        };
        let phrases = Vec::from_iter(self.skipped.iter().map(phrase));
        (!phrases.is_empty()).then(|| format!("{} could not be read", phrases.join(" and ")))
    }

    /// The next UDP datagram. One that was captured on several interfaces is given once.
    pub fn next_packet(&mut self) -> Result<Option<Packet>, CaptureError> {
        loop {
            options::mask(self.parser.as_ref(), &mut self.buffer[self.used..]);
            let unread = &self.buffer[self.used..];
            let damage = |cause: String| CaptureError::Damaged { offset: self.place.offset, cause };
            let (length, record) = match parse(&mut self.parser, unread) {
                Ok(parsed) => parsed,
                Err(Stop::Damaged(cause)) => return Err(damage(cause)),
                Err(Stop::Incomplete) if unread.len() > LONGEST_RECORD => {
                    return Err(damage("a record claims to be larger than 8 MiB".to_owned()));
                }
                Err(Stop::Incomplete) => match self.fill()? {
                    true => continue,
                    false => return self.finish().map(|()| None),
                },
            };
            let mut packet = None;
            match record {
                Record::Header { .. } if self.place.preamble.len() > LONGEST_RECORD => {
                    return Err(damage("there are too many interfaces".to_owned()));
                }
                Record::Header { starts_section: true } => {
                    self.place.preamble = Arc::new(unread[..length].to_vec())
                }
                Record::Header { starts_section: false } => {
                    Arc::make_mut(&mut self.place.preamble).extend(&unread[..length])
                }
                Record::Frame { time, link, interface, data } => {
                    self.place.time = time.unwrap_or(self.place.time);
                    let framing = Framing::of(link);
                    if framing.is_some() {
                        self.has_readable_frame = true;
                    } else if self.skipped.len() < LINK_TYPES
                        || self.skipped.contains_key(&link.into())
                    {
                        *self.skipped.entry(link.into()).or_default() += 1;
                    }
                    let unwrapped = framing.and_then(|it| it.unwrap(self.place.time, &data));
                    packet = unwrapped.and_then(|(it, path)| {
                        let path = (it.from.ip(), interface, path);
                        (!self.duplicates.is_copy(it.time, (it.to, &it.bytes), path)).then_some(it)
                    });
                }
                Record::Other => {}
            }
            self.used += length;
            self.place.offset += length as u64;
            if packet.is_some() {
                return Ok(packet);
            }
        }
    }

    /// Says whether there was more. It takes what is ready, so that a pipe is followed live.
    fn fill(&mut self) -> io::Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.used));
        let kept = self.buffer.len();
        self.buffer.resize(kept + CHUNK, 0);
        let result = self.input.read(&mut self.buffer[kept..]);
        self.buffer.truncate(kept + *result.as_ref().unwrap_or(&0));
        Ok(result? > 0)
    }

    fn finish(&self) -> Result<(), CaptureError> {
        match (self.skipped.last_key_value(), self.buffer.len()) {
            (Some((&link, _)), _) if !self.has_readable_frame => {
                Err(CaptureError::LinkType(describe(link)))
            }
            (_, 0) => Ok(()),
            (_, left) => Err(CaptureError::CutShort(left)),
        }
    }
}

fn describe(link: u32) -> String {
    format!("{:?} ({link})", DataLink::from(link))
}

impl<R: Read + Seek> Reader<R> {
    pub fn go_to(&mut self, bookmark: &Bookmark) -> io::Result<()> {
        self.input.seek(SeekFrom::Start(bookmark.offset))?;
        (self.buffer, self.used, self.parser, self.place) = (Vec::new(), 0, None, bookmark.clone());
        self.duplicates = Duplicates::default();
        let mut preamble = &bookmark.preamble[..];
        while let Ok((length, _)) = parse(&mut self.parser, preamble) {
            preamble = &preamble[length..];
        }
        Ok(())
    }
}
