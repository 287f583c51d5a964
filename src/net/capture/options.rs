//! Keeping a pcapng's parser away from the options that we do not need.
//!
//! It refuses a whole block for one bad option, such as a comment or an interface name in a code
//! page. So we give those a code that means nothing, which it passes over.

use pcap_file::Endianness;

use super::record::{Parser, SECTION_HEADER};

/// An interface's resolution and offset of time.
const NEEDED: [u32; 2] = [9, 14];
const UNASSIGNED: [u8; 2] = [0x7f; 2];

/// Acts on the first block of `input`, if that is a whole one of a pcapng.
pub fn mask(parser: Option<&Parser>, input: &mut [u8]) -> Option<()> {
    let is_big_endian = match parser {
        None | Some(Parser::PcapNg(_)) if input.starts_with(&SECTION_HEADER.to_be_bytes()) => {
            *input.get(8)? == 0x1a
        }
        Some(Parser::PcapNg(parser)) => parser.section().endianness == Endianness::Big,
        _ => return None,
    };
    let number = |bytes: &[u8]| {
        let add = |sum: u32, &byte: &u8| sum << 8 | u32::from(byte);
        if is_big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rfold(0, add) }
    };
    let padded = |bytes: &[u8]| (number(bytes) as usize).checked_next_multiple_of(4);
    let (kind, length) = (number(input.get(..4)?), number(input.get(4..8)?) as usize);
    let block = input.get_mut(..length.checked_sub(4)?)?;
    let start = match kind {
        SECTION_HEADER => 24,
        1 => 16,
        2 | 6 => padded(block.get(20..24)?)?.checked_add(28)?,
        _ => return None,
    };
    let mut options = block.get_mut(start..)?;
    while let Some((header, rest)) = options.split_first_chunk_mut::<4>() {
        let code = number(&header[..2]);
        if code != 0 && !(kind == 1 && NEEDED.contains(&code)) {
            header[..2].copy_from_slice(&UNASSIGNED);
        }
        options = rest.get_mut(padded(&header[2..])?..)?;
    }
    Some(())
}
