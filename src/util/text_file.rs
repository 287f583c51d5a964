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
    pub fn problem(&self) -> Problem {
        let is_encoding = matches!(self, Self::Encoding(_));
        Problem {
            hint: is_encoding.then(|| "save the file as UTF-8".to_owned()),
            ..Problem::new(self)
        }
    }

    pub fn is_absence(&self) -> bool {
        let absences = [io::ErrorKind::NotFound, io::ErrorKind::NotADirectory];
        matches!(self, Self::Io(error) if absences.contains(&error.kind()))
    }
}

/// 1 MiB is far more than any file of ours needs, and little enough to refuse at once.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, TextError> {
    read_up_to(1, path)
}

pub fn read_up_to(mebibytes: u64, path: &Path) -> Result<Vec<u8>, TextError> {
    let (mut bytes, most) = (Vec::new(), mebibytes << 20);
    File::open(path)?.take(most + 1).read_to_end(&mut bytes)?;
    match image_format(&bytes) {
        Some(format) => Err(TextError::Image(format)),
        None if bytes.len() as u64 > most => Err(TextError::TooLarge(mebibytes)),
        None => Ok(bytes),
    }
}

/// No title is taken for a signature: each has a byte that text lacks, or stands at the end.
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

/// For a file in which a wrong guess at the code page would matter.
pub fn read_unicode(path: &Path) -> Result<String, TextError> {
    let (text, flaw) = encoding::unicode(&read_bytes(path)?);
    flaw.map_or(Ok(text), |it| Err(TextError::Encoding(it)))
}
