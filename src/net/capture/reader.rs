//! Streams the UDP datagrams out of a capture, and can come back to any of them.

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

#[derive(Debug)]
pub struct Reader<R> {
    input: R,
    buffer: Vec<u8>,
    /// How much of the buffer has been parsed.
    used: usize,
    place: Bookmark,
    parser: Option<Parser>,
    duplicates: Duplicates,
    links: Links,
}

/// A place between two records.
#[derive(Clone, Debug, Default)]
pub struct Bookmark {
    pub offset: u64,
    /// The headers on which the next record depends. Parsing them again rebuilds the parser.
    preamble: Arc<Vec<u8>>,
    time: Duration,
}

#[derive(Clone, Copy, Debug)]
enum Links {
    NoneYet,
    OnlyForeign(DataLink),
    Readable,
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
        Ok(Self { input, buffer, used: 0, place, parser: None, duplicates, links: Links::NoneYet })
    }

    pub fn bookmark(&self) -> &Bookmark {
        &self.place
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
                Record::Header(_) if self.place.preamble.len() > LONGEST_RECORD => {
                    return Err(damage("there are too many interfaces".to_owned()));
                }
                Record::Header(true) => self.place.preamble = Arc::new(unread[..length].to_vec()),
                Record::Header(false) => {
                    Arc::make_mut(&mut self.place.preamble).extend(&unread[..length])
                }
                Record::Frame { time, link, interface, data } => {
                    self.place.time = time.unwrap_or(self.place.time);
                    let framing = Framing::of(link);
                    self.links = match (self.links, framing) {
                        (Links::Readable, _) | (_, Some(_)) => Links::Readable,
                        _ => Links::OnlyForeign(link),
                    };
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
        match (self.links, self.buffer.len()) {
            (Links::OnlyForeign(link), _) => {
                Err(CaptureError::LinkType(format!("{link:?} ({})", u32::from(link))))
            }
            (_, 0) => Ok(()),
            (_, left) => Err(CaptureError::CutShort(left)),
        }
    }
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
