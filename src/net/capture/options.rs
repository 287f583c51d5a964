//! Hides from the pcapng parser the options that we do not need.
//!
//! The parser refuses a whole block if one of its options is bad, such as a comment or an interface
//! name that is in a legacy code page and not in UTF-8. So before a block is parsed, we change the
//! code of each such option to an unassigned code, which the parser passes over.

use pcap_file::Endianness;

use super::record::{ENHANCED_PACKET, INTERFACE_DESCRIPTION, PACKET, Parser, SECTION_HEADER};

/// The options of an interface that we need: the resolution and the offset of its timestamps.
const NEEDED: [u32; 2] = [9, 14];
const END_OF_OPTIONS: u32 = 0;
/// An option code that means nothing, and reads the same in both byte orders.
const UNASSIGNED: [u8; 2] = [0x7f; 2];

/// Hides the options of the first block in `input`. It does nothing unless `input` starts with a
/// whole block of a pcapng file. The result only says whether it got to the end of the options.
pub fn mask(parser: Option<&Parser>, input: &mut [u8]) -> Option<()> {
    let is_big_endian = match parser {
        // A section header gives its own byte order, by the magic number 0x1a2b3c4d at offset 8.
        None | Some(Parser::PcapNg(_)) if input.starts_with(&SECTION_HEADER.to_be_bytes()) => {
            *input.get(8)? == 0x1a
        }
        Some(Parser::PcapNg(parser)) => parser.section().endianness == Endianness::Big,
        _ => return None,
    };
    let number = |bytes: &[u8]| read_number(bytes, is_big_endian);
    let padded_length = |bytes: &[u8]| (number(bytes) as usize).checked_next_multiple_of(4);

    // A block starts with its type and its length, and its last four bytes repeat the length.
    let block_type = number(input.get(..4)?);
    let block_length = number(input.get(4..8)?) as usize;
    let block = input.get_mut(..block_length.checked_sub(4)?)?;

    let options_start = match block_type {
        SECTION_HEADER => 24,
        INTERFACE_DESCRIPTION => 16,
        // The options follow 28 bytes of fields and the frame, whose length is at offset 20.
        PACKET | ENHANCED_PACKET => padded_length(block.get(20..24)?)?.checked_add(28)?,
        _ => return None,
    };

    // Each option has a code of two bytes, a length of two bytes, and a value padded to four.
    let mut options = block.get_mut(options_start..)?;
    while let Some((header, rest)) = options.split_first_chunk_mut::<4>() {
        let code = number(&header[..2]);
        let is_needed = block_type == INTERFACE_DESCRIPTION && NEEDED.contains(&code);
        if code != END_OF_OPTIONS && !is_needed {
            header[..2].copy_from_slice(&UNASSIGNED);
        }
        options = rest.get_mut(padded_length(&header[2..])?..)?;
    }
    Some(())
}

/// Reads an unsigned integer of up to four bytes.
fn read_number(bytes: &[u8], is_big_endian: bool) -> u32 {
    let append = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}
