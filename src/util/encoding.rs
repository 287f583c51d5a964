//! Decodes the bytes of a text file, however an editor saved them.
//!
//! Every decoder here drops the byte-order mark, and turns each line end into `\n`.

/// The characters for the bytes 0x80 to 0x9f. From 0xa0 on, Windows-1252 is the same as Latin-1.
const WINDOWS_1252: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
/// The characters for the bytes 0x80 to 0xff.
const DOS_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»\
    ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";

/// Holds the number of the first line that has invalid bytes, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {0} is neither UTF-8 nor UTF-16")]
pub struct NotUnicode(pub usize);

/// Decodes UTF-8 or UTF-16. Invalid bytes become U+FFFD, and the first line that has any is
/// returned beside the text.
pub fn unicode(bytes: &[u8]) -> (String, Option<NotUnicode>) {
    let characters = match utf16_byte_order(bytes) {
        Some(read_unit) => decode_utf16(bytes, read_unit),
        None => decode_utf8(bytes),
    };

    let flaw = characters.iter().position(Option::is_none).map(|first_invalid| {
        let text_before = normalise(characters[..first_invalid].iter().flatten().copied());
        NotUnicode(line_after(&text_before))
    });
    let replaced = characters.iter().map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    (normalise(replaced), flaw)
}

/// Gives `None` in the place of each invalid byte.
fn decode_utf8(bytes: &[u8]) -> Vec<Option<char>> {
    let mut characters = Vec::new();
    for chunk in bytes.utf8_chunks() {
        characters.extend(chunk.valid().chars().map(Some));
        characters.extend(chunk.invalid().iter().map(|_| None));
    }
    characters
}

/// Gives `None` in the place of each unpaired surrogate, and of a byte left over at the end.
fn decode_utf16(bytes: &[u8], read_unit: fn([u8; 2]) -> u16) -> Vec<Option<char>> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units = pairs.iter().copied().map(read_unit);
    let mut characters: Vec<Option<char>> = char::decode_utf16(units).map(Result::ok).collect();
    if !odd_byte.is_empty() {
        characters.push(None);
    }
    characters
}

pub fn is_utf16(bytes: &[u8]) -> bool {
    utf16_byte_order(bytes).is_some()
}

pub fn windows_1252(bytes: &[u8]) -> String {
    code_page(bytes, WINDOWS_1252)
}

/// Decodes DOS code page 437. This also serves for pictures in code pages 850 and 866, which use
/// the same bytes for their blocks and plain box-drawing lines.
pub fn dos_437(bytes: &[u8]) -> String {
    code_page(bytes, DOS_437)
}

/// The number of the line on which `text` ends, counted from 1.
pub fn line_after(text: &str) -> usize {
    1 + text.matches('\n').count()
}

/// If `bytes` look like UTF-16, returns the function that reads a code unit in their byte order.
///
/// A file without a byte-order mark is recognised by its first character: in UTF-16, one of the two
/// bytes of an ASCII character is zero.
fn utf16_byte_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Decodes a code page of one byte for each character. `upper_half` lists its characters from 0x80
/// on, and any byte that the list does not cover is read as Latin-1.
fn code_page(bytes: &[u8], upper_half: &str) -> String {
    let table: Vec<char> = upper_half.chars().collect();
    let look_up = |byte: u8| {
        let index = byte.checked_sub(0x80)?;
        table.get(usize::from(index)).copied()
    };
    normalise(bytes.iter().map(|&byte| look_up(byte).unwrap_or(byte.into())))
}

/// Drops the byte-order mark, and turns each line end into `\n`.
fn normalise(characters: impl Iterator<Item = char>) -> String {
    let text: String = characters.skip_while(|&character| character == '\u{feff}').collect();
    text.replace("\r\n", "\n").replace('\r', "\n")
}
