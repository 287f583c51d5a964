//! One record of a pcap or a pcapng file, in terms that serve for both.

use std::borrow::Cow;
use std::error::Error;
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};
use pcap_file::pcapng::{Block, PcapNgParseError, PcapNgParser};

#[derive(Debug)]
pub enum Parser {
    Pcap(PcapParser),
    /// As some old Linux systems wrote it, with eight more bytes before each frame.
    ModifiedPcap(PcapParser),
    PcapNg(PcapNgParser),
}

/// What one record of the file turned out to be.
pub enum Record<'a> {
    /// With `true` if it starts the file or a new section of it.
    Header(bool),
    /// The simplest of pcapng's blocks has no time.
    Frame {
        time: Option<Duration>,
        link: DataLink,
        interface: u32,
        data: Cow<'a, [u8]>,
    },
    Other,
}

pub enum Stop {
    Incomplete,
    Damaged(String),
}

pub const SECTION_HEADER: u32 = 0x0a0d_0d0a;
const MODIFIED_MAGIC: u32 = 0xa1b2_cd34;

/// The first record of `input`, and its length.
pub fn parse<'a>(
    parser: &mut Option<Parser>,
    input: &'a [u8],
) -> Result<(usize, Record<'a>), Stop> {
    let (rest, record) = match parser {
        None if input.first() == Some(&0x0a) => {
            let (rest, new) = PcapNgParser::new(input)?;
            *parser = Some(Parser::PcapNg(new));
            (rest, Record::Header(true))
        }
        None => {
            let (header, rest) = input.split_first_chunk::<24>().ok_or(Stop::Incomplete)?;
            let mut usual = *header;
            for order in [u32::to_be_bytes, u32::to_le_bytes] {
                if usual.starts_with(&order(MODIFIED_MAGIC)) {
                    usual[..4].copy_from_slice(&order(0xa1b2_c3d4));
                }
            }
            let kind = if usual == *header { Parser::Pcap } else { Parser::ModifiedPcap };
            *parser = Some(kind(PcapParser::new(&usual)?.1));
            (rest, Record::Header(true))
        }
        Some(Parser::Pcap(parser)) => parse_packet(parser, input, 0)?,
        Some(Parser::ModifiedPcap(parser)) => parse_packet(parser, input, 8)?,
        Some(Parser::PcapNg(parser)) => parse_block(parser, input)?,
    };
    Ok((input.len() - rest.len(), record))
}

/// `extra` bytes lie between the record's header and its frame.
fn parse_packet<'a>(
    parser: &PcapParser,
    input: &'a [u8],
    extra: usize,
) -> Result<(&'a [u8], Record<'a>), Stop> {
    // Raw, because real tools write lengths and fractions that the strict reading refuses.
    let ((rest, raw), header) = (parser.next_raw_packet(input)?, parser.header());
    let end = input.len() - rest.len() + extra;
    let (record, rest) = input.split_at_checked(end).ok_or(Stop::Incomplete)?;
    let unit = if header.ts_resolution == PcapTsResolution::MicroSecond { 1000 } else { 1 };
    let time = Duration::from_secs(raw.ts_sec.into())
        + Duration::from_nanos(u64::from(raw.ts_frac) * unit);
    let data = record[end - raw.data.len()..].into();
    Ok((rest, Record::Frame { time: Some(time), link: header.datalink, interface: 0, data }))
}

fn parse_block<'a>(
    parser: &mut PcapNgParser,
    input: &'a [u8],
) -> Result<(&'a [u8], Record<'a>), Stop> {
    let (rest, raw) = parser.next_raw_block(input)?;
    // Statistics and the like are not even parsed, so that an odd one spoils nothing.
    let block = match raw.type_ {
        SECTION_HEADER | 1 => return Ok((rest, Record::Header(raw.type_ == SECTION_HEADER))),
        2 | 3 | 6 => raw.try_into_block(parser.state()).map_err(|error| Stop::damaged(&error))?,
        _ => return Ok((rest, Record::Other)),
    };
    let (time, interface, data) = match block {
        Block::EnhancedPacket(it) => (Some(it.timestamp), it.interface_id, it.data),
        Block::Packet(it) => (Some(it.timestamp), it.interface_id.into(), it.data),
        Block::SimplePacket(it) => (None, 0, it.data),
        _ => return Ok((rest, Record::Other)),
    };
    let described = parser.interfaces().get(interface as usize);
    let link =
        described.ok_or(Stop::Damaged("a packet names an unknown interface".to_owned()))?.linktype;
    Ok((rest, Record::Frame { time, link, interface, data }))
}

impl Stop {
    fn damaged(error: &(dyn Error + 'static)) -> Self {
        let causes = std::iter::successors(Some(error), |&it| it.source());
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
