//! Reads the UDP datagrams of a capture one at a time, and can go back to an earlier place.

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

/// The most bytes that we read at once.
const CHUNK: usize = 64 << 10;
/// The limit on one record, and on the headers of one section together. No real file comes near it.
const LONGEST_RECORD: usize = 8 << 20;
/// The most link types for which we count skipped frames.
const MAX_SKIPPED_LINK_TYPES: usize = 8;

/// A streaming parser, which holds only a small part of the file in memory.
///
/// Call [`next_packet`](Self::next_packet) until it returns `None`. To come back to a place, clone
/// the [`bookmark`](Self::bookmark) there, and later give it to [`go_to`](Self::go_to).
#[derive(Debug)]
pub struct Reader<R> {
    input: R,
    buffer: Vec<u8>,
    /// How many bytes at the start of the buffer have been parsed.
    parsed: usize,
    /// The place of the next record.
    place: Bookmark,
    /// Is `None` until the file's header has been parsed.
    parser: Option<Parser>,
    duplicates: Duplicates,
    link_types: LinkTypes,
}

/// A place between two records, with all that is needed to go on reading from there.
#[derive(Clone, Debug, Default)]
pub struct Bookmark {
    /// The number of bytes from the start of the file.
    pub offset: u64,
    /// The headers on which the next record depends. Parsing them again rebuilds the parser.
    preamble: Arc<Vec<u8>>,
    /// The time of the last frame. A frame that has no time of its own is given this time.
    time: Duration,
}

/// What we have seen of the frames' link types, so that we can tell the user what we had to skip.
#[derive(Debug, Default)]
struct LinkTypes {
    /// How many frames were skipped, for each link type that we cannot read.
    skipped: BTreeMap<u32, u64>,
    has_readable_frame: bool,
}

impl<R: Read> Reader<R> {
    /// Reads the first four bytes, and fails at once if they are not those of a capture.
    pub fn new(mut input: R) -> Result<Self, CaptureError> {
        let mut buffer = Vec::new();
        input.by_ref().take(4).read_to_end(&mut buffer)?;
        match buffer[..] {
            [] => return Err(CaptureError::Empty),
            // The magic numbers of gzip, Zstandard and zip.
            [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd] | [b'P', b'K', 3, 4] => {
                return Err(CaptureError::Compressed);
            }
            // The magic numbers of pcapng, and of pcap in each byte order.
            [0x0a, 0x0d, 0x0d, 0x0a] | [0xa1, 0xb2, ..] | [.., 0xb2, 0xa1] => {}
            _ => return Err(CaptureError::NotACapture),
        }

        Ok(Self {
            input,
            buffer,
            parsed: 0,
            place: Bookmark::default(),
            parser: None,
            duplicates: Duplicates::default(),
            link_types: LinkTypes::default(),
        })
    }

    /// The place at which the next call to [`next_packet`](Self::next_packet) will go on.
    pub fn bookmark(&self) -> &Bookmark {
        &self.place
    }

    /// Tells the user which frames have been skipped for their link type so far, if any have.
    pub fn skipped(&self) -> Option<String> {
        if self.link_types.skipped.is_empty() {
            return None;
        }

        let mut phrases = Vec::new();
        for (&link, &count) in &self.link_types.skipped {
            let frames = if count == 1 { "frame" } else { "frames" };
            phrases.push(format!("{count} {frames} of link type {}", describe(link)));
        }
        Some(format!("{} could not be read", phrases.join(" and ")))
    }

