//! Parses one record of a pcap or a pcapng file, and hides the differences between the two.
//!
//! A pcap file has one header, followed by its frames. A pcapng file is a series of *blocks*: a
//! section header, a description of each interface, and frames that each name their interface.

use std::borrow::Cow;
use std::error::Error;
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};
use pcap_file::pcapng::{Block, PcapNgParseError, PcapNgParser};

/// The file's format, with what its headers have said so far.
#[derive(Debug)]
pub enum Parser {
    Pcap(PcapParser),
    /// The variant of pcap that some old Linux systems wrote. It has eight more bytes before each
    /// frame.
    ModifiedPcap(PcapParser),
    PcapNg(PcapNgParser),
}

/// What one record of the file turned out to be.
pub enum Record<'a> {
    /// A record that is needed to parse the records after it.
    Header {
        /// Whether the header starts the file or a new section, so that no earlier header applies.
        starts_section: bool,
    },
    Frame {
        /// A Simple Packet Block of pcapng has no time.
        time: Option<Duration>,
        link: DataLink,
        interface: u32,
        data: Cow<'a, [u8]>,
    },
    /// A record that we do not need, such as statistics.
    Other,
}

/// Why no record could be parsed.
pub enum Stop {
    /// The input ends before the record does.
    Incomplete,
    Damaged(String),
}

// The types of pcapng's blocks.
pub const SECTION_HEADER: u32 = 0x0a0d_0d0a;
pub const INTERFACE_DESCRIPTION: u32 = 1;
pub const PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
pub const ENHANCED_PACKET: u32 = 6;

// The first four bytes of a pcap file, in either byte order.
const USUAL_MAGIC: u32 = 0xa1b2_c3d4;
const MODIFIED_MAGIC: u32 = 0xa1b2_cd34;

/// Parses the first record of `input`, and returns its length and the record.
///
/// At the start of a file, `parser` is `None`. Parsing the file's header fills it in.
pub fn parse<'a>(
    parser: &mut Option<Parser>,
    input: &'a [u8],
) -> Result<(usize, Record<'a>), Stop> {
    let (rest, record) = match parser {
        None => {
            let (rest, new_parser) = parse_file_header(input)?;
            *parser = Some(new_parser);
            (rest, Record::Header { starts_section: true })
        }
        Some(Parser::Pcap(parser)) => parse_packet(parser, input, 0)?,
        Some(Parser::ModifiedPcap(parser)) => parse_packet(parser, input, 8)?,
        Some(Parser::PcapNg(parser)) => parse_block(parser, input)?,
    };
    Ok((input.len() - rest.len(), record))
}

/// Recognises the file's format. Returns the input after the header, and a parser for the format.
fn parse_file_header(input: &[u8]) -> Result<(&[u8], Parser), Stop> {
    // A pcapng file starts with a section header, whose first byte is the same in both byte orders.
    if input.first() == Some(&0x0a) {
        let (rest, parser) = PcapNgParser::new(input)?;
        return Ok((rest, Parser::PcapNg(parser)));
    }

    // The library does not know the modified format, so we give it a header with the usual magic.
    let (header, rest) = input.split_first_chunk::<24>().ok_or(Stop::Incomplete)?;
    let mut usual_header = *header;
    for to_bytes in [u32::to_be_bytes, u32::to_le_bytes] {
        if usual_header.starts_with(&to_bytes(MODIFIED_MAGIC)) {
            usual_header[..4].copy_from_slice(&to_bytes(USUAL_MAGIC));
        }
    }

    let (_, parser) = PcapParser::new(&usual_header)?;
    let is_modified = usual_header != *header;
    Ok((rest, if is_modified { Parser::ModifiedPcap(parser) } else { Parser::Pcap(parser) }))
}

/// Parses a record of a pcap file, in which `extra` bytes lie between the record's header and its
/// frame. Returns the input after the record, and the record.
fn parse_packet<'a>(
    parser: &PcapParser,
    input: &'a [u8],
    extra: usize,
) -> Result<(&'a [u8], Record<'a>), Stop> {
    // We read the raw packet, because real tools write lengths and fractions of a second that the
    // library's strict reading refuses.
    let (rest, raw) = parser.next_raw_packet(input)?;

    // The library knows nothing of the extra bytes, so the frame ends that much later than it says.
    let end = input.len() - rest.len() + extra;
    let (record, rest) = input.split_at_checked(end).ok_or(Stop::Incomplete)?;
    let data = record[end - raw.data.len()..].into();

    let header = parser.header();
    let nanoseconds_per_unit =
        if header.ts_resolution == PcapTsResolution::MicroSecond { 1000 } else { 1 };
    let time = Duration::from_secs(raw.ts_sec.into())
        + Duration::from_nanos(u64::from(raw.ts_frac) * nanoseconds_per_unit);

    Ok((rest, Record::Frame { time: Some(time), link: header.datalink, interface: 0, data }))
}

/// Parses a block of a pcapng file. Returns the input after the block, and the record.
fn parse_block<'a>(
    parser: &mut PcapNgParser,
    input: &'a [u8],
) -> Result<(&'a [u8], Record<'a>), Stop> {
    let (rest, raw) = parser.next_raw_block(input)?;
    let block = match raw.type_ {
        SECTION_HEADER => return Ok((rest, Record::Header { starts_section: true })),
        INTERFACE_DESCRIPTION => return Ok((rest, Record::Header { starts_section: false })),
        PACKET | SIMPLE_PACKET | ENHANCED_PACKET => {
            raw.try_into_block(parser.state()).map_err(|error| Stop::damaged(&error))?
        }
        // We do not even parse statistics and the like, so a malformed block of theirs does no
        // harm.
        _ => return Ok((rest, Record::Other)),
    };

    let (time, interface, data) = match block {
        Block::EnhancedPacket(packet) => (Some(packet.timestamp), packet.interface_id, packet.data),
        Block::Packet(packet) => (Some(packet.timestamp), packet.interface_id.into(), packet.data),
        Block::SimplePacket(packet) => (None, 0, packet.data),
        _ => return Ok((rest, Record::Other)),
    };
    let Some(description) = parser.interfaces().get(interface as usize) else {
        return Err(Stop::Damaged("a packet names an unknown interface".to_owned()));
    };
    Ok((rest, Record::Frame { time, link: description.linktype, interface, data }))
}

impl Stop {
    /// Describes the damage by `error` and the chain of its causes.
    fn damaged(error: &(dyn Error + 'static)) -> Self {
        let causes = std::iter::successors(Some(error), |&cause| cause.source());
        Self::Damaged(causes.map(ToString::to_string).collect::<Vec<_>>().join(": "))
    }
}

impl From<PcapParseError> for Stop {
    fn from(error: PcapParseError) -> Self {
        if matches!(error, PcapParseError::IncompleteBuffer(..)) {
            Self::Incomplete
        } else {
            Self::damaged(&error)
        }
    }
}

impl From<PcapNgParseError> for Stop {
    fn from(error: PcapNgParseError) -> Self {
        if matches!(error, PcapNgParseError::IncompleteBuffer(..)) {
            Self::Incomplete
        } else {
            Self::damaged(&error)
        }
    }
}
