//! Reading a small file that a person wrote.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::encoding::{self, NotUnicode};
use crate::problem::Problem;

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is larger than {0} MiB")]
    TooLarge(u64),
    #[error("{0}")]
    Encoding(NotUnicode),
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
    if bytes.len() as u64 > most { Err(TextError::TooLarge(mebibytes)) } else { Ok(bytes) }
}

/// For a file in which a wrong guess at the code page would matter.
pub fn read_unicode(path: &Path) -> Result<String, TextError> {
    let (text, flaw) = encoding::unicode(&read_bytes(path)?);
    flaw.map_or(Ok(text), |it| Err(TextError::Encoding(it)))
}