    /// The next UDP datagram, or `None` at the end of the file. A datagram that was captured on
    /// several interfaces is returned only once.
    pub fn next_packet(&mut self) -> Result<Option<Packet>, CaptureError> {
        loop {
            options::mask(self.parser.as_ref(), &mut self.buffer[self.parsed..]);
            let unread = &self.buffer[self.parsed..];

            let (length, record) = match parse(&mut self.parser, unread) {
                Ok(parsed) => parsed,
                Err(Stop::Damaged(cause)) => return Err(self.place.damaged(&cause)),
                Err(Stop::Incomplete) if unread.len() > LONGEST_RECORD => {
                    return Err(self.place.damaged("a record claims to be larger than 8 MiB"));
                }
                Err(Stop::Incomplete) => {
                    if self.read_more()? {
                        continue;
                    }
                    self.check_end()?;
                    return Ok(None);
                }
            };

            let mut new_packet = None;
            match record {
                Record::Header { starts_section } => {
                    self.place.add_header(&unread[..length], starts_section)?;
                }
                Record::Frame { time, link, interface, data } => {
                    self.place.time = time.unwrap_or(self.place.time);
                    if let Some(framing) = self.link_types.note_frame(link)
                        && let Some((packet, link_path)) = framing.unwrap(self.place.time, &data)
                    {
                        let content = (packet.to, &packet.bytes);
                        let path = (packet.from.ip(), interface, link_path);
                        if !self.duplicates.is_copy(packet.time, content, path) {
                            new_packet = Some(packet);
                        }
                    }
                }
                Record::Other => {}
            }

            self.parsed += length;
            self.place.offset += length as u64;
            if new_packet.is_some() {
                return Ok(new_packet);
            }
        }
    }

    /// Drops the parsed bytes from the buffer, and reads more. Returns `false` at the end of the
    /// file.
    ///
    /// It takes whatever is ready and does not wait for a whole chunk, so a pipe is followed live.
    fn read_more(&mut self) -> io::Result<bool> {
        self.buffer.drain(..self.parsed);
        self.parsed = 0;

        let kept = self.buffer.len();
        self.buffer.resize(kept + CHUNK, 0);
        let result = self.input.read(&mut self.buffer[kept..]);
        let added = *result.as_ref().unwrap_or(&0);
        self.buffer.truncate(kept + added);
        Ok(result? > 0)
    }

    /// At the end of the file, fails if all frames had to be skipped, or if part of a record is
    /// left.
    fn check_end(&self) -> Result<(), CaptureError> {
        let LinkTypes { skipped, has_readable_frame } = &self.link_types;
        if !has_readable_frame && !skipped.is_empty() {
            let names = Vec::from_iter(skipped.keys().map(|&link| describe(link)));
            return Err(CaptureError::LinkType(names.join(" or ")));
        }
        if !self.buffer.is_empty() {
            return Err(CaptureError::CutShort(self.buffer.len()));
        }
        Ok(())
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Goes on reading from `bookmark`, which must be a place in the same file.
    pub fn go_to(&mut self, bookmark: &Bookmark) -> io::Result<()> {
        self.input.seek(SeekFrom::Start(bookmark.offset))?;
        self.buffer = Vec::new();
        self.parsed = 0;
        self.place = bookmark.clone();
        self.duplicates = Duplicates::default();

        // Rebuild the parser from the headers that came before the bookmark.
        self.parser = None;
        let mut preamble = &bookmark.preamble[..];
        while let Ok((length, _)) = parse(&mut self.parser, preamble) {
            preamble = &preamble[length..];
        }
        Ok(())
    }
}

impl Bookmark {
    /// Adds the bytes of a header to the preamble. A new section starts the preamble afresh.
    fn add_header(&mut self, header: &[u8], starts_section: bool) -> Result<(), CaptureError> {
        if self.preamble.len() > LONGEST_RECORD {
            return Err(self.damaged("there are too many interfaces"));
        }

        if starts_section {
            self.preamble = Arc::new(header.to_vec());
        } else {
            Arc::make_mut(&mut self.preamble).extend(header);
        }
        Ok(())
    }

    /// The error for damage at this place.
    fn damaged(&self, cause: &str) -> CaptureError {
        CaptureError::Damaged { offset: self.offset, cause: cause.to_owned() }
    }
}

impl LinkTypes {
    /// Notes a frame of the type `link`. Returns its framing, or `None` if it has to be skipped.
    fn note_frame(&mut self, link: DataLink) -> Option<Framing> {
        let framing = Framing::of(link);
        let number = u32::from(link);
        if framing.is_some() {
            self.has_readable_frame = true;
        } else if self.skipped.len() < MAX_SKIPPED_LINK_TYPES || self.skipped.contains_key(&number)
        {
            *self.skipped.entry(number).or_default() += 1;
        }
        framing
    }
}

/// The name and number of a link type.
fn describe(link: u32) -> String {
    format!("{:?} ({link})", DataLink::from(link))
}
