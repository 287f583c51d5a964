//! Bytes to text, however an editor saved them. The text has no byte-order mark, and `\n` for every line end.

/// The characters from 0x80 on. From 0xa0, Windows-1252 is Latin-1.
const WINDOWS_1252: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
const DOS_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»\
    ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {0} is neither UTF-8 nor UTF-16")]
pub struct NotUnicode(pub usize);

/// UTF-8 or UTF-16. What is neither becomes U+FFFD, and the first line with any such is given.
pub fn unicode(bytes: &[u8]) -> (String, Option<NotUnicode>) {
    let characters: Vec<Option<char>> = match utf16_unit(bytes) {
        Some(unit) => {
            let (pairs, odd_byte) = bytes.as_chunks();
            let decoded = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
            decoded.chain(odd_byte.iter().map(|_| None)).collect()
        }
        None => (bytes.utf8_chunks())
            .flat_map(|it| it.valid().chars().map(Some).chain(it.invalid().iter().map(|_| None)))
            .collect(),
    };
    let line_of = |at: usize| line_after(&tidy(characters[..at].iter().flatten().copied()));
    let flaw = characters.iter().position(Option::is_none).map(line_of).map(NotUnicode);
    (tidy(characters.iter().map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER))), flaw)
}

pub fn is_utf16(bytes: &[u8]) -> bool {
    utf16_unit(bytes).is_some()
}

pub fn windows_1252(bytes: &[u8]) -> String {
    code_page(bytes, WINDOWS_1252)
}

/// Code pages 850 and 866 have their blocks and plain lines in the same places.
pub fn dos_437(bytes: &[u8]) -> String {
    code_page(bytes, DOS_437)
}

/// The number of the line on which `text` ends.
pub fn line_after(text: &str) -> usize {
    1 + text.matches('\n').count()
}

/// Without a mark, the zero half of an ASCII character gives UTF-16 away.
fn utf16_unit(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn code_page(bytes: &[u8], upper_half: &str) -> String {
    let table: Vec<char> = upper_half.chars().collect();
    let special = |byte: u8| table.get(usize::from(byte.checked_sub(0x80)?)).copied();
    tidy(bytes.iter().map(|&byte| special(byte).unwrap_or(byte.into())))
}

fn tidy(characters: impl Iterator<Item = char>) -> String {
    let text: String = characters.skip_while(|&it| it == '\u{feff}').collect();
    text.replace("\r\n", "\n").replace('\r', "\n")
}
