//! Reading a small file that a person wrote.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::util::encoding::{self, NotUnicode};
use crate::util::problem::Problem;

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is larger than {0} MiB")]
    TooLarge(u64),
    #[error("{0}")]
    Encoding(NotUnicode),
    #[error("it is {0} image, and images are not read")]
    Image(&'static str),
}

impl TextError {
    /// The error in words for the user, with a hint if there is an obvious remedy.
    pub fn problem(&self) -> Problem {
        let problem = Problem::new(self);
        match self {
            Self::Encoding(_) => problem.hint("save the file as UTF-8"),
            Self::Io(_) | Self::TooLarge(_) | Self::Image(_) => problem,
        }
    }

    /// Whether the error means that the file does not exist.
    pub fn is_absence(&self) -> bool {
        let absences = [io::ErrorKind::NotFound, io::ErrorKind::NotADirectory];
        matches!(self, Self::Io(error) if absences.contains(&error.kind()))
    }
}

/// Reads a file of up to 1 MiB. That is far more than any file of ours needs, and so little that a
/// larger file is refused at once.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, TextError> {
    read_up_to(1, path)
}

/// Reads a file, unless it is an image or is larger than `mebibytes`.
pub fn read_up_to(mebibytes: u64, path: &Path) -> Result<Vec<u8>, TextError> {
    let max_bytes = mebibytes << 20;
    let mut bytes = Vec::new();
    // One byte past the limit is enough to show that the file is too large.
    File::open(path)?.take(max_bytes + 1).read_to_end(&mut bytes)?;

    if let Some(format) = image_format(&bytes) {
        return Err(TextError::Image(format));
    }
    if bytes.len() as u64 > max_bytes {
        return Err(TextError::TooLarge(mebibytes));
    }
    Ok(bytes)
}

/// Recognises an image by its signature, and names its format.
///
/// A text whose title starts with "BM" or "GIF8" must not be taken for an image. So each pattern
/// either needs a byte that text does not have, or looks at the end of the file.
fn image_format(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [0x89, b'P', b'N', b'G', ..] => "a PNG",
        [0xff, 0xd8, 0xff, ..] => "a JPEG",
        [b'G', b'I', b'F', b'8', rest @ ..] if rest.contains(&0) => "a GIF",
        [b'B', b'M', _, _, _, _, 0, 0, ..] => "a BMP",
        [b'I', b'I', b'*', 0, ..] | [b'M', b'M', 0, b'*', ..] => "a TIFF",
        [b'R', b'I', b'F', b'F', _, _, _, 0, b'W', b'E', b'B', b'P', ..] => "a WebP",
        [0, 0, 0, _, b'f', b't', b'y', b'p', b'h' | b'a', b'e' | b'v', b'i', ..] => "a HEIF",
        _ if bytes.trim_ascii_end().ends_with(b"</svg>") => "an SVG",
        _ => return None,
    })
}

/// Reads a file that must be UTF-8 or UTF-16. Use it where a wrong guess at a code page would
/// matter.
pub fn read_unicode(path: &Path) -> Result<String, TextError> {
    let (text, flaw) = encoding::unicode(&read_bytes(path)?);
    match flaw {
        Some(flaw) => Err(TextError::Encoding(flaw)),
        None => Ok(text),
    }
}
