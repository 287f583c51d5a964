//! Capture files: reading pcap and pcapng, and recording pcap.

mod frame;
mod options;
mod reader;
mod record;
mod recorder;

use std::io;

#[cfg(test)]
pub use frame::in_ethernet;
pub use reader::{Bookmark, Reader};
pub use recorder::{Recorder, Tap};

#[derive(Debug, thiserror::Error)]
pub enum CaptureError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("the file is compressed")]
    Compressed,
    #[error("this is neither a pcap nor a pcapng capture")]
    NotACapture,
    #[error("it holds no datagram of a Mazewar match")]
    NoMatch,
    /// With the words for the frames that were skipped.
    #[error("no datagram of a Mazewar match was found, but {0}")]
    NoReadableMatch(String),
    /// All that came before is good, so callers make this a warning.
    #[error("the file is cut short: its last {0} bytes are not a whole record")]
    CutShort(usize),
    #[error("the file is damaged at byte {offset}: {cause}")]
    Damaged { offset: u64, cause: String },
    #[error("its link type is {0}")]
    LinkType(String),
}

impl CaptureError {
    pub fn hint(&self) -> Option<&'static str> {
        match self {
            Self::Compressed => Some("unpack it first"),
            Self::LinkType(_) | Self::NoReadableMatch(_) => {
                Some("capture again with one of Ethernet, raw IP, loopback and Linux cooked")
            }
            _ => None,
        }
    }
}
